"""A crack through changes of load, against quadrature of Paris's law and an independent solution in time."""

import math

import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq
from scipy.stats import norm

from striation.analyses import reliability
from striation.analyses.core.execution import conclusion_of, execute
from striation.analyses.crack_growth import KIND
from tests.cases import analyse, refusal, warning_codes, warning_of
from tests.slow_solution import edge_intensity, surface_intensities
from tests.walls import PARIS, WELD, edge, grown, history, kamaya, paris_case, ramp, surface, sustained, tension

FAILURE = {"membrane_mpa": 100, "yield_mpa": 400, "tensile_strength_mpa": 600, "toughness_mpa_sqrt_m": 40}
THRESHOLD = PARIS | {"threshold_mpa_sqrt_m": 4}
STRAIN = {"type": "strain", "strain_range_pct": 0.5}


def cycling(stress, cycles=10_000):
    return tension(0, stress, cycles_per_year=cycles)


def changes(*stages):
    return [{"at_years": year, "loads": loads} for year, *loads in stages]


def staged(*stages, **more):
    return paris_case(loads=[cycling(100)], load_changes=changes(*stages)) | more


def years_to(depth_mm):
    """From 1 mm, under 10,000 cycles of 100 MPa a year. Under Paris's law, other loads only rescale this time."""
    return quad(lambda mm: 1e4 / (100 * edge_intensity(np.ones_like, mm / 1000, 0.02)) ** 3, 1, depth_mm)[0]


def depth_after(years):
    return brentq(lambda depth: years_to(depth) - years, 1, 8, xtol=1e-10)


def row_at(table, year):
    (row,) = np.flatnonzero(np.array(table["years"]) == year)
    return {name: column[row] for name, column in table.items() if column}


LIFE = years_to(8)
# From year 10 the crack grows at 3.456 times the first rate, and from year 14 at 0.512 times.
STEPS = staged((10, cycling(120, 20_000)), (14, cycling(80)))


def test_stepwise_loads_add_up_as_time_at_their_rates():
    found, spent = grown(STEPS), 10 + 4 * 3.456
    assert found["years"] == pytest.approx(14 + (LIFE - spent) / 0.512, rel=1e-6)
    assert found["cycles"] == pytest.approx(1e4 * (found["years"] + 4), rel=1e-9)
    table = found["growth"]
    depths = [row_at(table, year)["depth_mm"] for year in (10, 14)]
    assert depths == pytest.approx([depth_after(10), depth_after(spent)], rel=1e-6)
    assert row_at(table, 14)["cycles"] == pytest.approx(180_000)
    assert row_at(table, 14)["life_fraction"] == pytest.approx(14 / found["years"])
    assert (np.diff(table["years"]) > 0).all()


def test_a_surface_crack_carries_its_depth_and_its_length():
    def rates(_, sizes, stress):
        return 1e-7 * np.array(surface_intensities(stress, *sizes, 0.02)) ** 3

    stresses = (lambda x: 100 + 0 * x), (lambda x: 150 * (1 - x / 0.01))
    bending = {"type": "mechanical", "bending_mpa": {"min": 0, "max": 150}, "cycles_per_year": 10_000}
    table = grown(staged((60, bending), (85, cycling(100)), crack=surface(1, 4)))["growth"]
    sizes = [1e-3, 2e-3]
    for stress, span in zip(stresses, [(0, 60), (60, 85)], strict=True):
        sizes = solve_ivp(rates, span, sizes, args=(stress,), rtol=1e-9, atol=1e-14).y[:, -1]
        row = row_at(table, span[1])
        assert [row["depth_mm"], row["length_mm"] / 2] == pytest.approx(1e3 * sizes, rel=1e-5)


def test_a_crack_that_only_lengthens_is_found_at_the_change():
    law = PARIS | {"threshold_mpa_sqrt_m": 7.2}
    bending = {"type": "mechanical", "bending_mpa": {"min": 0, "max": 100}, "cycles_per_year": 10_000}
    document = staged((5, cycling(100)), crack=surface(5, 10.5), loads=[bending], growth_law=law)

    def rate(_, half_length):
        deepest, at_surface = surface_intensities(lambda x: 100 * (1 - x / 0.01), 5e-3, half_length[0], 0.02)
        assert deepest < 7.2 < at_surface
        return [1e-7 * at_surface**3]

    row = row_at(grown(document)["growth"], 5)
    half_length = solve_ivp(rate, (0, 5), [5.25e-3], rtol=1e-9, atol=1e-14).y[0, -1]
    assert [row["depth_mm"], row["length_mm"]] == pytest.approx([5, 2e3 * half_length], rel=1e-5)


