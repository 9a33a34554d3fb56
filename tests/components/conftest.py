import ctypes
from contextlib import closing

import pytest

from striation.components.settling import follow_analyses
from striation.jobs import child, tasks
from striation.jobs.queue import Queue
from striation.settings import Settings
from striation.store import analyses
from striation.store.database import Database
from tests.components.plant import Part
from tests.processes import Running, until


@pytest.fixture
def part(client):
    return Part(client)


class Idle:
    """A service on PostgreSQL with no worker, so that the test says when and how each analysis ends."""

    queue_limit = 150

    def __init__(self, service, queue):
        self.client, self.queue = service.client, queue

    def compute(self, *analysis_ids):
        for analysis_id in analysis_ids:
            with self.queue.database.read() as connection:
                row = analyses.whole(connection, analysis_id)
            self.queue.finish(analysis_id, tasks.run_whole(row["kind"], row["input"]))

    def routine(self, tag):
        """The id of the analysis that a component's new log has started."""
        return until(lambda: self.waiting(component=tag, include_routine=True))[0]

    def waiting(self, **filters):
        """The ids of queued analyses."""
        page = self.client.get("/v1/analyses", params={"status": "queued", "page_size": 500} | filters)
        return [item["id"] for item in page.json()["items"]]


@pytest.fixture(scope="session")
def idle(tmp_path_factory, cluster):
    cluster.start()
    url = cluster.create_database()
    with closing(Running(tmp_path_factory.mktemp("idle"), url, workers=0, queue_limit=Idle.queue_limit)) as service:
        service.ready()
        database = Database(url)
        with closing(Queue(Settings(), database)) as queue:
            follow_analyses(queue)
            # Analyses of logs are computed here, and read them as a pool process would.
            child._state = child._State(database, ctypes.c_double())
            yield Idle(service, queue)
        database.engine.dispose()


@pytest.fixture(params=["sqlite", "postgres"])
def either_client(request):
    """Of a service on each database in turn. Do not wait for assessments."""
    return request.getfixturevalue("client") if request.param == "sqlite" else request.getfixturevalue("idle").client
