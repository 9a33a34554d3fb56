"""Logs that attach themselves, against one analysis of the whole log and against arithmetic on its usage."""

import datetime as dt

import pytest

from striation.store.database import Database
from striation.store.tables import analysis_states
from tests.cases import actions
from tests.components.logs import MONITORING, analysed_alone, date, log, monitored, upload
from tests.components.plant import Part, codes, definition, measured, nothing, years
from tests.service.trials import problem, refused

A_DAY = 1.01 / 365


@pytest.fixture(scope="module")
def daily(client):
    """The usage of one day's shock."""
    return analysed_alone(client, log(0, 4))["repeating_usage"] / 4


def send(part, *texts):
    for text in texts:
        history = upload(part.client, text, component=part.tag)
    return part.read() | {"last_log": history["id"]}


def analyses_of(part, **query):
    return part.client.get("/v1/analyses", params={"component": part.tag} | query).json()["items"]


def assert_spent_in(component, since, days):
    assert component["governing"] == "fatigue"
    assert years(since, component["end_of_life_date"]) == pytest.approx(days / 365.25, rel=2e-3, abs=A_DAY)


def test_logs_in_any_order_give_the_whole_log_and_are_thinned_out(part, daily, service):
    """The service keeps a checkpoint after every third log."""
    component = part.after(monitored(prior_usage=0.2))
    assert (component["life_status"], component["next_inspection_date"]) == ("unknown", component["as_of"])
    pieces = [(4, 5), (5, 7), (0, 2), (0, 2), (7, 8), (1, 4), (8, 9), (5, 6), (9, 10)]
    component = send(part, *(log(*piece) for piece in pieces))
    assert component["usage"] - 0.2 == pytest.approx(analysed_alone(part.client, log(0, 10))["usage"], rel=1e-4)
    assert_spent_in(component, date(0), 0.8 / daily)
    assert (component["logged_until"], component["logs_pending"]) == (f"{date(10)}T00:00:00", False)
    assert (component["revision"], actions(component), component["unlogged"]["duration_h"]) == (1, set(), 0)
    assert {"logs_stopped", "short_logs"} <= codes(component)

    assert analyses_of(part) == []
    head, *checkpoints = analyses_of(part, include_routine=True)
    assert (head["id"], len(checkpoints)) == (component["forecasts"][0]["analysis_id"], 2)
    assert [part.client.delete(each["links"]["self"]).status_code for each in (head, *checkpoints)] == [409] * 3
    stored = part.client.get(head["links"]["self"]).json()
    again = part.client.post("/v1/analyses/fatigue-usage", json=stored["input"], headers=part.headers).json()
    assert again["result"]["usage"] == pytest.approx(stored["result"]["usage"], rel=1e-5)


def test_what_a_change_rested_on_stays_without_its_state(part, service):
    part.after(monitored())
    send(part, log(0, 1))
    inspected = part.after(nothing(date(1), 1))["history"][-1]["forecasts"][0]["analysis_id"]
    replaced = send(part, log(1, 2))["forecasts"][0]["analysis_id"]
    changed = part.after(monitored(stress_concentration=1.5))
    assert changed["usage"] == pytest.approx(
        analysed_alone(part.client, log(0, 2), MONITORING | {"stress_concentration": 1.5})["usage"], rel=1e-4
    )
    last = send(part, log(2, 3))["forecasts"][0]["analysis_id"]
    kept = [each["id"] for each in analyses_of(part, include_routine=True)]
    assert kept == [last, changed["forecasts"][0]["analysis_id"], replaced, inspected]
    with (database := Database(service.database_url)).read() as connection:
        states = connection.scalars(analysis_states.select().where(analysis_states.c.analysis_id.in_(kept))).all()
    database.engine.dispose()
    assert states == [last]


def test_unlogged_time_is_charged_at_the_logs_rate_and_shown_apart(part, daily):
    part.after(monitored(in_service_date=date(-10)))
    component = send(part, log(0, 2), log(8, 10))
    assert component["usage"] == pytest.approx(4 * daily, rel=0.15)
    unlogged = component["unlogged"]
    assert [unlogged[name] for name in ("duration_h", "share", "usage")] == pytest.approx(
        [16 * 24, 0.8, 16 * daily], rel=1e-3
    )
    assert_spent_in(component, date(-10), 1 / daily)
    assert actions(component) == {"unlogged_time"}
    component = part.after(monitored(in_service_date=date(-100), prior_usage=0))
    assert_spent_in(component, date(0), 1 / daily)
    assert (actions(component), "unlogged_time" in codes(component)) == (set(), True)
    state = part.client.get(part.path, params={"forecast_date": date(110)}).json()["on_forecast_date"]
    assert (state["usage"], state["acceptable"]) == (pytest.approx(110 * daily, rel=1e-3), True)


