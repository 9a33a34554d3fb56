"""Fits to constructed records: the constants come back, the intervals cover them, and the analyses take the law."""

import numpy as np
import pytest
from scipy.integrate import cumulative_simpson

from striation.analyses import notch_crack_growth, reliability, weld_crack_growth
from striation.analyses.core.validation import accept
from striation.analyses.growth_law_fit import KIND
from tests.cases import analyse, example, refusal, warning_codes

NOTCH = {"type": "notch_strain"}
EDGED = NOTCH | {"edge_zone": {"from_length_mm": 3.2}}
PANEL = {"type": "center_crack", "width_mm": 130, "stress_range_mpa": 98}
COMPACT = {"type": "compact_tension", "width_mm": 50, "thickness_mm": 12.5, "load_range_kn": 5}
TRIALS = 200
# Three standard deviations of a binomial count, about 95 % of the trials.
COVERAGE = pytest.approx(0.95, abs=3 * (0.95 * 0.05 / TRIALS) ** 0.5)


def record(rate, start, end, readings=27, random=None):
    """With `random`, specimens scatter by 20 % and the steps of each by 15 %."""
    sizes = np.linspace(start, end, 4 * readings - 3)
    steps = np.diff(cumulative_simpson(1 / rate(sizes), x=sizes, initial=0)[::4])
    if random:
        steps *= random.lognormal(0, 0.2) * random.lognormal(0, 0.15, len(steps))
    return {"size_mm": sizes[::4].tolist(), "cycles": [0, *steps.cumsum().tolist()]}


def notched(strain, end=3.2, readings=27, random=None):
    def rate(length):
        return 1e-3 * strain**2 * length * np.maximum(length / 3.2, 1)

    return {"strain_range_pct": strain} | record(rate, 0.6, end, readings, random)


def panel(share=1.0, random=None):
    def rate(length):
        return 2e-8 * (share * 98 * np.sqrt(np.pi * length / 1000 / np.cos(np.pi * length / 130))) ** 3

    return record(rate, 5, 35, 61, random)


def fit(drive, specimens, **more):
    return analyse(KIND, {"driving_force": drive, "specimens": specimens} | more)


def covers(interval, value):
    return interval["lower"] <= value <= interval["upper"]


@pytest.mark.parametrize("method", ["secant", "incremental_polynomial"])
def test_the_square_law_comes_back(method):
    found = fit(NOTCH, [notched(strain) for strain in (0.45, 1.03, 3.05)], rate_method=method)["result"]
    assert found["growth_law"]["exponent"] == pytest.approx(2, rel=0.01)
    assert found["growth_law"]["coefficient_mm_per_cycle"] == pytest.approx(1e-3, rel=0.02)
    assert found["rates_used"] == 3 * (26 if method == "secant" else 21)
    for specimen in found["specimens"]:
        assert specimen["predicted_cycles"] == pytest.approx(specimen["measured_cycles"], rel=0.01)


def test_a_law_with_an_edge_zone_gives_the_notch_analysis_the_specimens_life():
    specimens = [notched(strain, 4.8, 43) for strain in (0.45, 1.03, 3.05)]
    law = fit(EDGED, specimens)["result"]["growth_law"]
    assert law["edge_zone"] == {"from_length_mm": 3.2, "exponent": pytest.approx(4, rel=0.002)}
    life = analyse(notch_crack_growth.KIND, example("notch-crack-growth") | {"growth_law": law})["result"]
    assert life["cycles"] == pytest.approx(specimens[1]["cycles"][-1], rel=0.001)


def test_stress_ratios_give_an_elber_law_that_the_weld_analysis_takes():
    specimens = [panel(share) | {"stress_ratio": ratio} for ratio, share in ((0, 0.5), (0.5, 0.7), (-1, 0.253))]
    law = fit(PANEL, specimens)["result"]["growth_law"]
    life = analyse(weld_crack_growth.KIND, example("weld-crack-growth") | {"growth_law": law})["result"]
    assert [life["cycles"], life["no_residual_cycles"]] == pytest.approx([338706, 1079090], rel=0.002)


def test_a_paris_law_and_its_scatter_fit_a_reliability_request():
    random = np.random.default_rng(3)
    found = fit(PANEL, [panel(random=random) for _ in range(4)])["result"]
    document = example("reliability") | {"distributions": [found["coefficient_scatter"]]}
    document["crack_growth"]["growth_law"] = found["growth_law"]
    request = accept(reliability.KIND, document)
    assert request.distributions[0].median == pytest.approx(
        request.crack_growth.growth_law.coefficient_m_per_cycle, abs=0, rel=1e-9
    )


def test_compact_tension_against_tabulated_geometry_factors():
    # K B sqrt(W) / P at a / W of 0.3 to 0.7. The readings straddle each closely, so the secant rates hold there.
    specimens = []
    for size, factor in ((15, 5.62), (20, 7.28), (25, 9.66), (30, 13.65), (35, 21.55)):
        rate = 1e-8 * (5e-3 / (0.0125 * 0.05**0.5) * factor) ** 3
        specimens.append({"size_mm": [size - 0.05, size + 0.05], "cycles": [0, 0.1 / rate]})
    law = fit(COMPACT, specimens)["result"]["growth_law"]
    assert (law["type"], law["exponent"]) == ("paris", pytest.approx(3, rel=0.001))
    assert law["coefficient_m_per_cycle"] == pytest.approx(1e-11, rel=0.005, abs=0)


