"""When a component is next inspected, by its life and by probability, and its state on a day."""

import datetime as dt
import math

import pytest
from scipy.stats import norm

from tests.cases import actions
from tests.components.plant import IN_SERVICE, SURFACE, definition, depth_after, measured, nothing, years, years_to_grow
from tests.service.trials import refused

A_DAY = 1.01 / 365
SCATTER = 0.3
RATE = {"pointer": "/growth_law/rate_factor", "type": "lognormal", "median": 1, "log_sd": SCATTER}
BY_PROBABILITY = {
    "life_fraction": 1,
    "samples": 32_768,
    "target_probability": 0.01,
    "end_of_service_date": "2090-01-01",
    "distributions": [RATE],
}


def planned(rules, **model):
    return definition(**model) | {"planning": rules}


def assert_due(component, since, interval, basis, tolerance=A_DAY):
    assert years(since, component["next_inspection_date"]) == pytest.approx(interval, rel=5e-4, abs=tolerance)
    assert component["inspection_basis"] == basis


def test_the_earliest_rule_sets_the_date_from_the_last_inspection(part):
    assert_due(part.after(definition()), IN_SERVICE, 75 / 2, "life_fraction")
    component = part.after(measured("2020-01-01", 1.1), planned({"life_fraction": 0.25}))
    assert_due(component, "2020-01-01", years_to_grow(1.1) / 4, "life_fraction")
    assert not component["inspection_overdue"]
    component = part.after(planned({"max_interval_years": 4}))
    assert_due(component, "2020-01-01", 4, "max_interval_years")
    assert component["inspection_overdue"]
    assert "Its inspection is overdue since 2024-01-01" in component["conclusion"]
    assert [each["next_inspection_date"] for each in component["history"]][-1] == "2024-01-01"


def test_an_inspection_that_missed_a_known_crack_postpones_nothing(part):
    before = part.after(definition(), measured("2010-01-01", 1.1))
    assert part.after(nothing("2020-01-01", 0.5))["next_inspection_date"] == before["next_inspection_date"]


def test_a_life_with_no_end_a_lower_bound_and_an_unknown_life(part):
    assert_due(part.after(definition(threshold=50)), IN_SERVICE, 10, "default_interval")
    assert_due(part.after(planned({"max_interval_years": 40}, threshold=50)), IN_SERVICE, 40, "max_interval_years")
    bounded = part.after(definition(wall={"thickness_mm": 10}, crack=SURFACE, final_depth_mm=10))
    assert_due(bounded, IN_SERVICE, years(IN_SERVICE, bounded["assessed_until_date"]) / 2, "life_fraction")
    unknown = part.after(measured("2020-01-01", 9, 30))
    assert (unknown["next_inspection_date"], unknown["inspection_basis"]) == (unknown["as_of"], "unknown")


def test_with_no_life_left_it_is_overdue_and_needs_action(part):
    component = part.after(definition(), measured("2020-01-01", 5))
    assert (component["next_inspection_date"], component["inspection_overdue"]) == ("2020-01-01", True)
    assert "limit_already_reached" in actions(component)


def test_the_plan_by_probability_follows_the_inspections(part):
    """The life is 75 years over the factor on the rate."""
    component = part.after(planned(BY_PROBABILITY))
    assert_due(component, IN_SERVICE, 75 / math.exp(SCATTER * norm.isf(0.01)), "target_probability", 0.1)

    # A crack under 1.25 mm after 20 years shows that the factor is under 1, which half of all are.
    component = part.after(nothing("2020-01-01", depth_after(1, 20)))
    expected = 75 / math.exp(SCATTER * norm.ppf(0.5 * 0.99))
    assert years(IN_SERVICE, component["probability_plan"]["inspection_dates"][0]) == pytest.approx(expected, rel=2e-3)

    component = part.after(measured("2022-01-01", 1.25), nothing("2023-01-01", 0.2))
    request = part.client.get(f"/v1/analyses/{component['probability_plan']['analysis_id']}").json()["input"]
    assert [each["type"] for each in request["findings"]] == ["nothing_found", "measured"]

    repaired = part.after(nothing("2024-01-01", 1, after_repair=True))
    assert_due(repaired, "2024-01-01", 75 / math.exp(SCATTER * norm.isf(0.01)), "target_probability", 0.1)


def test_with_detection_the_first_date_of_the_schedule_counts(part):
    component = part.after(planned(BY_PROBABILITY | {"detection": {"median_depth_mm": 1.5, "log_sd": 0.2}}))
    result = part.client.get(f"/v1/analyses/{component['probability_plan']['analysis_id']}").json()["result"]
    assert result["schedule_years"][0] < result["next_inspection_years"]
    assert_due(component, IN_SERVICE, result["schedule_years"][0], "target_probability")
    again = part.after(component["definition"] | {"description": "Only words"})
    assert again["probability_plan"] == component["probability_plan"]


def test_a_warning_that_only_the_samples_earn_reaches_the_component(part):
    model = {
        "material": {"name": "carbon-steel"},
        "loads": [definition()["crack_growth"]["loads"][0] | {"temperature_c": 300}],
    }
    hot = {"pointer": "/loads/0/temperature_c", "type": "normal", "mean": 300, "sd": 60}
    assert actions(part.after(definition(**model))) == set()
    assert actions(part.after(planned(BY_PROBABILITY | {"distributions": [RATE, hot]}, **model))) == {
        "outside_validity"
    }


def test_where_the_target_gives_no_date_it_is_due_today(part):
    component = part.after(planned(BY_PROBABILITY | {"sizing_sd_mm": 0.01}), nothing("2020-01-01", 0.5))
    assert (component["next_inspection_date"], component["life_status"]) == (component["as_of"], "finite")
    assert actions(component) == {"no_inspection_date", "implausible_finding"}


@pytest.mark.parametrize(
    ("rules", "pointer"),
    [
        ({"target_probability": 0.01}, "/planning/end_of_service_date"),
        (BY_PROBABILITY | {"distributions": [RATE | {"pointer": "/law"}]}, "/planning/distributions/0/pointer"),
        (
            BY_PROBABILITY | {"correlations": [{"pointers": ["/a", "/b"], "coefficient": 0.5}]},
            "/planning/correlations/0",
        ),
        ({"life_fraction": 0}, "/planning/life_fraction"),
    ],
)
def test_a_bad_plan_is_refused_at_its_field(part, rules, pointer):
    assert all(each.startswith(pointer) for each in refused(part.send(planned(rules))))


def test_the_state_on_a_day_is_that_of_the_worst_forecast(part):
    def on(date):
        (listed,) = part.client.get("/v1/components", params={"tag_prefix": part.tag, "forecast_date": date}).json()[
            "items"
        ]
        state = part.client.get(part.path, params={"forecast_date": date}).json()["on_forecast_date"]
        assert listed["on_forecast_date"] == state
        return state["depth_mm"], state["acceptable"]

    depth = depth_after(1, 2 * years(IN_SERVICE, "2020-01-01"))
    end = dt.date.fromisoformat(part.after(definition(), measured("2020-01-01", depth))["end_of_life_date"])
    assert on("2030-01-01") == (
        pytest.approx(depth_after(depth, 2 * years("2020-01-01", "2030-01-01")), rel=5e-4),
        True,
    )
    assert [on(str(end + dt.timedelta(days)))[1] for days in (-1, 0)] == [True, False]
    assert (on("2060-01-01"), on("2019-12-31")) == ((None, False), (None, None))
    assert list(refused(part.client.get(part.path, params={"forecast_date": "20300101"}))) == ["/query/forecast_date"]
