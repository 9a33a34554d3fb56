"""Dated changes of load, against the closed form in which 1/a falls evenly, in step with the cycles."""

import pytest

from tests.components.plant import IN_SERVICE, PACE, assert_life, definition, depth_after, measured, years
from tests.service.trials import refused

LOAD = definition()["crack_growth"]["loads"][0]


def changing(*changes, **more):
    """Each change is a date and a factor on the cycles."""
    listed = [{"date": date, "loads": [LOAD | {"cycles_per_year": 1000 * factor}]} for date, factor in changes]
    return definition(**more) | {"load_changes": listed}


def test_the_crack_meets_each_change_at_the_size_that_it_has_by_then(part):
    component = part.after(changing(("2010-01-01", 2), ("2030-01-01", 0.5)))
    spent = years(IN_SERVICE, "2010-01-01") + 2 * years("2010-01-01", "2030-01-01")
    assert_life(component, "2030-01-01", depth_after(1, spent), pace=PACE / 2)
    on_date = part.client.get(part.path, params={"forecast_date": "2010-02-01"}).json()["on_forecast_date"]
    expected = depth_after(1, years(IN_SERVICE, "2010-01-01") + 2 * years("2010-01-01", "2010-02-01"))
    assert on_date["depth_mm"] == pytest.approx(expected, rel=1e-4)


def test_an_inspection_after_a_change_starts_under_the_new_loads_and_is_predicted_through_it(part):
    spent = years(IN_SERVICE, "2010-01-01") + 2 * years("2010-01-01", "2020-01-01")
    component = part.after(changing(("2010-01-01", 2)), measured("2020-01-01", depth_after(1, spent)))
    assert_life(component, "2020-01-01", depth_after(1, spent), pace=2 * PACE)
    assert (component["comparison"]["verdict"], component["governing"]) == ("as_predicted", "crack")


def test_the_measured_pace_multiplies_the_rate_of_every_period(part):
    spent = years(IN_SERVICE, "2010-01-01") + 0.5 * years("2010-01-01", "2020-01-01")
    depth = depth_after(1, 3 * spent)
    component = part.after(changing(("2010-01-01", 0.5), ("2030-01-01", 2)), measured("2020-01-01", depth))
    assert component["measured_pace"]["ratio"] == pytest.approx(3, rel=5e-4)
    assert_life(component, "2030-01-01", depth_after(depth, 1.5 * years("2020-01-01", "2030-01-01")), pace=6 * PACE)


def test_an_arrested_crack_starts_again_under_a_higher_load(part):
    doubled = LOAD | {"membrane_mpa": {"min": 0, "max": 200}, "cycles_per_year": 1000 / 16}
    component = part.after(definition(threshold=10) | {"load_changes": [{"date": "2020-01-01", "loads": [doubled]}]})
    assert_life(component, "2020-01-01", 1)


@pytest.mark.parametrize(
    ("body", "pointer"),
    [
        (changing((IN_SERVICE, 2)), "/load_changes/0/date"),
        (changing(("2020-01-01", 2), ("2010-01-01", 2)), "/load_changes/1/date"),
        (definition() | {"load_changes": [{"date": "2020-01-01"}]}, "/load_changes/0/loads"),
        (
            definition()
            | {"load_changes": [{"date": "2020-01-01", "loads": [LOAD | {"pressure_mpa": {"min": 0, "max": 1}}]}]},
            "/load_changes/0/loads/0/pressure_mpa",
        ),
        (definition(load_changes=[{"at_years": 1, "loads": [LOAD]}]), "/crack_growth/load_changes"),
        ({"in_service_date": IN_SERVICE}, "/crack_growth"),
        (definition() | {"log_tag": "A"}, "/monitoring"),
    ],
)
def test_a_bad_definition_is_refused_at_its_field(part, body, pointer):
    assert list(refused(part.send(body))) == [pointer]
