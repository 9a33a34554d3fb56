"""`previous_analysis_id` over HTTP."""

import json
import uuid
from contextlib import closing
from dataclasses import replace

import pytest

from striation.analyses.fatigue_usage import KIND
from striation.api.bodies import LARGEST_BODY_IN_A_THREAD
from striation.jobs.intake import accept_document
from striation.jobs.queue import Queue
from striation.settings import Settings
from striation.store.database import Database
from striation.store.histories import history_chunks
from striation.store.tables import analysis_states
from tests.histories.pieces import PIECES, ROWS, assert_same, dated, undated
from tests.histories.usage import REQUEST
from tests.processes import finished
from tests.service.trials import problem, refused

PATH, PREVIOUS = "/v1/analyses/fatigue-usage", "/previous_analysis_id"


def request_for(client, log, previous=None, **changes):
    history = client.post("/v1/histories", content=log).raise_for_status().json()
    return REQUEST | {"history_id": history["id"], "previous_analysis_id": previous and previous["id"]} | changes


def analysed(client, *arguments, **changes):
    analysis = finished(client, client.post(PATH, json=request_for(client, *arguments, **changes)))
    assert analysis["status"] == "succeeded", analysis["error"]
    return analysis


def refusal(client, *arguments, **changes):
    """The details by pointer, where nothing was stored."""
    request = request_for(client, *arguments, **changes)
    errors = refused(client.post(PATH, json=request))
    assert client.delete(f"/v1/histories/{request['history_id']}").status_code == 204
    return errors


@pytest.fixture(scope="module")
def first(client):
    return analysed(client, dated(PIECES[0]))


@pytest.fixture(scope="module")
def whole(client):
    return analysed(client, dated(ROWS))["result"]


def test_pieces_equal_the_whole_and_two_may_continue_one(client, first, whole):
    second = analysed(client, dated(PIECES[1]), first, label="February")
    assert_same(analysed(client, dated(PIECES[2]), second)["result"], whole)
    overlapping = analysed(client, dated(ROWS[1:]), first)
    assert_same(overlapping["result"], whole)
    assert overlapping["input"]["previous_analysis_id"] == first["id"]


@pytest.mark.parametrize("spoil", [analysis_states.delete(), analysis_states.update().values(content=b"\x00junk")])
def test_without_a_usable_state_the_logs_are_replayed(service, client, first, whole, spoil):
    second, database = analysed(client, dated(PIECES[1]), first), Database(service.database_url)
    with database.write() as connection:
        assert connection.execute(spoil.filter_by(analysis_id=second["id"])).rowcount == 1
    database.engine.dispose()
    assert_same(analysed(client, dated(PIECES[2]), second)["result"], whole)


def test_logs_in_any_order_equal_the_whole_and_all_are_kept(client, first, whole):
    middle = request_for(client, dated(PIECES[1]))["history_id"]
    assert_same(analysed(client, dated(PIECES[2]), first, other_history_ids=[middle, middle])["result"], whole)
    assert client.delete(f"/v1/histories/{middle}").status_code == 409
    late = analysed(client, dated(PIECES[0]), analysed(client, dated(PIECES[2]), other_history_ids=[middle]))
    assert_same(late["result"], whole)
    assert late["input"]["other_history_ids"] == []


def test_each_other_log_is_checked_where_it_is_named(client):
    good, zoned = (request_for(client, dated(ROWS, zone))["history_id"] for zone in ("", "Z"))
    for other, cause in ((zoned, "cannot be joined"), ("absent", "There is no history")):
        errors = refusal(client, dated(ROWS), other_history_ids=[good, other])
        assert list(errors) == ["/other_history_ids/1"]
        assert cause in errors["/other_history_ids/1"]


