"""Conduction and stress with properties that follow temperature, against nonlinear finite volumes."""

import numpy as np
import pytest
from scipy.stats import norm

from striation.analyses import crack_growth, flaw_assessment, reliability, thermal_stress
from tests.cases import analyse, example, refusal, warning_of
from tests.histories.usage import CUBIC, counted, trips, usage, wandering
from tests.nonlinear_solution import AUSTENITIC, FERRITIC, NonlinearWall, tabulated
from tests.slow_solution import FiniteVolumes, edge_intensity, surface_intensities, surface_life
from tests.walls import PARIS, STAINLESS, edge, grown, history, kamaya, ramp, surface

# Kamaya's constants.
FLAT = {
    "temperature_c": [0, 700],
    "thermal_conductivity_w_mk": [15.86] * 2,
    "volumetric_heat_capacity_j_m3k": [3.85e6] * 2,
    "youngs_modulus_mpa": [198_500] * 2,
    "thermal_expansion_per_k": [1.64e-5] * 2,
}


def shock(start, change, rise_time=20, heat_transfer=15_000, **more):
    return ramp(rise_time, heat_transfer, temperature_change_k=change, initial_temperature_c=start, **more)


def stressed(table, load, crack=None, **wall):
    document = {"wall": {"thickness_mm": 30} | wall, "material": tabulated(table), "load": load, "crack": crack}
    return analyse(thermal_stress.KIND, document)["result"]


def largest(values):
    return values[np.abs(values).argmax()]


def field(wall, stresses):
    return FiniteVolumes.field(wall, stresses)


@pytest.mark.parametrize(
    ("table", "thickness", "load", "expected"),
    [(AUSTENITIC, 30, shock(550, -400), 1330.76), (FERRITIC, 80, shock(100, 460, 600, 3_000), -457.041)],
)
def test_reference_events(table, thickness, load, expected):
    peak = stressed(table, load, thickness_mm=thickness)["peak_surface_stress_mpa"]
    assert peak == pytest.approx(expected, rel=2e-3)


def test_reference_log():
    times, fluid = [0, 300, 3_000, 5_000, 8_000, 8_060, 9_000], [30, 200, 200, 560, 560, 430, 430]
    changes = {"wall": {"thickness_mm": 60}, "material": tabulated(FERRITIC), "heat_transfer_w_m2k": 4_000}
    assert usage(times, fluid, **changes)["max_stress_range_mpa"] == pytest.approx(389.512, rel=2e-3)


@pytest.mark.parametrize(
    ("table", "radius", "start", "change", "rise_time"),
    [(FERRITIC, 100, 600, -500, 30), (AUSTENITIC, 3, 50, 550, 2), (FERRITIC, 30, 30, 600, 4_000)],
)
def test_a_pipe_agrees_with_finite_volumes(table, radius, start, change, rise_time):
    wall = NonlinearWall(table, 0.03, 15_000, radius / 1e3).follow([0, rise_time], [start, start + change], 1_500)
    for orientation, expected in zip(("circumferential", "axial"), wall.pipe_stresses(), strict=True):
        crack = surface(6, 16, orientation=orientation)
        result = stressed(table, shock(start, change, rise_time), crack, inner_radius_mm=radius)
        peak = largest(expected[0])
        assert result["peak_surface_stress_mpa"] == pytest.approx(peak, rel=3e-3)
        profile = [np.interp(result["peak_time_s"], wall.times, row) for row in expected]
        at_depths = np.interp(np.array(result["profile"]["depth_mm"]) / 1e3, wall.depths, profile)
        assert result["profile"]["stress_mpa"] == pytest.approx(at_depths, abs=4e-3 * abs(peak))
        deepest = largest(surface_intensities(field(wall, expected), 0.006, 0.008, 0.03)[0])
        found = result["k_max_deepest_mpa_sqrt_m" if change < 0 else "k_min_deepest_mpa_sqrt_m"]
        assert found == pytest.approx(deepest, rel=5e-3)


@pytest.mark.parametrize(("membrane", "bending"), [(0, 1), (0.6, 1), (0, 0), (0.3, 0.5)])
def test_a_restrained_plate_agrees_through_a_history(membrane, bending):
    times, fluid = [0, 1e-3, 40, 45, 300], [620, 200, 200, 500, 80]
    wall = NonlinearWall(FERRITIC, 0.03, 15_000, cells=80).follow(times, fluid, 600)
    expected = wall.plate_stresses(membrane, bending)
    result = stressed(
        FERRITIC, history(times, fluid, 15_000), edge(4), membrane_restraint=membrane, bending_restraint=bending
    )
    assert result["peak_surface_stress_mpa"] == pytest.approx(largest(expected[0]), rel=3e-3)
    intensities = edge_intensity(field(wall, expected), 0.004, 0.03)
    assert result["k_max_deepest_mpa_sqrt_m"] == pytest.approx(intensities.max(), rel=5e-3)
    table = result["transient"]
    moments = np.array([1.0, 10, 42, 60, 310])
    found = np.interp(moments, table["time_s"], table["surface_temperature_change_k"])
    assert found == pytest.approx(np.interp(moments, wall.times, wall.temperatures[0] - 620), abs=1.5)


