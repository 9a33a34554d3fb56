"""Pressure, moments, films, sensors and creep in a log, against a separate solution."""

import math

import numpy as np
import pytest

from striation.errors import RequestError
from tests.cases import actions, warning_codes, warning_of
from tests.histories.usage import CUBIC, continued, stored
from tests.monitored_pipe import KAMAYA, MonitoredPipe, cubic_usage, cycles_of
from tests.nonlinear_solution import FERRITIC, NonlinearWall, tabulated
from tests.slow_solution import edge_intensity, surface_intensities
from tests.walls import edge, surface

PIPE = {"thickness_mm": 32, "inner_radius_mm": 130}
LOGGED = {"type": "logged"}
MOMENT = {"bending_moment_kn_m": 420, "at_temperature_c": 320, "zero_at_temperature_c": 20}
SCALED = {"type": "flow_scaled", "reference_w_m2k": 12_000, "reference_flow_kg_s": 150, "minimum_w_m2k": 250}
# Times, temperatures and pressures.
TRIP = (
    [0, 14_400, 20_000, 20_060, 22_000, 22_300, 30_000, 44_000, 46_000],
    [30, 320, 320, 190, 190, 310, 310, 45, 45],
    [0, 15.4, 15.4, 14, 14.5, 15.4, 15.4, 0, 0],
)


def monitored(*channels, **changes):
    film = {"heat_transfer_w_m2k": None} if "heat_transfer" in changes else {}
    return continued([stored(*channels)], **{"wall": PIPE} | film | changes)


def refused(*channels, **changes):
    with pytest.raises(RequestError) as caught:
        monitored(*(channels or TRIP), **changes)
    return {error.pointer: error.detail for error in caught.value.errors}


def moment(celsius):
    return 0.42 * (celsius - 20) / 300


def slow_pipe(log, film=6_000, table=KAMAYA, **more):
    return MonitoredPipe.of(NonlinearWall(table, 0.032, film, 0.13, cells=60), log, **more)


@pytest.fixture(scope="module")
def bent_pipe():
    return slow_pipe(TRIP, moment=moment)


def test_a_drums_borehole_with_a_bad_pressure():
    times = [0, 1.8, 3.6, 5.4, 7.2, 9, 40, 42.4, 60, 61.5, 63, 90, 91.8, 93.6, 96, 110]
    fluid = [40, 100, 180, 250, 310, 350, 350, 290, 210, 290, 345, 345, 280, 200, 100, 40]
    bar = [0, math.nan, 9, 39, 98, 164, 164, 73, 18, 73, 154, 154, 63, 15, 0, 0]
    steel = {"volumetric_heat_capacity_j_m3k": 4.2e6, "thermal_conductivity_w_mk": 40, "youngs_modulus_mpa": 195_000}
    result = monitored(
        np.multiply(times, 1e3),
        fluid,
        np.divide(bar, 10),
        wall={"thickness_mm": 110, "inner_radius_mm": 800},
        material=steel | {"poissons_ratio": 0.3, "thermal_expansion_per_k": 1.35e-5},
        fatigue_curve={"type": "asme_ferritic"},
        heat_transfer_w_m2k=3_000,
        stress_concentration=1.6,
        pressure=LOGGED | {"stress_concentration": 3.2},
    )["result"]
    assert result["governing_difference"] == "hoop_radial"
    assert result["usage"] == pytest.approx(1.28571e-4, rel=0.003)
    assert result["usage_by_difference"]["axial_radial"] == pytest.approx(2.20377e-5, rel=0.003)
    assert result["max_stress_range_mpa"] == pytest.approx(325.747, rel=0.001)
    assert result["max_linearised_range_mpa"] == pytest.approx(189.535, rel=0.001)


def test_a_girth_weld_under_a_moment_with_ke():
    analysis = monitored(
        *TRIP,
        heat_transfer_w_m2k=6_000,
        stress_concentration=1.7,
        design_stress_intensity_mpa=105,
        pressure=LOGGED | {"stress_concentration": 1.2},
        piping_moment=MOMENT | {"stress_concentration": 2.2},
    )
    result = analysis["result"]
    assert result["governing_difference"] == "axial_radial"
    assert result["usage"] == pytest.approx(0.00172927, rel=0.003)
    assert result["usage_by_difference"]["hoop_radial"] == pytest.approx(0.000125805, rel=0.003)
    assert result["max_linearised_range_mpa"] == pytest.approx(416.189, rel=0.001)
    assert not {"other_side_worse", "pressure_not_counted"} & warning_codes(analysis)


