"""Creep through a log, against quadrature and closed forms."""

import math
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import numpy as np
import pytest
from scipy.integrate import quad

from striation.analyses.core.kind import Context
from striation.analyses.core.presentation import Axis
from striation.analyses.core.validation import validate
from striation.analyses.inputs.log_creep import creep_result, filled_creep, mechanics_creep
from striation.analyses.presentations.log_creep import creep_figures, creep_plots, creep_sentence
from striation.errors import RequestError
from striation.mechanics.monitoring.creep import Creep, CreepSoFar
from striation_schemas.log_creep import CreepThroughHistory, LogCreep
from striation_schemas.wall_materials import WallMaterial
from striation_schemas.walls import Wall

WALL, STRESS_PER_PRESSURE = Wall(thickness_mm=50, inner_radius_mm=225), 5.0
PARAMETERS, STRESSES = [18080, 19330, 20330, 21330, 21830], [229, 135, 78, 44, 34]
TABLE = {"type": "larson_miller", "parameter_k": PARAMETERS, "stress_mpa": STRESSES}
# At 1,000 K it ruptures in 100,000 h at 100 MPa, and its stress exponent is 5.
LINE, LINE_C = {"type": "larson_miller", "intercept_k": 35_000, "slope_k": -5_000}, 726.85
KNEE = {"knee_usage": 0.1, "knee_damage": 0.1}


def filled(name: str | None = None, borehole: bool = False, **fields: Any) -> LogCreep:
    return filled_creep(validate(LogCreep, fields), WallMaterial(name=name), borehole)


def damage_of(creep: Creep, hours: Any, celsius: Any, stress: Any, so_far: CreepSoFar | None = None) -> Any:
    times, temperatures, stresses = (np.array(column, dtype=float) for column in (hours, celsius, stress))
    return creep.add(so_far or CreepSoFar(), 3600 * times, temperatures, stresses / STRESS_PER_PRESSURE)


def held(
    celsius: float, stress: float, name: str | None = None, usage: float = 0.0, prior_usage: float = 0.0, **fields: Any
) -> tuple[CreepThroughHistory, Context]:
    """1,000 h of steady service, in which the log adds `usage`."""
    creep, so_far, context = filled(name, **fields), CreepSoFar(), Context()
    (damage,) = damage_of(mechanics_creep(creep, WALL), [0, 1000], [celsius] * 2, [stress] * 2, so_far)
    by_time = np.array([0, 3.6e6]), np.array([0, damage])
    usages = prior_usage + usage, prior_usage, usage
    return creep_result(creep, WallMaterial(name=name), so_far, by_time, *usages, 3.6e6, context), context


def warned(context: Context, code: str) -> list[tuple[str, str]]:
    return [(warning.severity, warning.detail) for warning in context.warnings if warning.code == code]


def table_hours(stress: float, kelvin: float) -> float:
    end = min(max(sum(stress < point for point in STRESSES), 1), len(STRESSES) - 1)
    share = math.log(stress / STRESSES[end - 1]) / math.log(STRESSES[end] / STRESSES[end - 1])
    return float(10 ** ((PARAMETERS[end - 1] + share * (PARAMETERS[end] - PARAMETERS[end - 1])) / kelvin - 20))


def grade_91_hours(stress: float, kelvin: float) -> float:
    """The minimum curve of WRC Bulletin 541 in its own units, on its tangent below 20 MPa."""
    decades, nearest = math.log10(stress / 6.894757), math.log10(max(stress, 20) / 6.894757)
    rankine = 63450 - 1380 * nearest - 5139.532 * nearest**2 - (1380 + 2 * 5139.532 * nearest) * (decades - nearest)
    return float(10 ** (rankine / (1.8 * kelvin) - 30.886006))


def mean_rate(hours: Callable[[float, float], float], celsius: Any, stress: Any) -> float:
    (start, end), (first, last) = celsius.tolist(), stress.tolist()

    def rate(share: float) -> float:
        now = first + share * (last - first)
        return 1 / hours(now, 273.15 + start + share * (end - start)) if now > 0 else 0.0

    corners = [(at - first) / (last - first) for at in (0, 20, *STRESSES) if min(stress) < at < max(stress)]
    return float(quad(rate, 0, 1, points=corners or None, epsabs=0, epsrel=1e-7, limit=200)[0])


