"""The `fatigue-curve` kind."""

import numpy as np

from striation.analyses import crack_growth
from striation.analyses.kind import Context, Kind, RequestError
from striation.analyses.loads import STRAIN_MODULUS_MPA
from striation.analyses.presentations.fatigue_curve import present
from striation.analyses.tables import columns
from striation.mechanics.cracks.weight_functions import Shape, depth_limit
from striation_schemas.crack_growth import CrackGrowthRequest, CrackGrowthResult
from striation_schemas.fatigue_curve import DamageByDepth, FatigueCurveRequest, FatigueCurveResult, StrainLifeTable
from striation_schemas.growth_laws import StrainIntensityLaw
from striation_schemas.loads import MechanicalLoad, StressCycle
from striation_schemas.walls import SurfaceCrack, Wall

# Kamaya, section 4.2.
_BASES = {
    "best_fit": {"initial_depth_mm": 0.03, "rate_factor": 1.0},
    "design": {"initial_depth_mm": 0.4, "rate_factor": 5.0},
}
# The span of the 24 tests in docs/methods/thermal-fatigue.md.
_COMPARED_PCT = (0.4, 2.0)


def prepare(request: FatigueCurveRequest) -> FatigueCurveRequest:
    defaults = {name: value for name, value in _BASES[request.basis].items() if getattr(request, name) is None}
    request = request.model_copy(update=defaults)
    assert request.initial_depth_mm is not None
    deepest = depth_limit(Shape.SEMI_ELLIPSE) * request.thickness_mm
    if request.final_depth_mm > deepest:
        raise RequestError.at("/final_depth_mm", f"Give at most {deepest:g} mm, where the weight function ends")
    for name in ("initial_depth_mm", "measured_depth_mm"):
        if (getattr(request, name) or 0) >= request.thickness_mm:
            raise RequestError.at(f"/{name}", f"Give a depth below the plate's {request.thickness_mm:g} mm")
    return request


def _grown(request: FatigueCurveRequest, final_depth_mm: float, context: Context) -> CrackGrowthResult:
    """At a stress amplitude of 1 MPa. The law is a pure power, so every other life follows from this one."""
    assert request.initial_depth_mm is not None
    assert request.rate_factor is not None
    depth = request.initial_depth_mm
    growth = CrackGrowthRequest(
        wall=Wall(thickness_mm=request.thickness_mm),
        crack=SurfaceCrack(shape="surface", depth_mm=depth, length_mm=2 * depth / request.aspect_ratio),
        loads=[MechanicalLoad(type="mechanical", membrane_mpa=StressCycle(min=-1, max=1))],
        growth_law=StrainIntensityLaw(
            type="strain_intensity",
            coefficient_m_per_cycle=request.coefficient_m_per_cycle,
            exponent=request.exponent,
            rate_factor=request.rate_factor,
        ),
        final_depth_mm=final_depth_mm,
    )
    return crack_growth.run(growth, context)


def cycles_at_unit_amplitude(request: FatigueCurveRequest) -> float:
    """The life at a stress amplitude S, in MPa, is this times S^-exponent."""
    return _grown(prepare(request), request.final_depth_mm, Context()).growth.cycles[-1]


def _damage_fraction(request: FatigueCurveRequest, whole: float, context: Context) -> float | None:
    depth = request.measured_depth_mm
    if depth is None:
        return None
    if not whole:
        return 1.0
    if depth >= request.final_depth_mm:
        context.warn("limit_already_reached", "The crack is at or past the final depth.", "/measured_depth_mm")
    elif depth < (request.initial_depth_mm or 0):
        detail = "The crack is shallower than the curve's initial crack, so this curve counts no damage yet."
        context.warn("outside_validity", detail, "/measured_depth_mm")
    return min(_grown(request, min(depth, request.final_depth_mm), Context()).growth.cycles[-1] / whole, 1.0)


def run(request: FatigueCurveRequest, context: Context) -> FatigueCurveResult:
    inner = Context()
    growth = _grown(request, request.final_depth_mm, inner).growth
    context.cite(*inner.methods)
    for warning in inner.warnings:
        pointer = "/aspect_ratio" if warning.pointer == "/crack" else None
        pointer = "/initial_depth_mm" if warning.code == "limit_already_reached" else pointer
        context.warn(warning.code, warning.detail, pointer, warning.severity)
    strains = np.array(request.strain_range_pct)
    if strains.min() < _COMPARED_PCT[0] or strains.max() > _COMPARED_PCT[1]:
        detail = "The curve was compared with tests from 0.4 to 2 % only. It has no fatigue limit."
        context.warn("outside_validity", detail, "/strain_range_pct")
    if request.basis == "best_fit":
        detail = (
            "best_fit has no margin. In 24 published axial tests on stainless tubes the measured life averaged 0.58 "
            "of it (0.30 to 1.51)."
        )
        context.warn("unconservative_method", detail, "/basis")
    amplitudes = STRAIN_MODULUS_MPA * strains / 200
    whole = growth.cycles[-1]
    return FatigueCurveResult(
        curve=StrainLifeTable(
            **columns(
                strain_range_pct=strains, stress_amplitude_mpa=amplitudes, cycles=whole * amplitudes**-request.exponent
            )
        ),
        damage_fraction=_damage_fraction(request, whole, context),
        damage=DamageByDepth(
            **columns(depth_mm=growth.depth_mm, damage_fraction=np.divide(growth.cycles, whole) if whole else [1.0])
        ),
    )


KIND = Kind(
    name="fatigue-curve",
    title="Fatigue curve by crack growth",
    request=FatigueCurveRequest,
    result=FatigueCurveResult,
    prepare=prepare,
    run=run,
    present=present,
)
