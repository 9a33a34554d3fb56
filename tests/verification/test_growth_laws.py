"""Each law's rate against its formula, read from the life over a sliver of depth."""

import math

import numpy as np
import pytest

from striation.analyses.crack_growth import KIND
from striation.analyses.inputs.loads import rise_time
from striation.mechanics.growth.laws import Law, RatioRule, growth_rate
from striation_schemas.loads import ThermalHistory
from tests.cases import analyse, warning_codes
from tests.slow_solution import edge_intensity
from tests.walls import DISTURBANCES, PARIS, STAINLESS, edge, grown, history, kamaya, paris_case, ramp, surface, tension

K_PER_MPA = edge_intensity(np.ones_like, 0.002, 0.02)
N809 = {"type": "n809", "grade": "304", "temperature_c": 288, "rise_time_s": 100}
AUSTENITIC = {"type": "asme_austenitic_air", "temperature_c": 288}
FERRITIC = {"type": "asme_ferritic_air"}
TABLE = {"type": "table", "range_mpa_sqrt_m": [5, 10, 40], "rate_m_per_cycle": [1e-10, 1e-8, 1.6e-7]}


def case(law, k_min, k_max, **load):
    loads = [tension(k_min / K_PER_MPA, k_max / K_PER_MPA, **load)]
    return paris_case(crack=edge(2), final_depth_mm=2.00001, growth_law=law, loads=loads)


def rate_mm(law, k_min, k_max, **load):
    cycles = grown(case(law, k_min, k_max, **load))["cycles"]
    return 0 if cycles is None else 1e-5 / cycles


def n809(coefficient, celsius, rise_time_s, ratio_factor):
    kelvin = celsius + 273.15
    temperature_factor = math.exp(-2516 / kelvin) * max(1, 3.39e5 * math.exp(-0.0301 * kelvin))
    return coefficient * temperature_factor * ratio_factor * rise_time_s**0.3 * 20**2.25


@pytest.mark.parametrize(("law", "rate"), [(AUSTENITIC, 6.77e-5), (N809, 3.47e-4)])
def test_published_check_values(law, rate):
    assert rate_mm(law, 0, 20) == pytest.approx(rate, rel=0.002)


def test_a_life_in_pwr_water():
    assert grown(paris_case(growth_law=N809))["cycles"] == pytest.approx(52370.7, rel=0.005)


AUSTENITIC_RATE = 10 ** (-8.714 + 1.34e-3 * 288 - 3.34e-6 * 288**2 + 5.95e-9 * 288**3) * 20**3.3


@pytest.mark.parametrize(
    ("law", "k_min", "k_max", "rate"),
    [
        ({"type": "strain_intensity"}, -30, -10, 3.33e-9 * 20**2.85),
        (PARIS | {"rate_factor": 2}, -19, 1, 2e-8 * 20**3),
        (PARIS | {"threshold_mpa_sqrt_m": 19.9}, 0, 20, 1e-8 * 20**3),
        (PARIS | {"threshold_mpa_sqrt_m": 20.1}, 0, 20, 0),
        (PARIS | {"type": "elber"}, 20, 40, 1e-8 * 14**3),
        (PARIS | {"type": "elber"}, -40, 20, 1e-8 * 10.12**3),
        (TABLE, 0, 20, 4e-5),
        (TABLE | {"effective_range": True}, 0, 20, 1e-5),
        (N809, 80, 100, n809(9.10e-6, 288, 100, 1 + math.exp(8.02 * 0.052))),
        (N809 | {"grade": "316L"}, 80, 100, n809(1.39e-5, 288, 100, 1.15)),
        (N809 | {"grade": "304L", "temperature_c": 60, "rise_time_s": 0.1}, 0, 20, n809(1.39e-5, 60, 1, 1)),
        (AUSTENITIC, -10, 10, AUSTENITIC_RATE),
        (AUSTENITIC, 20, 40, 1.9 * AUSTENITIC_RATE),
        (AUSTENITIC, 180, 200, (-43.35 + 57.97 * 0.9) * AUSTENITIC_RATE),
        (FERRITIC, -10, 10, 3.78e-9 * 20**3.07),
        (FERRITIC, 20, 40, 3.78e-9 * 25.72 * 2.38**-3.07 * 20**3.07),
        (FERRITIC, 0, 5.4, 0),
        (FERRITIC, 3.4, 6.8, 3.78e-9 * 25.72 * 2.38**-3.07 * 3.4**3.07),
        ({"type": "bs7910_air"}, 0, 20, 1.65e-8 * 20**3),
        ({"type": "bs7910_air"}, 0, 1.9, 0),
    ],
)
def test_rates(law, k_min, k_max, rate):
    assert rate_mm(law, k_min, k_max) == pytest.approx(rate, rel=1e-4)


