"""A crack that outgrows its model, against the closed form in which 1/a falls evenly."""

import datetime as dt
import math

import pytest

from tests.cases import actions
from tests.components.plant import IN_SERVICE, PACE, Part, assert_life, definition, measured, nothing, years
from tests.walls import paris_case, surface

FIRST, SECOND, A_MONTH_ON = "2021-01-01", "2026-01-01", "2026-02-01"
PIPE = {"thickness_mm": 20, "inner_radius_mm": 20}


def pace(first, last):
    """Between two pairs of a date and a depth."""
    return (1 / first[1] - 1 / last[1]) / years(first[0], last[0])


def test_a_fast_crack_has_both_lives_and_the_shorter_governs(part):
    component = part.after(definition(), measured(FIRST, 1.2), measured(SECOND, 2))
    measured_pace = pace((FIRST, 1.2), (SECOND, 2))
    model, faster = (each | {"as_of": component["as_of"]} for each in component["forecasts"])
    assert_life(component, SECOND, 2, pace=measured_pace)
    assert_life(faster, SECOND, 2, pace=measured_pace)
    assert_life(model, SECOND, 2)
    assert (model["mechanism"], faster["mechanism"], component["governing"]) == ("crack", *["measured_pace"] * 2)
    assert component["measured_pace"]["ratio"] == pytest.approx(measured_pace / PACE, rel=5e-4)
    assert component["history"][-1]["end_of_life_date"] == component["end_of_life_date"]
    assert "The model alone leaves" in component["conclusion"]
    assert "End of life by the model alone" in part.client.get(component["links"]["report"]).text


def test_a_fast_crack_rises_in_the_ranking(client, part):
    steady, fast = (Part(client, f"{part.tag}/{name}") for name in ("steady", "fast"))
    steady.after(definition(), measured(FIRST, 2.4), measured(SECOND, 2.5))
    fast.after(definition(), measured(FIRST, 1.2), measured(SECOND, 2))
    ranking = client.get("/v1/components", params={"tag_prefix": part.tag}).json()["items"]
    assert [each["tag"] for each in ranking] == [fast.tag, steady.tag]


def test_a_second_look_does_not_erase_a_fast_crack(part):
    component = part.after(definition(), measured(FIRST, 1.2), measured(SECOND, 2), measured(A_MONTH_ON, 2))
    assert_life(component, A_MONTH_ON, 2, pace=pace((FIRST, 1.2), (A_MONTH_ON, 2)))
    assert component["measured_pace"]["measured_from"]["inspection"] == 1


def test_the_largest_ratio_from_any_inspection_counts(part):
    findings = measured("2010-01-01", 0.5), measured("2015-01-01", 1.5), measured(FIRST, 1.6), measured(SECOND, 1.8)
    assert_life(part.after(definition(), *findings), SECOND, 1.8, pace=pace(("2010-01-01", 0.5), (SECOND, 1.8)))


def test_sizing_noise_within_a_month_makes_no_fast_crack_unless_the_sizing_is_finer(part):
    component = part.after(definition(), measured(SECOND, 1.1), measured(A_MONTH_ON, 1.3))
    assert_life(component, A_MONTH_ON, 1.3)
    assert component["measured_pace"]["ratio"] == pytest.approx(
        pace((IN_SERVICE, 1), (A_MONTH_ON, 1.3)) / PACE, rel=5e-4
    )
    component = part.after(definition() | {"planning": {"sizing_sd_mm": 0.05}})
    assert component["measured_pace"]["ratio"] == pytest.approx(pace((SECOND, 1.1), (A_MONTH_ON, 1.3)) / PACE, rel=5e-4)


def test_neither_a_repaired_crack_nor_an_inspection_that_missed_one_sets_the_pace(part):
    repair = nothing("2015-01-01", 1.4, after_repair=True)
    findings = (
        measured("2010-01-01", 0.2),
        repair,
        measured("2018-01-01", 1.42),
        nothing(FIRST, 0.3),
        measured(SECOND, 1.5),
    )
    component = part.after(definition(), *findings)
    assert_life(component, SECOND, 1.5)
    assert component["governing"] == "crack"


def test_the_models_own_pace_can_be_kept_with_an_action(part):
    component = part.after(definition() | {"pace": "model"}, measured(FIRST, 1.2), measured(SECOND, 2))
    assert_life(component, SECOND, 2)
    assert ([each["mechanism"] for each in component["forecasts"]], actions(component)) == (
        ["crack"],
        {"measured_pace_ignored"},
    )
    assert "Action needed: The crack has grown 6.67 times as fast" in component["conclusion"]


def test_where_no_factor_explains_the_crack_the_life_is_unknown(part):
    """The earlier crack is below the threshold, and the later one above it."""
    component = part.after(definition(threshold=8), measured(FIRST, 1.2), measured(SECOND, 2))
    assert [each["life_status"] for each in component["forecasts"]] == ["finite", "unknown"]
    assert (component["life_status"], component["measured_pace"]["ratio"]) == ("unknown", None)
    assert actions(component) == {"life_unknown"}


def test_an_inspection_that_could_not_have_seen_the_crack_does_not_hide_its_pace(part):
    component = part.after(definition(), nothing(FIRST, 4), measured(SECOND, 3))
    assert component["measured_pace"]["ratio"] == pytest.approx(pace((IN_SERVICE, 1), (SECOND, 3)) / PACE, rel=5e-4)


def test_a_crack_that_was_there_from_the_first_day_has_not_grown(part):
    half_a_year_on = f"{dt.date.fromisoformat(IN_SERVICE) + dt.timedelta(180)}"
    component = part.after(definition(), measured(IN_SERVICE, 1.5), measured(half_a_year_on, 1.5))
    assert (component["measured_pace"], component["governing"]) == (None, "crack")


@pytest.mark.parametrize(
    ("wall", "orientation", "earlier", "longest_mm"),
    [
        ({"thickness_mm": 25}, None, {"type": "measured", "depth_mm": 1, "length_mm": 50}, 40),
        (PIPE, "circumferential", {"type": "nothing_found", "detection_limit_mm": 5}, 2 * math.pi * 20),
    ],
    ids=["too flat", "longer than the bore"],
)
def test_an_earlier_crack_beyond_the_method_is_shortened(part, wall, orientation, earlier, longest_mm):
    growth = paris_case(wall=wall, crack=surface(1, 30, orientation=orientation), final_depth_mm=12)
    growth["loads"][0]["cycles_per_year"] = 100
    later = [
        {"date": date, "finding": {"type": "measured", "depth_mm": depth_mm, "length_mm": 50}}
        for date, depth_mm in ((FIRST, 5.99), (SECOND, 6))
    ]
    component = part.after(
        {"in_service_date": IN_SERVICE, "crack_growth": growth}, *later, {"date": "2015-01-01", "finding": earlier}
    )
    assert component["governing"] == "measured_pace"
    assert component["measured_pace"]["ratio"] > 1
    assert component["measured_pace"]["measured_from"]["length_mm"] == pytest.approx(longest_mm)
