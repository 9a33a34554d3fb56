"""Fixtures that start real processes and real databases, and the grouping of tests that share them."""

import os
import shutil
from contextlib import ExitStack, closing

import pytest

from striation.jobs import compilation
from striation.settings import quick_imports, seldom_collecting
from tests import postgres
from tests.processes import Running

# A service takes seconds to start, so the tests that can share one run in one process. The longest groups go first.
GROUPS = {
    "installs": {"image"},
    "shared": {"service", "idle", "either_client", "plant"},
    "trials": {"trial", "sqlite_trial", "postgres_trial"},
}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    places = {}
    for item in items:
        used = set(getattr(item, "fixturenames", ()))
        group = next((name for name, fixtures in GROUPS.items() if fixtures & used), item.path.stem)
        item.add_marker(pytest.mark.xdist_group(group))
        places[item] = list(GROUPS).index(group) if group in GROUPS else len(GROUPS) + ("tmp_path" not in used)
    items.sort(key=places.get)


def group_of(item):
    return item.get_closest_marker("xdist_group").args[0]


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_protocol(item, nextitem):
    """A group's last test stops its services. Idle, each would take a twenty-fifth of a core until the end."""
    if nextitem is not None and group_of(item) in GROUPS and group_of(nextitem) != group_of(item):
        return item.ihook.pytest_runtest_protocol(item=item, nextitem=None)
    return None


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    with quick_imports():
        return (yield)


@pytest.hookimpl(wrapper=True)
def pytest_runtestloop():
    with seldom_collecting():
        return (yield)


# On an empty cache, the test processes and the services that they start compile each kernel once between them.
compilation.take_turns()


def missing_tool(reason):
    """Skips the test, or fails it where the environment promises every tool."""
    if os.environ.get("STRIATION_TESTS_REQUIRE_TOOLS") == "1":
        pytest.fail(reason)
    pytest.skip(reason)


def find_chromium():
    """The headless shell is the same engine, without the window that the full browser builds for each page."""
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    found = next(filter(None, map(shutil.which, names)), None)
    return found or missing_tool("Chromium was not found on PATH; install it to run this test")


def with_scratch(tmp_path_factory, database_url):
    """A service with a temporary folder of its own, as `scratch`."""
    scratch = tmp_path_factory.mktemp("scratch")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TMPDIR", str(scratch))
        running = Running(tmp_path_factory.mktemp("log"), database_url, logs_per_checkpoint=3)
    running.scratch = scratch
    return running


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """One service on SQLite, with no keys, shared by every test. Others' analyses are in it too."""
    folder = tmp_path_factory.mktemp("service")
    with closing(with_scratch(tmp_path_factory, f"sqlite:///{folder}/striation.db")) as running:
        yield running.ready()


@pytest.fixture(scope="session")
def client(service):
    """An httpx client of the shared service."""
    return service.client


@pytest.fixture(scope="session")
def cluster():
    binaries = postgres.find_binaries()
    if binaries is None:
        missing_tool("PostgreSQL's initdb was not found; install the PostgreSQL server to run this test")
    with closing(postgres.Cluster(binaries)) as started:
        yield started


@pytest.fixture
def sqlite_url(tmp_path):
    return f"sqlite:///{tmp_path}/striation.db"


@pytest.fixture
def postgres_url(cluster):
    cluster.start()
    return cluster.create_database()


@pytest.fixture(params=["sqlite", "postgres"])
def database_url(request):
    """A new, empty database of each sort in turn."""
    return request.getfixturevalue(f"{request.param}_url")


@pytest.fixture
def launch(tmp_path):
    """`launch(database_url, **settings).ready()` is a service of the test's own; see `Running`."""
    with ExitStack() as stack:
        yield lambda *arguments, **settings: stack.enter_context(closing(Running(tmp_path, *arguments, **settings)))
