"""A service with the kind of trial_kinds.py, and limits low enough to reach."""

from contextlib import closing

import pytest

from tests.processes import TRIAL, Running

LIMITS = {"memory_limit_mb": 512, "body_limit_mb": 1, "queue_limit": 20, "workers": 2}


@pytest.fixture(scope="session")
def sqlite_trial(tmp_path_factory):
    folder = tmp_path_factory.mktemp("trial")
    with closing(Running(folder, f"sqlite:///{folder}/striation.db", program=TRIAL, **LIMITS)) as running:
        yield running.ready()


@pytest.fixture(scope="session")
def postgres_trial(tmp_path_factory, cluster):
    with closing(
        Running(tmp_path_factory.mktemp("trial"), cluster.create_database(), program=TRIAL, **LIMITS)
    ) as running:
        yield running.ready()


@pytest.fixture
def gate(tmp_path):
    """A trial that is given this runs until the test touches it, or ends."""
    yield tmp_path / "gate"
    (tmp_path / "gate").touch()


@pytest.fixture(params=["sqlite", "postgres"])
def trial(request):
    """The service on each database in turn."""
    return request.getfixturevalue(f"{request.param}_trial")
