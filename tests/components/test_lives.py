"""The life of a component, against a closed form, through everything that can be recorded of it."""

import datetime as dt

import pytest

from striation_schemas.components import Component
from tests.components.plant import (
    IN_SERVICE,
    PACE,
    SURFACE,
    assert_life,
    codes,
    definition,
    depth_after,
    measured,
    nothing,
    withdrawal,
    years,
)


def test_a_new_component_is_assessed_from_the_start_of_service(part, client):
    response = part.send(definition())
    component = response.json()
    assert (response.status_code, response.headers["location"]) == (201, part.path)
    assert_life(component, IN_SERVICE, 1)
    assert abs(years(component["as_of"], str(dt.date.today()))) < 2 / 365
    assert (component["comparison"], component["warnings"], component["definition"]) == (None, [], definition())
    assert set(component) == set(Component.model_fields)
    Component.model_validate_json(response.content)
    (analysis,) = client.get("/v1/analyses", params={"component": part.tag}).json()["items"]
    assert (analysis["kind"], analysis["links"]["self"]) == ("crack-growth", component["links"]["assessment"])


@pytest.mark.parametrize(("factor", "verdict"), [(0.5, "slower"), (1, "as_predicted"), (2, "faster")])
def test_a_measurement_restarts_the_life_and_is_compared_with_the_prediction(part, factor, verdict):
    elapsed = years(IN_SERVICE, "2020-01-01")
    depth = depth_after(1, factor * elapsed)
    first = part.after(definition())
    component = part.after(measured("2020-01-01", depth))
    comparison = component["comparison"]
    assert_life(component, "2020-01-01", depth, pace=PACE * max(factor, 1))
    assert comparison["predicted_depth_mm"] == pytest.approx(depth_after(1, elapsed), rel=1e-4)
    assert (comparison["verdict"], comparison["growth_rate_ratio"]) == (verdict, pytest.approx(factor, rel=5e-4))
    assert comparison["analysis_id"] == first["assessment"]["analysis_id"]
    assert codes(component) == ({"faster_than_predicted"} if factor > 1 else set())
    assert component["governing"] == ("measured_pace" if factor > 1 else "crack")


def test_the_prediction_is_read_finely_even_from_a_coarse_table(part):
    start, pace = {"shape": "edge", "depth_mm": 0.001}, 49
    component = part.after(definition(pace, crack=start), measured("2020-01-01", 1))
    expected = 1 / (1000 - pace * 20)
    # An error in the time to this depth is magnified fifty times.
    assert component["comparison"]["predicted_depth_mm"] == pytest.approx(expected, rel=1e-3)


def test_a_mended_model_clears_the_warning_and_the_history_keeps_it(part):
    component = part.after(definition(), measured("2020-01-01", depth_after(1, 30)), definition(pace=0.016))
    assert_life(component, "2020-01-01", depth_after(1, 30), pace=0.016)
    assert (component["comparison"]["verdict"], codes(component)) == ("slower", set())
    history = component["history"]
    assert [change["type"] for change in history] == ["registration", "inspection", "definition"]
    assert [change["definition"] for change in history] == [definition(), None, definition(pace=0.016)]
    assert history[1]["comparison"]["verdict"] == "faster"
    assert years(IN_SERVICE, history[0]["end_of_life_date"]) == pytest.approx(75, rel=5e-4)


def test_nothing_found_assumes_a_crack_at_the_detection_limit(part):
    component = part.after(definition(), nothing("2015-01-01", 0.5))
    assert_life(component, "2015-01-01", 0.5)
    assert (component["comparison"], codes(component)) == (None, set())


def test_a_back_dated_inspection_changes_the_comparison_and_not_the_life(part):
    component = part.after(definition(), measured("2020-01-01", 1.5), measured("2010-01-01", 1.4))
    assert_life(component, "2020-01-01", 1.5)
    assert component["last_inspection_date"] == component["comparison"]["date"] == "2020-01-01"
    expected = depth_after(1.4, years("2010-01-01", "2020-01-01"))
    assert component["comparison"]["predicted_depth_mm"] == pytest.approx(expected, rel=1e-4)


def test_a_correction_supersedes_and_a_withdrawal_goes_back_to_what_was_known(part, client):
    wrong = part.after(definition(), measured("2020-01-01", 3.1))["inspections"][0]
    component = part.after(measured("2019-01-01", 1.2, supersedes=1))
    assert_life(component, "2019-01-01", 1.2)
    assert component["inspections"][0] == wrong | {"superseded_by": 2}
    assert (component["comparison"]["predicted_from"]["source"], codes(component)) == ("definition", set())
    component = part.after(withdrawal(2))
    assert_life(component, IN_SERVICE, 1)
    assert (component["last_inspection_date"], component["history"][-1]["type"]) == (None, "correction")
    assert client.get(component["links"]["inspections"]).json()["items"] == component["inspections"]
    assert [each["superseded_by"] for each in component["inspections"]] == [2, 3, None]


def test_a_crack_does_not_heal_unless_it_was_repaired(part):
    component = part.after(definition(), measured("2010-01-01", 1.1), nothing("2020-01-01", 0.5))
    assert_life(component, "2010-01-01", 1.1)
    assert (codes(component), component["last_inspection_date"]) == ({"known_crack_not_found"}, "2020-01-01")
    component = part.after(nothing("2020-01-01", 0.5, supersedes=2, after_repair=True))
    assert_life(component, "2020-01-01", 0.5)
    assert (component["comparison"], codes(component)) == (None, set())