@pytest.mark.parametrize(("fields", "hours"), [({"rupture_curve": TABLE}, table_hours), ({}, grade_91_hours)])
def test_intervals_of_every_size_agree_with_quadrature(
    fields: dict[str, Any], hours: Callable[[float, float], float]
) -> None:
    random, count = np.random.default_rng(1), 1_500
    starts = random.uniform(400, 700, count), random.choice([0, 20, *STRESSES, *random.uniform(1, 300, 14)], count)
    steps = (random.uniform(-1, 1, (count, 2)) * 10 ** random.uniform(-2, 2.5, (count, 1)) for _ in starts)
    celsius, stress = ((start[:, None] + step).ravel() for start, step in zip(starts, steps, strict=True))
    found = damage_of(mechanics_creep(filled("P91", **fields), WALL), range(2 * count), celsius, stress)
    expected = [mean_rate(hours, celsius[at : at + 2], stress[at : at + 2]) for at in range(2 * count - 1)]
    np.testing.assert_allclose(found, expected, rtol=2e-4, atol=1e-18)


def test_a_ramp_through_zero_creeps_only_while_the_pressure_is_positive() -> None:
    creep = mechanics_creep(filled(rupture_curve=LINE), WALL)
    found = damage_of(creep, [0, 1200, 1200, 1800, 2000], [LINE_C] * 5, [-100, 100, 100, 0, -5])
    assert found.tolist() == pytest.approx([600 / 1e5 / 6, 0, 600 / 1e5 / 6, 0], rel=2e-5, abs=0)


def test_batches_give_what_the_whole_log_gives() -> None:
    random, creep = np.random.default_rng(2), mechanics_creep(filled("P91"), WALL)
    sizes = 10 ** random.uniform(-2, 2.3, (2, 300))
    log = np.vstack([np.arange(300), [[600], [25]] + sizes * random.uniform(-1, 1, sizes.shape)])
    whole, cut = CreepSoFar(), CreepSoFar()
    expected = damage_of(creep, log[0], log[1], log[2], whole)
    batches = (log[:, at : at + 2] for at in range(299))
    found = [damage_of(creep, hours, celsius, stress, cut)[0] for hours, celsius, stress in batches]
    np.testing.assert_allclose(found, expected, rtol=1e-12)
    assert asdict(cut) == pytest.approx(asdict(whole), rel=1e-9)
    assert (whole.damage, whole.max_temperature_c) == pytest.approx((expected.sum(), log[1].max()))


@pytest.mark.parametrize(
    "curve",
    [
        {"type": "larson_miller", "constant": 60, "parameter_k": [5000, 60000], "stress_mpa": [100, 99.98]},
        {"type": "larson_miller", "constant": 5, "parameter_k": [59999, 60000], "stress_mpa": [5000, 0.1]},
        LINE | {"intercept_k": 1e6, "slope_k": -2e5, "longest_test_h": 1e-4},
        LINE | {"intercept_k": 1e3, "slope_k": -100, "constant": 60, "min_stress_mpa": 5000},
    ],
)
def test_extreme_curves_and_readings_stay_finite(curve: dict[str, Any]) -> None:
    random, so_far = np.random.default_rng(3), CreepSoFar()
    celsius, stress = random.choice([-273.15, 20, 600, 2000], 60), random.choice([-1, 0, 1e-300, 100, 1e14], 60)
    with np.errstate(over="raise", invalid="raise", divide="raise"):
        found = damage_of(mechanics_creep(filled(rupture_curve=curve), WALL), range(60), celsius, stress, so_far)
    assert (found >= 0).all()
    assert np.isfinite(list(asdict(so_far).values())).all()


def test_grade_22_lasts_100_000_hours_at_its_strength_in_en_10216() -> None:
    result, context = held(550, 70, "2.25cr-1mo", rupture_curve={"type": "material", "basis": "average"})
    assert result.damage == pytest.approx(0.01, rel=0.25)
    assert {warning.code for warning in context.warnings} == {"unverified_source"}
    assert "2.25cr-1mo: average rupture curve" in [method.name for method in context.methods]


