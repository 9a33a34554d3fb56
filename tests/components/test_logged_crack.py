"""The crack under the logs, against `crack-growth` with the logged shock as a listed load."""

import pytest

from tests.cases import actions, example
from tests.components.logs import TIMES_S, WALL, date, log, monitored, temperatures, upload
from tests.components.plant import WAIT, codes, years

SHOCK = {
    "type": "thermal_history",
    "time_s": TIMES_S,
    "fluid_temperature_c": temperatures(),
    "heat_transfer_w_m2k": 10_000,
}
DAILY, RARE = (SHOCK | {"cycles_per_year": count} for count in (365.25, 20))
VIBRATION = {"type": "mechanical", "membrane_mpa": {"min": 0, "max": 20}, "cycles_per_year": 2e6}
MODEL = WALL | {
    "crack": {"shape": "surface", "depth_mm": 2, "length_mm": 8},
    "growth_law": {"type": "paris", "coefficient_m_per_cycle": 2e-11, "exponent": 3},
    "final_depth_mm": 12,
    "load_pairing": "separate",
}


def life(client, loads, **more):
    return client.post("/v1/analyses/crack-growth", json=MODEL | {"loads": loads} | more, headers=WAIT).json()[
        "result"
    ]["years"]


def component_of(loads, since=0):
    return monitored(date(since), prior_usage=0) | {"crack_growth": MODEL | {"loads": loads}}


def logged_years(component, since):
    forecast = next(each for each in component["forecasts"] if each["mechanism"] == "logged_crack")
    return years(date(since), forecast["end_of_life_date"])


def test_the_logs_stand_for_the_models_loads_and_the_unlogged_time_does_not(part, client):
    component = part.after(component_of([RARE], since=-3653))
    assert [each["mechanism"] for each in component["forecasts"]] == ["crack", "fatigue"]
    upload(client, log(0, 4), component=part.tag)
    component = part.read()
    assert logged_years(component, 0) == pytest.approx(life(client, [DAILY]) - 10 * 20 / 365.25, rel=0.02)
    assert [each["mechanism"] for each in component["forecasts"]] == ["crack", "logged_crack", "fatigue"]
    assert len(client.get("/v1/analyses", params={"component": part.tag}).json()["items"]) == 1
    assert "The model alone" in client.get(component["links"]["plots"][0]["svg"]).text


def test_a_load_that_is_not_in_the_logs_acts_beside_them(part, client):
    upload(client, log(0, 4), component=part.tag)
    component = part.after(component_of([RARE, VIBRATION]))
    assert logged_years(component, 0) == pytest.approx(life(client, [DAILY]), rel=0.02)
    assert "load_not_in_logs" in codes(component)
    component = part.after(component_of([RARE, VIBRATION | {"not_in_logs": True}]))
    assert logged_years(component, 0) == pytest.approx(life(client, [DAILY, VIBRATION]), rel=0.02)
    assert ("load_not_in_logs" in codes(component), actions(component) - {"end_of_life_passed"}) == (False, set())


def test_after_an_inspection_the_quiet_logs_of_the_outage_do_not_stop_the_crack(part, client):
    for text in (log(0, 4), log(4, 34, drop=0)):
        upload(client, text, component=part.tag)
    finding = {"type": "measured", "depth_mm": 1.5, "length_mm": 6}
    component = part.after(component_of([RARE]), {"date": date(4), "finding": finding})
    crack = {"shape": "surface", "depth_mm": 1.5, "length_mm": 6}
    assert logged_years(component, 34) == pytest.approx(life(client, [DAILY], crack=crack), rel=0.02)
    state = client.get(part.path, params={"forecast_date": date(400)}).json()["on_forecast_date"]
    assert life(client, [DAILY], crack=crack, final_depth_mm=state["depth_mm"]) == pytest.approx(366 / 365.25, rel=0.02)


def test_a_corroding_crack_with_no_law_for_cycles_and_no_log_says_all_that(part):
    component = part.after(monitored() | example("components/butt-weld") | {"in_service_date": "1990-01-01"})
    assert (component["life_status"], actions(component)) == ("unknown", {"life_unknown", "end_of_life_passed"})
    assert "no_law_for_logs" in codes(component)