def test_an_arrested_crack_waits_for_the_next_change():
    waits = grown(staged((10, cycling(20)), (50, cycling(100)), growth_law=THRESHOLD))
    assert (waits["stop_reason"], waits["years"]) == ("final_depth", pytest.approx(LIFE + 40, rel=1e-6))
    assert waits["cycles"] == pytest.approx(1e4 * (LIFE + 40), rel=1e-6)
    rests = grown(staged((10, cycling(20)), growth_law=THRESHOLD))
    assert (rests["stop_reason"], rests["years"], rests["cycles"]) == ("arrested", None, None)
    assert rests["final_depth_mm"] == pytest.approx(depth_after(10), rel=1e-6)


def test_a_crack_past_its_limit_under_the_new_loads_ends_at_the_change():
    outcome = execute(KIND, staged((20, cycling(100), STRAIN | {"cycles_per_year": 1e-9}), failure=FAILURE))
    found = outcome.result
    assert (found.stop_reason, found.years, found.growth.years[-1]) == ("failure", 20, 20)
    assert found.final_depth_mm == pytest.approx(depth_after(20), rel=1e-6)
    assert "The loads change in year 20, and the crack is past its limit" in conclusion_of(KIND, outcome)
    assert "limit_already_reached" not in {warning.code for warning in outcome.warnings}


def test_a_hundred_changes_keep_their_rows_in_a_table_of_two_thousand():
    years = [0.3 * (index + 1) for index in range(100)]
    found = grown(staged(*((year, cycling(100)) for year in years)))
    table = found["growth"]
    assert found["years"] == pytest.approx(LIFE, rel=1e-5)
    assert len(table["years"]) <= 2_000
    assert set(years) <= set(table["years"])
    assert (np.diff(table["years"]) > 0).all()


def test_corrosion_counts_by_its_growth_in_the_whole_life():
    found = grown(staged((10, sustained(100))))
    assert found["cycles"] == pytest.approx(100_000)
    assert found["growth_shares"]["fatigue"] == pytest.approx((depth_after(10) - 1) / 7, rel=1e-5)
    assert found["stress_corrosion"] is None


def test_a_later_thermal_load_has_its_material_and_its_warnings():
    analysis = analyse(
        KIND, staged((10, cycling(100)), (12, ramp(1, cycles_per_year=5_000)), (1e6, ramp(2, cycles_per_year=1)))
    )
    assert analysis["input"]["material"]["thermal_conductivity_w_mk"]
    slow = [warning["pointer"] for warning in analysis["warnings"] if warning["code"] == "slow_return_assumed"]
    assert slow == ["/load_changes/1/loads/0"]


def test_where_the_first_loads_would_have_led_is_not_warned_of():
    heavy = {"loads": [cycling(100)], "final_depth_mm": 19.9}
    assert {"collapse_not_checked", "outside_validity"} <= warning_codes(analyse(KIND, paris_case(**heavy)))
    assert not analyse(KIND, staged((1, cycling(20)), growth_law=THRESHOLD, **heavy))["warnings"]


def test_a_lacking_mean_stress_is_weighed_over_the_whole_life():
    def warned(rare):
        later = (10, tension(-20, 20, cycles_per_year=1e6), cycling(100, rare))
        return analyse(KIND, staged(later, growth_law=PARIS | {"type": "elber"}))

    analysis = warned(10)
    warning = warning_of(analysis, "mean_stress_not_shared")
    assert warning["pointer"] == "/load_changes/0/loads/0"
    assert f"and not {analysis['result']['years']:.3g} years" in warning["detail"]
    assert "mean_stress_not_shared" not in warning_codes(warned(1e-9))