def test_the_other_side_of_a_bent_pipe_is_counted_and_warned_of(bent_pipe):
    pushed = MOMENT | {"bending_moment_kn_m": -420}
    analysis = monitored(*TRIP, heat_transfer_w_m2k=6_000, fatigue_curve=CUBIC, pressure=LOGGED, piping_moment=pushed)
    pulled = max(cubic_usage(stress) for stress, _ in bent_pipe.differences().values())
    assert analysis["result"]["usage_on_other_side"] == pytest.approx(pulled, rel=0.003)
    assert analysis["result"]["usage"] < pulled / 1.5
    assert "other_side_worse" in actions(analysis)


def test_a_borehole_multiplies_the_pressures_concentration_by_its_own():
    hole = {"diameter_mm": 45, "branch_thickness_mm": 8, "fluid": "steam"}
    header = {"thickness_mm": 40, "inner_radius_mm": 130}
    log = [0, 1e3, 2e3], [300] * 3, [0, 15, 0]
    analysis = monitored(*log, wall=header, borehole=hole, pressure=LOGGED, fatigue_curve=CUBIC)
    difference = 15 * (3.20 * (170**2 + 130**2) / (170**2 - 130**2) + 1)
    assert analysis["result"]["max_stress_amplitude_mpa"] == pytest.approx(difference / 2, rel=0.002)
    assert "pressure_not_counted" not in warning_codes(analysis)


def test_fen_of_each_difference_is_the_mean_over_its_own_rise():
    # From rest, each difference makes one rise and one fall, with pressure and temperature out of step.
    log = [0, 200, 500, 3_000], [300, 150, 150, 150], [0, 4, 15, 15]
    pipe = slow_pipe(log, moment=lambda celsius: -moment(celsius) / 4)
    result = monitored(
        *log,
        heat_transfer_w_m2k=6_000,
        fatigue_curve=CUBIC,
        stress_concentration=2,
        environment={"type": "stainless"},
        pressure=LOGGED | {"stress_concentration": 1.3},
        piping_moment=MOMENT | {"bending_moment_kn_m": -105},
    )["result"]
    metal, checked = (pipe.wall.temperatures[0, 1:] + pipe.wall.temperatures[0, :-1]) / 2, 0
    for name, (stress, _) in pipe.differences(2, 1.3, 2).items():
        strains = np.diff(stress) / 1_985
        rates = np.clip(strains / np.diff(pipe.wall.times), 0.0004, 7)
        factors = np.exp(-np.maximum(metal - 100, 0) / 250 * np.log(rates / 7) * 0.29)
        if name != "hoop_axial":
            rising = slice(stress.argmin(), stress.argmax())
            mean = strains[rising] @ factors[rising] / strains[rising].sum()
            in_air, wet = (result[f"{prefix}usage_by_difference"][name] for prefix in ("", "environmental_"))
            assert in_air == pytest.approx(cubic_usage(stress), rel=0.003)
            assert wet / in_air == pytest.approx(mean, rel=0.005)
            checked += 1
    assert checked == 2


def test_steps_move_all_channels_together():
    log, flows = ([0, 600, 900, 3_000], [290, 290, 120, 120], [15, 15, 9, 9]), [10, 10, 150, 150]
    sudden = [0, 750, 750.000_001, 3_000], log[1], log[2]
    film = lambda time: 12_000 * (np.interp(time, sudden[0], flows) / 150) ** 0.8  # noqa: E731
    expected = max(cubic_usage(stress) for stress, _ in slow_pipe(sudden, film).differences().values())
    analysis = monitored(*log, flows, heat_transfer=SCALED, pressure=LOGGED, fatigue_curve=CUBIC)
    assert analysis["result"]["usage_if_steps"] == pytest.approx(expected, rel=0.005)
    assert "coarse_sampling" in actions(analysis)


def test_a_coarse_temperature_is_seen_between_another_channels_fine_readings():
    times, coarse = np.arange(0, 3_001, 10), np.arange(0, 3_001, 300)
    fluid = np.where(times % 300, math.nan, np.where(times < 1_000, 290, 90))
    result = monitored(times, fluid, 0 * times, pressure=LOGGED)["result"]
    alone = monitored(coarse, np.where(coarse < 1_000, 290, 90))["result"]
    assert result["usage_if_steps"] == pytest.approx(alone["usage_if_steps"], rel=0.001)
    assert result["usage_if_steps"] > 5 * result["usage"] > 0


