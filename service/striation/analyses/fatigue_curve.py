"""The `fatigue-curve` kind."""

import numpy as np

from striation.analyses import crack_growth
from striation.analyses.core.kind import Context, Kind
from striation.analyses.core.tables import columns
from striation.analyses.inputs.strain_life import at_unit_amplitude, cycles_at_unit_amplitude, with_basis
from striation.analyses.presentations.fatigue_curve import present
from striation.errors import RequestError
from striation.materials.stainless import STRAIN_MODULUS_MPA
from striation.mechanics.cracks.weight_functions import Shape, depth_limit
from striation_schemas.fatigue_curve import DamageByDepth, FatigueCurveRequest, FatigueCurveResult, StrainLifeTable

# The span of the 24 tests in docs/validation.md.
_COMPARED_PCT = (0.4, 2.0)


def prepare(request: FatigueCurveRequest) -> FatigueCurveRequest:
    request = with_basis(request)
    deepest = depth_limit(Shape.SEMI_ELLIPSE) * request.thickness_mm
    if request.final_depth_mm > deepest:
        raise RequestError.at("/final_depth_mm", f"Give at most {deepest:g} mm, where the weight function ends")
    for name in ("initial_depth_mm", "measured_depth_mm"):
        if (getattr(request, name) or 0) >= request.thickness_mm:
            raise RequestError.at(f"/{name}", f"Give a depth below the plate's {request.thickness_mm:g} mm")
    return request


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
    return min(cycles_at_unit_amplitude(request, min(depth, request.final_depth_mm)) / whole, 1.0)


def run(request: FatigueCurveRequest, context: Context) -> FatigueCurveResult:
    inner = Context()
    growth = crack_growth.run(at_unit_amplitude(request, request.final_depth_mm), inner).growth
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
