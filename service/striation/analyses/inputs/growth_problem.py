"""A crack-growth request as the integrator takes it: one case, or many where its numbers are arrays of samples."""

import math
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from striation.analyses.core.presentation import counted
from striation.analyses.inputs.corrosion_laws import corrosion_fields, temperature_factor
from striation.analyses.inputs.failure import collapse_rule, failure_fields
from striation.analyses.inputs.growth_laws import (
    heat_factor,
    mechanics_law,
    named_rise_time,
    needs_rise_time,
    needs_temperature,
    reads_varying_modulus,
    rise_time_factor,
    strain_gain,
)
from striation.analyses.inputs.load_types import effect_of, profile_of, sustained_of
from striation.analyses.inputs.loads import ThermalResponse, cycle_ends, temperatures, thermal_response
from striation.analyses.inputs.logged_growth import logged_fields
from striation.analyses.inputs.relaxation import Relaxed, relaxed_residual_stress
from striation.analyses.inputs.residual_stress import residual_points
from striation.analyses.inputs.walls import MM, half_length, section, solid
from striation.mechanics.compiled import Floats
from striation.mechanics.cracks.linearisation import cut_to
from striation.mechanics.cracks.weight_functions import DEEPEST, Shape, depth_limit
from striation.mechanics.fatigue.events import Events, new_ledger
from striation.mechanics.growth.diagram_place import DiagramPlace, diagram_place
from striation.mechanics.growth.driving_force import Point, crack_state
from striation.mechanics.growth.integrator import STAGES_ROOM
from striation.mechanics.growth.model import BY_PEAK, BY_VALLEY, CASE, LOAD, TIMED_CYCLES_ROW, Model, Records
from striation.mechanics.growth.thermal_table import thermal_table
from striation.mechanics.thermal.response import Response
from striation_schemas.crack_growth import CrackGrowthRequest
from striation_schemas.growth_laws import GrowthLaw, ParisLaw
from striation_schemas.loads import Load, LoadProfile
from striation_schemas.wall_materials import WallMaterial

_UNREAD_LAW = ParisLaw(type="paris", coefficient_m_per_cycle=1, exponent=1)


def has_cycles(request: CrackGrowthRequest) -> bool:
    return not all(map(sustained_of, request.loads))


def fatigue_law(request: CrackGrowthRequest) -> GrowthLaw:
    """Of a prepared request. With no cycles, it is a law that asks for nothing and is never read."""
    return request.growth_law if request.growth_law and has_cycles(request) else _UNREAD_LAW


def _room_for_outer_cycles(loads: int) -> Floats:
    room = np.zeros((2, BY_VALLEY + 1, loads))
    room[:, BY_PEAK:] = np.arange(loads)
    return room


@dataclass(frozen=True)
class GrowthProblem:
    model: Model
    cases: Records
    loads: Records
    """One row for each case, and one column for each load."""
    events_per_year: float | None
    """Where every load is sustained, the integrator's event is a year."""
    responses: list[ThermalResponse | None]
    environment_factors: list[Floats]
    """Each load's factor on the rate; of a thermal load, without that of a rise time which is taken from K."""
    has_cycles: bool = True
    relaxed: Relaxed | None = None

    def cycles(self, events: float | None) -> float | None:
        """The load events among so many of the integrator's."""
        return events if events is None or self.has_cycles else 0.0

    def years(self, events: float | None) -> float | None:
        return events / self.events_per_year if events is not None and self.events_per_year else None

    def in_words(self, events: float | None) -> str:
        if events is None:
            return "endless"
        return counted(events, "cycle") if (years := self.years(events)) is None else counted(years, "year")

    def _varied(self, **changes: Any) -> Self:
        """What a crack passes through in the copy is not noticed in this one."""
        return replace(self, model=self.model._replace(noticed=self.model.noticed.copy(), **changes))

    def with_residual_stress(self, request: CrackGrowthRequest, relaxed: Relaxed | None) -> Self:
        """Under the request's residual stress, relaxed in another way or not at all."""
        return replace(self._varied(**_residual_fields(request, relaxed)), relaxed=relaxed)

    def failing_as_relaxed(self) -> Self:
        return self._varied(unrelaxed_stresses=np.empty(0))

    def without_corrosion(self) -> Self:
        """Its model keeps the outer cycles of each crack that it sees."""
        loads = self.loads.copy()
        loads["corrosion_coefficient"] = 0
        return replace(self._varied(outer_cycles=_room_for_outer_cycles(loads.shape[1])), loads=loads)

    def with_corrosion_thresholds(self, factor: float) -> Self:
        loads = self.loads.copy()
        loads["corrosion_threshold"] *= factor
        return replace(self._varied(), loads=loads)

    def points(self, depth: float, half_length: float) -> tuple[Point, Point]:
        """The deepest and the surface point of a crack of this size in metres, in the first case."""
        log_aspect = math.log(depth) - math.log(half_length)
        return crack_state(self.model, self.cases[0], self.loads[0], depth, half_length, log_aspect)[:2]

    def outer_cycles(self, depth: float, half_length: float) -> Floats:
        """The deepest point's rows of `Model.outer_cycles`."""
        model = self.model._replace(outer_cycles=_room_for_outer_cycles(self.loads.shape[1]))
        replace(self, model=model).points(depth, half_length)
        cycles: Floats = model.outer_cycles[DEEPEST]
        return cycles

    def diagram_place(self, depth: float, half_length: float, factor: float = 1.0) -> DiagramPlace:
        points = self.points(depth, half_length)
        return diagram_place(self.model.shape, self.model.collapse, self.cases[0], depth, half_length, points, factor)


