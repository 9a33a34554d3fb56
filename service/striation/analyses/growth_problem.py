"""A crack-growth request as the integrator takes it: one case, or many where its numbers are arrays of samples."""

import math
from dataclasses import dataclass

import numpy as np

from striation.analyses.failure import collapse_rule, failure_fields
from striation.analyses.growth_laws import environment_factor, mechanics_law, needs_temperature
from striation.analyses.loads import ThermalResponse, cycle_ends, rise_time, temperatures, thermal_response
from striation.analyses.walls import MM, half_length, section, solid
from striation.mechanics.compiled import Floats
from striation.mechanics.cracks.weight_functions import Shape, depth_limit
from striation.mechanics.growth.model import CASE, LOAD, Model, Records
from striation.mechanics.growth.thermal_table import thermal_table
from striation_schemas.crack_growth import CrackGrowthRequest
from striation_schemas.growth_laws import GrowthLaw
from striation_schemas.loads import Load, StrainLoad, ThermalHistory, ThermalRamp

# The integrator keeps its seven stages of three slopes in a row of the scratch space.
_LEAST_SCRATCH = 21


@dataclass(frozen=True)
class GrowthProblem:
    model: Model
    cases: Records
    loads: Records
    """One row for each case, and one column for each load."""
    events_per_year: float | None
    responses: list[ThermalResponse | None]
    environment_factors: list[Floats]


def _environment(law: GrowthLaw, load: Load, response: ThermalResponse | None) -> Floats:
    """A transient passes through many temperatures; the law is read at the end that grows the crack faster."""
    rise = rise_time(load)
    rise = math.nan if rise is None else rise
    if not needs_temperature(law):
        return environment_factor(law, math.nan, rise)
    first, last = (np.clip(end, -273, 2_000) for end in temperatures(load, response))
    return np.maximum(environment_factor(law, first, rise), environment_factor(law, last, rise))


def growth_problem(request: CrackGrowthRequest, shape: Shape, count: int = 1, refinement: int = 1) -> GrowthProblem:
    """Of a prepared request, in which any number that does not change the conduction may be `count` samples."""
    wall, law = section(request.wall, request.crack), mechanics_law(request.growth_law)
    # In a plate that is free to bend, a deep crack's thermal K is a small difference of large terms.
    refinement *= 2 if np.any(wall.bending_restraint < 1) else 1
    fields = {
        "depth": request.crack.depth_mm * MM,
        "half_length": half_length(request.crack),
        "final_depth": math.inf if request.final_depth_mm is None else request.final_depth_mm * MM,
        "depth_limit": depth_limit(shape) * wall.thickness,
        "thickness": wall.thickness,
        "inner_radius": wall.inner_radius,
        "coefficient": law.coefficient,
        "exponent": law.exponent,
        "threshold": law.threshold,
    } | (failure_fields(request.failure, wall, request.loads) if request.failure else {})
    cases = np.zeros(count, CASE)
    for name, value in fields.items():
        cases[name] = value

    rates = [load.cycles_per_year for load in request.loads if load.cycles_per_year is not None]
    events_per_year = sum(rates) if rates else None
    loads = np.zeros((count, len(request.loads)), LOAD)
    responses: list[ThermalResponse | None] = []
    factors = []
    for load, column in zip(request.loads, loads.T, strict=True):
        response = None
        if isinstance(load, ThermalRamp | ThermalHistory):
            assert request.material is not None
            response = thermal_response(load, wall, solid(request.material), refinement)
            column["thermal_scale"] = response.megapascals
        responses.append(response)
        factors.append(_environment(request.growth_law, load, response))
        share = (
            1.0 if events_per_year is None or load.cycles_per_year is None else load.cycles_per_year / events_per_year
        )
        column["share"] = share * factors[-1]
        low, high = cycle_ends(load, wall)
        column["membrane_min"], column["bending_min"], column["lame_min"] = low
        column["membrane_max"], column["bending_max"], column["lame_max"] = high
        if isinstance(load, StrainLoad):
            column["secondary_membrane"] = high.membrane

    transients = [response.unit if response else None for response in responses]
    shallowest = deepest = 0.0
    if any(responses):
        shallowest = cases["depth"].min()
        deepest = min(max(cases["final_depth"].max(), cases["depth"].max()), cases["depth_limit"].max())
    table = thermal_table(transients, shape, shallowest, deepest, refinement)
    residual = request.residual_stress
    model = Model(
        shape=int(shape),
        collapse=int(collapse_rule(request.failure, request.crack)),
        ratio_rule=law.ratio_rule,
        uniform=False,
        has_pressure=bool(cases["primary_lame"].any() or loads["lame_min"].any() or loads["lame_max"].any()),
        log_ranges=law.log_ranges,
        log_rates=law.log_rates,
        residual_depths=np.array(residual.depth_mm if residual else []) * MM,
        residual_stresses=np.array(residual.stress_mpa if residual else []),
        table=table,
        scratch=np.empty((4, 2 * len(table.times) + _LEAST_SCRATCH)),
        noticed=np.zeros((2, len(request.loads)), dtype=bool),
    )
    return GrowthProblem(model, cases, loads, events_per_year, responses, factors)
