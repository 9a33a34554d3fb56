"""Nothing that was accepted is lost: API replicas and workers on PostgreSQL."""

import signal
from contextlib import closing

import psutil
import psycopg
import pytest

from tests import postgres
from tests.processes import TRIAL, finished, until
from tests.service.crowd import Crowd
from tests.service.trials import PATH, computations, computing_process, has_ended, owner, problem, read, submit


@pytest.fixture
def own_cluster(cluster):
    """One that can be crashed with no harm to other tests."""
    with closing(postgres.Cluster(postgres.find_binaries())) as started:
        yield started


def long_places(url):
    with psycopg.connect(url) as connection:
        return connection.execute("SELECT worker_concurrency FROM dbos.queues WHERE name = 'long'").fetchone()[0]


def test_200_analyses_survive_kill_9_of_everything_and_a_database_restart(launch, own_cluster, tmp_path, gate):
    url = own_cluster.create_database()
    first, second = (launch(url, program=TRIAL, workers=0) for _ in range(2))
    workers = [launch(url, role="worker", program=TRIAL) for _ in range(2)]
    everyone = [each.ready() for each in (first, second, *workers)]
    assert sum(entry["message"].startswith("Migrated") for each in everyone for entry in each.log()) == 1
    crowd = Crowd(first)

    def kill_api():
        first.stop(signal.SIGKILL)
        crowd.service = second

    def restart_database():
        own_cluster.crash()
        for response in (second.client.post(PATH, json={}), second.client.get("/readyz")):
            problem(response, 503)
            assert int(response.headers["retry-after"]) > 0
        assert second.client.get("/healthz").status_code == 200
        until(lambda: all("Waiting for the database" in worker.log_path.read_text() for worker in workers))
        own_cluster.start()

    def kill_pool_process():
        for process in workers[0].pool_processes():
            process.kill()

    crowd.submit_during(range(70), kill_api)
    crowd.submit_during(range(70, 140), restart_database)

    def locks():
        with psycopg.connect(url) as connection:
            return connection.execute(
                "SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND objsubid = 2 AND mode = 'ShareLock'"
            ).fetchone()[0]

    until(lambda: locks() == 2)
    crowd.submit_during(range(140, 170), kill_pool_process)

    trace = tmp_path / "trace"
    victim = submit(second.client, number=11, label="victim", trace=trace, gate=gate)
    process = computing_process(trace)
    doomed = owner(workers, process)
    doomed.stop(signal.SIGKILL)
    until(lambda: has_ended(process))
    gate.touch()
    crowd.submit_during(range(170, 200), lambda: None)
    crowd.assert_each_has_one_correct_result()
    assert read(second.client, victim)["result"]["square"] == 121
    assert owner(workers, computing_process(trace, 2)) is not doomed
    assert not any("not-for-the-log" in each.log_path.read_text() for each in everyone)


def test_workers_share_long_jobs_and_hand_them_back_on_sigterm(launch, postgres_url, tmp_path, gate):
    api = launch(postgres_url, program=TRIAL, workers=0)
    workers = [launch(postgres_url, role="worker", program=TRIAL, workers=size) for size in (1, 2)]
    client = api.ready().client
    for worker in workers:
        worker.ready()
    until(lambda: "Another worker has --workers 1" in workers[1].log_path.read_text())
    # The larger worker may have stored its own limit a moment after the smaller did.
    until(lambda: long_places(postgres_url) == 1)

    chunks, first_chunk = tmp_path / "chunks", tmp_path / "first chunk"
    chunked = submit(client, chunks=10, quick=False, trace=chunks, gate=first_chunk)
    until(lambda: len(computations(chunks)) == 10)
    first_chunk.touch()
    assert finished(client, chunked)["result"]["order"] == list(range(10))
    assert {owner(workers, psutil.Process(pid)) for _, pid in computations(chunks)} == set(workers)

    # Neither waits with a busy worker while the other is idle.
    trace = tmp_path / "trace"
    pair = [submit(client, number=number, quick=False, trace=trace, gate=gate) for number in (2, 3)]
    assert {owner(workers, computing_process(trace, count)) for count in (1, 2)} == set(workers)

    assert workers[0].stop(signal.SIGTERM) == 0
    assert any(entry["message"] == "Handed 1 unfinished jobs back to the queue" for entry in workers[0].log())
    gate.touch()
    assert [finished(client, analysis)["result"]["square"] for analysis in pair] == [4, 9]
    assert len(computations(trace)) == 3
    assert "Taking over" not in workers[1].log_path.read_text()