def _residual_fields(request: CrackGrowthRequest, relaxed: Relaxed | None) -> dict[str, Any]:
    """Those of a `Model`."""
    depths_mm, stresses = residual_points(request.wall, request.residual_stress)
    unrelaxed = np.empty(0)
    if relaxed:
        unrelaxed = np.interp(relaxed.depths_mm, depths_mm, stresses)
        depths_mm, stresses = relaxed.depths_mm, relaxed.stresses
    return {"residual_depths": depths_mm * MM, "residual_stresses": stresses, "unrelaxed_stresses": unrelaxed}


def _profile_rows(profile: LoadProfile, thickness: float) -> Floats:
    """Its part of `Model.profiles`. A sampled wall or crack may be deeper than the profile was given for."""
    depths = np.array(profile.depth_mm) * MM
    low, high = (cut_to(depths, np.array(end), thickness) for end in (profile.min_mpa, profile.max_mpa))
    return np.array([*low, high[1]])


def _heat(law: GrowthLaw, material: WallMaterial | None, load: Load, response: ThermalResponse | None) -> Floats:
    """A transient passes through many temperatures; the law is read at the end that grows the crack faster."""
    # A strain is at the law's modulus already.
    material = material if effect_of(load).strain_amplitude_mpa is None else None
    if not (needs_temperature(law) or reads_varying_modulus(law, material)):
        return heat_factor(law, material, math.nan)
    first, last = (np.clip(end, -273, 2_000) for end in temperatures(load, response))
    return np.maximum(heat_factor(law, material, first), heat_factor(law, material, last))


def growth_problem(request: CrackGrowthRequest, shape: Shape, count: int = 1, refinement: int = 1) -> GrowthProblem:
    """Of a prepared request, in which any number that does not change the conduction may be `count` samples.

    Nor may a sampled number change a stress profile, the named or the relaxed residual stress.
    """
    growth_law = fatigue_law(request)
    wall, law = section(request.wall, request.crack), mechanics_law(growth_law, request.material)
    times_rises = needs_rise_time(growth_law)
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
    is_cycled = has_cycles(request)
    events_per_year = (sum(rates) if rates else None) if is_cycled else 1.0
    if request.logged_growth:
        assert events_per_year is not None
        cases["logged_years"] = 1 / events_per_year
    loads = np.zeros((count, len(request.loads)), LOAD)
    responses: list[ThermalResponse | None] = []
    factors, profiles = [], Model._field_defaults["profiles"]
    transients: list[Response | None] = []
    for load, column in zip(request.loads, loads.T, strict=True):
        effect, sustained, response = effect_of(load), sustained_of(load), None
        if effect.fluid:
            assert request.material is not None
            response = thermal_response(load, wall, solid(request.material), refinement)
            column["thermal_scale"] = response.megapascals
        responses.append(response)
        column["table_row"] = len(transients) + (response.choices if response else 0)
        transients += [response.unit, *response.others] if response else [None]
        if sustained:
            assert events_per_year is not None
            for name, value in corrosion_fields(sustained, events_per_year).items():
                column[name] = value
            factors.append(temperature_factor(sustained))
        else:
            rise_time: Any = (0.0 if response else effect.rise_time_s) if times_rises else named_rise_time(growth_law)
            heat = _heat(growth_law, request.material, load, response)
            column["heat"], column["rise_time"] = heat, rise_time
            factors.append(heat * rise_time_factor(growth_law, rise_time))
        column["events"] = (
            1.0 if events_per_year is None or load.cycles_per_year is None else load.cycles_per_year / events_per_year
        )
        low, high = cycle_ends(load, wall)
        column["membrane_min"], column["bending_min"], column["lame_min"] = low
        column["membrane_max"], column["bending_max"], column["lame_max"] = high
        if effect.strain_amplitude_mpa is not None:
            column["secondary_membrane"] = high.membrane
            # It is at the law's modulus already, so it must not gain as the other loads do.
            for end in ("membrane_min", "membrane_max"):
                column[end] /= strain_gain(growth_law, request.material)
        if profile := profile_of(load):
            column["profile_start"] = profiles.shape[1]
            profiles = np.hstack([profiles, _profile_rows(profile, wall.thickness)])
            column["profile_end"] = profiles.shape[1]

    shallowest = deepest = 0.0
    if any(responses):
        shallowest = cases["depth"].min()
        deepest = min(max(cases["final_depth"].max(), cases["depth"].max()), cases["depth_limit"].max())
    table = thermal_table(transients, shape, shallowest, deepest, refinement, times_rises)
    relaxed = relaxed_residual_stress(request)
    # A timed load has a turn beside any sample, is laid out twice to close its cycles, and writes them as events.
    rows, room = (TIMED_CYCLES_ROW + len(Events._fields), 4) if times_rises else (TIMED_CYCLES_ROW, 2)
    model = Model(
        shape=int(shape),
        collapse=int(collapse_rule(request.failure, request.crack)),
        ratio_rule=law.ratio_rule,
        uniform=False,
        has_pressure=bool(cases["primary_lame"].any() or loads["lame_min"].any() or loads["lame_max"].any()),
        log_ranges=law.log_ranges,
        log_rates=law.log_rates,
        table=table,
        scratch=np.empty((rows, room * len(table.times) + STAGES_ROOM)),
        noticed=np.zeros((2, len(request.loads)), dtype=bool),
        profiles=profiles,
        **_residual_fields(request, relaxed),
        **logged_fields(request),
    )
    if request.load_pairing == "paired" and len(request.loads) > 1:
        model = model._replace(pairs_loads=True, outer_cycles=_room_for_outer_cycles(len(request.loads)))
    if times_rises:
        model = model._replace(ledger=new_ledger(times_rises))
    return GrowthProblem(model, cases, loads, events_per_year, responses, factors, is_cycled, relaxed)