@pytest.mark.parametrize(
    ("drive", "specimens", "truth"),
    [
        (PANEL, lambda random: [panel(random=random) for _ in range(6)], {"coefficient": 2e-11, "exponent": 3}),
        (
            EDGED,
            lambda random: [notched(strain, 4.8, 22, random) for strain in (0.45, 0.7, 1.0, 1.6, 2.0, 3.05)],
            {"coefficient": 1e-3, "exponent": 2, "edge_exponent": 4},
        ),
    ],
    ids=["panels at one load", "notches at six strains"],
)
def test_intervals_cover_as_often_as_they_claim(drive, specimens, truth):
    random = np.random.default_rng(1)
    results = [fit(drive, specimens(random))["result"] for _ in range(TRIALS)]
    for name, value in truth.items():
        assert np.mean([covers(found[f"{name}_interval"], value) for found in results]) == COVERAGE
    assert np.mean([found["growth_law"]["exponent"] for found in results]) == pytest.approx(truth["exponent"], rel=0.01)
    scatters = [found["coefficient_scatter"] for found in results]
    assert np.median([scatter["median"] for scatter in scatters]) == pytest.approx(
        truth["coefficient"], rel=0.04, abs=0
    )
    assert np.sqrt(np.mean([scatter["log_sd"] ** 2 for scatter in scatters])) == pytest.approx(0.2, rel=0.08)


def test_three_scattered_specimens_still_give_a_law():
    random = np.random.default_rng(2)
    for _ in range(40):
        analysis = fit(NOTCH, [notched(strain, random=random) for strain in (0.45, 1.03, 3.05)])
        assert analysis["result"]["growth_law"]["exponent"] == pytest.approx(2, abs=0.5)
        assert "few_specimens" in warning_codes(analysis)


def test_readings_that_stand_still_go_back_or_spike_are_left_out():
    clean = panel()
    sizes, cycles = list(clean["size_mm"]), list(clean["cycles"])
    for index, size in ((40, sizes[39]), (30, sizes[27]), (10, 60)):
        sizes.insert(index, size)
        cycles.insert(index, (cycles[index - 1] + cycles[index]) / 2)
    analysis = fit(PANEL, [{"size_mm": sizes, "cycles": cycles}])
    assert analysis["result"]["growth_law"] == fit(PANEL, [clean])["result"]["growth_law"]
    assert analysis["result"]["specimens"][0]["readings_left_out"] == 3
    assert "index 10, 31, 42" in analysis["warnings"][0]["detail"]


def test_one_specimen_gives_a_law_but_no_intervals():
    analysis = fit(PANEL, [panel()])
    found = analysis["result"]
    assert found["growth_law"]["exponent"] == pytest.approx(3, rel=0.001)
    assert (found["exponent_interval"], found["coefficient_scatter"]) == (None, None)
    assert warning_codes(analysis) == {"few_specimens"}


@pytest.mark.parametrize(
    "specimens",
    [
        [{"size_mm": [5, 5, 5, 5], "cycles": [0, 1, 2, 3]}],
        [{"size_mm": [5, 6], "cycles": [0, cycles]} for cycles in (900, 1000, 1100)],
        [record(lambda length: 1e-4 / length, 5, 35)],
        [record(lambda length: 1e-4 * length, 5, 5.1)],
        [{"size_mm": [5, 6, 7, 8, 9], "cycles": [0, 1000, 1500, 3000, 3500]}],
    ],
    ids=["no growth", "one driving force", "a falling rate", "a narrow span", "noise"],
)
def test_an_undetermined_fit_gives_no_number(specimens):
    analysis = fit(PANEL, specimens)
    found = analysis["result"]
    assert (found["growth_law"], found["exponent_interval"], found["specimens"][0]["predicted_cycles"]) == (None,) * 3
    assert "undetermined_fit" in warning_codes(analysis)


def test_an_edge_zone_that_no_crack_reached_has_no_exponent():
    analysis = fit(EDGED, [notched(strain) for strain in (0.45, 1.03, 3.05)])
    assert analysis["result"]["growth_law"]["edge_zone"] is None
    assert ("undetermined_fit", "/driving_force/edge_zone") in [(w["code"], w["pointer"]) for w in analysis["warnings"]]


@pytest.mark.parametrize(
    ("drive", "specimens", "code"),
    [
        (PANEL | {"stress_ratio": 0.8}, [panel()], "outside_validity"),
        (PANEL | {"width_mm": 72}, [panel()], "outside_validity"),
        (COMPACT, [panel()], "outside_validity"),
        (PANEL, [panel(), panel(), panel(0.5)], "poor_fit"),
    ],
)
def test_doubtful_fits_warn(drive, specimens, code):
    assert code in warning_codes(fit(drive, specimens))


SHORT = {"size_mm": [5, 6, 7], "cycles": [0, 2, 3]}


@pytest.mark.parametrize(
    ("change", "pointer"),
    [
        ({"specimens": [SHORT]}, "/specimens"),
        ({"specimens": [panel(), SHORT], "rate_method": "incremental_polynomial"}, "/specimens/1/size_mm"),
        ({"specimens": [SHORT | {"cycles": [0, 1]}]}, "/specimens/0/cycles"),
        ({"specimens": [SHORT | {"size_mm": [5, 65, 7]}]}, "/specimens/0/size_mm/1"),
        ({"specimens": [panel() | {"stress_ratio": 0}, panel()]}, "/specimens/1/stress_ratio"),
        ({"specimens": [notched(1.0)]}, "/specimens/0/strain_range_pct"),
        ({"driving_force": NOTCH}, "/specimens/0/strain_range_pct"),
    ],
)
def test_refusals(change, pointer):
    assert list(refusal(KIND, {"driving_force": PANEL, "specimens": [panel()]} | change)) == [pointer]
