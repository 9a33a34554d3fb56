"""Conditions and simultaneous changes, on SQLite and on PostgreSQL."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.components.plant import NO_WAIT, Part, definition, measured
from tests.service.trials import problem

CALLERS = 6


@pytest.fixture
def part(either_client):
    return Part(either_client, headers=NO_WAIT)


def at_once(send):
    """The responses to `send(caller)`, by status."""
    gate = threading.Barrier(CALLERS)

    def call(caller):
        gate.wait()
        return send(caller)

    with ThreadPoolExecutor(CALLERS) as pool:
        return sorted(pool.map(call, range(CALLERS)), key=lambda response: response.status_code)


def statuses(responses):
    return [response.status_code for response in responses]


def test_conditions(part):
    for missing in ("*", '"1"'):
        problem(part.send(definition(), if_match=missing), 412)
    problem(part.client.get(part.path), 404)
    created = part.send(definition(), if_none_match="*")
    assert part.read()["etag"] == created.json()["etag"]
    first = created.headers["etag"]
    for condition in ({"if_none_match": "*"}, *({"if_match": bad} for bad in ("", f"W/{first}", first[1:-1]))):
        problem(part.send(definition(pace=1), **condition), 412)
    second = part.send(measured("2020-01-01", 1), if_match=f'"other", {first}').headers["etag"]
    problem(part.send(definition(pace=1), if_match=first), 412)
    assert part.send(definition(pace=1), if_match=second).json()["revision"] == 3


def test_a_repeat_changes_nothing(part):
    bodies = definition(), measured("2020-01-01", 1), measured("2020-01-01", 2, supersedes=1)
    for body in bodies:
        responses = at_once(lambda caller, body=body: part.send(body))
        assert statuses(responses) == [200] * (CALLERS - 1) + [201]
    assert part.read()["revision"] == len(bodies)


def test_of_those_who_create_or_edit_at_once_one_wins(part):
    created = at_once(lambda caller: part.send(definition(pace=1 + caller), if_none_match="*"))
    assert statuses(created) == [201] + [412] * (CALLERS - 1)
    winner = created[0]
    for turn in range(3):
        etag = winner.headers["etag"]
        bodies = [
            measured("2020-01-01", 1 + turn + caller / 10) if caller % 2 else definition(pace=10 * (turn + 1) + caller)
            for caller in range(CALLERS)
        ]
        winner, *losers = at_once(lambda caller, bodies=bodies, etag=etag: part.send(bodies[caller], if_match=etag))
        assert winner.is_success
        assert statuses(losers) == [412] * (CALLERS - 1)
    component = part.read()
    assert (component["revision"], component["etag"]) == (4, winner.json()["etag"])
    assert component["definition"] == winner.json()["definition"]


def test_inspections_at_once_are_all_kept_and_the_latest_counts(part):
    part.after(definition())
    responses = at_once(lambda caller: part.send(measured(f"201{caller}-01-01", 1 + caller / 10)))
    assert sorted(response.json()["revision"] for response in responses) == list(range(2, CALLERS + 2))
    component = part.read()
    assert len({each["date"] for each in component["inspections"]}) == CALLERS
    assert part.client.get(component["links"]["assessment"]).json()["input"]["crack"]["depth_mm"] == 1.5
    corrections = at_once(lambda caller: part.send(measured("2019-01-01", 2 + caller / 10, supersedes=1)))
    assert statuses(corrections) == [201] + [422] * (CALLERS - 1)
