"""What a sync or a retry sends again changes nothing."""

import pytest

from tests.components.plant import NO_WAIT, Part, definition, measured, nothing, withdrawal
from tests.service.trials import refused

REPAIR = nothing("2020-01-01", 1, after_repair=True)


@pytest.fixture
def part(either_client):
    return Part(either_client, headers=NO_WAIT)


@pytest.mark.parametrize("correction", [withdrawal(2), measured("2020-01-01", 1.4, supersedes=2)])
def test_a_repeat_of_an_inspection_that_was_since_corrected(part, correction):
    before = part.after(definition(), measured("2015-01-01", 1.3), REPAIR, correction)
    again = part.send(REPAIR)
    assert (again.status_code, again.json()["inspections"]) == (200, before["inspections"])
    restored = part.send(REPAIR | {"supersedes": 3})
    assert (restored.status_code, restored.json()["assessment"]["start"]["depth_mm"]) == (201, 1)


def test_a_retry_of_a_registration(part):
    assert [part.send(definition(), If_None_Match="*").status_code for _ in range(2)] == [201, 200]
    assert part.send(definition(pace=0.02), If_None_Match="*").status_code == 412


@pytest.mark.parametrize(("body", "first_status"), [(definition(pace=0.02), 200), (measured("2020-01-01", 1.2), 201)])
def test_a_retry_with_the_etag_that_its_first_try_used_up(part, body, first_status):
    etag = part.after(definition())["etag"]
    assert [part.send(body, If_Match=etag).status_code for _ in range(2)] == [first_status, 200]
    later = part.after(definition(pace=0.03))
    retried = part.send(body, If_Match=etag)
    assert (retried.status_code, retried.json()["revision"], later["revision"]) == (200, 3, 3)
    assert retried.json()["definition"] == definition(pace=0.03)
    assert part.send(body, If_Match='"1-unknown"').status_code == 412


def test_an_idempotency_key_stands_for_one_inspection_of_one_component(part):
    other = Part(part.client, headers=NO_WAIT)
    for each in (part, other):
        each.after(definition())
    first, second = measured("2020-01-01", 1.2), measured("2020-01-01", 1.3)
    assert [part.send(first, Idempotency_Key="order 7").status_code for _ in range(2)] == [201, 200]
    assert "revision 2" in refused(part.send(second, Idempotency_Key="order 7"))["/header/Idempotency-Key"]
    assert len(part.read()["inspections"]) == 1
    assert other.send(second, Idempotency_Key="order 7").status_code == 201


def test_an_external_id_corrects_its_inspection_and_an_old_version_changes_nothing(part):
    versions = [measured("2020-01-01", depth, external_id="WO-7") for depth in (1.2, 1.3, 1.4)]
    part.after(definition())
    assert [part.send(body).status_code for body in (*versions, *versions)] == [201] * 3 + [200] * 3
    assert [each["superseded_by"] for each in part.read()["inspections"]] == [2, 3, None]
    part.after(measured("2020-01-01", 1.5, supersedes=3))
    assert part.send(versions[-1]).status_code == 200
    assert list(refused(part.send(measured("2020-01-01", 1.6, external_id="WO-7", supersedes=1)))) == ["/supersedes"]
    withdrawn = {"date": "2020-01-01", "finding": {"type": "withdrawn"}}
    assert list(refused(part.send(withdrawn | {"external_id": "WO-8"}))) == ["/external_id"]
    component = part.after(withdrawn | {"external_id": "WO-7"})
    assert (component["inspections"][-1]["supersedes"], component["last_inspection_date"]) == (4, None)


def test_a_system_that_begins_to_give_ids_brings_nothing_back_and_doubles_nothing(part):
    standing = measured("2015-01-01", 1.3)
    part.after(definition(), standing, REPAIR, withdrawal(2))
    assert part.send(REPAIR | {"external_id": "2"}).status_code == 200
    assert [part.send(standing | more).status_code for more in ({"external_id": "1"}, {"external_id": "1"}, {})] == [
        201,
        200,
        200,
    ]
    component = part.after(measured("2015-01-01", 1.1, external_id="1"))
    assert component["assessment"]["start"]["depth_mm"] == 1.1
