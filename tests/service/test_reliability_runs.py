"""A large reliability run gives one answer, however it is spread and whatever becomes of those who compute it."""

import signal

import pytest
import sqlalchemy as sa

from striation.analyses.core.validation import accept
from striation.analyses.reliability import KIND
from striation.store.database import Database
from tests.cases import analyse, example
from tests.processes import finished, until
from tests.service.trials import cancel, read, stored_parts

REQUEST = example("reliability") | {"samples": 250_000}
# A shallower limit halves the cost of a sample.
REQUEST["crack_growth"]["final_depth_mm"] = 4
CHUNKS = 8
_CLAIMS = "SELECT executor_id, workflow_uuid FROM dbos.workflow_status WHERE status = 'PENDING' AND queue_name = 'long'"


@pytest.fixture(scope="module")
def in_one_process():
    assert KIND.chunking.count(accept(KIND, REQUEST)) == CHUNKS
    return analyse(KIND, REQUEST)


def submit(client, **changes):
    response = client.post("/v1/analyses/reliability", json=REQUEST | changes, headers={"Prefer": "respond-async"})
    assert response.status_code == 202, response.text
    return response.json()


def claims(database):
    """The worker and the job of each chunk that is being computed."""
    with database.read() as connection:
        return connection.execute(sa.text(_CLAIMS)).all()


def assert_the_same(analysis, expected):
    assert analysis["status"] == "succeeded", analysis["error"]
    for field in ("result", "warnings"):
        assert analysis[field] == expected[field]


def test_workers_share_the_chunks_and_one_takes_over_from_another(launch, postgres_url, in_one_process):
    survivor, doomed = launch(postgres_url), launch(postgres_url, role="worker")
    client, database = survivor.ready().client, Database(postgres_url)
    ids = {worker.announcement["worker_id"]: worker for worker in (doomed.ready(), survivor)}
    analysis = submit(client)
    until(lambda: read(client, analysis)["progress"] > 0 and {worker for worker, _ in claims(database)} == set(ids))

    def is_frozen_with_a_chunk():
        doomed.process.send_signal(signal.SIGSTOP)
        # Long enough for a commit that was on its way.
        read(client, analysis, pause_s=0.2)
        if any(ids[worker] is doomed for worker, _ in claims(database)):
            return True
        doomed.process.send_signal(signal.SIGCONT)
        return False

    until(is_frozen_with_a_chunk)
    doomed.stop(signal.SIGKILL)
    assert_the_same(finished(client, analysis), in_one_process)
    until(lambda: any(entry["message"].startswith("Taking over") for entry in survivor.log()))
    assert stored_parts(survivor) == 0
    database.engine.dispose()


def test_a_run_shows_progress_and_cancels(service):
    analysis = submit(service.client, samples=5_000_000)
    until(lambda: read(service.client, analysis)["progress"] > 0)
    cancelled = cancel(service.client, analysis).json()
    assert (cancelled["status"], cancelled["result"]) == ("cancelled", None)
    assert 0 < cancelled["progress"] < 1
    # Long jobs start in turn, so this one follows whatever is left of the other.
    later = submit(service.client, samples=21_000, target_probability=None)
    assert finished(service.client, later)["status"] == "succeeded"
    assert read(service.client, analysis) == cancelled
    assert stored_parts(service) == 0