@pytest.mark.parametrize("law", [N809, AUSTENITIC, FERRITIC, {"type": "bs7910_air"}])
def test_a_reference_law_is_unverified_and_grows_no_closed_crack(law):
    assert "unverified_source" in warning_codes(analyse(KIND, case(law, 0, 20)))
    assert rate_mm(law, -30, -10) == 0


def test_the_load_gives_the_temperature_and_rise_time_unless_the_law_does():
    conditions = {"temperature_c": 200, "rise_time_s": 9}
    own = rate_mm({"type": "n809", "grade": "304"}, 0, 20, **conditions)
    assert own == pytest.approx(n809(9.10e-6, 200, 9, 1 + math.exp(-8.02 * 0.748)), rel=1e-4)
    assert rate_mm(N809, 0, 20, **conditions) == pytest.approx(3.47e-4, rel=0.002)


@pytest.mark.parametrize(
    "load", [ramp(30, initial_temperature_c=290), history([0, 30, 900, 910], [290, 190, 190, 290])]
)
def test_a_transient_is_read_at_its_faster_temperature(load):
    found = grown(paris_case(growth_law={"type": "n809", "grade": "304"}, loads=[load]))["loads"][0]
    assert found["environment_factor"] == pytest.approx(math.exp(-2516 / 563.15) * found["rise_time_s"] ** 0.3)


def test_the_strain_law_reads_strain_times_195_gpa():
    hot, shock = STAINLESS | {"youngs_modulus_mpa": 176_000}, history([0, 20, 4_000, 4_060], [290, 90, 90, 290], 10_000)
    document = kamaya(
        wall={"thickness_mm": 30}, crack=surface(2, 10), growth_law={"type": "strain_intensity"}, final_depth_mm=8
    )
    assert grown(document | {"material": hot, "loads": [shock]})["cycles"] == pytest.approx(8041.74, rel=0.005)
    # The same strain, as a strain and as the stress that it takes at this modulus.
    strain = {"type": "strain", "strain_range_pct": 0.1}
    cold = grown(document | {"loads": [strain]})["cycles"]
    for load in (strain, tension(-88, 88)):
        assert grown(document | {"material": hot, "loads": [load]})["cycles"] == pytest.approx(cold)


def test_a_ratio_rule_without_its_factor_raises():
    with pytest.raises(ValueError, match="no factor"):
        growth_rate(Law(1e-11, 3.0, 0.0, max(RatioRule) + 1), 0.0, 10.0)


@pytest.mark.parametrize("disturbance", DISTURBANCES)
def test_noise_and_rounding_do_not_shorten_a_historys_rise_time(disturbance):
    times = np.arange(0, 7_201.0, 20)
    fluid = DISTURBANCES[disturbance](np.interp(times, [0, 1800, 3600, 4000, 7200], [290, 90, 90, 290, 290]))
    assert rise_time(ThermalHistory(**history(times, fluid))) == pytest.approx(1800, rel=0.05)


def test_a_hold_within_a_swing_is_no_rise_time():
    load = history([0, 30, 9_000, 9_030, 20_000, 20_010], [290, 190, 190, 90, 90, 290])
    assert 60 <= rise_time(ThermalHistory(**load)) <= 80


@pytest.mark.parametrize(
    ("law", "k_min", "temperature", "flagged"),
    [
        (PARIS | {"type": "elber"}, 13, None, False),
        (PARIS | {"type": "elber"}, 15, None, True),
        ({"type": "strain_intensity"}, 0, 400, False),
        ({"type": "strain_intensity"}, 0, 450, True),
        (FERRITIC, 0, 400, True),
    ],
)
def test_a_high_stress_ratio_and_creep_are_flagged(law, k_min, temperature, flagged):
    document = case(law, k_min, 20, temperature_c=temperature) | {"final_depth_mm": 4}
    assert ("outside_validity" in warning_codes(analyse(KIND, document))) is flagged


@pytest.mark.parametrize(("law", "k_max"), [(TABLE, 50), (TABLE, 4), (AUSTENITIC | {"temperature_c": 500}, 20)])
def test_a_law_beyond_its_range_is_flagged(law, k_max):
    warnings = analyse(KIND, case(law, 0, k_max) | {"final_depth_mm": 4})["warnings"]
    assert any(each["code"] == "outside_validity" and each["pointer"].startswith("/growth_law") for each in warnings)
