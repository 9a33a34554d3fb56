"""One load's peak and another's valley form a cycle."""

import itertools
import math

import numpy as np
import pytest

from striation.analyses.crack_growth import KIND
from tests.cases import actions, analyse, warning_codes, warning_of
from tests.slow_solution import edge_intensity
from tests.walls import STAINLESS, edge, grown, history, kamaya, paris_case, ramp, surface, tension

PIPE = kamaya(
    wall={"thickness_mm": 30, "inner_radius_mm": 150},
    crack=surface(3, 16, orientation="circumferential"),
    growth_law={"type": "asme_austenitic_air"},
    final_depth_mm=12,
)
K_PER_MPA = edge_intensity(np.ones_like, 0.001, 0.02)


def shock(first, last, **more):
    return history([0, 30], [first, last], 15_000, cycles_per_year=100, **more)


def growth_a_year_m(loads, **changes):
    """At a depth of 1 mm."""
    return 1e-9 / grown(paris_case(loads=loads, final_depth_mm=1.000_001, **changes))["years"]


def test_a_heat_up_and_a_cool_down_listed_apart_are_one_cycle():
    document = PIPE | {"loads": [shock(290, 140, steady_pressure_mpa=15.5), shock(140, 290, steady_pressure_mpa=15.5)]}
    assert grown(document)["years"] == pytest.approx(23.0014, rel=0.005)
    assert grown(document | {"load_pairing": "separate"})["years"] == pytest.approx(99.5, rel=0.005)


def test_the_highest_peak_takes_the_lowest_valley_for_the_smaller_count():
    loads = [
        tension(20, 100, cycles_per_year=10),
        tension(-50, 40, cycles_per_year=4),
        tension(0, 60, cycles_per_year=7),
    ]
    ranges = {100 + 50: 4, 100 - 0: 6, 60 - 0: 1, 60 - 20: 6, 40 - 20: 4}
    expected = sum(count * 1e-11 * (K_PER_MPA * stress) ** 3 for stress, count in ranges.items())
    assert growth_a_year_m(loads) == pytest.approx(expected, rel=1e-4)


def test_a_pair_takes_the_worse_temperature_and_the_longer_rise_time():
    hot = tension(50, 100, cycles_per_year=1, temperature_c=300, rise_time_s=1)
    slow = tension(0, 50, cycles_per_year=1, temperature_c=150, rise_time_s=1_000)
    expected = (
        9.1e-9 * math.exp(-2516 / 573.15) * (1 + math.exp(-8.02 * 0.748)) * 1_000**0.3 * (100 * K_PER_MPA) ** 2.25
    )
    assert growth_a_year_m([hot, slow], growth_law={"type": "n809", "grade": "304"}) == pytest.approx(
        expected, rel=1e-4
    )


def test_the_sum_is_never_less_than_that_of_the_loads_apart():
    """With an exponent below 1, two ranges of 50 MPa grow a crack more than one of 100 MPa does."""
    loads = [tension(50, 100, cycles_per_year=1), tension(0, 50, cycles_per_year=1)]
    law = {"type": "paris", "coefficient_m_per_cycle": 1e-9, "exponent": 0.5}
    assert growth_a_year_m(loads, growth_law=law) == pytest.approx(2e-9 * (50 * K_PER_MPA) ** 0.5, rel=1e-4)


def test_a_load_that_is_closed_alone_is_not_left_out_once_it_pairs():
    document = PIPE | {"loads": [shock(290, 140), shock(140, 290)]}
    assert "closed_crack" not in warning_codes(analyse(KIND, document))
    assert "closed_crack" in actions(analyse(KIND, document | {"load_pairing": "separate"}))


START_UP = tension(0, 150, cycles_per_year=2)


@pytest.mark.parametrize(
    ("law", "other", "is_lacking"),
    [
        ("asme_ferritic_air", tension(-15, 15, cycles_per_year=1e7), True),
        ("asme_ferritic_air", tension(135, 165, cycles_per_year=1e7), False),
        ("strain_intensity", tension(-15, 15, cycles_per_year=1e7), False),
        ("asme_ferritic_air", tension(0, 190, cycles_per_year=0.1), False),
    ],
    ids=["a vibration", "one with its mean", "a law that feels no mean", "a pressure test"],
)
def test_a_frequent_load_without_the_stress_that_it_rides_on(law, other, is_lacking):
    analysis = analyse(KIND, paris_case(crack=edge(2), loads=[START_UP, other], growth_law={"type": law}))
    assert ("mean_stress_not_shared" in actions(analysis)) is is_lacking
    assert ("mean_stress_not_shared" in warning_codes(analysis)) is is_lacking