def test_a_sharp_peak_of_heat_capacity_is_followed():
    table = {
        name: np.interp([20, 590, 600, 610, 650], FERRITIC["temperature_c"], FERRITIC[name]).tolist()
        for name in FERRITIC
    }
    table["volumetric_heat_capacity_j_m3k"][2] *= 5
    wall = NonlinearWall(table, 0.03, 15_000, cells=80).follow([0, 200], [650, 400], 600)
    peak = stressed(table, shock(650, -250, 200))["peak_surface_stress_mpa"]
    assert peak == pytest.approx(wall.plate_stresses()[0].max(), rel=0.02)


@pytest.mark.parametrize(("tilt", "tolerance"), [(0, 1e-9), (1e-5, 2e-3)])
def test_a_flat_table_gives_the_constant_answer(tilt, tolerance):
    """The least tilt brings in the other solver."""
    material = tabulated(FLAT | {"thermal_conductivity_w_mk": [15.86, 15.86 * (1 + tilt)]})
    pipe = {"wall": {"thickness_mm": 20, "inner_radius_mm": 60}, "crack": surface(1, 4, orientation="axial")}
    for case in (
        kamaya(loads=[ramp(1, peak_surface_stress_mpa=900, initial_temperature_c=400)]),
        kamaya(**pipe, loads=[shock(300, -200, 0)]),
    ):
        assert grown(case | {"material": material})["cycles"] == pytest.approx(grown(case)["cycles"], rel=tolerance)
    log = wandering(3, 30)
    constant, varying = (usage(*log, material=each, fatigue_curve=CUBIC) for each in (STAINLESS, material))
    for name in ("usage", "max_stress_range_mpa", "max_linearised_range_mpa", "years_to_usage_one"):
        assert varying[name] == pytest.approx(constant[name], rel=2 * tolerance)


WILD = {
    "temperature_c": [50, 300, 301, 700],
    "thermal_conductivity_w_mk": [200, 3, 90, 5],
    "volumetric_heat_capacity_j_m3k": [5e5, 3e7, 6e5, 2e7],
    "youngs_modulus_mpa": [2e5] * 4,
    "thermal_expansion_per_k": [1e-5] * 4,
}


@pytest.mark.parametrize("factor", [1, 1 + 1e-12, 0.99, 1.01])
def test_a_table_far_wilder_than_a_steel_stays_within_the_fluid(factor):
    table = WILD | {"thermal_conductivity_w_mk": [factor * each for each in WILD["thermal_conductivity_w_mk"]]}
    for load in (shock(700, -650, 0, 1e6), shock(700, -650, 5, 30), shock(50, 650, 1e5)):
        result = stressed(table, load)
        faces = np.array([result["transient"][f"{face}_temperature_change_k"] for face in ("surface", "back")])
        assert np.abs(faces).max() == pytest.approx(650, rel=0.02)
    document = {"wall": {"thickness_mm": 30}, "material": tabulated(table), "load": load}
    assert "66.7-fold" in warning_of(analyse(thermal_stress.KIND, document), "outside_validity")["detail"]


@pytest.mark.parametrize(("load", "expected"), [(shock(700, -650, 5, 30), 54.36), (shock(50, 650, 1e5), -15.78)])
def test_a_leap_of_the_diffusivity_adds_no_false_peak_of_stress(load, expected):
    """The expected values are from `NonlinearWall`, which is slow on this table. The mesh blurs the leap."""
    assert stressed(WILD, load)["peak_surface_stress_mpa"] == pytest.approx(expected, rel=0.2)


def test_a_peak_stress_finds_its_change_of_temperature():
    result = stressed(AUSTENITIC, ramp(20, 15_000, peak_surface_stress_mpa=1330.76, initial_temperature_c=550))
    assert result["temperature_change_k"] == pytest.approx(-400, rel=2e-3)
    assert result["peak_surface_stress_mpa"] == pytest.approx(1330.76)
    assert stressed(AUSTENITIC, shock(550, 0))["peak_surface_stress_mpa"] == 0


def test_a_life_agrees_with_finite_volumes():
    wall = NonlinearWall(FERRITIC, 0.02, 15_000, cells=80).follow([0, 5], [550, 150], 400)
    stress = field(wall, wall.plate_stresses())

    def rates(depth, half_length):
        return [1e-11 * np.ptp(point) ** 3 for point in surface_intensities(stress, depth, half_length, 0.02)]

    case = kamaya(material=tabulated(FERRITIC), crack=surface(1, 3), loads=[shock(550, -400, 5)], growth_law=PARIS)
    assert grown(case)["cycles"] == pytest.approx(surface_life(rates, 0.001, 0.0015, 0.003)[0], rel=5e-3)