def test_a_coarse_return_of_the_flow_is_a_shock_if_it_was_sudden():
    times = np.arange(0, 2_401, 5)
    fluid = np.interp(times, [120, 600], [290, 80])
    flow = np.where(times % 60, math.nan, np.where(times < 700, 0, 150))
    analysis = monitored(times, fluid, None, flow, heat_transfer=SCALED, fatigue_curve=CUBIC)
    sudden = lambda time: 250 if time < 690 else 12_000  # noqa: E731
    log = [0, 120, 600, 690, 2_400], [290, 290, 80, 80, 80], [0] * 5
    expected = cubic_usage(slow_pipe(log, sudden).differences()["hoop_radial"][0])
    assert analysis["result"]["usage_if_steps"] == pytest.approx(expected, rel=0.005)
    assert "coarse_sampling" in actions(analysis)


@pytest.mark.parametrize(
    ("crack", "orientation"), [(surface(4, 16), "circumferential"), (surface(4, 16), "axial"), (edge(3), "axial")]
)
def test_a_crack_feels_pressure_and_moment_with_no_concentration(bent_pipe, crack, orientation):
    law = {"type": "paris", "coefficient_m_per_cycle": 1e-12, "exponent": 3}
    analysis = monitored(
        *TRIP,
        heat_transfer_w_m2k=6_000,
        pressure=LOGGED | {"stress_concentration": 3},
        piping_moment=MOMENT,
        crack=crack | {"orientation": orientation},
        growth_law=law,
        steady_membrane_mpa=300,
    )
    stress = bent_pipe.across(orientation)
    k = (
        surface_intensities(stress, 0.004, 0.008, 0.032)
        if "length_mm" in crack
        else [edge_intensity(stress, 0.003, 0.032)]
    )
    expected = [1e3 * sum(count * 1e-12 * size**3 for size, count, _, _ in cycles_of(point)) for point in k]
    grown = analysis["result"]["crack"]
    found = [grown["depth_growth_mm"], *([(grown["final_length_mm"] - 16) / 2] if "length_mm" in crack else [])]
    assert found == pytest.approx(expected, rel=0.01)
    assert {"concentration_not_on_crack", "collapse_not_checked"} <= actions(analysis)
    assert ("load_without_effect" in warning_codes(analysis)) == (orientation == "axial")


@pytest.mark.parametrize(
    ("reference", "table", "restraint"), [(800, KAMAYA, 0), (1e5, KAMAYA, 0.2), (12_000, FERRITIC, 0)]
)
def test_a_film_that_follows_the_flow(reference, table, restraint):
    log = [0, 60, 180, 300, 305, 900, 901, 2_000], [400, 400, 80, 80, 80, 250, 330, 330], [15, 15, 9, 2, 2, 12, 12, 15]
    flows = [150, 0, 0, 0, 150, -40, -40, 100]
    film = lambda time: max(reference * (abs(np.interp(time, log[0], flows)) / 150) ** 0.8, 250)  # noqa: E731
    differences = slow_pipe(log, film, table, moment=moment, membrane_restraint=restraint).differences()
    result = monitored(
        *log,
        flows,
        wall=PIPE | {"membrane_restraint": restraint},
        material=tabulated(table),
        heat_transfer=SCALED | {"reference_w_m2k": reference},
        pressure=LOGGED,
        piping_moment=MOMENT,
        fatigue_curve=CUBIC,
    )["result"]
    stress, linearised = differences[result["governing_difference"]]
    assert result["max_stress_range_mpa"] == pytest.approx(np.ptp(stress), rel=0.002)
    assert result["max_linearised_range_mpa"] == pytest.approx(np.ptp(linearised), rel=0.002)
    assert (result["min_heat_transfer_w_m2k"], result["max_heat_transfer_w_m2k"]) == pytest.approx((250, reference))
    if table is KAMAYA:
        usages = {name: cubic_usage(stress) for name, (stress, _) in differences.items()}
        assert result["usage_by_difference"] == pytest.approx(usages, rel=0.005)