def test_a_coarser_inspection_bounds_a_known_crack_and_keeps_its_pace(part):
    component = part.after(definition(), measured("2010-01-01", 1.2), nothing("2020-01-01", 1.5))
    assert_life(component, "2020-01-01", 1.5, pace=(1 - 1 / 1.2) / years(IN_SERVICE, "2010-01-01"))
    assert codes(component) == {"known_crack_below_limit", "faster_than_predicted"}


def test_a_smaller_measurement_is_used_with_a_warning(part):
    component = part.after(definition(), measured("2010-01-01", 1.1), measured("2020-01-01", 0.9))
    assert_life(component, "2020-01-01", 0.9)
    assert (codes(component), component["comparison"]["growth_rate_ratio"]) == ({"crack_smaller_than_before"}, 0)


def test_the_worst_finding_of_a_day_counts_until_that_days_repair(part):
    day = "2020-01-01"
    component = part.after(definition(), measured(day, 1.2), measured(day, 1.1), nothing(day, 0.5))
    assert_life(component, day, 1.2)
    assert codes(component) == {"several_inspections_on_one_date"}
    component = part.after(nothing(day, 0.4, after_repair=True), measured(day, 1.25, supersedes=1))
    assert_life(component, day, 0.4)


def test_a_missing_length_follows_the_last_known_shape(part):
    def length(component):
        analysis = part.client.get(component["links"]["assessment"]).json()
        return analysis["input"]["crack"]["length_mm"], "length_assumed" in codes(component)

    assert length(part.after(definition(crack=SURFACE), measured("2005-01-01", 1.5))) == (6, True)
    component = part.after(measured("2010-01-01", 1.5, 12))
    assert length(component) == (12, False)
    assert "longer_than_predicted" in codes(component)
    assert length(part.after(measured("2015-01-01", 2))) == (16, True)
    assert length(part.after(measured("2020-01-01", 1))) == (12, True)
    assert "length_not_used" in codes(part.after(definition(), measured("2021-01-01", 2, 20)))


@pytest.mark.parametrize("model", [{}, {"residual_stress": {"depth_mm": [0, 4], "stress_mpa": [50, 20]}}])
def test_a_crack_past_its_limit_has_no_life_left(part, model):
    component = part.after(definition(**model), measured("2020-01-01", 5))
    life = [component[name] for name in ("life_status", "remaining_life_years", "end_of_life_date")]
    assert life == ["no_life_left", 0, "2020-01-01"]
    assert "no life is left" in component["conclusion"]
    assert {"limit_already_reached", "faster_than_predicted"} <= codes(component)


def test_an_end_of_life_that_has_passed_is_overdue_until_an_inspection(part):
    component = part.after(definition(pace=0.075))
    assert (component["life_status"], component["remaining_life_years"]) == ("overdue", 0)
    assert years(IN_SERVICE, component["end_of_life_date"]) == pytest.approx(10, rel=5e-4)
    assert codes(component) == {"end_of_life_passed"}
    comparison = part.after(measured("2020-01-01", 2))["comparison"]
    assert (comparison["verdict"], comparison["predicted_depth_mm"]) == ("slower", None)
    assert part.after(measured("2020-01-01", 5, supersedes=1))["comparison"]["verdict"] == "undetermined"


def test_the_end_of_the_method_is_not_an_end_of_life(part):
    model = {"wall": {"thickness_mm": 10}, "crack": SURFACE, "final_depth_mm": 10}
    component = part.after(definition(**model))
    assert (component["life_status"], component["end_of_life_date"]) == ("at_least", None)
    until = component["assessed_until_date"]
    assert component["remaining_life_years"] == pytest.approx(years(component["as_of"], until), abs=1 / 365)
    assert component["conclusion"].startswith("At least")
    assert "outside_validity" in codes(component)
    for beyond in (part.after(definition(pace=1, **model)), part.after(measured("2020-01-01", 9, 30))):
        life = [beyond[name] for name in ("life_status", "remaining_life_years", "end_of_life_date")]
        assert life == ["unknown", None, None]
        assert {"life_unknown", "outside_validity"} <= codes(beyond)


def test_an_arrest_is_believed_only_while_the_crack_keeps_still(part):
    component = part.after(definition(threshold=50), measured("2010-01-01", 1))
    life = [component[name] for name in ("life_status", "remaining_life_years", "end_of_life_date")]
    assert (life, component["comparison"]["verdict"]) == (["arrested", None, None], "as_predicted")
    component = part.after(measured("2020-01-01", 2))
    assert (component["life_status"], codes(component)) == ("unknown", {"life_unknown", "faster_than_predicted"})


def test_a_life_beyond_the_calendar_has_years_and_no_date(part):
    component = part.after(definition(pace=1e-20))
    assert (component["life_status"], component["end_of_life_date"]) == ("finite", None)
    assert component["remaining_life_years"] == pytest.approx(0.75e20, rel=5e-4)
    assert "after the year 9999" in component["conclusion"]


def test_the_assessments_warnings_and_a_future_start_show_on_the_component(part):
    component = part.after(definition(in_service_date="9999-12-31", growth_law={"type": "bs7910_air"}))
    assert {warning["code"]: warning["pointer"] for warning in component["warnings"]} == {
        "unverified_source": "/definition/crack_growth/growth_law",
        "not_yet_in_service": "/in_service_date",
    }
