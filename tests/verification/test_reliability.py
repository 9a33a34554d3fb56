"""Reliability against reference values and against quadrature over a lognormal growth coefficient."""

import math

import numpy as np
import pytest
from scipy.integrate import cumulative_simpson, quad
from scipy.optimize import brentq
from scipy.stats import norm

from striation.analyses.reliability import KIND
from tests.cases import analyse, example, refusal, warning_codes
from tests.slow_solution import edge_intensity
from tests.walls import PARIS, edge, grown, history, kamaya, paris_case, ramp, surface, tension

COEFFICIENT = {"pointer": "/growth_law/coefficient_m_per_cycle", "type": "lognormal", "median": 1e-11, "log_sd": 0.5}
BASE = {
    "crack_growth": paris_case(loads=[tension(0, 100, cycles_per_year=10_000)]),
    "distributions": [COEFFICIENT],
    "samples": 200_000,
    "seed": 1,
    "horizon_years": 20,
    "detection": {"median_depth_mm": 2, "log_sd": 0.4},
}
NOTHING_FOUND = {"type": "nothing_found", "at_years": 10}
MEASURED = {"type": "measured", "at_years": 10, "depth_mm": 2.0, "sizing_sd_mm": 0.3}

# The median crack's years to each depth, and a fine grid of multiples of its rate with their probabilities.
DEPTHS = np.geomspace(1, 8, 801)
YEARS = cumulative_simpson(
    [1e4 / (100 * edge_intensity(np.ones_like, depth / 1000, 0.02)) ** 3 for depth in DEPTHS], x=DEPTHS, initial=0
)
SPEEDS = np.exp(0.5 * np.linspace(-7, 7, 200_001))
CHANCES = norm.pdf(2 * np.log(SPEEDS)) / norm.pdf(2 * np.log(SPEEDS)).sum()
LIVES = YEARS[-1] / SPEEDS


def depths_at(year):
    return np.interp(year * SPEEDS, YEARS, DEPTHS)


def missed(years):
    """The chance that inspections in these years leave each crack in place."""
    return np.prod([np.where(year < LIVES, norm.sf(np.log(depths_at(year) / 2) / 0.4), 1) for year in years], axis=0)


def estimated(**changes):
    return analyse(KIND, BASE | changes)["result"]


@pytest.mark.parametrize("sampling", ["sobol", "latin_hypercube"])
def test_a_lognormal_coefficient_gives_a_lognormal_life(sampling):
    found = estimated(sampling=sampling)
    assert found["failure_probability"] == pytest.approx(0.10191, rel=0.003)
    assert list(found["life_years"].values()) == pytest.approx([16.5878, 37.7541, 37.7541**2 / 16.5878], rel=0.002)
    interval = found["failure_probability_interval"]
    assert interval["lower"] < 0.10191 < interval["upper"]
    half_width = 1.96 * math.sqrt(0.10191 * (1 - 0.10191) / 200_000)
    assert interval["upper"] - interval["lower"] == pytest.approx(2 * half_width, rel=0.02)


def test_the_depth_bands_are_those_of_slow_median_and_fast_cracks():
    table = estimated(samples=4_096)["over_time"]
    for name, share in [("p05", 0.05), ("p50", 0.5), ("p95", 0.95)]:
        # Compared in time, because near failure the least error in time is a large one in depth.
        speed = math.exp(0.5 * norm.ppf(share))
        years = np.interp(table[f"depth_{name}_mm"], DEPTHS, YEARS) / speed
        assert years == pytest.approx(np.minimum(table["years"], YEARS[-1] / speed), rel=0.005, abs=1e-9)


def test_a_planned_inspection_removes_the_cracks_that_it_finds():
    found = estimated(planned_inspections_years=[10])["failure_probability_with_inspections"]
    assert found == pytest.approx(0.043502, rel=0.04)
    assert found == pytest.approx(CHANCES @ (missed([10]) * (LIVES <= 20)), rel=0.001)


