"""The pressure and the piping moment of the `fatigue-usage` kind."""

import math

from striation.analyses.core.kind import Context
from striation.analyses.inputs import boreholes
from striation.analyses.inputs.loads import KN
from striation.analyses.inputs.materials import record_of
from striation.errors import RequestError
from striation.materials.design_curves import ASME_III
from striation.materials.reference_laws import RECALLED
from striation.mechanics.monitoring.differences import PipeLoads
from striation.mechanics.monitoring.monitor import Extremes
from striation_schemas.base import FieldError, Method
from striation_schemas.fatigue_usage import FatigueUsageRequest
from striation_schemas.monitoring import ConstantPressure, PipingMoment

_DIFFERENCES = Method(name="Differences of the principal stresses at the bore", literature=f"{ASME_III}, NB-3216")
# No steel of a plant's pipes is stronger than the first, and none is designed to carry the second. In MPa.
_STRONGEST_MPA, _HIGHEST_DESIGN_MPA = 800.0, 300.0


def prepare(request: FatigueUsageRequest) -> FatigueUsageRequest:
    """Of a request whose material is filled."""
    filled = {}
    for name in ("pressure", "piping_moment"):
        if (load := getattr(request, name)) is None:
            continue
        if request.wall.inner_radius_mm is None:
            raise RequestError.at("/wall/inner_radius_mm", f"{name} acts on a pipe: give its inner radius")
        concentration = load.stress_concentration or request.stress_concentration
        filled[name] = load.model_copy(update={"stress_concentration": concentration})
    if isinstance(request.pressure, ConstantPressure):
        check_pressure(
            request, request.pressure.pressure_mpa, "Give the gauge pressure in MPa", "/pressure/pressure_mpa"
        )
    return request.model_copy(update=filled)


def _wall_stress(request: FatigueUsageRequest, pressure_mpa: float) -> float:
    """The flow stress at which this pressure would burst the pipe, by Tresca: p / ln(ro / ri)."""
    assert request.wall.inner_radius_mm is not None
    return pressure_mpa / math.log1p(request.wall.thickness_mm / request.wall.inner_radius_mm)


def check_pressure(request: FatigueUsageRequest, pressure_mpa: float, advice: str, *pointers: str) -> None:
    record = record_of(request.material)
    strength = (record.constant("tensile_strength_mpa") if record else None) or _STRONGEST_MPA
    if (stress := _wall_stress(request, pressure_mpa)) > strength:
        detail = (
            f"A pressure of {pressure_mpa:.4g} MPa would burst this wall: it needs a strength of {stress:.4g} MPa, and "
            f"the steel has at most {strength:g}. {advice}, and check the wall's size"
        )
        raise RequestError([FieldError(pointer=pointer, detail=detail) for pointer in pointers])


def moment_per_kelvin(moment: PipingMoment | None) -> float:
    """In kN m/K."""
    return moment.bending_moment_kn_m / (moment.at_temperature_c - moment.zero_at_temperature_c) if moment else 0.0


def pipe_loads(request: FatigueUsageRequest) -> PipeLoads | None:
    """Of a prepared request."""
    pressure, moment = request.pressure, request.piping_moment
    if not (pressure or moment):
        return None
    hole = boreholes.concentrations(request.wall, request.borehole).pressure
    on_pressure, on_moment = (hole * ((load and load.stress_concentration) or 1) for load in (pressure, moment))
    return PipeLoads(
        on_pressure, KN * moment_per_kelvin(moment), moment.zero_at_temperature_c if moment else 0.0, on_moment
    )


def _warn_of_no_pressure(request: FatigueUsageRequest, context: Context) -> None:
    assert request.wall.inner_radius_mm is not None
    hole = boreholes.concentrations(request.wall, request.borehole).pressure
    per_megapascal = hole * (request.wall.inner_radius_mm / request.wall.thickness_mm + 0.5)
    detail = (
        f"The usage leaves out the cycles of pressure, each MPa of which adds {per_megapascal:.3g} MPa here"
        f"{'. At a borehole they often do most of the damage' if request.borehole else ''}. Upload the log with a "
        'pressure_column, and give pressure as {"type": "logged"}.'
    )
    context.warn("pressure_not_counted", detail, "/pressure", "action" if request.borehole else "caution")


def describe_loads(request: FatigueUsageRequest, extremes: Extremes, context: Context) -> None:
    if request.pressure or request.piping_moment:
        context.cite_unverified(
            _DIFFERENCES, "the stress differences", RECALLED, "/pressure" if request.pressure else "/piping_moment"
        )
    if request.wall.inner_radius_mm is None:
        return
    if request.pressure is None:
        _warn_of_no_pressure(request, context)
    elif (stress := _wall_stress(request, extremes.highest_pressure)) > _HIGHEST_DESIGN_MPA:
        detail = (
            f"The pressure reaches {extremes.highest_pressure:.4g} MPa, which puts {stress:.4g} MPa through the whole "
            "wall. A pipe may yield under so much. Check the pressure's unit and the wall's size."
        )
        context.warn("outside_validity", detail, "/pressure", "action")