def test_a_feedwater_nozzle_under_gnielinskis_film():
    analysis = monitored(
        [0, 600, 620, 1_500, 1_520, 3_300, 5_000, 5_015, 5_600, 7_400, 12_000, 12_030, 12_090, 14_000],
        [270, 270, 40, 40, 40, 265, 265, 50, 50, 225, 225, 215, 60, 60],
        [7] * 11 + [7.5, 7.2, 7],
        [0, 0, 6, 6, 0, 0, 0, 12, 12, 130, 130, 20, 20, 20],
        wall={"thickness_mm": 30, "inner_radius_mm": 150},
        stress_concentration=1.8,
        heat_transfer={"type": "gnielinski", "minimum_w_m2k": 300},
        pressure=LOGGED,
    )
    assert analysis["result"]["usage"] == pytest.approx(8.30169e-5, rel=0.005)
    assert analysis["result"]["max_stress_range_mpa"] == pytest.approx(331.927, rel=0.002)
    assert "two_phase_ignored" not in warning_codes(analysis)


def test_steam_that_condenses_on_a_cold_bore_is_warned_of():
    log = [0, 10, 600], [150, 350, 350], [4, 4, 4], [5, 5, 5]
    analysis = monitored(*log, heat_transfer={"type": "gnielinski", "minimum_w_m2k": 100}, pressure=LOGGED)
    assert "two_phase_ignored" in actions(analysis)


@pytest.mark.parametrize("table", [KAMAYA, FERRITIC], ids=["constants", "varying"])
def test_the_outer_wall_gives_the_bores_range(table):
    log = [0, 200, 260, 1_200, 1_320, 2_400], [330, 330, 150, 150, 300, 300], [15, 15, 12, 12, 15, 15]
    pipe, times = slow_pipe(log, table=table), np.arange(0, 2_400, 2.0)
    outer = np.interp(times, pipe.wall.times, pipe.wall.temperatures[-1])
    sensor = {"type": "outer_wall", "noise_k": 0.1}
    common = {"material": tabulated(table), "heat_transfer_w_m2k": None, "sensor": sensor, "pressure": LOGGED}
    analysis = monitored(times, outer, np.interp(times, log[0], log[2]), **common)
    result = analysis["result"]
    assert result["max_stress_range_mpa"] == pytest.approx(np.ptp(pipe.differences()["hoop_radial"][0]), rel=0.02)
    assert result["min_surface_temperature_c"] == pytest.approx(150, abs=1)
    assert (result["usage_if_steps"], result["min_heat_transfer_w_m2k"]) == (None, None)
    assert f"{6 * result['resolution_s']:.3g} s" in warning_of(analysis, "limited_resolution")["detail"]
    assert "unresolved_transient" not in warning_codes(analysis)


def test_a_pulse_that_the_outer_wall_blurs_is_warned_of_and_so_is_a_short_log():
    log = [0, 200, 201, 215, 216, 900], [330, 330, 100, 100, 330, 330], [0] * 6
    pipe, times = slow_pipe(log, 30_000), np.arange(900.0)
    outer = np.interp(times, pipe.wall.times, pipe.wall.temperatures[-1])
    changes = {"heat_transfer_w_m2k": None, "sensor": {"type": "outer_wall", "noise_k": 0.1}}
    assert "unresolved_transient" in actions(monitored(times, outer, **changes))
    assert "limited_resolution" in actions(monitored(times[:20], outer[:20], **changes))
    assert monitored(times[::30], outer[::30], **changes)["result"]["resolution_s"] == pytest.approx(30)


def test_an_outer_wall_that_is_stored_on_change_is_resolved_as_its_transients_were_sampled():
    pipe = slow_pipe(([0, 3_000, 3_060, 4e5], [330, 330, 150, 150], [0] * 4))
    changes = {"heat_transfer_w_m2k": None, "sensor": {"type": "outer_wall", "noise_k": 0.1}}
    coarse = np.arange(0, 4e5, 600)
    found, hidden = (
        monitored(times, np.interp(times, pipe.wall.times, pipe.wall.temperatures[-1]), **changes)
        for times in (np.union1d(coarse, np.arange(3_000, 3_900, 3)), coarse)
    )
    expected = np.ptp(pipe.differences()["hoop_radial"][0])
    assert found["result"]["max_stress_range_mpa"] == pytest.approx(expected, rel=0.03)
    assert hidden["result"]["usage"] == 0
    assert "export it every" in warning_of(hidden, "unresolved_transient")["detail"]
    assert "unresolved_transient" in actions(hidden)


