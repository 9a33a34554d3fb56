"""Thermal stress and its K against reference values, Kamaya's statements and finite volumes."""

import numpy as np
import pytest

from striation.analyses.thermal_stress import KIND
from tests.cases import analyse, example, refusal, warning_codes
from tests.slow_solution import FiniteVolumes, edge_intensity, surface_intensities
from tests.walls import edge, history, ramp, stressed, surface

EXAMPLE = example("thermal-stress")


@pytest.mark.parametrize(
    ("load", "wall", "depth", "stress", "normalized", "intensity"),
    [
        (ramp(10), {}, 3, 319.328, 0.686643, 26.8139),
        (ramp(0, 100_000, temperature_change_k=-150), {"thickness_mm": 150}, 1, 662.127, 0.949169, 39.1957),
        (ramp(10), {"membrane_restraint": 1}, 3, 465.049, 0.999982, 56.8549),
    ],
    ids=["100 K in 10 s", "a step on a thick wall", "full restraint"],
)
def test_reference_cases(load, wall, depth, stress, normalized, intensity):
    found = stressed(load, edge(depth), **wall)
    assert found["peak_surface_stress_mpa"] == pytest.approx(stress, rel=0.002)
    assert found["normalized_stress"] == pytest.approx(normalized, rel=0.002)
    assert found["k_max_deepest_mpa_sqrt_m"] == pytest.approx(intensity, rel=0.003)


def test_heating_compresses_the_wetted_face():
    assert stressed(ramp(1, temperature_change_k=100))["peak_surface_stress_mpa"] == pytest.approx(-347.005, rel=0.002)


def test_both_points_of_a_surface_crack():
    found = stressed(ramp(1), surface(3, 12))
    assert found["k_max_deepest_mpa_sqrt_m"] == pytest.approx(19.1871, rel=0.005)
    assert found["k_max_surface_mpa_sqrt_m"] == pytest.approx(21.0729, rel=0.005)


def test_the_paper_compression_begins_at_a_quarter_of_the_wall():
    assert stressed(ramp(1))["zero_stress_depth_mm"] / 20 == pytest.approx(0.25, abs=0.005)


def test_compression_begins_where_finite_volumes_have_it():
    assert stressed(ramp(1))["zero_stress_depth_mm"] / 20 == pytest.approx(0.253, abs=0.002)


def test_stress_saturates_below_one_second_as_in_finite_volumes():
    assert [stressed(ramp(rise))["normalized_stress"] for rise in (1, 0.1)] == pytest.approx([0.746, 0.747], abs=0.001)


def test_the_k_ratio_hardly_depends_on_heat_transfer_as_in_finite_volumes():
    ratios = [stressed(ramp(10, film), edge(3))["k_ratio_deepest"] for film in (5_000, 25_000, 50_000)]
    assert ratios == sorted(ratios, reverse=True)
    assert [ratios[0], ratios[-1]] == pytest.approx([0.72, 0.68], abs=0.005)


def test_the_inverse_problem_finds_the_temperature_change():
    assert stressed(ramp(10, peak_surface_stress_mpa=319.328))["temperature_change_k"] == pytest.approx(-100, rel=0.002)


def test_a_stress_that_only_levels_off_peaks_when_it_is_within_a_thousandth():
    found = stressed(ramp(10), membrane_restraint=1)
    table = found["transient"]
    reached = np.interp(found["peak_time_s"], table["time_s"], table["surface_stress_mpa"])
    assert reached / 465.057 == pytest.approx(0.999, abs=1e-5)


WALLS = {
    "plate": {},
    "free plate": {"bending_restraint": 0},
    "half-held plate": {"membrane_restraint": 0.5, "bending_restraint": 0.5},
    "thick pipe": {"inner_radius_mm": 10},
    "pipe": {"inner_radius_mm": 120},
    "held pipe": {"inner_radius_mm": 120, "membrane_restraint": 0.4},
}
EVENTS = {
    "step": ([0, 0], [0, -100], 50_000),
    "slow ramp": ([0, 600], [0, -100], 2_000),
    "trip and return": ([0, 5, 40, 42, 200], [290, 150, 150, 320, 290], 20_000),
}