def test_the_factor_and_the_ligament_raise_the_stress() -> None:
    result, _ = held(LINE_C, 56, rupture_curve=LINE, stress_factor=1.25, ligament_efficiency=0.7)
    assert (result.max_stress_mpa, result.damage) == pytest.approx((100, 0.01))
    drilled, _ = held(600, 70, "P91", ligament_efficiency=0.7)
    assert drilled.damage == pytest.approx(1000 / grade_91_hours(100, 873.15))
    assert round(drilled.damage / held(600, 70, "P91")[0].damage) == 17


@pytest.mark.parametrize("fields", [{}, {"rupture_curve": TABLE}, {"rupture_curve": LINE}])
def test_the_stored_input_has_its_figures_and_is_accepted_unchanged(fields: dict[str, Any]) -> None:
    stored = filled("P91", **fields).model_dump(mode="json")
    assert stored["interaction"] == {"knee_usage": 0.1, "knee_damage": 0.01}
    assert stored["ligament_efficiency"] == 1
    assert filled(**stored).model_dump(mode="json") == stored
    assert held(600, 80, "P91", **stored)[0] == held(600, 80, "P91", **fields)[0]
    assert held(600, 80, "P91", **stored)[1].warnings == held(600, 80, "P91", **fields)[1].warnings


@pytest.mark.parametrize(
    ("fields", "pointer"),
    [
        ({}, "/creep/rupture_curve"),
        ({"name": "alloy-600"}, "/creep/rupture_curve"),
        ({"name": "P91", "borehole": True}, "/creep/ligament_efficiency"),
        ({"rupture_curve": TABLE | {"stress_mpa": STRESSES[::-1]}}, "/rupture_curve/stress_mpa/1"),
        ({"rupture_curve": TABLE | {"parameter_k": PARAMETERS[::-1]}}, "/rupture_curve/parameter_k/1"),
        ({"rupture_curve": TABLE | {"parameter_k": [18, 19, 20, 21, 22]}}, "/rupture_curve/parameter_k/0"),
        ({"rupture_curve": TABLE | {"stress_mpa": [200, 100]}}, "/rupture_curve/stress_mpa"),
        ({"rupture_curve": LINE | {"slope_k": 5}}, "/rupture_curve/slope_k"),
        ({"rupture_curve": {"type": "larson_miller", "slope_k": -5000}}, "/rupture_curve/intercept_k"),
        ({"interaction": {"knee_usage": 0.6, "knee_damage": 0.6}}, "/interaction"),
    ],
)
def test_refusals_name_the_field(fields: dict[str, Any], pointer: str) -> None:
    with pytest.raises(RequestError) as refusal:
        filled(**fields)
    assert refusal.value.errors[0].pointer == pointer


def test_years_run_from_the_priors_and_past_the_knee() -> None:
    # From (0.3, 0) by (0, 0.01) a log, the side from (0.1, 0.1) to (1, 0) is met at a damage of 0.7 / 9.
    result, _ = held(LINE_C, 100, prior_usage=0.3, rupture_curve=LINE, interaction=KNEE)
    assert result.envelope_fraction == pytest.approx(0.39)
    assert (result.usage_at_envelope, result.damage_at_envelope) == pytest.approx((0.3, 0.7 / 9))
    assert result.years_to_envelope == pytest.approx(70 / 9 / 8.766)
    # From (0, 0.05), 9.5 logs of (0.01, 0.01) lead to (0.095, 0.145), on the side from (0, 1).
    result, _ = held(LINE_C, 100, usage=0.01, rupture_curve=LINE, interaction=KNEE, prior_damage=0.05)
    assert (result.years_to_envelope, result.years_to_damage_one) == pytest.approx((9.5 / 8.766, 95 / 8.766))
    assert result.damage_by_time.damage == pytest.approx([0.05, result.damage])
    # With more fatigue the same start leads to the other side: 0.1 n + 9 (0.05 + 0.01 n) = 1.
    result, _ = held(LINE_C, 100, usage=0.1, rupture_curve=LINE, interaction=KNEE, prior_damage=0.05)
    assert result.years_to_envelope == pytest.approx(0.55 / 0.19 / 8.766)


