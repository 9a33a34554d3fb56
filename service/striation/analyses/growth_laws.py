"""From a request's growth law to the one that the mechanics evaluates."""

import numpy as np
from numpy.typing import ArrayLike

from striation.analyses.kind import Context
from striation.analyses.loads import STRAIN_MODULUS_MPA
from striation.analyses.temperatures import is_stainless, warn_of_creep
from striation.materials import reference_laws
from striation.materials.reference_laws import ReferenceLaw
from striation.materials.stainless import KAMAYA
from striation.mechanics.compiled import Floats
from striation.mechanics.growth.laws import ELBER_HIGHEST_RATIO, Law, RatioRule
from striation_schemas.base import Method
from striation_schemas.growth_laws import (
    AsmeAusteniticAirLaw,
    AsmeFerriticAirLaw,
    Bs7910AirLaw,
    ElberLaw,
    GrowthLaw,
    N809Law,
    ParisLaw,
    StrainIntensityLaw,
    TableLaw,
)
from striation_schemas.walls import WallMaterial

_STRAIN_INTENSITY = Method(name="Growth by the equivalent stress intensity range", literature=KAMAYA)
_PARIS = Method(name="Paris law", literature="P. Paris and F. Erdogan, Journal of Basic Engineering 85, 1963")
_ELBER = Method(name="Effective range by crack closure", literature="W. Elber, ASTM STP 486, 1971")
_KAMAYAS_COEFFICIENT = StrainIntensityLaw(type="strain_intensity").coefficient_m_per_cycle


def _reference(law: N809Law | AsmeAusteniticAirLaw | AsmeFerriticAirLaw | Bs7910AirLaw) -> ReferenceLaw:
    match law:
        case N809Law():
            return reference_laws.N809_LOW_CARBON if law.grade.endswith("L") else reference_laws.N809
        case AsmeAusteniticAirLaw():
            return reference_laws.ASME_AUSTENITIC_AIR
        case AsmeFerriticAirLaw():
            return reference_laws.ASME_FERRITIC_AIR
        case Bs7910AirLaw():
            return reference_laws.BS7910_AIR


def strain_gain(law: GrowthLaw, material: WallMaterial | None) -> float:
    """The K that the law reads, over the elastic K. Kamaya's is that of strain times 195 GPa (eq. 14)."""
    if not isinstance(law, StrainIntensityLaw) or material is None or material.youngs_modulus_mpa is None:
        return 1.0
    gain: float = np.maximum(STRAIN_MODULUS_MPA / material.youngs_modulus_mpa, 1.0)
    return gain


def mechanics_law(law: GrowthLaw, material: WallMaterial | None = None) -> Law:
    """The law for elastic K, with its rate factor. Its rate must still be multiplied by `environment_factor`."""
    match law:
        case StrainIntensityLaw():
            coefficient = law.coefficient_m_per_cycle * strain_gain(law, material) ** law.exponent
            base = Law(coefficient, law.exponent, 0.0, int(RatioRule.GROWS_IN_COMPRESSION))
        case ParisLaw() | ElberLaw():
            rule = RatioRule.ELBER if isinstance(law, ElberLaw) else RatioRule.WHOLE_RANGE
            base = Law(law.coefficient_m_per_cycle, law.exponent, 1.0 * law.threshold_mpa_sqrt_m, int(rule))
        case TableLaw():
            rule = RatioRule.ELBER if law.effective_range else RatioRule.WHOLE_RANGE
            table = np.log(law.range_mpa_sqrt_m), np.log(law.rate_m_per_cycle)
            base = Law(1.0, 0.0, 1.0 * law.threshold_mpa_sqrt_m, int(rule), *table)
        case _:
            base = _reference(law).law
    return base._replace(coefficient=base.coefficient * law.rate_factor)


def needs_temperature(law: GrowthLaw) -> bool:
    """Whether the law takes its temperature from the load."""
    return isinstance(law, N809Law | AsmeAusteniticAirLaw) and law.temperature_c is None


def needs_rise_time(law: GrowthLaw) -> bool:
    """Whether the law takes its rise time from the load."""
    return isinstance(law, N809Law) and law.rise_time_s is None


def is_for_air(law: GrowthLaw) -> bool:
    """Constants of the user's own may be for any fluid."""
    if isinstance(law, StrainIntensityLaw):
        return law.coefficient_m_per_cycle == _KAMAYAS_COEFFICIENT
    return isinstance(law, AsmeAusteniticAirLaw | AsmeFerriticAirLaw | Bs7910AirLaw)