def test_a_thermal_load_without_the_pressure_pairs_too_low_under_any_law():
    document = PIPE | {"growth_law": {"type": "strain_intensity"}}
    lacking, given = (
        analyse(KIND, document | {"loads": [pressure(0, 25, 100), shock(290, 140, **steady)]})
        for steady in ({}, {"steady_pressure_mpa": 25})
    )
    warning = warning_of(lacking, "mean_stress_not_shared")
    assert (warning["severity"], warning["pointer"]) == ("action", "/loads/1")
    assert f"the life is {given['result']['years']:.3g} years" in warning["detail"]
    assert "mean_stress_not_shared" not in warning_codes(given)


def lacking(loads, **changes):
    analysis = analyse(KIND, paris_case(crack=edge(3), final_depth_mm=3.5, loads=loads, **changes))
    return warning_of(analysis, "mean_stress_not_shared")


@pytest.mark.parametrize("amplitude", [15, 40])
def test_a_vibration_is_tried_about_the_other_loads_peak(amplitude):
    law, start_up = {"type": "asme_ferritic_air"}, tension(0, 50, cycles_per_year=10)
    warning = lacking([start_up, tension(-amplitude, amplitude, cycles_per_year=1e6)], growth_law=law)
    riding = [start_up, tension(50 - amplitude, 50 + amplitude, cycles_per_year=1e6)]
    years = grown(paris_case(crack=edge(3), final_depth_mm=3.5, loads=riding, growth_law=law))["years"]
    assert (warning["severity"], f"the life is {years:.3g} years" in warning["detail"]) == ("action", True)


@pytest.mark.parametrize(("shocks", "severity"), [(50, "action"), (40, "caution")])
def test_a_thermal_load_in_a_plate_without_the_stress_of_another(shocks, severity):
    loads = [tension(0, 100, cycles_per_year=50), ramp(60, temperature_change_k=-60, cycles_per_year=shocks)]
    assert lacking(loads, material=STAINLESS)["severity"] == severity


def pressure(low, high, count, **more):
    return {"type": "mechanical", "pressure_mpa": {"min": low, "max": high}, "cycles_per_year": count} | more


def test_a_shared_moment_does_not_hide_a_missing_pressure():
    loads = [
        pressure(0, 7, 100, bending_moment_kn_m={"min": 200, "max": 200}, temperature_c=290),
        shock(290, 230, steady_bending_moment_kn_m=200),
    ]
    assert "mean_stress_not_shared" in actions(analyse(KIND, PIPE | {"loads": loads}))


@pytest.mark.parametrize(
    "rare",
    [pressure(0, 25, 0.1), pressure(15.5, 15.5, 0.5, bending_moment_kn_m={"min": -80, "max": 80})],
    ids=["a pressure test", "an earthquake"],
)
def test_a_rare_overload_is_no_steady_stress(rare):
    loads = [pressure(0, 15.5, 5), shock(290, 200, steady_pressure_mpa=15.5), rare]
    law = {"type": "asme_austenitic_air", "temperature_c": 290}
    assert "mean_stress_not_shared" not in warning_codes(analyse(KIND, PIPE | {"loads": loads, "growth_law": law}))


@pytest.mark.parametrize("sign", [1, -1], ids=["a peak", "a valley"])
@pytest.mark.parametrize("shortfall", [0, 0.1, 5])
def test_a_quick_load_does_not_shield_another_from_a_slow_one(sign, shortfall):
    def load(*ends, rise_time_s):
        low, high = sorted(200 + sign * end for end in ends)
        return tension(low, high, cycles_per_year=1, temperature_c=290, rise_time_s=rise_time_s)

    slow, quick = load(shortfall, 30, rise_time_s=20_000), load(0, 30, rise_time_s=10)
    shock, law = load(30, 150, rise_time_s=10), {"type": "n809", "grade": "304"}
    rates = [growth_a_year_m(list(loads), growth_law=law) for loads in itertools.permutations([slow, quick, shock])]
    assert max(rates) == pytest.approx(min(rates), rel=1e-9)
    assert min(rates) > growth_a_year_m([slow, shock], growth_law=law)


def test_a_strain_load_may_stand_beside_another():
    strain = {"type": "strain", "strain_range_pct": 0.2, "cycles_per_year": 1}
    alone, twice = (grown(kamaya(loads=[strain] * count))["years"] for count in (1, 2))
    assert twice == pytest.approx(alone / 2, rel=1e-6)