def test_a_spent_life_calls_for_action() -> None:
    before, context = held(LINE_C, 0, prior_usage=0.1, rupture_curve=LINE, interaction=KNEE, prior_damage=0.2)
    assert (before.years_to_envelope, before.years_to_damage_one) == (0, None)
    assert [(severity, "prior" in text) for severity, text in warned(context, "limit_already_reached")] == [
        ("action", True)
    ]
    during, context = held(LINE_C, 100, rupture_curve=LINE, prior_damage=0.995)
    assert during.years_to_envelope == pytest.approx(0.5 / 8.766)
    assert [severity for severity, _ in warned(context, "limit_already_reached")] == ["action"]
    assert creep_sentence(during).endswith("no life is left.")


@pytest.mark.parametrize(("celsius", "stress"), [(600, 0), (20, 100)])
def test_there_are_no_years_where_nothing_accrues(celsius: float, stress: float) -> None:
    result, context = held(celsius, stress, "P91")
    assert (result.years_to_envelope, result.years_to_damage_one, result.usage_at_envelope) == (None, None, None)
    assert all(warning.severity != "action" for warning in context.warnings)
    assert [figure.label for figure in creep_figures(result)] == ["Creep damage", "Envelope fraction"]


def test_the_knee_is_warned_of_where_it_is_missing_or_kinder_than_the_steels() -> None:
    result, context = held(LINE_C, 100, usage=0.02, rupture_curve=LINE)
    assert result.envelope_fraction == pytest.approx(0.03)
    assert "sum of 1" in warned(context, "assumed_value")[0][1]
    assert warned(held(600, 80, "P91", usage=0.02, interaction=KNEE)[1], "unsafe_method")
    assert not warned(held(600, 80, "P91", usage=0.02)[1], "unsafe_method")


@pytest.mark.parametrize(
    ("celsius", "stress", "curve", "severity", "words"),
    [
        (600, 33, TABLE, "caution", "lowest stress, 34 MPa"),
        (600, 25, TABLE, "action", "lowest stress, 34 MPa"),
        (500, 25, TABLE, "caution", "lowest stress, 34 MPa"),
        (450, 250, TABLE, "caution", "highest stress, 229 MPa"),
        (LINE_C, 100, LINE | {"max_temperature_c": 700}, "caution", "above 700 C"),
        (LINE_C, 100, LINE | {"longest_test_h": 3000}, "action", "beyond 9,000 h"),
    ],
)
def test_extrapolation_is_warned_of(
    celsius: float, stress: float, curve: dict[str, Any], severity: str, words: str
) -> None:
    ((found, detail),) = warned(held(celsius, stress, rupture_curve=curve)[1], "outside_validity")
    assert found == severity
    assert words in detail


def test_the_extrapolated_share_of_a_ramp() -> None:
    so_far, curve = CreepSoFar(), LINE | {"min_stress_mpa": 50, "max_stress_mpa": 90}
    damage_of(mechanics_creep(filled(rupture_curve=curve), WALL), [0, 1], [LINE_C] * 2, [0, 100], so_far)
    shares = so_far.below_stresses / so_far.damage, so_far.above_stresses / so_far.damage
    assert shares == pytest.approx((0.5**6, 1 - 0.9**6), rel=1e-4)


@pytest.mark.parametrize("usage", [0.0, 1e-4])
def test_a_small_damage_stands_clear_of_the_plots_edges(usage: float) -> None:
    fields: dict[str, Any] = {"rupture_curve": LINE, "interaction": KNEE}
    result, _ = held(LINE_C, 40, usage=usage, **fields)
    by_time, diagram = creep_plots(filled(**fields), result, usage, Axis("Time"), list)
    _, now, _, end = diagram.series
    assert by_time.series[0].y == pytest.approx([0, 1.024e-4])
    assert (*now.x, *now.y) == pytest.approx((usage or diagram.x.minimum, 1.024e-4))
    assert diagram.y.logarithmic
    assert diagram.y.minimum == pytest.approx(1.024e-5)
    assert end.y == pytest.approx([result.damage_at_envelope])