def test_a_lag_whose_first_samples_are_close_together_runs():
    log = [0, 1, 600, 620, 900, 1_500, 3_000], [280, 280.5, 280, 100, 100, 280, 280]
    undone = monitored(*log, sensor={"type": "fluid", "time_constant_s": 20})["result"]
    assert undone["usage"] > monitored(*log)["result"]["usage"]


def test_a_thermowells_lag_is_undone():
    log, times = ([0, 100, 130, 1_000], [280, 280, 100, 100], [0] * 4), np.arange(0, 1_000, 2.0)
    # A first-order sensor under a ramp that starts at each corner.
    behind = lambda since: since + 20 * np.expm1(-since / 20)  # noqa: E731
    sensed = 280 - 6 * (behind(np.maximum(times - 100, 0)) - behind(np.maximum(times - 130, 0)))
    expected = np.ptp(slow_pipe(log).differences()["hoop_radial"][0])
    lagging, undone = (
        monitored(times, sensed, heat_transfer_w_m2k=6_000, sensor=sensor)["result"]["max_stress_range_mpa"]
        for sensor in (None, {"type": "fluid", "time_constant_s": 20})
    )
    assert lagging < 0.9 * expected
    assert undone == pytest.approx(expected, rel=0.005)


HEADER = {
    "wall": {"thickness_mm": 55, "inner_radius_mm": 160},
    "material": {
        "volumetric_heat_capacity_j_m3k": 5e6,
        "thermal_conductivity_w_mk": 33,
        "youngs_modulus_mpa": 175_000,
        "poissons_ratio": 0.3,
        "thermal_expansion_per_k": 1.35e-5,
    },
    "fatigue_curve": {
        "type": "table",
        "cycles": [1e2, 1e3, 1e4, 1e5, 1e6],
        "stress_amplitude_mpa": [750, 330, 200, 140, 105],
    },
    "heat_transfer_w_m2k": 2_500,
    "stress_concentration": 1.8,
    "pressure": LOGGED | {"stress_concentration": 3},
    "creep": {
        "rupture_curve": {
            "type": "larson_miller",
            "parameter_k": [18_080, 19_330, 20_330, 21_330, 21_830],
            "stress_mpa": [229, 135, 78, 44, 34],
        },
        "stress_factor": 1.25,
        "interaction": {"knee_usage": 0.1, "knee_damage": 0.1},
    },
}
HEADERS_DAY = (
    np.multiply([0, 6, 24, 36, 200, 206, 242, 248, 400, 400.6, 406, 409, 576, 585, 594, 864], 100),
    [380, 350, 540, 540, 540, 562, 562, 540, 540, 400, 400, 540, 540, 470, 450, 380],
    [4, 4, 12, 16, 16, 16.5, 16.5, 16, 16, 16, 16, 16, 16, 10, 8, 4],
)


def test_a_headers_day_of_creep_and_fatigue():
    analysis = monitored(*HEADERS_DAY, **HEADER)
    result = analysis["result"]
    assert result["usage"] == pytest.approx(0.000717526, rel=0.003)
    assert result["creep"]["damage"] == pytest.approx(9.9814e-5, rel=0.001)
    assert result["creep"]["envelope_fraction"] == pytest.approx(0.00161585, rel=0.003)
    assert result["creep"]["damage_by_time"]["damage"][-1] == pytest.approx(result["creep"]["damage"])
    assert "outside_validity" not in actions(analysis)
    assert "outside_validity" in actions(monitored(*HEADERS_DAY, **HEADER | {"creep": None}))


def test_a_named_steel_supplies_its_rupture_curve_and_knee():
    # EN 10216-2 gives 2.25Cr-1Mo 100,000 h at 550 C and this 70 MPa.
    analysis = monitored(
        [0, 3.6e6],
        [550, 550],
        wall={"thickness_mm": 50, "inner_radius_mm": 150},
        material={"name": "P22"},
        pressure={"type": "constant", "pressure_mpa": 20},
        creep={"rupture_curve": {"type": "material", "basis": "average"}},
    )
    assert analysis["result"]["creep"]["damage"] == pytest.approx(0.01, rel=0.25)
    assert analysis["input"]["creep"]["interaction"] == {"knee_usage": 0.1, "knee_damage": 0.1}


