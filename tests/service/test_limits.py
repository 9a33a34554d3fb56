"""One analysis cannot harm another: limits, cancellation, lanes and chunks."""

import uuid

import pytest
import sqlalchemy as sa

from striation.store.database import Database
from striation.store.tables import analysis_parts
from tests.processes import finished, until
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
    submit,
)


def stored_parts(service):
    engine = Database(service.database_url).engine
    with engine.connect() as connection:
        count = connection.scalar(sa.select(sa.func.count()).select_from(analysis_parts))
    engine.dispose()
    return count


def wait_for_two_processes(client, trace):
    """They may still be starting, or an earlier test may have had them killed."""

    def pair_ran_apart():
        trace.unlink(missing_ok=True)
        for analysis in [submit(client, seconds=0.2, trace=str(trace)) for _ in range(2)]:
            finished(client, analysis)
        return len(set(computations(trace))) == 2

    until(pair_ran_apart, seconds=120)


def test_quick_analyses_pass_long_ones_and_a_full_queue_is_a_429(sqlite_trial, tmp_path):
    client, trace, tag = sqlite_trial.client, tmp_path / "trace", str(uuid.uuid4())
    wait_for_two_processes(client, tmp_path / "pair")
    slow = {"seconds": 2.9, "quick": False, "trace": str(trace), "component": tag}
    headers = {"Prefer": "respond-async", "Idempotency-Key": tag}
    waiting = [client.post(PATH, json=slow, headers=headers).json(), *(submit(client, **slow) for _ in range(17))]
    until(lambda: len(computations(trace)) >= LIMITS["workers"])
    assert run(client, number=5)["result"]["square"] == 25
    assert read(client, waiting[-1])["status"] == "queued"

    while (response := client.post(PATH, json=slow, headers={"Prefer": "wait=0"})).status_code == 202:
        waiting.append(response.json())
        assert len(waiting) < 2 * LIMITS["queue_limit"]
    problem(response, 429)
    assert int(response.headers["retry-after"]) > 0
    assert len(client.get("/v1/analyses", params={"component": tag}).json()["items"]) == len(waiting) >= 20
    assert client.post(PATH, json=slow, headers=headers).json()["id"] == waiting[0]["id"]

    cancelled = [cancel(client, analysis).json() for analysis in reversed(waiting)]
    assert (cancelled[0]["status"], cancelled[0]["started_at"]) == ("cancelled", None)
    assert run(client, number=6, quick=False)["result"]["square"] == 36
    assert len(computations(trace)) < len(waiting)


def test_chunks_spread_over_processes_and_merge_in_order(trial, tmp_path):
    trace = tmp_path / "trace"
    wait_for_two_processes(trial.client, tmp_path / "pair")
    analysis = submit(trial.client, number=9, chunks=12, seconds=0.1, part_bytes=500_000, quick=False, trace=str(trace))
    seen = []
    while (analysis := read(trial.client, analysis))["status"] in ("queued", "running"):
        seen.append(analysis["progress"])
    assert analysis["result"] == {"square": 81, "order": list(range(12)), "total": 0}
    assert [warning["code"] for warning in analysis["warnings"]] == ["trial"]
    assert seen == sorted(seen)
    assert any(0 < progress < 1 for progress in seen)
    assert sorted(chunk for chunk, _ in computations(trace)) == list(range(12))
    assert len({process for _, process in computations(trace)}) > 1
    assert stored_parts(trial) == 0


def test_cancel_stops_the_computation_and_keeps_the_record(trial, tmp_path):
    trace = tmp_path / "trace"
    analysis = submit(trial.client, seconds=60, quick=False, trace=str(trace))
    process = computing_process(trace)
    cancelled = cancel(trial.client, analysis).json()
    assert (cancelled["status"], cancelled["result"], cancelled["error"]) == ("cancelled", None, None)
    # Sooner than the time limit would end it. The benchmark measures how soon.
    until(lambda: has_ended(process), seconds=LIMITS["time_limit_s"] - 1)
    assert cancel(trial.client, analysis).json() == read(trial.client, analysis) == cancelled


def test_delete_stops_the_remaining_chunks(trial, tmp_path):
    trace = tmp_path / "trace"
    analysis = submit(trial.client, chunks=50, seconds=0.05, quick=False, trace=str(trace))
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
    ("request_", "code", "advice"),
    [
        ({"seconds": 60}, "time_limit", "more than 3 s"),
        ({"seconds": 0.5, "chunks": 20}, "time_limit", "more than 3 s"),
        ({"mishap": "hoard"}, "memory_limit", "more than 512 MB"),
        ({"mishap": "crash"}, "process_died", "exit code 7"),
    ],
    ids=["time", "time of all chunks", "memory", "crash"],
)
def test_a_job_past_a_limit_fails_alone(sqlite_trial, request_, code, advice):
    client = sqlite_trial.client
    neighbour = submit(client, number=3, seconds=1, quick=False)
    analysis = run(client, quick=False, **request_)
    assert (analysis["status"], analysis["error"]["code"]) == ("failed", code)
    assert advice in analysis["error"]["detail"]
    assert finished(client, neighbour)["result"]["square"] == 9
