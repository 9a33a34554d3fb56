"""The tutorial's commands, run as they stand, print what it says they print."""

import os
import re
import shlex
import shutil
import subprocess

from tests.cases import EXAMPLES
from tests.conftest import missing_tool
from tests.processes import STRIATION

TUTORIAL = EXAMPLES.parent / "docs/guide/tutorial.md"


def test_the_tutorial_is_true(service, tmp_path):
    for tool in ("bash", "curl", "jq"):
        if not shutil.which(tool):
            missing_tool(f"{tool} was not found on PATH; install it to run this test")
    text = TUTORIAL.read_text(encoding="utf-8")
    commands, printed = ("".join(re.findall(rf"```{name}\n(.*?)```", text, re.DOTALL)) for name in ("sh", "text"))
    assert commands.count("http://") == commands.count("http://localhost:8000") == 1
    # The tests' environment need not be on PATH.
    commands = f'striation() {{ {shlex.join(STRIATION)} "$@"; }}\n{commands}'

    done = subprocess.run(
        ["bash", "-euo", "pipefail", "-c", commands.replace("http://localhost:8000", service.url)],
        cwd=tmp_path,
        env=os.environ | {"no_proxy": "*"},
        capture_output=True,
        encoding="utf-8",
        check=False,
    )

    assert (done.returncode, done.stderr, done.stdout) == (0, "", printed)
    assert len((tmp_path / "ranking.csv").read_text(encoding="utf-8-sig").splitlines()) == 3
    assert "Mistyped" in (tmp_path / "report.html").read_text(encoding="utf-8")
