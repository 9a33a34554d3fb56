"""From a request's fatigue curve, plasticity and environment to the mechanics', with their warnings."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from striation.analyses.core.kind import Context
from striation.analyses.inputs.boreholes import check_borehole, concentrations
from striation.analyses.inputs.curve_types import effect_of
from striation.analyses.inputs.families import AUSTENITIC_FAMILIES, warn_of_family
from striation.analyses.inputs.temperatures import describe_properties, warn_of_creep
from striation.analyses.inputs.usage_curves import (
    ELASTIC_RANGE_MPA,
    Reading,
    cite_curve,
    counts_as_austenitic,
    elastic_location,
    filled_curve,
    warn_of_curve,
)
from striation.materials import design_curves
from striation.materials.design_curves import ASME_III, NUREG
from striation.materials.reference_laws import RECALLED, TRANSCRIBED
from striation.mechanics.compiled import Floats
from striation.mechanics.fatigue.damage import Plasticity
from striation.mechanics.monitoring.location import Location
from striation.mechanics.monitoring.sampling import Survey
from striation.mechanics.monitoring.usage import Usage
from striation_schemas.base import Method
from striation_schemas.fatigue_usage import (
    FatigueUsageRequest,
    FerriticEnvironment,
    FixedEnvironment,
    StainlessEnvironment,
)
from striation_schemas.materials import Family

_FEN_FAMILIES: dict[str, tuple[Family, ...]] = {"stainless": AUSTENITIC_FAMILIES, "ferritic": ("ferritic",)}


def concentration(request: FatigueUsageRequest) -> float:
    """Of the thermal stress."""
    return request.stress_concentration * concentrations(request.wall, request.borehole).thermal


def prepare(request: FatigueUsageRequest) -> FatigueUsageRequest:
    """Of a request whose material is filled."""
    curve, steel = filled_curve(request.fatigue_curve, request.material), request.steel
    if request.design_stress_intensity_mpa is not None and steel is None:
        steel = "austenitic" if counts_as_austenitic(request.fatigue_curve, request.material) else "low_alloy"
    if request.borehole:
        check_borehole(request.wall, request.borehole)
    return request.model_copy(update={"fatigue_curve": curve, "steel": steel})


def _plasticity(request: FatigueUsageRequest, context: Context) -> Plasticity | None:
    if request.design_stress_intensity_mpa is None or request.steel is None:
        return None
    method = Method(name="Simplified elastic-plastic factor Ke", literature=f"{ASME_III}, NB-3228.5")
    context.cite_unverified(method, "Ke", f"{TRANSCRIBED}, and its form recalled", "/design_stress_intensity_mpa")
    # Ferritic steel has the higher factor, which is safe for any other.
    if request.steel == "austenitic":
        warn_of_family("This Ke", AUSTENITIC_FAMILIES, request.material, context, "/steel")
    return Plasticity(request.design_stress_intensity_mpa, *design_curves.PLASTICITY_CONSTANTS[request.steel])


def _environment(request: FatigueUsageRequest, context: Context) -> Callable[[Floats, Floats], Floats] | None:
    method = Method(name="Environmental factor Fen, by the modified rate approach", literature=NUREG)
    match request.environment:
        case FixedEnvironment(factor=factor):
            return lambda metal, rates: np.full(len(rates), float(factor))
        case StainlessEnvironment(dissolved_oxygen_ppm=oxygen, wrought_unsensitised=resistant):
            context.cite_unverified(method, "Fen", RECALLED, "/environment")
            return lambda metal, rates: design_curves.stainless_factor(metal, rates, oxygen, resistant)
        case FerriticEnvironment(dissolved_oxygen_ppm=oxygen, sulphur_pct=sulphur):
            context.cite_unverified(method, "Fen", TRANSCRIBED, "/environment")
            return lambda metal, rates: design_curves.ferritic_factor(metal, rates, oxygen, sulphur)
    return None


def location(request: FatigueUsageRequest, context: Context) -> Location:
    """Of a prepared request."""
    cite_curve(request.fatigue_curve, context)
    elastic = elastic_location(request.fatigue_curve, request.wall, request.material, concentration(request))
    return replace(elastic, plasticity=_plasticity(request, context), environment=_environment(request, context))


def warn_of_limits(
    request: FatigueUsageRequest,
    location: Location,
    usage: Usage,
    span: Survey,
    context: Context,
    other_sn: float = 0.0,
) -> None:
    """`other_sn` is the largest linearised range of any other stress difference."""
    reading = Reading(usage.max_amplitude, usage.total, usage.extended_total, span.hottest)
    warn_of_curve(request.fatigue_curve, request.material, location.curve, reading, context)
    if request.creep is None:
        warn_of_creep(
            span.hottest,
            counts_as_austenitic(request.fatigue_curve, request.material),
            context,
            "/fatigue_curve",
            "Give creep and pressure.",
        )
    describe_properties(request.material, (span.coldest, span.hottest), context)
    if location.plasticity is None and (sn := max(usage.max_linearised_range, other_sn)) > ELASTIC_RANGE_MPA:
        context.warn(
            "plasticity_ignored",
            f"The membrane plus bending stress has a range of {sn:.4g} MPa, so the wall may "
            "yield, and the usage be many times higher. Give design_stress_intensity_mpa to apply the factor Ke.",
            "/design_stress_intensity_mpa",
        )
    if not isinstance(request.environment, StainlessEnvironment | FerriticEnvironment):
        return
    if usage.hottest_metal > design_curves.FEN_HIGHEST_C + 1e-6:
        detail = f"Fen is for up to 325 C, and the metal reaches {usage.hottest_metal:.4g} C; it was held at 325 C."
        context.warn("outside_validity", detail, "/environment")
    families = _FEN_FAMILIES[request.environment.type]
    warn_of_family("This Fen", families, request.material, context, "/environment")
    of_curve = effect_of(request.fatigue_curve).families
    if of_curve and of_curve[0] not in families:
        detail = f"This Fen is for {request.environment.type} steel, and the fatigue curve is not."
        context.warn("outside_validity", detail, "/environment")