@pytest.mark.parametrize(
    ("finding", "likelihood", "reference"),
    [(NOTHING_FOUND, missed([10]), 0.0501362), (MEASURED, norm.pdf(depths_at(10), 2, 0.3), 0.332309)],
    ids=["nothing found", "measured"],
)
def test_a_finding_updates_the_probability(finding, likelihood, reference):
    found, posterior = estimated(findings=[finding]), CHANCES * likelihood * (LIVES > 10)
    assert found["failure_probability"] == pytest.approx(reference, rel=0.05)
    assert found["failure_probability"] == pytest.approx(posterior @ (LIVES <= 20) / posterior.sum(), rel=0.001)
    effective_share = posterior.sum() ** 2 / (posterior**2 / CHANCES).sum()
    assert found["effective_sample_size"] == pytest.approx(200_000 * effective_share, rel=0.005)


@pytest.mark.parametrize(
    ("distribution", "probability"),
    [
        ({"type": "uniform", "min": 50, "max": 150}, lambda limit: (150 - limit) / 100),
        ({"type": "weibull", "shape": 4, "scale": 100}, lambda limit: math.exp(-((limit / 100) ** 4))),
        ({"type": "normal", "mean": 100, "sd": 30, "min": 70}, lambda limit: norm.sf(limit, 100, 30) / norm.sf(-1)),
    ],
    ids=["uniform", "weibull", "bounded normal"],
)
def test_each_distribution_on_the_stress(distribution, probability):
    found = estimated(distributions=[distribution | {"pointer": "/loads/0/membrane_mpa/max"}], samples=16_384)
    assert found["failure_probability"] == pytest.approx(probability(100 * (37.7541 / 20) ** (1 / 3)), rel=0.005)


@pytest.mark.parametrize(
    "growth",
    [
        BASE["crack_growth"],
        kamaya(loads=[ramp(1, peak_surface_stress_mpa=1000, cycles_per_year=100)], final_depth_mm=10),
        example("crack-growth.pipe"),
    ],
    ids=["edge", "thermal", "pipe to failure"],
)
def test_with_no_scatter_it_gives_the_life_of_crack_growth(growth):
    found = estimated(crack_growth=growth, distributions=[], samples=16)
    assert list(found["life_years"].values()) == pytest.approx([grown(growth)["years"]] * 3, rel=1e-3)


@pytest.mark.parametrize(
    ("pointer", "low", "high"),
    [("/loads/0/heat_transfer_w_m2k", 5_000, 25_000), ("/loads/0/fluid_temperature_c/1", 100, 200)],
)
def test_an_input_that_changes_the_conduction_can_be_random(pointer, low, high):
    def growth(value):
        heat_transfer, coldest = (value, 150) if "heat" in pointer else (15_000, value)
        return kamaya(loads=[history([0, 10, 300], [290, coldest, 290], heat_transfer, cycles_per_year=100)])

    spread = [{"pointer": pointer, "type": "uniform", "min": low, "max": high}]
    found = estimated(crack_growth=growth(low), distributions=spread, samples=256)
    assert found["life_years"]["p50"] == pytest.approx(grown(growth((low + high) / 2))["years"], rel=0.015)


@pytest.mark.parametrize("stress", [12, 15, 22, 30])
def test_a_frequent_load_that_passes_its_threshold_is_not_stepped_over(stress):
    def years_per_metre(depth):
        ranges = np.array([100, stress]) * edge_intensity(np.ones_like, depth, 0.02)
        return 1 / (1.65e-11 * ranges**3 * (ranges > 2) @ [1e3, 1e8])

    passes = brentq(lambda depth: stress * edge_intensity(np.ones_like, depth, 0.02) - 2, 0.001, 0.008)
    loads = [tension(0, 100, cycles_per_year=1e3), tension(0, stress, cycles_per_year=1e8)]
    growth = paris_case(loads=loads, growth_law={"type": "bs7910_air"})
    expected = quad(years_per_metre, 0.001, 0.008, points=[passes])[0]
    found = estimated(crack_growth=growth, distributions=[], samples=16)["life_years"]["p50"]
    assert [found, grown(growth)["years"]] == pytest.approx([expected, expected], rel=0.001)