def test_priors_join_the_totals_and_shorten_the_years():
    new = monitored(*HEADERS_DAY, **HEADER)["result"]
    spent = HEADER | {"prior_usage": 0.04, "creep": HEADER["creep"] | {"prior_damage": 0.02}}
    used = monitored(*HEADERS_DAY, **spent)["result"]
    for name in ("usage", "usage_if_steps"):
        assert used[name] == pytest.approx(new[name] + 0.04)
    assert used["usage_by_time"]["usage"][0] == 0.04
    assert used["creep"]["damage"] == pytest.approx(new["creep"]["damage"] + 0.02)
    assert used["years_to_usage_one"] == pytest.approx(0.96 * new["years_to_usage_one"])
    assert used["creep"]["years_to_envelope"] == pytest.approx(
        (1 - 0.04 - 9 * 0.02) * new["creep"]["years_to_envelope"]
    )
    worn_out = monitored([0, 60], [200, 200], prior_usage=1.2)
    assert worn_out["result"]["years_to_usage_one"] == 0
    assert "limit_already_reached" in actions(worn_out)


def test_the_worst_events_are_kept_close_up(bent_pipe):
    result = monitored(*TRIP, heat_transfer_w_m2k=6_000, pressure=LOGGED, piping_moment=MOMENT)["result"]
    table, (stress, _) = result["close_ups"], bent_pipe.differences()["axial_radial"]
    worst = np.array(table["event"]) == 1
    times = bent_pipe.wall.times[stress.argmax()] + np.array(table["time_from_peak_s"])[worst]
    assert worst.sum() > 20
    assert np.array(table["stress_mpa"])[worst] == pytest.approx(np.interp(times, bent_pipe.wall.times, stress), abs=3)


def test_channels_that_are_not_used_change_nothing_and_are_warned_of():
    times, fluid, pressure = TRIP
    more = np.union1d(times, [20_020, 20_040])
    gappy = np.where(np.isin(more, times), np.interp(more, times, fluid), math.nan)
    analysis = monitored(more, gappy, np.interp(more, times, pressure), 0 * more)
    assert analysis["result"] == monitored(times, fluid)["result"]
    pointers = [warning["pointer"] for warning in analysis["warnings"] if warning["code"] == "channel_unused"]
    assert pointers == ["/pressure", "/heat_transfer"]
    assert warning_of(analysis, "pressure_not_counted")["severity"] == "caution"


@pytest.mark.parametrize(
    ("changes", "pointer"),
    [
        ({"wall": {"thickness_mm": 40}, "pressure": LOGGED}, "/wall/inner_radius_mm"),
        ({"wall": {"thickness_mm": 40}, "piping_moment": MOMENT}, "/wall/inner_radius_mm"),
        ({"piping_moment": MOMENT | {"at_temperature_c": 20}}, "/piping_moment/at_temperature_c"),
        ({"pressure": {"type": "constant", "pressure_mpa": 400}}, "/pressure/pressure_mpa"),
        ({"heat_transfer_w_m2k": None}, "/heat_transfer_w_m2k"),
        ({"heat_transfer": SCALED, "heat_transfer_w_m2k": 1e3}, "/heat_transfer_w_m2k"),
        ({"heat_transfer": SCALED}, "/history_id"),
        ({"heat_transfer": {"type": "gnielinski", "minimum_w_m2k": 300}}, "/pressure"),
        ({"sensor": {"type": "outer_wall", "noise_k": 0.1}}, "/heat_transfer_w_m2k"),
        ({"sensor": {"type": "outer_wall", "noise_k": 0.1}, "heat_transfer": SCALED}, "/heat_transfer"),
        ({"creep": HEADER["creep"]}, "/pressure"),
    ],
)
def test_bad_input_names_its_field(changes, pointer):
    assert list(refused(**changes)) == [pointer]


def test_a_log_that_cannot_serve_the_request_is_refused():
    times, fluid, pressure = TRIP
    assert "pressure_column" in refused(times, fluid, pressure=LOGGED)["/history_id"]
    assert "no good reading" in refused(times, fluid, [math.nan] * 9, pressure=LOGGED)["/history_id"]
    drum = {"thickness_mm": 110, "inner_radius_mm": 800}
    assert "burst" in refused(times, fluid, np.multiply(pressure, 10), wall=drum, pressure=LOGGED)["/pressure"]
    assert "outside_validity" in actions(monitored(times, fluid, np.multiply(pressure, 3), wall=drum, pressure=LOGGED))
