"""Lives against reference values, Kamaya's statements and an independent slow solution."""

import numpy as np
import pytest
import rainflow
from scipy.integrate import quad
from scipy.optimize import brentq

from striation.analyses.crack_growth import KIND
from tests.cases import analyse, refusal, warning_codes
from tests.slow_solution import FiniteVolumes, edge_intensity, surface_intensities, surface_life
from tests.walls import PARIS, edge, grown, history, kamaya, paris_case, ramp, surface, tension


@pytest.mark.parametrize(
    ("document", "cycles", "uniform", "length"),
    [
        (kamaya(), 4262.86, 2648.13, 9.18489),
        (kamaya(100, crack=edge(0.4)), 1132.06, 830.482, None),
        (kamaya(10, final_depth_mm=10), 8606.63, 3553.6, 59.7804),
    ],
    ids=["the paper's headline", "edge crack, slow ramp", "surface crack to 10 mm"],
)
def test_thermal_reference_cases(document, cycles, uniform, length):
    found = grown(document)
    assert found["stop_reason"] == "final_depth"
    assert [found["cycles"], found["uniform_stress_cycles"]] == pytest.approx([cycles, uniform], rel=0.005)
    assert found["final_length_mm"] == (length and pytest.approx(length, rel=0.005))


def test_there_and_back_the_range_spans_both_peaks():
    load = history([0, 10, 600, 610], [290, 140, 140, 290])
    assert grown(kamaya(crack=edge(0.4), loads=[load]))["cycles"] == pytest.approx(1438.74, rel=0.01)


@pytest.mark.parametrize(("exponent", "cycles"), [(3, 377_541), (2, 3_902_870)])
def test_paris_law(exponent, cycles):
    assert grown(paris_case(growth_law=PARIS | {"exponent": exponent}))["cycles"] == pytest.approx(cycles, rel=0.001)


def test_two_loads_with_fractional_counts():
    found = grown(paris_case(loads=[tension(0, 100, cycles_per_year=1000.5), tension(0, 200, cycles_per_year=2.5)]))
    assert [found["years"], found["cycles"]] == pytest.approx([369.957, 369.957 * 1003], rel=0.001)


def test_a_deep_edge_crack_against_finite_elements():
    found = grown(paris_case(crack=edge(14), loads=[tension(0, 50)], final_depth_mm=14.01))
    assert found["cycles"] == pytest.approx(3.38249, rel=0.05)


def test_kamaya_a_shock_gives_about_1_6_times_the_uniform_life():
    assert grown(kamaya())["life_ratio"] == pytest.approx(1.6, abs=0.05)


def test_kamaya_an_edge_crack_gains_nearly_the_same():
    """He gives one figure, "about 1.6", for two shapes that are "nearly the same", so its last digit may be off by 1.

    The edge crack's ratio rounds to 1.7, also with his own steps.
    """
    assert grown(kamaya(crack=edge(0.4)))["life_ratio"] == pytest.approx(1.6, abs=0.1)


def test_kamaya_the_uniform_life_to_10_mm_is_1_35_times_that_to_3_mm():
    """His rounding allows 0.005, and his coarse steps add up to as much again: the next test takes those steps."""
    shallow, deep = grown(kamaya()), grown(kamaya(final_depth_mm=10))
    assert deep["uniform_stress_cycles"] / shallow["uniform_stress_cycles"] == pytest.approx(1.35, abs=0.01)


def test_kamaya_his_own_steps_give_1_35_to_its_last_digit():
    """He holds K while the depth or the length grows by 5 % (section 4.1), which lengthens the later life most."""

    def life(final_depth):
        depth, half_length, cycles = 0.4, 0.8, 0.0
        while depth < final_depth:
            case = kamaya(crack=surface(depth, 2 * half_length), loads=[tension(0, 1000)], final_depth_mm=depth * 1.001)
            table = grown(case)["growth"]
            deepest, along = (table[f"k_range_{point}_mpa_sqrt_m"][0] ** 2.85 for point in ("deepest", "surface"))
            step = min(0.05 * depth / deepest, 0.05 * half_length / along)
            cycles += min(step, (final_depth - depth) / deepest)
            depth, half_length = depth + deepest * step, half_length + along * step
        return cycles

    assert life(10) / life(3) == pytest.approx(1.35, abs=0.005)


def test_kamaya_the_thermal_life_to_10_mm_exceeds_3_times_the_uniform_life_to_3_mm():
    assert grown(kamaya(final_depth_mm=10))["cycles"] / grown(kamaya())["uniform_stress_cycles"] > 3


