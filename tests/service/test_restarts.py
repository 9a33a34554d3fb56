"""Nothing that was accepted is lost: one service on SQLite."""

import os
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import sqlalchemy as sa

from striation.jobs.queue import Queue
from striation.settings import Settings
from striation.store.database import Database
from striation.store.lifecycle import Accepted
from tests.processes import TRIAL, command, finished, until
from tests.service.crowd import Crowd
from tests.service.trials import PATH, computations, computing_process, has_ended, read, run, submit


def test_200_analyses_survive_kill_9_of_pool_processes_and_of_the_service(launch, sqlite_url, tmp_path, gate):
    crowd = Crowd(launch(sqlite_url, program=TRIAL).ready())
    earlier = run(crowd.service.client, number=12, label="earlier")

    trace, release = tmp_path / "trace", tmp_path / "release"
    victim = submit(crowd.service.client, number=11, quick=False, label="victim", trace=trace, gate=release)
    computing_process(trace).kill()
    computing_process(trace, 2)
    release.touch()

    def kill_pool():
        for process in crowd.service.pool_processes():
            process.kill()

    def kill_service():
        orphans = crowd.service.pool_processes()
        assert orphans
        crowd.service.stop(signal.SIGKILL)
        until(lambda: all(map(has_ended, orphans)))
        gate.touch()
        crowd.service = launch(sqlite_url, program=TRIAL).ready()

    crowd.submit_during(range(100), kill_pool)
    # Started without waiting for the queue, as the quick ones that came before it have ended.
    finished(crowd.service.client, submit(crowd.service.client, quick=False, label="last in line"))
    caught = submit(crowd.service.client, number=13, label="caught", trace=tmp_path / "caught", gate=gate)
    computing_process(tmp_path / "caught")
    crowd.submit_during(range(100, 200), kill_service)
    crowd.assert_each_has_one_correct_result()
    assert read(crowd.service.client, victim)["result"]["square"] == 121
    assert len(computations(trace)) > 1
    assert read(crowd.service.client, caught)["result"]["square"] == 169
    assert read(crowd.service.client, earlier) == earlier


def test_ctrl_c_hands_work_back_and_a_backup_serves_the_same(launch, sqlite_url, tmp_path, gate):
    service, trace, copy = launch(sqlite_url, program=TRIAL).ready(), tmp_path / "trace", tmp_path / "copy.db"
    earlier = [run(service.client, number=2), run(service.client, mishap="refuse")]

    second = command(sqlite_url, "serve", "--port", 0, program=TRIAL)
    assert second.returncode == 1
    assert "Another service is using" in second.stderr

    chunked = submit(service.client, number=4, chunks=8, quick=False, trace=trace, gate=gate)
    computing_process(trace)
    assert service.command("backup", copy).returncode == 0
    refused = service.command("backup", copy)
    assert (refused.returncode, "exists" in refused.stderr) == (1, True)

    with ThreadPoolExecutor(1) as thread:
        waiting_trace = tmp_path / "waiting"
        request = {"number": 3, "gate": str(gate), "trace": str(waiting_trace)}
        waiting = thread.submit(service.client.post, PATH, json=request, headers={"Prefer": "wait=60"})
        computing_process(waiting_trace)
        children = service.pool_processes()
        # As a terminal does it: to the whole group, which is this service's own.
        os.killpg(service.process.pid, signal.SIGINT)
        assert service.process.wait(timeout=30) == 0
    assert waiting.result().status_code == 202
    assert all(map(has_ended, children))
    assert [entry for entry in service.log() if entry.get("level") != "info" and "analysis_id" not in entry] == []
    assert any(entry["message"].startswith("Handed") for entry in service.log())

    gate.touch()
    restarted, restored = launch(sqlite_url, program=TRIAL), launch(f"sqlite:///{copy}", program=TRIAL)
    for client in (restarted.ready().client, restored.ready().client):
        assert [read(client, analysis) for analysis in earlier] == earlier
        assert finished(client, read(client, chunked))["result"]["order"] == list(range(8))
    assert finished(restarted.client, waiting.result())["result"]["square"] == 9


def test_an_overdue_quick_job_runs_once_and_one_that_kills_workers_is_given_up(launch, sqlite_url, tmp_path, gate):
    client, trace, database = launch(sqlite_url, program=TRIAL).ready().client, tmp_path / "trace", Database(sqlite_url)

    def jobs():
        with database.read() as connection:
            return list(connection.scalars(sa.text("SELECT status FROM workflow_status")))

    slow = submit(client, number=5, trace=trace, gate=gate)
    computing_process(trace)
    assert run(client, number=2)["result"]["square"] == 4
    until(lambda: jobs() == ["PENDING"])
    # By the time that this has run, so would a second computation have started.
    run(client, seconds=0.3, quick=False)
    gate.touch()
    assert finished(client, slow)["result"]["square"] == 25
    until(lambda: jobs() == [])
    assert len(computations(trace)) == 1

    gate.unlink()
    submit(client, quick=False, trace=trace, gate=gate)
    computing_process(trace, 2)
    deadly = submit(client, quick=False)
    with database.write() as connection:
        connection.execute(sa.text("UPDATE workflow_status SET recovery_attempts = 6 WHERE status = 'ENQUEUED'"))
    gate.touch()
    assert finished(client, deadly)["error"]["code"] == "worker_lost"
    database.engine.dispose()


def test_a_live_worker_takes_up_a_job_that_it_claimed_and_dropped(trial):
    database = Database(trial.database_url)
    jobs = "workflow_status" if database.is_sqlite else "dbos.workflow_status"
    accepted = Accepted("trial", '{"number": 6}', None, None, is_quick=False, chunks=1, history_ids={})
    with closing(Queue(Settings(), database)) as queue, database.write() as connection:
        analysis_id = queue.submit(connection, accepted, None)
        claim = sa.text(f"UPDATE {jobs} SET status = 'PENDING', executor_id = :worker WHERE workflow_uuid = :id")
        assert connection.execute(claim, {"worker": trial.announcement["worker_id"], "id": analysis_id}).rowcount
    database.engine.dispose()
    analysis = trial.client.get(f"/v1/analyses/{analysis_id}", headers={"Prefer": "wait=60"}).json()
    assert analysis["result"]["square"] == 36