def test_relaxation_lasts_but_does_not_come_early():
    residual = WELD | {"relaxation": {"yield_mpa": 270}}
    weld = {"wall": {"thickness_mm": 30}, "growth_law": PARIS | {"type": "elber"}, "residual_stress": residual}
    light, heavy = cycling(60), cycling(130)

    def after(first, year, later):
        """The years from the change on, and the crack there as a request."""
        found = grown(staged((year, later), loads=[first], **weld))
        crack = edge(row_at(found["growth"], year)["depth_mm"])
        return found["years"] - year, paris_case(loads=[later], crack=crack, **weld)

    _, start = after(light, 20, heavy)
    until_then = paris_case(loads=[light], final_depth_mm=start["crack"]["depth_mm"], **weld)
    assert grown(until_then)["years"] == pytest.approx(20, rel=1e-5)
    left = grown(paris_case(loads=[heavy], **weld))["relaxed_residual_stress"]
    years, rest = after(heavy, 2, light)
    relaxed = {"depth_mm": left["depth_mm"], "stress_mpa": left["relaxed_mpa"]}
    assert years == pytest.approx(grown(rest | {"residual_stress": relaxed})["years"], rel=1e-5)
    # Within a hundredth of a cycle, the heavy load has not come.
    years, rest = after(heavy, 1e-6, light)
    assert years == pytest.approx(grown(rest)["years"], rel=1e-5)


@pytest.mark.parametrize(
    ("document", "pointer"),
    [
        (staged((10, cycling(90)), (10, cycling(80))), "/load_changes/1/at_years"),
        (staged((10, tension(0, 90))), "/load_changes/0/loads/0/cycles_per_year"),
        (staged((10, cycling(90)), loads=[tension(0, 90)]), "/loads/0/cycles_per_year"),
        (paris_case(measured={"at_years": 1, "depth_mm": 2}), "/loads/0/cycles_per_year"),
        (staged(measured={"at_years": 1, "depth_mm": 21}), "/measured/depth_mm"),
        (staged((10, ramp(1, cycles_per_year=1)), material=None), "/material"),
        (staged((10, cycling(150)), failure=FAILURE), "/failure/membrane_mpa"),
        (staged((1, sustained(9, pressure_mpa=1))), "/load_changes/0/loads/0/pressure_mpa"),
        (staged((1, cycling(9)), loads=[sustained(9)], growth_law=None), "/growth_law"),
        (
            staged(*((year, history(range(2_000), [20, 30] * 1_000, cycles_per_year=1)) for year in range(1, 12))),
            "/load_changes",
        ),
    ],
)
def test_refusals(document, pointer):
    assert list(refusal(KIND, document)) == [pointer]


def test_many_changes_are_not_quick():
    few, many = (KIND.request(**staged(*((year, cycling(9)) for year in range(1, last)))) for last in (3, 15))
    assert (KIND.is_quick(few), KIND.is_quick(many)) == (True, False)


def ratio(document, year, depth):
    return grown(document | {"measured": {"at_years": year, "depth_mm": depth}})["rate_ratio"]


@pytest.mark.parametrize(("year", "spent"), [(4, 4), (10, 10), (12, 10 + 2 * 3.456), (90, 23.824 + 76 * 0.512)])
@pytest.mark.parametrize("depth", [1.01, 6, 8])
def test_the_rate_ratio_rescales_every_stage(year, spent, depth):
    assert ratio(STEPS, year, depth) == pytest.approx(years_to(depth) / spent, rel=1e-5)


def test_the_rate_ratio_at_and_beyond_what_the_model_can_reach():
    assert (ratio(STEPS, 12, 1), ratio(STEPS, 12, 0.9), ratio(STEPS, 12, 8.01)) == (0, 0, None)
    assert ratio(STEPS, 5, 8.005) == pytest.approx(LIFE / 5, rel=1e-5)
    idle = staged((10, cycling(100)), loads=[cycling(20)], growth_law=THRESHOLD)
    assert (ratio(idle, 10, 2), ratio(idle, 10, 1.0005)) == (None, 0)
    assert ratio(idle, 12, 2) == pytest.approx(years_to(2) / 2, rel=1e-5)
    fails = staged((20, cycling(100), STRAIN | {"cycles_per_year": 1e-9}), failure=FAILURE)
    assert ratio(fails, 25, 3) is None


def test_a_change_to_the_same_thermal_load_changes_nothing():
    load = ramp(1, peak_surface_stress_mpa=1000, cycles_per_year=100)
    one, two = (grown(kamaya(loads=[load], load_changes=each)) for each in ([], changes((11, load), (30, load))))
    for name in ("years", "final_length_mm", "uniform_stress_cycles"):
        assert two[name] == pytest.approx(one[name], rel=1e-5)


COEFFICIENT = {"pointer": "/growth_law/coefficient_m_per_cycle", "type": "lognormal", "median": 1e-11, "log_sd": 0.5}
RANDOM = {"crack_growth": STEPS, "distributions": [COEFFICIENT], "samples": 4_096, "horizon_years": 30}