def test_a_worker_resumes_from_a_state_that_is_there_and_does_without_one_that_is_not(service, client, whole):
    middle = request_for(client, dated(PIECES[1]))["history_id"]
    resumed = analysed(client, dated(PIECES[0]), other_history_ids=[middle])
    request = request_for(client, dated(PIECES[2]), other_history_ids=[middle, resumed["input"]["history_id"]])
    database = Database(service.database_url)

    def result(resumes_id):
        with closing(Queue(Settings(database_url=service.database_url), database)) as queue, database.write() as writer:
            analysis_id = queue.submit(writer, replace(accept_document(KIND, request), resumes_id=resumes_id), None)
        return finished(client, client.get(f"/v1/analyses/{analysis_id}"))["result"]

    assert_same(result(str(uuid.uuid4())), whole)
    # Only a run that resumes can do without these samples.
    with database.write() as connection:
        connection.execute(history_chunks.delete().filter_by(history_id=resumed["input"]["history_id"]))
    assert_same(result(resumed["id"]), whole)
    database.engine.dispose()


def test_a_chain_is_deleted_from_the_newest_backwards(client):
    older = analysed(client, undated(PIECES[0]))
    newer = analysed(client, undated(PIECES[1]), older)
    assert newer["id"] in problem(client.delete(older["links"]["self"]), 409)["detail"]
    assert [client.delete(each["links"]["self"]).status_code for each in (newer, older)] == [204, 204]
    assert "There is no analysis" in refusal(client, undated(PIECES[1]), older)[PREVIOUS]


def test_an_analysis_of_another_kind_is_refused(client):
    other = finished(client, client.post("/v1/analyses/rainflow", json={"values": [0, 1, 0]}))
    assert "this one is of rainflow" in refusal(client, dated(ROWS), other)[PREVIOUS]


def test_each_changed_input_is_named_with_both_values(client, first):
    changes = {"wall": {"thickness_mm": 41}, "component": "TEE", "fatigue_curve": {"type": "asme_ferritic"}}
    errors = refusal(client, dated(ROWS), first, stress_concentration=1.0, **changes)
    assert set(errors) == {PREVIOUS, "/wall/thickness_mm", "/component", "/fatigue_curve/type"}
    assert "/wall/thickness_mm was 40.0, and is now 41.0" in errors[PREVIOUS]
    assert 'was absent, and is now "TEE"' in errors["/component"]


def test_a_large_body_is_checked_alike(client, first):
    body = json.dumps(request_for(client, undated(ROWS), first)) + " " * LARGEST_BODY_IN_A_THREAD
    assert "no dates" in refused(client.post(PATH, content=body))[PREVIOUS]


@pytest.mark.parametrize(
    ("log", "cause"),
    [
        (dated(ROWS[:2]), "ends at 2025-01-31T23:40:00, before the previous one does at 2025-01-31T23:40:05"),
        (undated(ROWS), "has times with no dates"),
        (dated(ROWS, "Z"), "has dates with a UTC offset"),
    ],
    ids=["earlier", "undated", "zoned"],
)
def test_a_log_that_cannot_follow_is_refused(client, first, log, cause):
    errors = refusal(client, log, first)
    assert list(errors) == [PREVIOUS, "/history_id"]
    assert cause in errors["/history_id"]


def test_a_changed_site_material_is_refused_but_a_repeat_and_the_stored_input_stand(client):
    material, key = {"name": str(uuid.uuid4())}, {"Idempotency-Key": str(uuid.uuid4())}
    path, steel = f"/v1/materials/{material['name']}", {"source": "A certificate", "based_on": "austenitic-stainless"}
    client.put(path, json=steel).raise_for_status()
    older = analysed(client, dated(PIECES[0]), material=material)
    request = request_for(client, dated(PIECES[1]), older, material=material)
    newer = finished(client, client.post(PATH, json=request, headers=key))

    client.put(path, json=steel | {"thermal_expansion_per_k": 1e-5}).raise_for_status()
    errors = refused(client.post(PATH, json=request))
    assert "/material/thermal_expansion_per_k" in errors
    assert "post its `input`" in errors[PREVIOUS]
    assert client.post(PATH, json=request, headers=key).json() == newer
    assert PREVIOUS in refused(client.post(PATH, json=request | {"label": "Another"}, headers=key))
    ids = {name: request[name] for name in ("history_id", "previous_analysis_id")}
    assert finished(client, client.post(PATH, json=older["input"] | ids))["result"] == newer["result"]
    client.delete(path).raise_for_status()
    assert client.post(PATH, json=request, headers=key).json() == newer
