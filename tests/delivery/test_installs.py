"""The image's steps, the wheel and an install from git, each in a new environment outside the checkout.

They share one file, and so one test process, in order to compile the kernels once.
"""

import json
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import httpx
import psycopg
import pytest
from psycopg import sql
from uv import find_uv_bin

from tests import postgres
from tests.cases import EXAMPLES, example, upload_header_log
from tests.conftest import missing_tool
from tests.delivery.caches import Install, lend_bytecode, lend_kernels
from tests.delivery.examples import kind_examples
from tests.delivery.image import BUILD_S, CHECKOUT, Image, compose_services, outside_environment, run
from tests.processes import COLD_START_S, finished, until

pytestmark = [
    pytest.mark.timeout(2 * BUILD_S),
    pytest.mark.skipif(sys.platform != "linux", reason="The image's steps are Linux commands"),
]

PASSWORD = "p@ss/word:%41#1"
# From an independent finite-volume solution.
KAMAYAS_CYCLES = pytest.approx(4262.86, rel=0.005)


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A repository of the files that the checkout would commit."""
    if not (CHECKOUT / ".git").exists():
        missing_tool("This is not a git checkout")
    folder = tmp_path_factory.mktemp("source")
    for name in run(["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"], cwd=CHECKOUT).split("\0"):
        if (CHECKOUT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(CHECKOUT / name, folder / name)
    git = ["git", "-c", "user.name=Test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    for arguments in (["init"], ["add", "."], ["commit", "--message", "Everything"]):
        run(git + arguments, cwd=folder)
    return folder


@pytest.fixture(scope="module")
def image(tmp_path_factory, source):
    with closing(Image(tmp_path_factory.mktemp("image"), source)) as built:
        yield built


@contextmanager
def running(arguments, environment, folder, log_path):
    """A `striation` process that is ready, and that must stop cleanly on SIGTERM."""

    def is_ready():
        assert process.poll() is None, log_path.read_text()
        return "Ready." in log_path.read_text()

    with log_path.open("wb") as log:
        process = subprocess.Popen(arguments, env=environment, cwd=folder, stdout=log, stderr=log)
    try:
        yield lambda: until(is_ready, COLD_START_S, 0.1)
        process.terminate()
        assert process.wait(30) == 0, log_path.read_text()
    finally:
        process.kill()
        process.wait()


def on_loopback():
    return {"STRIATION_HOST": "127.0.0.1", "STRIATION_PORT": str(postgres.free_port())}


def client_of(environment, **headers):
    url = f"http://127.0.0.1:{environment['STRIATION_PORT']}"
    return httpx.Client(base_url=url, headers=headers, timeout=90, trust_env=False)


def check_the_first_request(client):
    analysis = finished(client, client.post("/v1/analyses/crack-growth", json=example("crack-growth")))
    assert analysis["result"]["cycles"] == KAMAYAS_CYCLES
    report = client.get(analysis["links"]["report"]).raise_for_status().text
    assert analysis["conclusion"].split(" cycles")[0].split()[-1] in report
    assert "<svg" in report or "data:image/svg+xml" in report
    assert client.get("/docs/static/swagger-ui-bundle.js").status_code == 200


def kernels_in(folder):
    return {(path.name, hash(path.read_bytes())) for path in Path(folder).rglob("*.nbc")}


@pytest.fixture
def guarded_cluster():
    """PostgreSQL as its image sets it up: it asks for the password."""
    binaries = postgres.find_binaries()
    if binaries is None:
        missing_tool("PostgreSQL's initdb was not found; install the PostgreSQL server to run this test")
    with closing(postgres.Cluster(binaries)) as cluster:
        yield cluster


def set_up_database(cluster, variables):
    user, name = sql.Identifier(variables["POSTGRES_USER"]), sql.Identifier(variables["POSTGRES_DB"])
    with psycopg.connect(cluster.create_database(), autocommit=True) as connection:
        connection.execute(sql.SQL("ALTER ROLE {} PASSWORD {}").format(user, variables["POSTGRES_PASSWORD"]))
        connection.execute(sql.SQL("CREATE DATABASE {}").format(name))
        Path(connection.execute("SHOW hba_file").fetchone()[0]).write_text("host all all 127.0.0.1/32 scram-sha-256\n")
        connection.execute("SELECT pg_reload_conf()")


def test_the_compose_commands_compute_every_example_with_the_kernels_of_the_build(image, guarded_cluster, tmp_path):
    template = (CHECKOUT / ".env.example").read_text()
    (tmp_path / ".env").write_text(f"{template}\nPOSTGRES_PASSWORD='{PASSWORD}'\nSTRIATION_WORKERS=1\n")
    services = compose_services(tmp_path / ".env")
    set_up_database(guarded_cluster, services["database"]["environment"])

    def environment(name):
        variables = image.environment | services[name]["environment"]
        url = variables["STRIATION_DATABASE_URL"].replace("@database:5432/", f"@127.0.0.1:{guarded_cluster.port}/")
        assert "@127.0.0.1:" in url
        return variables | {"STRIATION_DATABASE_URL": url}

    options = {"env": environment("api"), "cwd": image.workdir}
    keyless = subprocess.run(
        image.command(services["api"]["command"]), capture_output=True, text=True, timeout=120, check=False, **options
    )
    assert keyless.returncode == 1
    assert "keys create" in keyless.stderr
    page = (CHECKOUT / "docs/operations/containers.md").read_text()
    key = run(image.command(shlex.split(re.search(r"^docker compose run --rm api (.+)", page, re.M)[1])), **options)

    api = environment("api") | on_loopback()
    assert not image.is_healthy(api)
    with ExitStack() as stack, client_of(api, Authorization=f"Bearer {key.strip()}") as client:
        containers = [("api", api), ("worker", environment("worker"))]
        waits = [
            stack.enter_context(
                running(image.command(services[name]["command"]), variables, image.workdir, tmp_path / f"{number}.log")
            )
            for number, (name, variables) in enumerate(containers)
        ]
        for wait in waits:
            wait()
        until(lambda: image.is_healthy(api))
        assert client.get("/v1/analyses", headers={"Authorization": ""}).status_code == 401
        check_the_first_request(client)

        for kind, document in kind_examples(upload_header_log(client)):
            analysis = finished(client, client.post(f"/v1/analyses/{kind}", json=document))
            assert analysis["status"] == "succeeded", analysis["error"]

        # Each process found the image read-only, and works on a copy. Whatever it had compiled would be there too.
        copies = list((image.root / "tmp").glob("striation-kernels-*"))
        built = kernels_in(image.environment["NUMBA_CACHE_DIR"])
        assert built
        assert [kernels_in(copy) ^ built for copy in copies] == [set()] * len(containers)
        for number in range(len(containers)):
            entries = map(json.loads, (tmp_path / f"{number}.log").read_text().splitlines())
            assert [entry for entry in entries if entry["level"] != "info"] == []

        guarded_cluster.crash()
        assert not image.is_healthy(api)
        guarded_cluster.start()
        until(lambda: image.is_healthy(api))


def test_the_kernels_of_the_build_are_tied_to_no_processor(image):
    program = "from numba.core.registry import cpu_target; print(cpu_target.target_context.codegen().magic_tuple()[1:])"
    assert run(["python", "-c", program], env=image.environment | image.declared).strip() == "('generic', '')"


@pytest.fixture
def installed(route, source, image, tmp_path):
    """The variables of a shell in which a new environment, with Striation alone, is active."""
    processor = {name: value for name, value in image.environment.items() if name == "NUMBA_CPU_NAME"}
    environment = outside_environment() | on_loopback() | processor

    def uv(*arguments):
        run([find_uv_bin(), *arguments], cwd=tmp_path, env=environment)

    if route == "wheel":
        # By way of the source distribution, as for a release.
        uv("build", "--python", sys.executable, "--out-dir", "dist", source)
        (package,) = tmp_path.glob("dist/*.whl")
    else:
        package = f"git+{source.as_uri()}"
    uv("venv", "--python", sys.executable, "venv")
    uv("pip", "install", "--python", "venv", "--constraint", source / "constraints.txt", package)
    ours = Install(*tmp_path.glob("venv/lib/*/site-packages"))
    lend_bytecode(image.install, ours)
    lend_kernels(image.install, ours)
    yield environment | {"PATH": f"{tmp_path / 'venv' / 'bin'}:{environment['PATH']}"}
    shutil.rmtree(tmp_path / "venv")


@pytest.mark.parametrize("route", ["wheel"])
def test_an_install_runs_its_own_example(installed, tmp_path):
    pipe = "striation example crack-growth | striation analyze crack-growth - 2>warnings.txt"
    piped = json.loads(run(["bash", "-o", "pipefail", "-c", pipe], cwd=tmp_path, env=installed))
    assert piped["result"]["cycles"] == KAMAYAS_CYCLES
    program = "import striation.analyses.walls as old, striation; print(old.__file__, *striation.example_names())"
    module, *names = run(["python", "-c", program], cwd=tmp_path, env=installed).split()
    assert Path(module).is_relative_to(tmp_path)
    assert len(names) == len(list(EXAMPLES.rglob("*.json")))


# The image's test installs the package and serves the same request on every run.
@pytest.mark.release
@pytest.mark.parametrize("route", ["wheel", "git"])
def test_an_install_serves_the_first_request_and_its_report(installed, tmp_path):
    serve = [tmp_path / "venv" / "bin" / "striation", "serve", "--workers", "1"]
    with running(serve, installed, tmp_path, tmp_path / "log") as wait, client_of(installed) as client:
        wait()
        check_the_first_request(client)
    assert (tmp_path / "striation.db").is_file()