def spent_by(year):
    return np.interp(year, [0, 10, 14, 1_014], [0, 10, 23.824, 535.824])


def faster_than(speed):
    return norm.sf(math.log(speed) / 0.5)


def test_each_sample_is_grown_through_the_stages():
    found = analyse(reliability.KIND, RANDOM | {"target_probability": 0.05})["result"]
    table = found["over_time"]
    expected = [faster_than(LIFE / spent_by(year)) for year in table["years"][1:]]
    assert table["failure_probability"][1:] == pytest.approx(expected, abs=1 / 2_000)
    assert spent_by(found["next_inspection_years"]) == pytest.approx(LIFE / math.exp(0.5 * norm.isf(0.05)), rel=1e-3)
    for row in (20, 40, 90):
        assert table["depth_p50_mm"][row] == pytest.approx(depth_after(spent_by(table["years"][row])), rel=1e-3)


def test_inspections_see_the_crack_of_their_own_stage():
    """A past one would have found any crack of 2 mm, which bounds the speed. A planned one finds those of 6 mm."""
    finding = {"type": "nothing_found", "at_years": 11, "detection_limit_mm": 2}
    plan = {"planned_inspections_years": [15], "detection": {"median_depth_mm": 6, "log_sd": 1e-3}}
    sure = finding | {"detection": {"median_depth_mm": 1e-3, "log_sd": 1e-3}}
    found = analyse(reliability.KIND, RANDOM | plan | {"findings": [sure]})["result"]
    fastest, failing = years_to(2) / spent_by(11), LIFE / spent_by(30)
    possible = 1 - faster_than(fastest)
    fails = (faster_than(failing) - faster_than(fastest)) / possible
    saved = (faster_than(years_to(6) / spent_by(15)) - faster_than(LIFE / spent_by(15))) / possible
    assert found["failure_probability"] == pytest.approx(fails, abs=1 / 2_000)
    assert found["failure_probability_with_inspections"] == pytest.approx(fails - saved, abs=1 / 2_000)


def test_a_later_load_may_be_random():
    stress = {"pointer": "/load_changes/0/loads/0/membrane_mpa/max", "type": "lognormal", "median": 100, "log_sd": 0.2}
    request = RANDOM | {"crack_growth": staged((10, cycling(100))), "distributions": [stress]}
    analysis = analyse(reliability.KIND, request)
    expected = norm.sf(math.log((LIFE - 10) / 20) / 0.6)
    assert analysis["result"]["failure_probability"] == pytest.approx(expected, abs=1 / 2_000)
    assert "no_scatter" not in warning_codes(analysis)
    early = request | {"distributions": [stress | {"pointer": "/loads/0/membrane_mpa/max"}], "samples": 64}
    assert warning_of(analyse(reliability.KIND, early), "no_scatter")["pointer"] == "/distributions/0"


def test_a_stage_that_only_some_samples_reach_is_warned_of():
    growth = staged((45, ramp(1, cycles_per_year=5_000)))
    analysis = analyse(reliability.KIND, RANDOM | {"crack_growth": growth, "samples": 64})
    assert warning_of(analysis, "slow_return_assumed")["pointer"] == "/crack_growth/load_changes/0/loads/0"


def test_reliability_refuses_a_random_time_and_a_measurement():
    timed = RANDOM | {"distributions": [COEFFICIENT | {"pointer": "/load_changes/0/at_years"}]}
    assert list(refusal(reliability.KIND, timed)) == ["/distributions/0/pointer"]
    measured = RANDOM | {"crack_growth": STEPS | {"measured": {"at_years": 1, "depth_mm": 2}}}
    assert list(refusal(reliability.KIND, measured)) == ["/crack_growth/measured"]


@pytest.mark.parametrize(
    ("pointer", "most"),
    [("/load_changes/0/loads/0/heat_transfer_w_m2k", 200_000), ("/material/youngs_modulus_mpa", 5_000_000)],
)
def test_the_most_samples_are_the_most_that_are_accepted(pointer, most):
    spread = [COEFFICIENT | {"pointer": pointer, "median": 2e4}]
    document = RANDOM | {"crack_growth": staged((10, ramp(1, cycles_per_year=1))), "distributions": spread}
    assert reliability.most_samples(reliability.KIND.request(**document)) == most
    assert reliability.prepare(reliability.KIND.request(**document | {"samples": most})).samples == most
    assert list(refusal(reliability.KIND, document | {"samples": most + 1})) == ["/samples"]
