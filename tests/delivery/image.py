"""The Dockerfile and the Compose file, read and carried out with no Docker engine: a folder stands for `/`."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
from fnmatch import fnmatch
from pathlib import Path

import yaml
from dotenv import dotenv_values

from tests.cases import EXAMPLES
from tests.delivery.caches import Install, compiled_ahead, lend_bytecode, lend_kernels

CHECKOUT = EXAMPLES.parent
BUILD_S = 900

_IMAGE_PATH = re.compile(r"(?<![\w./-])/(?:opt|source|data|tmp)\b")
_VARIABLE = re.compile(r"\$\{(\w+):([-?])([^}]*)\}")


def run(arguments, **options):
    """What a command that must succeed printed."""
    done = subprocess.run(arguments, capture_output=True, encoding="utf-8", timeout=BUILD_S, check=False, **options)
    assert done.returncode == 0, f"{arguments}\n{done.stdout}{done.stderr}"
    return done.stdout


def outside_environment():
    """Nothing that leads to the checkout or its environment, and what uv needs to use the index that pip uses."""
    ours = ("STRIATION_", "NUMBA_", "PYTHON", "VIRTUAL_ENV", "PG")
    variables = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
    folders = variables["PATH"].split(os.pathsep)
    variables["PATH"] = os.pathsep.join(folder for folder in folders if not shutil.which("striation", path=folder))
    variables.setdefault("UV_SYSTEM_CERTS", "1")
    listed = subprocess.run(
        [sys.executable, "-m", "pip", "config", "list"], capture_output=True, text=True, check=False
    )
    for ours, theirs in (("UV_DEFAULT_INDEX", "index-url"), ("SSL_CERT_FILE", "cert")):
        # `:env:` is listed first, and overrides the files.
        if found := re.search(rf"^(?::env:|global|install)\.{theirs}='(.+)'$", listed.stdout, re.MULTILINE):
            variables.setdefault(ours, found[1])
    return variables


def stages():
    """Each stage of the Dockerfile, as a list of instructions and their arguments."""
    text = re.sub(r"^\s*#.*\n", "", (CHECKOUT / "Dockerfile").read_text(), flags=re.MULTILINE).replace("\\\n", " ")
    found = []
    for instruction, _, argument in (line.partition(" ") for line in text.splitlines() if line.strip()):
        if instruction == "FROM":
            found.append([])
        found[-1].append((instruction, argument.strip()))
    return found


def is_ignored(path):
    """Whether .dockerignore keeps a relative path from the builder. The last pattern that matches decides."""
    ignored = False
    for line in (CHECKOUT / ".dockerignore").read_text().splitlines():
        pattern = line.removeprefix("!")
        parts = path.parts if pattern.startswith("**/") else path.parts[:1]
        if not line.startswith("#") and any(fnmatch(part, pattern.removeprefix("**/")) for part in parts):
            ignored = pattern == line
    return ignored


def compose_services(env_file):
    """The services with their variables filled in. Raises `KeyError` for a required one that has no value."""
    given = dotenv_values(env_file)

    def value(match):
        name, operator, text = match.groups()
        if operator == "?" and not given.get(name):
            raise KeyError(text)
        return json.dumps(given.get(name) or text)[1:-1]

    services = yaml.safe_load((CHECKOUT / "docker-compose.yml").read_text())["services"]
    services = json.loads(_VARIABLE.sub(value, json.dumps(services)))
    for service in services.values():
        if "env_file" in service:
            service["environment"] = given | service["environment"]
    return services


class Image:
    def __init__(self, folder, source):
        self.root = folder / "root"
        self._folder, self._source = folder, source
        base, build, last = stages()
        self._build(base + build)
        self.root.rename(folder / "build")
        # Making the user is the one step that would change this machine.
        self._build(base + [step for step in last if not step[1].startswith("useradd ")])
        self.last_stage = dict(last)
        # Folders alone: uv links files to its cache, and neither Python nor numba writes one in place.
        self._set_folder_modes(0o555)

    def close(self):
        self._set_folder_modes(0o755)
        shutil.rmtree(self._folder)

    @property
    def install(self):
        (site_packages,) = self.root.glob("opt/striation/venv/lib/*/site-packages")
        return Install(site_packages, self.environment["NUMBA_CACHE_DIR"])

    def _set_folder_modes(self, mode):
        for folder, _, _ in os.walk(self.root / "opt"):
            os.chmod(folder, mode)

    def _rooted(self, text):
        return _IMAGE_PATH.sub(lambda match: f"{self.root}{match[0]}", text)

    def _build(self, steps):
        (self.root / "tmp").mkdir(parents=True)
        python = self.root / "bin" / "python"
        python.parent.mkdir()
        python.write_text(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} "$@"\n')
        python.chmod(0o755)
        self.environment = outside_environment()
        self.environment["PATH"] = f"{python.parent}:{self.environment['PATH']}"
        # It shortens the compiling, and changes neither which kernels are built nor where they are kept.
        self.environment["NUMBA_OPT"] = "1"
        self.workdir, self.declared = self.root, {}
        for instruction, argument in steps:
            self._step(instruction, self._rooted(argument))
        self.environment["TMPDIR"] = str(self.root / "tmp")

    def _step(self, instruction, argument):
        match instruction, shlex.split(argument):
            case "ENV", pairs:
                for name, _, value in (pair.partition("=") for pair in pairs):
                    self.environment[name] = self.declared[name] = value.replace("$PATH", self.environment["PATH"])
                if compiled_ahead():
                    # Those kernels are for this machine's processor.
                    self.environment.pop("NUMBA_CPU_NAME", None)
            case "WORKDIR", [path]:
                self.workdir = self.workdir / path
                self.workdir.mkdir(exist_ok=True)
            case "RUN", _:
                for command in map(str.strip, argument.split("&&")):
                    self._lend_for(command)
                    run(["sh", "-c", command], cwd=self.workdir, env=self.environment)
            case "COPY", ["--from=build", path, target]:
                os.renames(path.replace(str(self.root), str(self._folder / "build")), target)
            case "COPY", [*names, target]:
                for name in names:
                    self._copy(self._source / name, self.workdir / target)
            case _:
                assert instruction in ("FROM", "USER", "VOLUME", "EXPOSE", "HEALTHCHECK", "ENTRYPOINT", "CMD")

    def _lend_for(self, command):
        """What the command would compile and has been compiled already. It then checks that, and compiles the rest."""
        if command.startswith("python -m compileall") and command.endswith("/lib"):
            lend_bytecode(Install(Path(sysconfig.get_path("purelib"))), self.install)
        if command == "striation compile" and (lender := compiled_ahead()):
            lend_kernels(lender, self.install)

    def _copy(self, path, target):
        def ignored(folder, names):
            return [name for name in names if is_ignored((self._source / folder / name).relative_to(self._source))]

        assert not ignored(path.parent, [path.name]), f".dockerignore leaves out {path.name}"
        if path.is_dir():
            shutil.copytree(path, target, ignore=ignored)
        else:
            shutil.copy(path, target)

    def command(self, arguments=None):
        """The command of a container. Root gives up its right to write everywhere, which the image's user lacks."""
        limited = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"] if os.geteuid() == 0 else []
        return limited + json.loads(self.last_stage["ENTRYPOINT"]) + (arguments or json.loads(self.last_stage["CMD"]))

    def is_healthy(self, environment):
        check = json.loads(self.last_stage["HEALTHCHECK"].partition("CMD ")[2])
        return subprocess.run(check, env=environment, capture_output=True, check=False).returncode == 0
