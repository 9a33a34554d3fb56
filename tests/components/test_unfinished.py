"""Assessments that are waiting, fail, are cancelled or are deleted."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from striation.analyses.kinds import KINDS
from striation.jobs.intake import accept_document
from striation_schemas.analyses import AnalysisError
from tests.components.plant import NO_WAIT, WAIT, Part, codes, definition, depth_after, measured, years
from tests.processes import until
from tests.service.trials import problem


@pytest.fixture
def part(idle):
    return Part(idle.client, headers=NO_WAIT)


def assessment_id(component):
    return component["assessment"]["analysis_id"]


def life(component):
    return [component[name] for name in ("life_status", "remaining_life_years", "end_of_life_date")]


def test_the_old_life_is_never_shown_for_a_new_finding(idle, part):
    first = part.after(definition())
    idle.compute(assessment_id(first))
    assert (part.read()["life_status"], part.read()["etag"]) == ("finite", first["etag"])
    second = part.after(measured("2020-01-01", 5))
    assert life(second) == life(part.read()) == ["pending", None, None]
    idle.compute(assessment_id(second))
    assert part.read()["life_status"] == "no_life_left"


def test_a_pending_component_has_an_etag_of_its_own_which_still_serves_later(idle, part):
    pending = part.send(definition())
    etag = pending.headers["etag"]
    assert part.client.get(part.path).headers["etag"] == etag
    idle.compute(assessment_id(pending.json()))
    # Once assessed, it has the tag that version 0.1.0 gave it.
    assessed = f'"1-{assessment_id(pending.json())[:8]}"'
    assert part.client.get(part.path).headers["etag"] == pending.json()["etag"] == assessed != etag
    assert part.send(definition(pace=1), if_none_match=etag).status_code == 412
    changes = [part.send(definition(pace=pace), if_match=etag) for pace in (1, 1, 2)]
    assert [each.status_code for each in changes] == [200, 200, 412]


def test_assessments_that_end_out_of_order_give_the_same_answer(idle, part):
    ids = [assessment_id(part.after(body)) for body in (definition(), measured("2010-01-01", 1.1))]
    ids.append(assessment_id(part.after(measured("2020-01-01", 5))))
    idle.compute(ids[2])
    assert part.read()["life_status"] == "pending"
    idle.compute(ids[1])
    expected = depth_after(1.1, years("2010-01-01", "2020-01-01"))
    assert part.read()["comparison"]["predicted_depth_mm"] == pytest.approx(expected, rel=1e-4)
    middling = Part(idle.client, part.tag + "-2", NO_WAIT)
    idle.compute(assessment_id(middling.after(definition(pace=0.011))), ids[0])
    ranking = idle.client.get("/v1/components", params={"tag_prefix": part.tag}).json()["items"]
    assert [each["life_status"] for each in ranking] == ["no_life_left", "finite"]


def test_a_caller_who_waits_gets_its_own_revision(idle, part):
    with ThreadPoolExecutor(1) as pool:
        answer = pool.submit(Part(idle.client, part.tag, WAIT).send, definition())
        (waited_for,) = until(lambda: idle.waiting(component=part.tag))
        later = part.after(definition(pace=0.02))
        idle.compute(waited_for)
        response = answer.result()
    assert (response.json()["revision"], response.json()["life_status"]) == (1, "finite")
    assert response.headers["etag"] != later["etag"]


@pytest.mark.parametrize("ending", [None, AnalysisError(code="time_limit", detail="It took too long.", errors=[])])
def test_a_cancelled_or_failed_assessment_gives_no_life_until_it_is_repeated(idle, part, ending):
    idle.queue.finish(assessment_id(part.after(definition())), ending)
    component = part.read()
    assert (life(component), codes(component)) == (["unknown", None, None], {"life_unknown"})
    assert ("took too long" if ending else "cancelled") in component["conclusion"]
    idle.compute(assessment_id(part.after(component["definition"])))
    history = part.read()["history"]
    assert [(each["type"], each["life_status"]) for each in history] == [
        ("registration", "unknown"),
        ("reassessment", "finite"),
    ]


def test_a_lost_prediction_is_said_and_made_again(idle, part):
    first, second = part.after(definition()), part.after(measured("2020-01-01", 2))
    idle.queue.cancel(assessment_id(first))
    idle.compute(assessment_id(second))
    assert (part.read()["comparison"], codes(part.read())) == (None, {"not_compared", "life_unknown"})
    part.after(definition())
    idle.compute(*idle.waiting(component=part.tag))
    assert codes(part.read()) == {"faster_than_predicted"}


def test_only_analyses_that_the_life_no_longer_rests_on_can_be_deleted(idle, part):
    bodies = definition(pace=0.02), definition(pace=0.015), definition(), measured("2020-01-01", 1.2)
    ids = [assessment_id(part.after(body)) for body in bodies]
    idle.compute(*ids[1:])
    deletions = [idle.client.delete(f"/v1/analyses/{each}") for each in ids]
    assert [response.status_code for response in deletions] == [204, 204, 409, 409]
    assert part.tag in problem(deletions[-1], 409)["detail"]
    never_ran, ran, *_ = part.read()["history"]
    assert (never_ran["life_status"], ran["assessment"]["status"]) == ("unknown", None)
    assert ran["assessment"]["years"] == pytest.approx(50, rel=5e-4)


def test_a_change_whose_assessment_cannot_be_queued_is_not_stored(idle, part):
    before, new = part.after(definition()), Part(idle.client, headers=NO_WAIT)
    filler = accept_document(KINDS["crack-growth"], definition()["crack_growth"])
    room = idle.queue_limit - len(idle.waiting())
    with idle.queue.database.write() as connection:
        fillers = [idle.queue.submit(connection, filler, None) for _ in range(room)]
    try:
        problem(part.send(measured("2020-01-01", 2)), 429)
        problem(new.send(definition()), 429)
    finally:
        for each in fillers:
            idle.queue.cancel(each)
    assert part.read() == before
    assert new.send(definition(), if_none_match="*").status_code == 201


def test_the_life_waits_for_every_analysis_of_the_pace_and_keeps_them(idle, part):
    bodies = definition(), measured("2010-01-01", 1.1), measured("2020-01-01", 2), measured("2020-02-01", 2)
    first, origin, *later = (assessment_id(part.after(body)) for body in bodies)
    idle.compute(first, *later)
    assert part.read()["life_status"] == "pending"
    idle.compute(origin)
    assert part.read()["measured_pace"]["analysis_id"] == origin
    assert [idle.client.delete(f"/v1/analyses/{each}").status_code for each in (first, origin)] == [204, 409]
