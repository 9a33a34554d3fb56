"""The crack whose growth gives Kamaya's fatigue curve."""

from striation.analyses.inputs.growth_life import life
from striation.analyses.inputs.growth_problem import growth_problem
from striation.mechanics.cracks.weight_functions import Shape
from striation_schemas.crack_growth import CrackGrowthRequest
from striation_schemas.fatigue_curve import FatigueCurveRequest
from striation_schemas.growth_laws import StrainIntensityLaw
from striation_schemas.loads import MechanicalLoad, StressCycle
from striation_schemas.walls import SurfaceCrack, Wall

# Kamaya, section 4.2.
_BASES = {
    "best_fit": {"initial_depth_mm": 0.03, "rate_factor": 1.0},
    "design": {"initial_depth_mm": 0.4, "rate_factor": 5.0},
}


def with_basis(request: FatigueCurveRequest) -> FatigueCurveRequest:
    defaults = {name: value for name, value in _BASES[request.basis].items() if getattr(request, name) is None}
    return request.model_copy(update=defaults)


def at_unit_amplitude(request: FatigueCurveRequest, final_depth_mm: float) -> CrackGrowthRequest:
    """At a stress amplitude of 1 MPa. The law is a pure power, so every other life follows from this one."""
    assert request.initial_depth_mm is not None
    assert request.rate_factor is not None
    depth = request.initial_depth_mm
    return CrackGrowthRequest(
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


def cycles_at_unit_amplitude(request: FatigueCurveRequest, final_depth_mm: float | None = None) -> float:
    """The life at a stress amplitude S, in MPa, is this times S^-exponent."""
    growth = at_unit_amplitude(with_basis(request), final_depth_mm or request.final_depth_mm)
    return life(growth_problem(growth, Shape.SEMI_ELLIPSE)).events