@pytest.mark.parametrize(
    ("finding", "codes"),
    [
        ({"at_years": 0, "depth_mm": 2.4, "sizing_sd_mm": 0.5}, {"implausible_finding", "finding_without_effect"}),
        ({"at_years": 0, "depth_mm": 1.5, "sizing_sd_mm": 0.5}, {"finding_without_effect"}),
        ({"depth_mm": 1.5, "sizing_sd_mm": 0.005}, set()),
    ],
)
def test_a_measurement_that_is_at_odds_with_the_model_or_cannot_move_it(finding, codes):
    assert warning_codes(analyse(KIND, BASE | {"findings": [MEASURED | finding]})) - {"collapse_not_checked"} == codes


def test_the_next_inspection_is_when_the_probability_reaches_the_target():
    found = estimated(target_probability=0.001)
    assert found["next_inspection_years"] == pytest.approx(37.7541 * math.exp(0.5 * norm.ppf(0.001)), rel=0.005)


def test_a_schedule_holds_its_target_by_quadrature_and_needs_each_inspection():
    years = estimated(target_probability=0.001)["schedule_years"]
    fails = CHANCES * (LIVES <= 20)
    assert fails @ missed(years) <= 0.001
    assert all(fails @ missed([year for year in years if year != dropped]) > 0.001 for dropped in years)


def test_a_schedule_holds_its_target_under_other_seeds():
    document = example("reliability")
    years = analyse(KIND, document)["result"]["schedule_years"]
    assert years
    for seed in (2, 3):
        again = document | {"seed": seed, "planned_inspections_years": years, "target_probability": None}
        assert analyse(KIND, again)["result"]["failure_probability_with_inspections"] <= document["target_probability"]


def test_a_target_that_no_inspection_can_hold_gets_no_schedule():
    analysis = analyse(KIND, BASE | {"target_probability": 0.001, "detection": {"median_depth_mm": 19, "log_sd": 0.1}})
    assert analysis["result"]["schedule_years"] is None
    assert "target_unreachable" in warning_codes(analysis)


def test_too_few_samples_name_no_inspection_time():
    analysis = analyse(KIND, BASE | {"samples": 1_000, "target_probability": 1e-4})
    assert analysis["result"]["next_inspection_years"] is None
    assert "too_few_samples" in warning_codes(analysis)


def test_where_none_fails_there_is_an_upper_bound():
    found = estimated(horizon_years=1, samples=1_000)
    assert found["failure_probability"] == 0
    assert found["failure_probability_interval"]["upper"] == pytest.approx(3 / 1_000, rel=0.01)


def test_a_finding_that_the_model_all_but_rules_out_gives_no_number():
    analysis = analyse(KIND, BASE | {"findings": [MEASURED | {"at_years": 0.5, "depth_mm": 7, "sizing_sd_mm": 0.1}]})
    assert analysis["result"]["failure_probability"] is None
    assert "implausible_finding" in warning_codes(analysis)


def test_samples_that_are_not_physical_are_counted():
    spread = [{"pointer": "/crack/depth_mm", "type": "normal", "mean": 1, "sd": 1}]
    analysis = analyse(KIND, BASE | {"distributions": spread, "samples": 8_192})
    assert analysis["result"]["outcomes"]["not_physical"] / 8_192 == pytest.approx(norm.cdf(-1), rel=0.01)
    assert "not_physical_samples" in warning_codes(analysis)


def test_importance_follows_each_inputs_share_of_the_scatter():
    stress = {"pointer": "/loads/0/membrane_mpa/max", "type": "lognormal", "median": 100, "log_sd": 1 / 3}
    first, second = estimated(distributions=[COEFFICIENT, stress], samples=8_192)["importance"]
    assert [first["pointer"], second["pointer"]] == [stress["pointer"], COEFFICIENT["pointer"]]
    # ln life is normal, with variances 1 and 0.25 from the two; this is Spearman's coefficient of such a pair.
    expected = [-6 / math.pi * math.asin(math.sqrt(share) / 2) for share in (0.8, 0.2)]
    assert [first["rank_correlation"], second["rank_correlation"]] == pytest.approx(expected, abs=0.01)