def test_a_repair_keeps_the_usage_and_a_new_part_starts_from_nothing(part, daily):
    part.after(monitored(prior_usage=0.5))
    before = send(part, log(0, 6))
    assert part.after(nothing(date(2), 1, after_repair=True))["usage"] == before["usage"]
    component = part.after(nothing(date(4), 1, part_replaced=True))
    assert component["usage"] == pytest.approx(analysed_alone(part.client, log(4, 6))["usage"], rel=1e-4)
    assert_spent_in(component, date(4), 1 / daily)
    # Neither no log at all nor the quiet ones of the outage make a new part immortal.
    component = part.after(nothing(date(20), 1, part_replaced=True))
    assert (component["usage"], component["logged_until"]) == (0, None)
    assert_spent_in(component, date(20), 1 / daily)
    assert_spent_in(send(part, log(20, 22, drop=0)), date(22), 1 / daily)


def test_a_spent_life_and_a_crack_with_no_model(part):
    assert part.after(monitored(prior_usage=1.2))["life_status"] == "no_life_left"
    component = send(part, log(0, 2))
    assert (component["life_status"], actions(component)) == ("no_life_left", {"limit_already_reached"})
    component = part.after(monitored(), measured(date(30), 2))
    assert (component["life_status"], component["governing"], actions(component)) == (
        "unknown",
        "crack",
        {"life_unknown"},
    )
    component = part.after(nothing(date(40), 1, after_repair=True))
    assert years(date(40), component["next_inspection_date"]) == pytest.approx(
        years(date(40), component["end_of_life_date"]) / 2, abs=A_DAY
    )
    page = part.client.get(component["links"]["report"]).text
    assert all(text in page for text in ("<dt>Usage</dt>", component["next_inspection_date"]))
    problem(part.client.get(f"{part.path}/plots/crack-depth.svg"), 404)


def test_a_log_that_cannot_be_used_leaves_the_figures_until_it_is_deleted(part):
    part.after(monitored())
    before = send(part, log(0, 2))
    bad_ids = []
    for bad in ("time_s,temperature_c\n0,290\n10,90\n", log(2, 3, zone="+09:00")):
        component = send(part, bad)
        bad_ids.append(component["last_log"])
        assert [component[name] for name in ("usage", "end_of_life_date")] == [
            before["usage"],
            before["end_of_life_date"],
        ]
        assert (actions(component), bad_ids[-1] in component["conclusion"]) == ({"log_not_used"}, True)
    assert send(part, log(2, 3))["usage"] > before["usage"]
    assert part.tag in [
        each["tag"]
        for each in part.client.get("/v1/components", params={"tag_prefix": part.tag, "severity": "action"}).json()[
            "items"
        ]
    ]
    assert [part.client.delete(f"/v1/histories/{each}").status_code for each in bad_ids] == [204, 204]
    assert actions(part.client.get(part.path, headers=part.headers).json()) == set()


def test_a_wrong_log_that_was_counted_is_excluded_and_not_deleted(part):
    part.after(monitored())
    before, wrong = send(part, log(0, 2)), send(part, log(2, 3, drop=280))
    assert "excluded_logs" in problem(part.client.delete(f"/v1/histories/{wrong['last_log']}"), 409)["detail"]
    assert part.after(monitored() | {"excluded_logs": [wrong["last_log"]]})["usage"] == before["usage"]


def test_one_sensor_serves_many_and_a_later_component_reads_what_came_before(part, client, daily):
    first, second, late = (Part(client, f"{part.tag}/{name}") for name in ("first", "second", "late"))
    for each in (first, second):
        each.after(monitored() | {"log_tag": part.tag})
    upload(client, log(0, 4), component=part.tag)
    upload(client, log(4, 6), component=part.tag)
    assert first.read()["usage"] == second.read()["usage"] == pytest.approx(6 * daily, rel=0.1)
    assert_spent_in(late.after(monitored() | {"log_tag": part.tag}), date(0), 1 / daily)