@pytest.mark.parametrize("final_depth", [3, 10])
def test_kamaya_the_aspect_ratio_under_uniform_stress_settles_at_0_9(final_depth):
    table = grown(kamaya(final_depth_mm=final_depth))["uniform_stress_growth"]
    assert table["aspect_ratio"][-1] == pytest.approx(0.9, abs=0.05)


def test_life_ratios_and_aspect_ratio_against_the_finite_volume_solution():
    shallow, deep, long = grown(kamaya()), grown(kamaya(final_depth_mm=10)), grown(kamaya(crack=edge(0.4)))
    assert [shallow["life_ratio"], long["life_ratio"]] == pytest.approx([1.61, 1.68], abs=0.005)
    assert deep["uniform_stress_cycles"] / shallow["uniform_stress_cycles"] == pytest.approx(1.34, abs=0.005)
    assert deep["cycles"] / shallow["uniform_stress_cycles"] == pytest.approx(3.62, abs=0.01)
    assert shallow["uniform_stress_growth"]["aspect_ratio"][-1] == pytest.approx(0.89, abs=0.005)


def test_a_strain_load_is_a_uniform_stress_of_195_gpa_times_it():
    load = {"type": "strain", "strain_range_pct": 100 * 1000 / 195_000}
    assert grown(kamaya(loads=[load]))["cycles"] == pytest.approx(2648.13, rel=0.005)


def test_a_pipe_under_swings_pressure_and_residual_stress_against_the_slow_solution():
    times, fluid = [0, 5, 40, 42, 90, 100, 400], [290, 150, 150, 260, 260, 200, 290]
    residual = {"depth_mm": [0, 20], "stress_mpa": [120, -120]}
    slow = FiniteVolumes(0.02, 20_000, 0.12, cells=200)
    thermal = slow.field(slow.stresses(times, fluid, hoop=True))

    def stress(depths):
        lame = 15 * 0.12**2 / (0.14**2 - 0.12**2) * (1 + (0.14 / (0.12 + depths)) ** 2)
        return thermal(depths) + (lame + 15 + 120 * (1 - depths / 0.01))[:, None]

    def rate(intensity):
        block = np.roll(intensity, -intensity.argmax())
        total = 0.0
        for size, mean, count, *_ in rainflow.extract_cycles(np.append(block, block[0]).round(6)):
            ratio = max((mean - size / 2) / (mean + size / 2), -0.1)
            total += count * 1e-11 * ((0.5 + 0.4 * ratio) * (1 - ratio) * max(mean + size / 2, 0)) ** 3
        return total

    cycles, half_length = surface_life(
        lambda *size: [rate(intensity) for intensity in surface_intensities(stress, *size, 0.02)], 0.001, 0.002, 0.006
    )
    found = grown(
        kamaya(
            wall={"thickness_mm": 20, "inner_radius_mm": 120},
            crack=surface(1, 4, orientation="axial"),
            loads=[history(times, fluid, 20_000, steady_pressure_mpa=15)],
            growth_law=PARIS | {"type": "elber"},
            residual_stress=residual,
            final_depth_mm=6,
        )
    )
    assert [found["cycles"], found["final_length_mm"]] == pytest.approx([cycles, 2000 * half_length], rel=0.002)


def test_membrane_and_bending_against_quadrature():
    load = tension(10, 60, bending_mpa={"min": -20, "max": 100})
    expected = quad(lambda a: 1e11 / edge_intensity(lambda x: 50 + 120 * (1 - x / 0.01), a, 0.02) ** 3, 0.001, 0.008)
    assert grown(paris_case(loads=[load]))["cycles"] == pytest.approx(expected[0], rel=1e-5)


def test_a_closed_crack_does_not_grow():
    analysis = analyse(KIND, paris_case(loads=[tension(-250, -150)]))
    found = analysis["result"]
    assert (found["stop_reason"], found["cycles"], found["final_depth_mm"]) == ("arrested", None, 1)
    assert "closed_crack" in warning_codes(analysis)


def test_heating_alone_keeps_the_crack_closed_and_the_least_tension_opens_it():
    closed = analyse(KIND, paris_case(loads=[ramp(1, temperature_change_k=200)], final_depth_mm=3))
    assert closed["result"]["stop_reason"] == "arrested"
    assert "closed_crack" in warning_codes(closed)
    opened, cooled = (
        grown(paris_case(loads=[load], final_depth_mm=3))["cycles"]
        for load in (ramp(1, temperature_change_k=200, steady_membrane_mpa=0.1), ramp(1, temperature_change_k=-200))
    )
    assert opened == pytest.approx(cooled, rel=1e-6)