def test_the_length_can_follow_a_random_depth():
    def growth(depth):
        return BASE["crack_growth"] | {"crack": surface(depth, 4 * depth)}

    spread = [{"pointer": "/crack/depth_mm", "type": "uniform", "min": 2, "max": 4}]
    found = estimated(crack_growth=growth(1), distributions=spread, keep_aspect_ratio=True, samples=4_096)
    assert found["life_years"]["p50"] == pytest.approx(grown(growth(3))["years"], rel=0.002)


@pytest.mark.parametrize(
    ("change", "pointer"),
    [
        ({"distributions": [COEFFICIENT | {"pointer": "/crack/shape"}]}, "/distributions/0/pointer"),
        ({"distributions": [COEFFICIENT | {"pointer": "/loads/3/cycles_per_year"}]}, "/distributions/0/pointer"),
        ({"distributions": [COEFFICIENT, COEFFICIENT]}, "/distributions/1/pointer"),
        ({"crack_growth": paris_case()}, "/crack_growth/loads/0/cycles_per_year"),
        ({"crack_growth": BASE["crack_growth"] | {"crack": surface(25, 60)}}, "/crack_growth/crack/depth_mm"),
        ({"findings": [MEASURED | {"depth_mm": 25}]}, "/findings/0/depth_mm"),
        ({"findings": [MEASURED | {"at_years": 30}]}, "/findings/0/at_years"),
        ({"findings": [NOTHING_FOUND], "detection": None}, "/detection"),
        ({"findings": [NOTHING_FOUND], "planned_inspections_years": [5]}, "/planned_inspections_years/0"),
    ],
)
def test_refusals(change, pointer):
    assert pointer in refusal(KIND, BASE | change)


STRENGTH = {"membrane_mpa": 100, "yield_mpa": 300, "tensile_strength_mpa": 500, "toughness_mpa_sqrt_m": 100}
ONE_CYCLE_A_YEAR = paris_case(
    crack=edge(2), loads=[tension(0, 100, cycles_per_year=1)], final_depth_mm=None, failure=STRENGTH
)


def normal(pointer, mean, sd, growth=ONE_CYCLE_A_YEAR, horizon_years=1):
    distribution = {"pointer": pointer, "type": "normal", "mean": mean, "sd": sd}
    request = {
        "crack_growth": growth,
        "distributions": [distribution],
        "samples": 65_536,
        "horizon_years": horizon_years,
    }
    return analyse(KIND, request)


def test_a_draw_of_no_toughness_is_a_failure():
    analysis = normal("/failure/toughness_mpa_sqrt_m", 100, 35)
    assert analysis["result"]["failure_probability"] == pytest.approx(0.0049257, rel=0.02)
    assert (analysis["result"]["outcomes"]["not_physical"], "not_physical_samples" in warning_codes(analysis)) == (
        0,
        True,
    )


def test_a_draw_of_no_strength_is_a_failure_and_one_above_the_tensile_strength_is_kept():
    # The reference stress of an edge crack at a tenth of the wall, and the Lr at which its Kr meets the curve.
    stress = (30 + math.hypot(30, 270)) / (3 * 0.81)
    toughness_ratio = 100 * edge_intensity(np.ones_like, 0.002, 0.02) / 100
    ratio = brentq(lambda lr: (1 - 0.14 * lr**2) * (0.3 + 0.7 * math.exp(-0.65 * lr**6)) - toughness_ratio, 1, 2.6)
    found = normal("/failure/yield_mpa", 300, 150)["result"]
    assert found["failure_probability"] == pytest.approx(norm.cdf(stress / ratio, 300, 150), rel=0.005)
    assert found["outcomes"]["not_physical"] == 0


@pytest.mark.parametrize(
    ("pointer", "mean", "sd", "expected"),
    [("/wall/thickness_mm", 20, 10, norm.cdf(2 / 0.9, 20, 10)), ("/final_depth_mm", 8, 4, norm.cdf(2, 8, 4))],
)
def test_a_draw_of_a_crack_through_the_wall_or_past_its_limit_is_a_failure(pointer, mean, sd, expected):
    growth = ONE_CYCLE_A_YEAR | {"failure": None, "final_depth_mm": 8}
    assert normal(pointer, mean, sd, growth, 1e-6)["result"]["failure_probability"] == pytest.approx(
        expected, rel=0.005
    )


