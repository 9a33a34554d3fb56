"""From a request's fatigue curve to the mechanics', with the warnings of every kind that reads one."""

from typing import NamedTuple

from striation.analyses.core.kind import Context
from striation.analyses.inputs.curve_types import effect_of
from striation.analyses.inputs.families import is_austenitic, warn_of_family
from striation.analyses.inputs.walls import constant_of, solid
from striation.materials.design_curves import FERRITIC_HIGHEST_C
from striation.materials.reference_laws import TRANSCRIBED
from striation.mechanics.fatigue.damage import Curve
from striation.mechanics.monitoring.location import Location
from striation_schemas.base import Method
from striation_schemas.usage_curves import TableFatigueCurve, UsageCurve
from striation_schemas.walls import Wall, WallMaterial

MINER = Method(name="Linear sum of damage", literature="M. A. Miner, Journal of Applied Mechanics 12, 1945")
ELASTIC_RANGE_MPA = 300.0
"""Three times a low Sm."""
# Cycles below a short curve that add no more than this to the usage do not change the answer.
_TOLERATED_BELOW_CURVE = 1.05
# Amplitudes under this share of a curve's last are those of a sensor's noise.
_LEAST_BELOW_CURVE = 0.1


class Reading(NamedTuple):
    """What a curve was read for, and what it gave."""

    max_amplitude: float
    total: float
    extended_total: float | None
    """The usage by the extension of a short curve."""
    hottest_c: float | None


def filled_curve(curve: UsageCurve, material: WallMaterial) -> UsageCurve:
    """Of a filled material."""
    if isinstance(curve, TableFatigueCurve) and curve.youngs_modulus_mpa is None:
        return curve.model_copy(update={"youngs_modulus_mpa": constant_of(material, "youngs_modulus_mpa")})
    return curve


def cite_curve(curve: UsageCurve, context: Context) -> None:
    effect = effect_of(curve)
    if effect.method and effect.is_transcribed:
        context.cite_unverified(effect.method, curve.type, TRANSCRIBED, "/fatigue_curve")
    elif effect.method:
        context.cite(effect.method)


def _warn_of_temperature_factor(hottest_c: float | None, context: Context) -> None:
    detail = (
        "en13445_unwelded is read without the standard's factors for mean stress and plasticity, which shorten the "
        "life, and it does not hold for a weld."
    )
    context.warn("mean_stress_ignored", detail, "/fatigue_curve")
    if hottest_c is not None and hottest_c > FERRITIC_HIGHEST_C:
        detail = (
            f"The curve's factor for temperature is for up to {FERRITIC_HIGHEST_C:g} C, and is "
            f"extrapolated towards {hottest_c:.4g} C."
        )
        context.warn("outside_validity", detail, "/fatigue_curve")


def _warn_of_amplitudes(curve: Curve, usage: Reading, context: Context) -> None:
    if usage.max_amplitude > curve.amplitudes[0]:
        detail = (
            f"An amplitude of {usage.max_amplitude:.4g} MPa is above the curve's {curve.amplitudes[0]:g} MPa; "
            "its first segment was extended."
        )
        context.warn("outside_validity", detail, "/fatigue_curve")
    if not curve.has_limit and usage.total:
        detail = (
            f"The curve was compared with tests from {curve.amplitudes[-1]:g} to {curve.amplitudes[0]:g} MPa only. "
            "It has no fatigue limit, so every smaller cycle counts, a sensor's noise included."
        )
        context.warn("outside_validity", detail, "/fatigue_curve")


def _warn_of_short_curve(curve: Curve, usage: Reading, context: Context) -> None:
    extended = usage.extended_total
    # Where no cycle reaches the curve, the whole answer rests on a fatigue limit that the curve has not shown.
    is_endless = usage.total == 0 and usage.max_amplitude > _LEAST_BELOW_CURVE * curve.amplitudes[-1]
    if extended is None or not (is_endless or extended > usage.total * (1 + 1e-9)):
        return
    detail = (
        f"Cycles fall under the curve's last point, {curve.amplitudes[-1]:g} MPa at {curve.cycles[-1]:.3g} cycles, and "
        f"count for nothing. With the curve carried on, the usage is {extended:.3g} and not {usage.total:.3g}. "
        "Give the curve to 1e7 cycles or more."
    )
    is_felt = is_endless or extended > _TOLERATED_BELOW_CURVE * usage.total
    context.warn("below_curve", detail, "/fatigue_curve", "action" if is_felt else "caution")


def warn_of_curve(given: UsageCurve, material: WallMaterial, curve: Curve, usage: Reading, context: Context) -> None:
    effect = effect_of(given)
    warn_of_family(given.type, effect.families, material, context, "/fatigue_curve")
    _warn_of_amplitudes(curve, usage, context)
    _warn_of_short_curve(curve, usage, context)
    if effect.temperature_factor:
        _warn_of_temperature_factor(usage.hottest_c, context)


def counts_as_austenitic(curve: UsageCurve, material: WallMaterial) -> bool:
    return is_austenitic(material, effect_of(curve).families)


def elastic_location(curve: UsageCurve, wall: Wall, material: WallMaterial, concentration: float) -> Location:
    """In air, and with no factor for plasticity. The material is filled."""
    effect, modulus = effect_of(curve), constant_of(material, "youngs_modulus_mpa")
    return Location(
        effect.curve(wall.thickness_mm, modulus),
        modulus,
        concentration,
        curves=solid(material).curves,
        temperature_factor=effect.temperature_factor,
    )
