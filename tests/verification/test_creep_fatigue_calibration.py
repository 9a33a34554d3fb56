"""Calibration on constructed tests: the constants come back, and the intervals cover them."""

import numpy as np
import pytest

from striation.analyses import creep_fatigue
from striation.analyses.creep_fatigue_calibration import KIND
from tests.cases import analyse, example, refusal, warning_codes

RELATIONS = {"pp": (190, -0.78), "pc": (501, -1.22), "cp": (54, -0.99), "cc": (3.16e5, -2.16)}
CYCLE = {"temperature_c": 600, "strain_range_pct": 1, "tension_strain_rate_per_s": 1e-3}
TRIALS = 200
# Three standard deviations of a binomial count, about 95 % of the trials.
COVERAGE = pytest.approx(0.95, abs=3 * (0.95 * 0.05 / TRIALS) ** 0.5)


def scattered(values, random, log_sd):
    return (np.asarray(values) * (random.lognormal(0, log_sd, len(values)) if random else 1)).tolist()


def rupture(intercept, random=None, temperatures=(550, 600, 650)):
    stress, temperature = (grid.ravel() for grid in np.meshgrid([80.0, 110, 150, 200], np.array(temperatures, float)))
    hours = 10 ** ((intercept - 5000 * np.log10(stress)) / (temperature + 273.15) - 20)
    return {
        "stress_mpa": stress.tolist(),
        "temperature_c": temperature.tolist(),
        "hours": scattered(hours, random, 0.3),
    }


def partitioned(mixes, random=None, wholes=(0.2, 0.4, 0.7, 1.2)):
    rows = [{name: share * whole for name, share in mix.items()} for mix in mixes for whole in wholes]
    lives = []
    for row in rows:
        whole = sum(row.values())
        pure = {name: (whole / RELATIONS[name][0]) ** (1 / RELATIONS[name][1]) for name in row}
        lives.append(1 / sum(part / whole / pure[name] for name, part in row.items()))
    tests = {f"{name}_pct": [row.get(name, 0) for row in rows] for name in RELATIONS}
    return tests | {"cycles": scattered(lives, random, 0.1)}


MIXES = [{"pp": 1}, {"pp": 0.3, "pc": 0.7}, {"pp": 0.2, "cc": 0.8}, {"pp": 0.5, "cc": 0.1, "cp": 0.4}]


def result(document):
    return analyse(KIND, document)["result"]


def covers(interval, value):
    return interval["lower"] <= value <= interval["upper"]