def test_a_log_agrees_with_finite_volumes_in_any_pieces():
    times, fluid = wandering(5, 14)
    fluid = np.interp(fluid, (fluid.min(), fluid.max()), (60, 600))
    wall = NonlinearWall(FERRITIC, 0.04, 10_000, 0.15, cells=60).follow(times, fluid, 2_000)
    low, high, counts = counted(wall.pipe_stresses()[0][0])
    # With one modulus in the curve's correction, the usage is the sum of cubes.
    changes = {"wall": {"thickness_mm": 40, "inner_radius_mm": 150}, "material": tabulated(FERRITIC)}
    whole, pieces = (usage(times, fluid, chunk_rows=rows, fatigue_curve=CUBIC, **changes) for rows in (99, 4))
    ranges = sorted((event["stress_range_mpa"] for event in whole["events"]), reverse=True)
    assert ranges[:4] == pytest.approx(np.sort(high - low)[::-1][:4], rel=5e-3)
    assert sum(event["cycles"] * event["stress_range_mpa"] ** 3 for event in whole["events"]) == pytest.approx(
        counts @ (high - low) ** 3, rel=0.01
    )
    assert pieces["usage"] == pytest.approx(whole["usage"], rel=1e-9)


@pytest.mark.parametrize("law", [PARIS, {"type": "n809", "grade": "316"}])
def test_a_crack_grows_in_a_log_as_under_the_listed_event(law):
    shared = {"wall": {"thickness_mm": 40}, "material": tabulated(AUSTENITIC), "crack": edge(3), "growth_law": law}
    few, more = (usage(*trips(count), **shared)["crack"]["final_depth_mm"] for count in (3, 6))
    load = history(*trips(1), 10_000)
    listed = grown(shared | {"crack": edge(few), "loads": [load], "final_depth_mm": more})
    assert listed["cycles"] == pytest.approx(3, rel=0.01)


def test_the_curve_is_corrected_by_the_modulus_at_each_cycle():
    """A slow shutdown between two hot shocks must not make them look cool."""
    times = [0, 5, 2_000, 2_005, 4_000, 300_000, 600_000, 600_005, 602_000, 602_005, 604_000]
    fluid = [600, 560, 560, 600, 600, 20, 600, 560, 560, 600, 600]
    result = usage(times, fluid, material=tabulated(FERRITIC), fatigue_curve=CUBIC)
    modulus = np.interp(585, FERRITIC["temperature_c"], FERRITIC["youngs_modulus_mpa"])
    for event in result["events"][:3]:
        gain = 2 * event["stress_amplitude_mpa"] / event["stress_range_mpa"]
        assert gain == pytest.approx(203_000 / modulus, rel=0.015)


@pytest.mark.parametrize(
    ("load", "draws"),
    [
        (shock(550, -300, 5), {"temperature_change_k": (-300, 40)}),
        (shock(550, -300, 200), {"initial_temperature_c": (480, 40)}),
        (ramp(5, peak_surface_stress_mpa=500, initial_temperature_c=600), {"peak_surface_stress_mpa": (500, 80)}),
    ],
)
def test_sampled_lives_are_those_of_each_size_alone(load, draws):
    ((name, (mean, deviation)),) = draws.items()
    case = kamaya(material=tabulated(FERRITIC), loads=[load | {"cycles_per_year": 1_000}], growth_law=PARIS)
    distribution = {"pointer": f"/loads/0/{name}", "type": "normal", "mean": mean, "sd": deviation}
    for share in (0.05, 0.5, 0.95):
        one = case["loads"][0] | {name: mean + deviation * norm.ppf(share)}
        document = {"crack_growth": case, "distributions": [distribution], "samples": 2_048}
        result = analyse(reliability.KIND, document | {"horizon_years": grown(case | {"loads": [one]})["years"]})[
            "result"
        ]
        expected = share if name == "temperature_change_k" else 1 - share
        assert norm.ppf(result["failure_probability"]) == pytest.approx(norm.ppf(expected), abs=0.04)


def test_a_ramp_needs_its_temperature():
    material, load = tabulated(AUSTENITIC), ramp(5)
    stress = {"wall": {"thickness_mm": 20}, "material": material, "load": load}
    assert list(refusal(thermal_stress.KIND, stress)) == ["/load/initial_temperature_c"]
    assert list(refusal(crack_growth.KIND, kamaya(material=material))) == ["/loads/0/initial_temperature_c"]
    flaw = example("flaw-assessment") | {"material": material, "thermal_load": load}
    assert list(refusal(flaw_assessment.KIND, flaw)) == ["/thermal_load/initial_temperature_c"]
    falling = stress | {"material": tabulated(AUSTENITIC | {"temperature_c": [20, 300, 300]})}
    assert list(refusal(thermal_stress.KIND, falling)) == ["/material/by_temperature/temperature_c/2"]


def test_properties_are_held_beyond_the_table_with_a_warning():
    document = {"wall": {"thickness_mm": 30}, "material": tabulated(AUSTENITIC), "load": shock(900, -200)}
    last = {name: column[-1] for name, column in AUSTENITIC.items() if name != "temperature_c"}
    held, constant = (
        analyse(thermal_stress.KIND, document | {"material": each})
        for each in (tabulated(AUSTENITIC), last | {"poissons_ratio": 0.3})
    )
    assert held["result"]["peak_surface_stress_mpa"] == pytest.approx(constant["result"]["peak_surface_stress_mpa"])
    assert warning_of(held, "outside_validity")["pointer"].startswith("/material")