def warn_of_air(law: GrowthLaw, is_in_water: bool, context: Context) -> None:
    """For a crack in a wetted face."""
    if not is_for_air(law):
        return
    advice = "Reactor water can grow a crack many times faster: use n809 for stainless steel, or rates measured in it."
    if is_in_water:
        context.warn("air_law_in_water", f"{law.type} is a law for air, but the fluid is not. {advice}", "/growth_law")
    else:
        detail = f"{law.type} is a law for air, and the crack is in the wetted face. {advice}"
        context.warn("air_law_on_wetted_face", detail, "/growth_law")


def environment_factor(law: GrowthLaw, temperature_c: ArrayLike, rise_time_s: ArrayLike) -> Floats:
    """The factor on the rate for a load's temperature and rise time; the law's own values come first."""
    if not isinstance(law, N809Law | AsmeAusteniticAirLaw):
        return np.ones(())
    temperature_c = temperature_c if law.temperature_c is None else law.temperature_c
    if isinstance(law, AsmeAusteniticAirLaw):
        return reference_laws.asme_austenitic_factor(temperature_c)
    return reference_laws.n809_factor(temperature_c, rise_time_s if law.rise_time_s is None else law.rise_time_s)


def describe_law(law: GrowthLaw, context: Context, pointer: str = "/growth_law") -> None:
    """Cite the law, and say where its constants are unverified."""
    match law:
        case StrainIntensityLaw():
            context.cite(_STRAIN_INTENSITY)
        case ParisLaw():
            context.cite(_PARIS)
        case ElberLaw() | TableLaw(effective_range=True):
            context.cite(_ELBER)
        case TableLaw():
            pass
        case _:
            reference = _reference(law)
            context.cite(Method(name="Reference growth law", literature=reference.standard))
            context.warn(
                "unverified_source",
                f"The constants of {law.type} were {reference.origin}, and not checked against the standard "
                f"({reference.standard}). The result does not show compliance with it.",
                pointer,
            )


def _is_austenitic(law: GrowthLaw, material: WallMaterial | None) -> bool:
    if isinstance(law, ParisLaw | ElberLaw | TableLaw):
        return is_stainless(material)
    return isinstance(law, StrainIntensityLaw | N809Law | AsmeAusteniticAirLaw)


def hottest_metal_c(law: GrowthLaw, hottest_load_c: float) -> float:
    """A temperature that the law names counts too. That of the loads is NaN where they give none."""
    named_c = vars(law).get("temperature_c")
    return hottest_load_c if named_c is None else float(np.fmax(hottest_load_c, named_c))


def warn_of_temperatures(
    law: GrowthLaw,
    coldest_c: float,
    hottest_c: float,
    context: Context,
    pointer: str = "/growth_law",
    material: WallMaterial | None = None,
) -> None:
    """Warn where the metal creeps, and where a law with constants of ours is read beyond its temperatures."""
    warn_of_creep(hottest_metal_c(law, hottest_c), _is_austenitic(law, material), context, pointer)
    if not isinstance(law, N809Law | AsmeAusteniticAirLaw):
        return
    if law.temperature_c is not None:
        coldest_c = hottest_c = law.temperature_c
    highest = reference_laws.N809_HIGHEST_C if isinstance(law, N809Law) else reference_laws.ASME_AUSTENITIC_HIGHEST_C
    if coldest_c < 0 or hottest_c > highest:
        used = hottest_c if hottest_c > highest else coldest_c
        context.warn("outside_validity", f"{law.type} is for 0 to {highest:g} C, and is used at {used:g} C.", pointer)


def warn_of_stress_ratio(context: Context, pointer: str = "/growth_law") -> None:
    detail = f"Elber measured his relation up to a stress ratio of {ELBER_HIGHEST_RATIO:g}, and it is used above that."
    context.warn("outside_validity", detail, pointer)


def warn_of_extrapolation(
    law: GrowthLaw, lowest: float, highest: float, context: Context, pointer: str = "/growth_law"
) -> None:
    """Warn where the ranges that grew the crack lie beyond a tabulated law."""
    if not isinstance(law, TableLaw) or lowest > highest:
        return
    first, last = law.range_mpa_sqrt_m[0], law.range_mpa_sqrt_m[-1]
    if lowest < first * (1 - 1e-9) or highest > last * (1 + 1e-9):
        context.warn(
            "outside_validity",
            f"The table covers {first:g} to {last:g} MPa m^0.5 and is read from {lowest:.3g} to {highest:.3g}; "
            "its end segments were extended.",
            f"{pointer}/range_mpa_sqrt_m",
        )