def test_a_draw_of_a_negative_threshold_is_no_threshold():
    growth = paris_case(loads=[tension(0, 100, cycles_per_year=10_000)], growth_law=PARIS | {"threshold_mpa_sqrt_m": 5})
    found = normal("/growth_law/threshold_mpa_sqrt_m", 5, 10, growth, 100)["result"]
    first_range = 100 * edge_intensity(np.ones_like, 0.001, 0.02)
    assert found["failure_probability"] == pytest.approx(norm.cdf(first_range, 5, 10), rel=0.002)


STRESS = {"pointer": "/loads/0/membrane_mpa/max", "type": "lognormal", "median": 100, "log_sd": 0.1}
DEPTH = {"pointer": "/crack/depth_mm", "type": "uniform", "min": 0.9, "max": 1.1}


def joined(first, second, coefficient):
    return {"pointers": [first["pointer"], second["pointer"]], "coefficient": coefficient}


@pytest.mark.parametrize("coefficient", [-1, -0.6, 0.8, 1])
@pytest.mark.parametrize("sign", [1, -1], ids=["a rising peak", "a falling valley"])
def test_two_correlated_lognormals_give_a_lognormal_life(coefficient, sign):
    stress = STRESS if sign > 0 else STRESS | {"pointer": "/loads/0/membrane_mpa/min", "median": -100}
    load = tension(0, 100, cycles_per_year=10_000) if sign > 0 else tension(-100, 0.1, cycles_per_year=10_000)
    found = estimated(
        crack_growth=paris_case(loads=[load]),
        distributions=[COEFFICIENT, stress],
        correlations=[joined(COEFFICIENT, stress, coefficient)],
        samples=4_096,
    )
    log_sd = math.sqrt(0.5**2 + 0.3**2 + 2 * sign * coefficient * 0.5 * 0.3)
    expected = YEARS[-1] * np.exp(log_sd * norm.ppf([0.05, 0.5, 0.95]))
    assert list(found["life_years"].values()) == pytest.approx(expected, rel=0.015)


def test_a_coefficient_of_zero_leaves_the_samples_as_they_are():
    two = {"distributions": [COEFFICIENT, STRESS], "samples": 64}
    assert estimated(**two, correlations=[joined(COEFFICIENT, STRESS, 0)]) == estimated(**two)


@pytest.mark.parametrize(
    ("correlations", "pointer"),
    [
        ([joined(COEFFICIENT, STRESS, 0.9), joined(DEPTH, STRESS, 0.9)], ""),
        ([joined(COEFFICIENT, STRESS, 0.2), joined(STRESS, COEFFICIENT, 0.2)], "/1/pointers"),
        ([joined(STRESS, STRESS, 1)], "/0/pointers"),
        ([joined(STRESS, {"pointer": "/final_depth_mm"}, 0.5)], "/0/pointers/1"),
    ],
)
def test_correlations_that_cannot_hold_are_refused(correlations, pointer):
    request = BASE | {"distributions": [COEFFICIENT, STRESS, DEPTH], "correlations": correlations}
    assert list(refusal(KIND, request)) == [f"/correlations{pointer}"]


@pytest.mark.parametrize("detection", [None, BASE["detection"]], ids=["surely", "by its chance"])
def test_nothing_is_detected_below_an_inspections_limit(detection):
    found = estimated(findings=[NOTHING_FOUND | {"detection_limit_mm": 2.2}], detection=detection, samples=8_192)
    posterior = CHANCES * np.where(depths_at(10) < 2.2, 1, missed([10]) if detection else 0) * (LIVES > 10)
    assert found["failure_probability"] == pytest.approx(posterior @ (LIVES <= 20) / posterior.sum(), rel=0.005)


def test_a_crack_at_the_limit_cannot_have_been_missed():
    finding = NOTHING_FOUND | {"at_years": 0, "detection_limit_mm": 1}
    analysis = analyse(KIND, BASE | {"findings": [finding], "detection": None, "samples": 64})
    assert analysis["result"]["failure_probability"] is None
    assert "implausible_finding" in warning_codes(analysis)
