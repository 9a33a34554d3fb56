"""One analysis cannot harm another: limits, cancellation, lanes and chunks."""

import uuid

import pytest

from striation.store.database import Database
from striation.store.tables import analysis_parts
from tests.processes import TRIAL, finished, until
from tests.service.conftest import LIMITS
from tests.service.trials import (
    PATH,
    cancel,
    computations,
    computing_process,
    has_ended,
    problem,
    read,
    run,
    stored_parts,
    submit,
)


def test_quick_analyses_pass_long_ones_and_a_full_queue_is_a_429(sqlite_trial, tmp_path):
    client, trace, tag = sqlite_trial.client, tmp_path / "trace", str(uuid.uuid4())
    slow = {"seconds": 600, "quick": False, "trace": str(trace), "component": tag}
    headers = {"Prefer": "respond-async", "Idempotency-Key": tag}
    waiting = [client.post(PATH, json=slow, headers=headers).json(), *(submit(client, **slow) for _ in range(17))]
    until(lambda: len(computations(trace)) >= LIMITS["workers"])
    assert run(client, number=5)["result"]["square"] == 25
    assert read(client, waiting[-1])["status"] == "queued"

    waiting += [submit(client, **slow) for _ in range(LIMITS["queue_limit"] - len(waiting))]
    response = client.post(PATH, json=slow)
    problem(response, 429)
    assert int(response.headers["retry-after"]) > 0
    assert len(client.get("/v1/analyses", params={"component": tag}).json()["items"]) == len(waiting)
    assert client.post(PATH, json=slow, headers=headers).json()["id"] == waiting[0]["id"]

    cancelled = [cancel(client, analysis).json() for analysis in reversed(waiting)]
    assert (cancelled[0]["status"], cancelled[0]["started_at"]) == ("cancelled", None)
    assert run(client, number=6, quick=False)["result"]["square"] == 36
    assert len(computations(trace)) == LIMITS["workers"]


def test_chunks_spread_over_processes_and_merge_in_order(trial, tmp_path, gate):
    trace = tmp_path / "trace"
    analysis = submit(trial.client, number=9, chunks=12, part_bytes=500_000, quick=False, trace=trace, gate=gate)
    # The first chunk ends last. The merge counts as one more.
    until(lambda: read(trial.client, analysis)["progress"] == 11 / 13)
    gate.touch()
    analysis = finished(trial.client, analysis)
    assert analysis["result"] == {"square": 81, "order": list(range(12)), "total": 0}
    assert [warning["code"] for warning in analysis["warnings"]] == ["trial"]
    assert sorted(chunk for chunk, _ in computations(trace)) == list(range(12))
    assert len({process for _, process in computations(trace)}) > 1
    assert stored_parts(trial) == 0


def test_a_chunk_from_another_version_is_computed_again(sqlite_trial, gate):
    client, database = sqlite_trial.client, Database(sqlite_trial.database_url)
    analysis = submit(client, chunks=3, quick=False, gate=gate)
    until(lambda: read(client, analysis)["progress"] == 2 / 4)
    with database.write() as connection:
        connection.execute(analysis_parts.update().filter_by(chunk=1).values(content=b"0.0.0\n" + (99).to_bytes(4)))
    database.engine.dispose()
    gate.touch()
    assert finished(client, analysis)["result"]["order"] == [0, 1, 2]


def test_cancel_stops_the_computation_and_keeps_the_record(trial, tmp_path):
    trace = tmp_path / "trace"
    analysis = submit(trial.client, seconds=600, quick=False, trace=str(trace))
    process = computing_process(trace)
    cancelled = cancel(trial.client, analysis).json()
    assert (cancelled["status"], cancelled["result"], cancelled["error"]) == ("cancelled", None, None)
    # The benchmark measures how soon.
    until(lambda: has_ended(process))
    assert cancel(trial.client, analysis).json() == read(trial.client, analysis) == cancelled


def test_delete_stops_the_remaining_chunks(trial, tmp_path):
    trace = tmp_path / "trace"
    analysis = submit(trial.client, chunks=50, seconds=0.3, quick=False, trace=str(trace))
    until(lambda: read(trial.client, analysis)["progress"] > 0)
    assert trial.client.delete(analysis["links"]["self"]).status_code == 204
    assert run(trial.client, quick=False)["status"] == "succeeded"
    assert len(computations(trace)) < 30
    assert stored_parts(trial) == 0


@pytest.mark.parametrize("chunks", [1, 3])
def test_a_refusal_during_the_run_fails_the_analysis_at_that_field(trial, chunks):
    analysis = run(trial.client, mishap="refuse", chunks=chunks)
    assert (analysis["status"], analysis["result"], analysis["error"]["code"]) == ("failed", None, "invalid_input")
    assert analysis["error"]["errors"] == [{"pointer": "/number", "detail": "Give another number"}]
    assert stored_parts(trial) == 0


def test_a_defect_is_explained_in_the_log_and_not_to_the_caller(sqlite_trial):
    analysis = run(sqlite_trial.client, mishap="raise")
    assert analysis["error"]["code"] == "internal_error"
    assert "only for the log" not in str(analysis)
    logged = [entry.get("exception", "") for entry in sqlite_trial.log() if entry.get("analysis_id") == analysis["id"]]
    assert any("only for the log" in text and "_compute" in text for text in logged)


@pytest.mark.parametrize(
    ("mishap", "code", "advice"),
    [("hoard", "memory_limit", "more than 512 MB"), ("crash", "process_died", "exit code 7")],
)
def test_a_job_that_hoards_or_crashes_fails_alone(sqlite_trial, tmp_path, gate, mishap, code, advice):
    client, trace = sqlite_trial.client, tmp_path / "trace"
    neighbour = submit(client, number=3, quick=False, gate=gate, trace=trace)
    computing_process(trace)
    analysis = finished(client, submit(client, quick=False, mishap=mishap))
    assert (analysis["status"], analysis["error"]["code"]) == ("failed", code)
    assert advice in analysis["error"]["detail"]
    gate.touch()
    assert finished(client, neighbour)["result"]["square"] == 9
    assert len(computations(trace)) == 1


def test_the_time_limit_holds_for_a_job_and_for_the_sum_of_its_chunks(launch, sqlite_url):
    client = launch(sqlite_url, program=TRIAL, time_limit_s=2).ready().client
    for request in ({"seconds": 0.4, "chunks": 20}, {"seconds": 600}):
        error = finished(client, submit(client, quick=False, **request))["error"]
        assert error["code"] == "time_limit"
        assert "more than 2 s" in error["detail"]
    assert run(client, number=3)["result"]["square"] == 9