def test_a_compressive_layer_arrests_the_crack():
    layer = {"depth_mm": [0, 4, 4.5, 6, 6.5, 20], "stress_mpa": [0, 0, -600, -600, 0, 0]}
    found = grown(paris_case(final_depth_mm=10, residual_stress=layer))
    assert (found["stop_reason"], found["cycles"]) == ("arrested", None)
    assert found["final_depth_mm"] == pytest.approx(4.56541, rel=0.02)


@pytest.mark.parametrize("start", [2.0, 3.3, 5.1, 7.7])
def test_a_thin_zone_of_arrest_is_not_stepped_over(start):
    depths = [0, start, start + 0.001, start + 0.02, start + 0.021, 20]
    found = grown(paris_case(residual_stress={"depth_mm": depths, "stress_mpa": [0, 0, -9000, -9000, 0, 0]}))
    assert found["stop_reason"] == "arrested"
    assert start < found["final_depth_mm"] < start + 0.021


def test_a_crack_lengthens_while_its_depth_stands_still():
    slow = FiniteVolumes(0.02, 25_000)
    stress = slow.field(slow.stresses([0, 1], [0, -100]))

    def length_at(threshold, point):
        """At a depth of 3 mm, lengthening raises the range at the deepest point and lowers it at the surface."""
        return 2000 * brentq(
            lambda c: np.ptp(surface_intensities(stress, 0.003, c, 0.02)[point]) - threshold, 0.006, 0.015
        )

    def growth(threshold):
        law = PARIS | {"threshold_mpa_sqrt_m": threshold}
        return grown(kamaya(crack=surface(3, 12), loads=[ramp(1)], growth_law=law, final_depth_mm=3.5))

    arrested = growth(20.8)
    assert (arrested["stop_reason"], arrested["final_depth_mm"]) == ("arrested", 3)
    assert arrested["final_length_mm"] == pytest.approx(length_at(20.8, 1), rel=0.002)
    table = growth(19.8)["growth"]
    still = [length for length, depth in zip(table["length_mm"], table["depth_mm"], strict=True) if depth < 3.00001]
    assert max(still) == pytest.approx(length_at(19.8, 0), rel=0.01)
    assert table["depth_mm"][-1] == 3.5


def test_a_k_that_is_lost_in_the_weight_functions_error_is_flagged():
    def codes(final_depth):
        wall = {"thickness_mm": 20, "bending_restraint": 0}
        return warning_codes(analyse(KIND, kamaya(wall=wall, crack=edge(1), final_depth_mm=final_depth)))

    assert codes(14) - codes(3) == {"outside_validity"}


def test_the_weight_function_ends_before_the_wall_does():
    analysis = analyse(KIND, paris_case(crack=surface(2, 8), loads=[tension(0, 200)], final_depth_mm=19))
    assert analysis["result"]["stop_reason"] == "validity_limit"
    assert analysis["result"]["final_depth_mm"] == pytest.approx(16, rel=0.005)
    assert "outside_validity" in warning_codes(analysis)


def test_a_crack_past_its_limit_has_no_life_left():
    analysis = analyse(KIND, paris_case(crack=edge(9), loads=[tension(0, 100, cycles_per_year=10)]))
    assert (analysis["result"]["cycles"], analysis["result"]["years"]) == (0, 0)
    assert "limit_already_reached" in warning_codes(analysis)


@pytest.mark.parametrize(
    ("change", "pointer"),
    [
        ({"crack": surface(25, 60)}, "/crack/depth_mm"),
        ({"wall": {"thickness_mm": 20, "membrane_restrain": 1}}, "/wall/membrane_restrain"),
        ({"final_depth_mm": 21}, "/final_depth_mm"),
        ({"final_depth_mm": None}, "/final_depth_mm"),
        ({"material": None}, "/material"),
        ({"loads": []}, "/loads"),
        ({"loads": [tension(0, 1, cycles_per_year=1), tension(0, 2)]}, "/loads/1/cycles_per_year"),
        ({"loads": [tension(5, 1)]}, "/loads/0/membrane_mpa/max"),
        ({"loads": [tension(0, 1, pressure_mpa={"min": 0, "max": 1})]}, "/loads/0/pressure_mpa"),
        ({"growth_law": {"type": "n809", "grade": "304"}}, "/loads/0/initial_temperature_c"),
        ({"residual_stress": {"depth_mm": [0, 2], "stress_mpa": [1, 1]}}, "/residual_stress/depth_mm/1"),
        ({"residual_stress": {"depth_mm": [1, 20], "stress_mpa": [1, 1]}}, "/residual_stress/depth_mm/0"),
    ],
)
def test_refusals(change, pointer):
    assert pointer in refusal(KIND, kamaya(**change))