@pytest.mark.parametrize("event", EVENTS)
@pytest.mark.parametrize(
    ("wall", "orientation"),
    [(wall, "axial" if "pipe" in wall else None) for wall in WALLS]
    + [(wall, "circumferential") for wall in WALLS if "pipe" in wall],
)
def test_against_finite_volumes(wall, orientation, event):
    wall, (times, fluid, heat_transfer) = dict(WALLS[wall]), EVENTS[event]
    load = ramp(times[1], heat_transfer) if len(times) == 2 else history(times, fluid, heat_transfer)
    found = stressed(load, surface(4, 16, orientation=orientation), **wall)
    radius = wall.pop("inner_radius_mm", None)
    slow = FiniteVolumes(0.02, heat_transfer, radius and radius / 1000)
    stresses = slow.stresses(times, fluid, hoop=orientation == "axial", **wall)
    peak = np.abs(stresses[0]).argmax()
    assert found["peak_surface_stress_mpa"] == pytest.approx(stresses[0, peak], rel=0.002)
    for point, expected in zip(
        ("deepest", "surface"), surface_intensities(slow.field(stresses), 0.004, 0.008, 0.02), strict=True
    ):
        ends = [found[f"k_{end}_{point}_mpa_sqrt_m"] for end in ("min", "max")]
        assert ends == pytest.approx([expected.min(), expected.max()], abs=0.002 * np.ptp(expected))


def test_the_profile_and_an_edge_crack_against_finite_volumes():
    found = stressed(ramp(600, 2_000), edge(6, orientation="axial"), inner_radius_mm=40)
    slow = FiniteVolumes(0.02, 2_000, 0.04)
    stresses = slow.stresses([0, 600], [0, -100], hoop=True)
    profile = np.interp(found["profile"]["depth_mm"], 1000 * slow.depths, stresses[:, stresses[0].argmax()])
    assert found["profile"]["stress_mpa"] == pytest.approx(profile, abs=0.002 * profile[0])
    expected = edge_intensity(slow.field(stresses), 0.006, 0.02).max()
    assert found["k_max_deepest_mpa_sqrt_m"] == pytest.approx(expected, rel=0.002)


@pytest.mark.parametrize("orientation", ["axial", "circumferential"])
def test_a_pipe_tends_to_the_plate(orientation):
    def intensity(**wall):
        crack = surface(3, 12, orientation=orientation if wall else None)
        return stressed(ramp(10), crack, **wall)["k_max_deepest_mpa_sqrt_m"]

    gaps = [abs(intensity(inner_radius_mm=20 * ratio) / intensity() - 1) for ratio in (10, 100, 1_000, 9_999, 1e6)]
    assert gaps[0] > 5 * gaps[1] > 25 * gaps[2] > 0
    assert max(gaps[3:]) < 1e-4


def test_a_ramp_says_that_its_return_is_slow_and_a_closed_history_does_not():
    assert "slow_return_assumed" in warning_codes(analyse(KIND, EXAMPLE))
    assert not warning_codes(analyse(KIND, EXAMPLE | {"load": history([0, 10, 600, 610], [190, 40, 40, 190])}))


def test_a_crack_beyond_the_weight_function_gets_no_k():
    analysis = analyse(KIND, EXAMPLE | {"crack": surface(17, 60)})
    assert analysis["result"]["k_max_deepest_mpa_sqrt_m"] is None
    assert "outside_validity" in warning_codes(analysis)


@pytest.mark.parametrize(
    ("change", "pointer"),
    [
        ({"load": ramp(1, peak_surface_stress_mpa=100, temperature_change_k=-5)}, "/load/temperature_change_k"),
        ({"load": ramp(-1)}, "/load/rise_time_s"),
        ({"load": history([0, 5, 5], [1, 2, 3])}, "/load/time_s/2"),
        ({"load": history([0, 5, 6], [1, 2])}, "/load/fluid_temperature_c"),
        ({"load": history([0, 5], [20, 20])}, "/load/fluid_temperature_c"),
        ({"load": ramp(1, steady_pressure_mpa=15)}, "/load/steady_pressure_mpa"),
        ({"material": {"name": "cheese"}}, "/material/name"),
        ({"material": {"youngs_modulus_mpa": 200_000}}, "/material/poissons_ratio"),
        ({"wall": {"thickness_mm": 20, "inner_radius_mm": 100, "bending_restraint": 0}}, "/wall/bending_restraint"),
        ({"wall": {"thickness_mm": 20, "inner_radius_mm": 100}}, "/crack/orientation"),
        ({"crack": edge(3, orientation="axial")}, "/crack/orientation"),
        ({"crack": edge(20)}, "/crack/depth_mm"),
    ],
)
def test_refusals(change, pointer):
    assert pointer in refusal(KIND, EXAMPLE | change)
