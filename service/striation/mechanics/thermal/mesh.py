"""A wall whose properties follow temperature. Its equations are not linear, so it has nodes in place of modes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from striation.mechanics.compiled import Floats
from striation.mechanics.thermal import stepping
from striation.mechanics.thermal.conduction import DECAYS, Modes, biot_number, fourier_rate, mode_count, wall_modes
from striation.mechanics.thermal.elastic import Restraint
from striation.mechanics.thermal.grid import graded_grid, interpolation
from striation.mechanics.thermal.stepping import Equations, Pace
from striation.mechanics.thermal.wall_model import WallModel
from striation.mechanics.wall import Curves, Section, Solid

_TABLE_ROWS = 1_024
# The first cell's share of the layer that heat reaches in the resolved time, and of the radius of the bore.
_LAYER_SHARE, _BORE_SHARE = 0.7, 0.2
# A step's share of the age of the last disturbance, and the shortest step's of the resolved time.
_AGE_SHARE, _SHORTEST_SHARE = 0.25, 0.5
# The fluid may change a property by this share in one step, and may always change by this share of its span.
_PROPERTY_CHANGE, _LEAST_SPAN_SHARE = 0.02, 1 / 500
_STEPS_AT_ONCE = 8_192


@dataclass(frozen=True)
class Mesh(WallModel):
    """The state is profiles over the nodes: the stress, the temperature, and perhaps the hoop stress too."""

    section: Section
    solid: Solid
    resolved_time: float
    _equations: Equations
    _largest_change: float
    _refinement: int
    _profiles: int = 2
    _stress_profile: int = 0

    @property
    def _nodes(self) -> int:
        return len(self._equations.grid.depths)

    @property
    def size(self) -> int:
        return self._profiles * self._nodes

    @property
    def time_constant(self) -> float:
        return float(self._equations.time_constants.max())

    def time_constant_at(self, temperature: float) -> float:
        temperatures = self._equations.table[:, stepping.TEMPERATURE]
        return float(np.interp(temperature, temperatures[1:], self._equations.time_constants))

    def temperature(self, depths: Floats) -> Floats:
        return interpolation(self._equations.grid.depths, depths / self.section.thickness, self._nodes, self.size)

    def stress(self, depths: Floats) -> Floats:
        first = self._stress_profile * self._nodes
        weights = interpolation(self._equations.grid.depths, depths / self.section.thickness, first, self.size)
        return self.solid.stress_per_kelvin * weights

    def stress_basis(self, weights: Floats) -> tuple[Floats, Floats]:
        first = self._stress_profile * self._nodes
        return weights[:, first : first + self._nodes], np.eye(self._nodes, self.size, first)

    def at_rest(self) -> Floats:
        """The memory of a wall that has long been at the temperature which is free of stress."""
        equations = self._equations
        rows = np.interp(0.0, equations.table[:, stepping.TEMPERATURE], np.arange(_TABLE_ROWS))
        memory = np.full(self._nodes - stepping.AGE, rows * equations.enthalpy_step)
        memory[[stepping.AGE, stepping.SLOPE, stepping.ELAPSED]] = math.inf, 0.0, 0.0
        return memory

    def march(
        self,
        memory: Floats,
        times: Floats,
        fluid: Floats,
        small_change: float,
        fewest_steps: int = 1,
        films: Floats | None = None,
    ) -> Iterator[tuple[Floats, Floats]]:
        """Batches of steps after the first time, as the moments of `stepping.py` and a row of the state for each.

        `films` are heat transfer coefficients, over the mesh's own.
        """
        biots = self._equations.biot * (np.ones(len(times)) if films is None else films)
        limits = _AGE_SHARE, _SHORTEST_SHARE * self.resolved_time, small_change, self._largest_change
        share, shortest, small, largest = (limit / self._refinement for limit in limits)
        pace, scratch = (
            Pace(share, shortest, small, largest, fewest_steps),
            np.zeros((stepping.SCRATCH_ROWS, self._nodes)),
        )
        # A stored log's arrays may be read-only, for which the kernel would be compiled again.
        times, done = np.require(times, float, ["C", "W"]), 0
        room = min(_STEPS_AT_ONCE, 256 + 2 * len(times))
        while done < len(times) - 1:
            moments, states = np.empty((stepping.SEGMENT_ENDS + 1, room)), np.empty((room, self.size))
            segments, count = stepping.advance(
                self._equations, pace, memory, times[done:], fluid[done:], biots[done:], scratch, moments, states
            )
            moments[stepping.PLACE, :count] += done
            done, room = done + segments, min(4 * room, _STEPS_AT_ONCE)
            if count:
                yield moments[:, :count], states[:count]


def _table(curves: Curves) -> tuple[Floats, float]:
    """The rows of `Equations.table`, and the enthalpy between them."""
    knots = curves.temperatures
    fine = np.union1d(knots, np.linspace(knots[0], knots[-1], _TABLE_ROWS))
    conductivity, capacity, modulus, expansion = (np.interp(fine, knots, column) for column in curves.factors)
    rates = np.array([capacity, conductivity, expansion])
    gains = np.diff(fine) * (rates[:, 1:] + rates[:, :-1]) / 2
    enthalpy, potential, strain = np.hstack([np.zeros((3, 1)), gains.cumsum(axis=1)])
    even = np.linspace(0, enthalpy[-1], _TABLE_ROWS)
    table = np.column_stack([np.interp(even, enthalpy, column) for column in (fine, potential, strain, modulus)])
    table[:, stepping.STRAIN] -= np.interp(0.0, table[:, stepping.TEMPERATURE], table[:, stepping.STRAIN])
    return table, float(even[1])


def _mesh(
    section: Section, solid: Solid, curves: Curves, heat_transfer: float, resolved_time: float, refinement: int
) -> Mesh:
    biot, rate = biot_number(section, solid, heat_transfer), fourier_rate(section, solid)
    # As finely as the modes of a wall with constant properties would resolve it.
    resolved = DECAYS / (math.pi * (mode_count(biot, resolved_time * rate) - 1)) ** 2
    curvature = section.thickness / section.inner_radius
    layer = math.sqrt(resolved * (curves.factors.conductivity / curves.factors.heat_capacity).min())
    grid = graded_grid(1 / max(1 / (_LAYER_SHARE * layer), curvature / _BORE_SHARE), curvature, refinement)
    # How far the insulated face trails a steady ramp, which bounds the longest time constant.
    beyond = np.cumsum(grid.mass.sum(axis=0)[::-1])[::-1]
    table, enthalpy_step = _table(curves)
    rises = np.diff(table, axis=0).T / enthalpy_step
    lags = beyond[0] / biot / rises[stepping.TEMPERATURE] + np.sum(beyond[1:] / grid.links) / rises[stepping.POTENTIAL]
    restraint = Restraint(
        float(section.membrane_restraint), float(section.bending_restraint), section.hoop, curves.poissons_ratio
    )
    equations = Equations(grid, restraint, table, enthalpy_step, float(biot), float(rate), lags / rate)
    steepest = float(np.abs(np.diff(np.log(curves.factors)) / np.diff(curves.temperatures)).max())
    largest_change = max(_PROPERTY_CHANGE / steepest, _LEAST_SPAN_SHARE * float(np.ptp(curves.temperatures)))
    return Mesh(section, solid, resolved / rate, equations, largest_change, refinement)


def wall_model(
    section: Section, solid: Solid, heat_transfer: float, resolved_time: float = math.inf, refinement: int = 1
) -> Modes | Mesh:
    """As `wall_modes`, for any solid. One with curves comes from `Solid.through`, for the fluid's whole span."""
    if solid.curves is None:
        return wall_modes(section, solid, heat_transfer, resolved_time, refinement)
    return _mesh(section, solid, solid.curves, heat_transfer, resolved_time, refinement)


def axial_and_hoop(
    section: Section, solid: Solid, heat_transfer: float, resolved_time: float
) -> tuple[WallModel, WallModel]:
    """Two models of one pipe, whose weights are on the same state. The first is the one to step."""
    axial, around = wall_model(section, solid, heat_transfer, resolved_time), replace(section, hoop=True)
    if isinstance(axial, Modes):
        return axial, wall_modes(around, solid, heat_transfer, resolved_time)
    return replace(axial, _profiles=3), replace(axial, section=around, _profiles=3, _stress_profile=2)