def test_the_constants_of_two_and_a_quarter_chrome():
    hours = [
        5.628e7,
        6.448e6,
        781800,
        110400,
        1.45e6,
        188000,
        25720,
        4065,
        55500,
        8041,
        1225,
        214,
        2971,
        475.4,
        79.79,
        15.24,
    ]

    def tests(coolest):
        temperatures = [coolest + 50 * (index // 4) for index in range(16)]
        return {"stress_mpa": [80, 110, 150, 200] * 4, "temperature_c": temperatures, "hours": hours}

    found = result(
        {
            "fatigue": {"strain_range_pct": [0.5, 1], "cycles": [10000, 2000]},
            "reference_fatigue": {"strain_range_pct": [0.5, 1], "cycles": [26000, 3600]},
            "rupture": tests(450),
            "reference_rupture": tests(550),
        }
    )
    assert 97 <= found["temperature_shift_k"] <= 103
    assert found["life_ratio"] == {"strain_range_pct": [0.5, 1], "ratio": pytest.approx([2.6, 1.8])}


def test_the_shift_is_the_mean_over_the_times_that_both_cover():
    steel, reference = rupture(30000), rupture(32000, temperatures=(650, 700))
    times = np.geomspace(
        max(min(steel["hours"]), min(reference["hours"])), min(max(steel["hours"]), max(reference["hours"])), 2001
    )
    shifts = 2000 / (20 + np.log10(times))
    found = result({"rupture": steel, "reference_rupture": reference})
    assert [
        found["min_temperature_shift_k"],
        found["temperature_shift_k"],
        found["max_temperature_shift_k"],
    ] == pytest.approx([shifts.min(), shifts.mean(), shifts.max()], rel=1e-5)


def test_rupture_intervals_cover_as_often_as_they_claim():
    random, hits = np.random.default_rng(1), []
    for _ in range(TRIALS):
        steel, reference = rupture(30000, random), rupture(32000, random, (640, 690, 740))
        found = result({"rupture": steel, "reference_rupture": reference})
        ends = max(min(steel["hours"]), min(reference["hours"])), min(max(steel["hours"]), max(reference["hours"]))
        shift = np.mean(2000 / (20 + np.linspace(*np.log10(ends), 201)))
        assert found["temperature_shift_k"] == pytest.approx(shift, abs=10)
        line = found["rupture"]
        hits.append(
            [
                covers(found["temperature_shift_interval_k"], shift),
                covers(line["slope_interval_k"], -5000),
                covers(line["intercept_interval_k"], 30000),
            ]
        )
    assert np.mean(hits, axis=0).tolist() == [COVERAGE] * 3


def test_life_ratio_intervals_cover_as_often_as_they_claim():
    random, hits, ratios = np.random.default_rng(2), [], []
    own, reference = np.repeat([0.5, 1.0], 4), np.repeat([0.4, 0.8, 1.5], 3)
    for _ in range(TRIALS):
        found = result(
            {
                "fatigue": {"strain_range_pct": own.tolist(), "cycles": scattered(2000 * own**-2, random, 0.2)},
                "reference_fatigue": {
                    "strain_range_pct": reference.tolist(),
                    "cycles": scattered(4000 * reference**-3, random, 0.3),
                },
            }
        )
        levels = found["fatigue_levels"]
        hits.append((np.array(levels["lower_ratio"]) <= [4, 2]) & (np.array(levels["upper_ratio"]) >= [4, 2]))
        ratios.append(found["life_ratio"]["ratio"])
    assert np.mean(hits, axis=0).tolist() == [COVERAGE] * 2
    assert np.median(ratios, axis=0) == pytest.approx([4, 2], rel=0.05)


def test_all_four_relations_come_back_from_mixed_tests():
    relations = result({"partitioned_tests": partitioned(MIXES)})["relations"]
    for name, constants in RELATIONS.items():
        assert (relations[name]["coefficient_pct"], relations[name]["exponent"]) == pytest.approx(constants, rel=1e-6)


def test_relation_intervals_cover_as_often_as_they_claim():
    random, hits = np.random.default_rng(3), []
    for _ in range(TRIALS):
        found = result({"partitioned_tests": partitioned([{"pp": 1}, {"pp": 0.5, "cp": 0.5}] * 2, random)})
        for row in found["relation_intervals"]:
            coefficient, exponent = RELATIONS[row["partition"]]
            hits.append(
                [covers(row["coefficient_interval_pct"], coefficient), covers(row["exponent_interval"], exponent)]
            )
    assert len(hits) == 2 * TRIALS
    assert np.mean(hits, axis=0).tolist() == [COVERAGE] * 2


def test_against_the_equation_the_calibrated_steel_returns_its_own_fatigue_lives():
    fatigue = {"strain_range_pct": [1, 0.4], "cycles": [1500, 12000], "temperature_c": 500, "strain_rate_per_s": 1e-3}
    found = result({"fatigue": fatigue, "rupture": rupture(30000), "reference_rupture": rupture(32000)})
    for field in ("life_ratio", "life_ratio_table"):
        pasted = {field: found["life_ratio"], "temperature_shift_k": found["temperature_shift_k"]}
        analysis = analyse(
            creep_fatigue.KIND, CYCLE | {"temperature_c": 500, "strain_range_pct": 0.4, "diercks": pasted}
        )
        assert analysis["result"]["cycles"] == pytest.approx(12000)
        assert analysis["warnings"] == []
    assert warning_codes(analyse(KIND, {"fatigue": fatigue})) == {"assumed_value"}


def test_relations_and_the_rupture_line_fit_an_analysis_and_keep_their_ranges():
    found = result({"rupture": rupture(30000), "partitioned_tests": partitioned(MIXES) | {"temperature_c": 600}})

    def analysis(pp, stress, temperature):
        history = {"type": "history", "time_h": [0, 1], "stress_mpa": [stress, stress]}
        blocks = {
            "partitioning": {"pp_pct": pp, "cp_pct": pp / 3, "relations": found["relations"]},
            "linear_damage": {"fatigue_cycles": 1e3, "stress": history, "rupture": found["rupture"]["curve"]},
        }
        return analyse(creep_fatigue.KIND, CYCLE | {"temperature_c": temperature, "tension_hold_h": 1} | blocks)

    inside = analysis(0.6, 100, 600)
    assert inside["result"]["partitioning"]["cycles"] == pytest.approx(236.715, rel=1e-5)
    assert inside["result"]["linear_damage"]["creep_damage_per_cycle"] == pytest.approx(10 ** (20 - 20000 / 873.15))
    assert inside["warnings"] == []
    assert {warning["pointer"] for warning in analysis(0.06, 50, 570)["warnings"]} == {
        "/temperature_c",
        "/partitioning/relations/pp",
        "/partitioning/relations/cp",
        "/linear_damage/rupture",
    }


def test_scores_of_each_method_and_both_hold_units():
    # At these conditions the equation gives 2,004 cycles in hours, and 440 in minutes.
    test = {"temperature_c": 593, "strain_range_pct": 1, "tension_strain_rate_per_s": 4e-3, "tension_hold_h": 1}
    tensile = {"tensile_strength_mpa": 344, "youngs_modulus_mpa": 168000, "reduction_of_area_pct": 90.4}
    tests = [test | {"cycles": 400}, test | {"cycles": 600}, test | {"cycles": 2000, "universal_slopes": tensile}]
    analysis = analyse(
        KIND,
        {"material": {"name": "sus304"}, "tests": [*tests, test | {"cycles": 100, "partitioning": {"cp_pct": 0.5}}]},
    )
    scores = [
        (
            score["method"],
            score["hold_time_unit"],
            score["tests"],
            score["share_within_factor_2"],
            score["share_unsafe"],
        )
        for score in analysis["result"]["scores"]
    ]
    assert scores == [
        ("diercks", "hour", 4, 0.25, 0.75),
        ("diercks", "minute", 4, 0.5, 0.25),
        ("universal_slopes", None, 1, 0, 1),
    ]
    assert analysis["result"]["predictions"]["diercks_minute_cycles"] == pytest.approx([440.205] * 4, rel=1e-5)
    assert [(warning["code"], warning["pointer"]) for warning in analysis["warnings"]] == [("not_scored", "/tests/3")]


def test_scoring_uses_what_the_same_request_calibrates():
    history = {"type": "history", "time_h": [0, 1], "stress_mpa": [100, 100]}
    blocks = {"partitioning": {"pp_pct": 0.6, "cp_pct": 0.2}, "linear_damage": {"stress": history}}
    fatigue = {"strain_range_pct": [0.5, 2], "cycles": [4000, 250], "temperature_c": 600, "strain_rate_per_s": 1e-3}
    tests = [CYCLE | blocks | {"tension_hold_h": 1, "cycles": 300}]
    table = result(
        {"fatigue": fatigue, "rupture": rupture(30000), "partitioned_tests": partitioned(MIXES), "tests": tests}
    )["predictions"]
    assert table["partitioning_cycles"] == pytest.approx([236.715], rel=1e-5)
    assert table["linear_damage_cycles"] == pytest.approx([1 / (1e-3 + 10 ** (20 - 20000 / 873.15))])


@pytest.mark.parametrize(
    ("document", "field"),
    [
        ({"rupture": rupture(30000) | {"stress_mpa": [100] * 12}}, "rupture"),
        ({"rupture": rupture(30000) | {"stress_mpa": [200, 150, 110, 80] * 3}}, "rupture"),
        ({"rupture": rupture(30000)}, "temperature_shift_k"),
        (
            {"rupture": rupture(30000), "reference_rupture": rupture(32000) | {"stress_mpa": [240, 330, 450, 600] * 3}},
            "temperature_shift_k",
        ),
        ({"rupture": rupture(30000), "reference_rupture": rupture(38000)}, "temperature_shift_k"),
        (
            {
                "fatigue": {"strain_range_pct": [0.3], "cycles": [1e4]},
                "reference_fatigue": {"strain_range_pct": [0.5, 1], "cycles": [2e4, 3e3]},
            },
            "life_ratio",
        ),
        ({"partitioned_tests": {"pp_pct": [0.5, 0.5, 0.5], "cycles": [900, 1000, 1100]}}, "relations"),
        ({"partitioned_tests": {"pp_pct": [0.2, 0.5, 1], "cycles": [900, 1000, 1100]}}, "relations"),
        (
            {
                "partitioned_tests": partitioned(
                    [{"pp": 0.5, "cp": 0.5}], np.random.default_rng(4), np.geomspace(0.2, 1, 8)
                )
            },
            "relations",
        ),
    ],
)
def test_what_the_tests_cannot_determine_has_no_number(document, field):
    analysis = analyse(KIND, document)
    assert analysis["result"][field] is None
    assert "undetermined_fit" in warning_codes(analysis)


def test_one_undetermined_relation_leaves_the_others():
    tests = {"pp_pct": [0.2, 0.5, 1, 0.3], "cp_pct": [0, 0, 0, 0.2], "cycles": [25000, 4000, 1000, 300]}
    relations = result({"partitioned_tests": tests})["relations"]
    assert relations["cp"] is None
    assert relations["pp"]["exponent"] == pytest.approx(-0.5)


def test_a_relation_does_not_take_the_blame_for_one_that_is_undetermined():
    random = np.random.default_rng(5)
    for _ in range(30):
        tests = partitioned([{"pp": 0.49, "cp": 0.51}, {"pp": 0.51, "cp": 0.49}], random)
        assert result({"partitioned_tests": tests})["relations"] is None


def test_wide_scatter_about_the_rupture_line_warns():
    tests = rupture(30000)
    tests["hours"] = [hours * factor for hours, factor in zip(tests["hours"], [0.4, 2.5, 2.5, 0.4] * 3, strict=True)]
    assert "poor_fit" in warning_codes(analyse(KIND, {"rupture": tests}))


@pytest.mark.parametrize(
    ("document", "pointer"),
    [
        ({}, ""),
        ({"reference_rupture": rupture(30000)}, "/rupture"),
        ({"rupture": rupture(30000) | {"hours": [1, 2, 3]}}, "/rupture/hours"),
        ({"rupture": {name: column[:2] for name, column in rupture(30000).items()}}, "/rupture/stress_mpa"),
        ({"fatigue": {"strain_range_pct": [1], "cycles": [1000]}}, "/fatigue/temperature_c"),
        ({"partitioned_tests": {"pp_pct": [1, 0], "cycles": [1, 2]}}, "/partitioned_tests/cycles/1"),
        ({"partitioned_tests": {"pc_pct": [1, 1], "cp_pct": [0, 1], "cycles": [1, 2]}}, "/partitioned_tests/pc_pct/1"),
        ({"tests": [CYCLE | {"cycles": 10, "partitioning": {"pp_pct": 2}}]}, "/tests/0/partitioning"),
    ],
)
def test_refusals(document, pointer):
    assert pointer in refusal(KIND, document)


def test_the_stored_input_repeats_the_analysis():
    analysis = analyse(KIND, example("creep-fatigue-calibration") | {"material": {"name": "mod-9cr-1mo"}})
    assert analyse(KIND, analysis["input"]) == analysis