def test_a_change_of_load_is_an_action_until_logs_show_it_and_then_sets_the_rate(part, daily):
    part.after(monitored() | {"load_changes": [{"date": date(6)}]})
    assert actions(send(part, log(0, 6, drop=1))) == {"loads_changed_since_logs", "short_logs"}
    assert "loads_changed_since_logs" in actions(
        send(part, f"time,temperature_c\n{date(6)}T00:00,290\n{date(6)}T00:05,290\n")
    )
    component = send(part, log(6, 8))
    assert_spent_in(component, date(6), 1 / daily)
    assert actions(component) == set()
    # Neither a later change with quiet logs nor a new part forgets that rate.
    part.after(monitored() | {"load_changes": [{"date": date(6)}, {"date": date(8)}]})
    assert_spent_in(send(part, log(8, 10, drop=0)), date(8), 1 / daily)
    assert_spent_in(part.after(nothing(date(12), 1, part_replaced=True)), date(12), 1 / daily)


def test_gaps_in_a_log_that_may_be_steady_running_are_an_action(part):
    part.after(monitored())
    component = send(part, log(0, 2) + log(60, 62).partition("\n")[2])
    assert (component["unlogged"]["duration_h"], actions(component)) == (0, {"long_gap"})


def test_logs_with_a_dead_channel_wait_for_a_good_one_and_can_be_deleted(part):
    pipe = {"wall": {"thickness_mm": 40, "inner_radius_mm": 220}, "pressure": {"type": "logged"}}
    part.after(monitored(**pipe))

    def with_pressure(day, pressure):
        columns = {"time": [f"{date(day)}T00:00", f"{date(day + 1)}T00:00"], "temperature_c": [290, 90]}
        body = columns | {"pressure_mpa": [pressure] * 2, "component": part.tag}
        return part.client.post("/v1/histories", json=body, headers=part.headers).raise_for_status().json()["id"]

    dead = with_pressure(0, None)
    assert "no good reading of the pressure" in part.read()["conclusion"]
    assert part.client.delete(f"/v1/histories/{dead}").status_code == 204
    with_pressure(1, 10)
    assert part.read()["logged_until"] == f"{date(2)}T00:00:00"


def test_creep_against_its_closed_form(part):
    """At 60 MPa and 827 C less 273.15, the curve gives 10^(20,675 / 827 - 20) = 100,000 hours."""
    curve = {"type": "larson_miller", "parameter_k": [20_000, 20_675, 22_000], "stress_mpa": [80, 60, 30]}
    pipe = {"wall": {"thickness_mm": 40, "inner_radius_mm": 220}, "pressure": {"type": "constant", "pressure_mpa": 10}}
    part.after(monitored(date(-5), **pipe, creep={"rupture_curve": curve, "prior_damage": 0.1}, prior_usage=0.2))
    steady = "time,temperature_c\n" + "{}T00:00,553.85\n" * 2
    component = send(part, steady.format(date(0), date(10)), steady.format(date(20), date(30)))
    assert component["creep_damage"] + component["unlogged"]["creep_damage"] == pytest.approx(0.1 + 720e-5, rel=1e-4)
    assert ([each["life_status"] for each in component["forecasts"]], component["governing"]) == (
        ["arrested", "finite"],
        "creep",
    )
    end = dt.datetime.fromisoformat(date(0)) + dt.timedelta(hours=0.7e5)
    assert abs(years(str(end.date()), component["end_of_life_date"])) < 2 * A_DAY


@pytest.mark.parametrize(
    ("body", "pointer"),
    [
        (monitored(history_id="a"), "/monitoring/history_id"),
        (monitored(crack={"shape": "edge", "depth_mm": 1}), "/monitoring/crack"),
        (monitored(pressure={"type": "logged"}), "/monitoring/wall/inner_radius_mm"),
        (monitored(steel="carbon", design_stress_intensity_mpa=None), "/monitoring/design_stress_intensity_mpa"),
        (monitored(material={"name": "cheese"}), "/monitoring/material/name"),
        (
            definition() | monitored(heat_transfer_w_m2k=None, sensor={"type": "outer_wall", "noise_k": 0.1}),
            "/monitoring/wall",
        ),
    ],
)
def test_bad_monitoring_is_refused_at_its_field(part, body, pointer):
    assert list(refused(part.send(body))) == [pointer]


def test_a_cancelled_analysis_of_logs_leaves_the_figures_until_the_next_log(idle):
    part = Part(idle.client, headers={"Prefer": "respond-async"})
    part.after(monitored())

    def run_for(text):
        upload(idle.client, text, part.headers, component=part.tag)
        assert part.read()["logs_pending"]
        return idle.routine(part.tag)

    idle.compute(run_for(log(0, 1)))
    before = part.read()
    idle.queue.cancel(run_for(log(1, 2)))
    assert (part.read()["usage"], actions(part.read())) == (before["usage"], {"log_not_used"})
    idle.compute(run_for(log(2, 3)))
    assert (part.read()["logged_until"], actions(part.read())) == (f"{date(3)}T00:00:00", set())
