"""Steps the equations of `grid.py` through a fluid temperature and a film that are straight between corners.

    mass . dH/dt = f(t, H) = the flows along the links, and Bi (fluid - T) into the first node

Time is in Fourier numbers here. A step h is one of Rodas3 (A. Sandu and others, Atmospheric Environment 31, 1997), a
Rosenbrock method of the third order that stays accurate however stiff the equations are. With J = df/dH,

    (mass / (gamma h) - J) k_i = f(t + a_i h, H + sum A_ij k_j) + mass . sum C_ij k_j / h + g_i h df/dt          (1)

and H gains sum M_i k_i. Whatever a corner sets off unfolds evenly in the logarithm of time, so each step is a share of
the age of the last disturbance. That also puts a step close to every peak. The last k_i is the step's error, and where
a sharp change of the properties makes that large, the step is taken again as a shorter one. So is a step that
takes a node to a very different diffusivity: J no longer holds there, and the step is unstable whatever its error says.
"""

import math
from typing import NamedTuple

import numpy as np

from striation.mechanics.compiled import Floats, inlined, kernel
from striation.mechanics.thermal.elastic import Restraint, write_stresses
from striation.mechanics.thermal.grid import AFTER, BEFORE, OWN, Grid

# gamma, A, C, a, g and M of equation 1. The second stage has the f of the first.
_GAMMA = 0.5
_STATE_WEIGHTS = np.array([[0.0, 0, 0], [0, 0, 0], [2, 0, 0], [2, 0, 1]])
_MASS_WEIGHTS = np.array([[0.0, 0, 0], [4, 0, 0], [1, -1, 0], [1, -1, -8 / 3]])
_STAGE_TIMES, _DRIFT_WEIGHTS = np.array([0.0, 0, 1, 1]), np.array([0.5, 1.5, 0, 0])
_GAIN_WEIGHTS = np.array([2.0, 0, 1, 1])
_STAGES, _FIRST_NEW_FLOW = 4, 2

TEMPERATURE, POTENTIAL, STRAIN, MODULUS = range(4)
"""The columns of the table against enthalpy."""
# The rows of the scratch space: one for each k_i first.
_FLOWS, _TRIAL, _DIFFUSIVITIES, _PIVOTS, _LOWER, _UPPER, _STRAINS, _MODULI = range(_STAGES, _STAGES + 8)
SCRATCH_ROWS = _MODULI + 1
AGE, SLOPE, ELAPSED = range(-3, 0)
"""The slots after the enthalpies in a wall's memory: the age of the last disturbance, the fluid's slope, and the time
since its last corner."""
TIME, STEP, FLUID, PLACE, SEGMENT_ENDS = range(5)
"""The rows of the moments that are written, one column for each step. A place of 2.5 is midway along segment 2."""

# After this many time constants a wall is at rest. Until then a step is at most one, or the decay would change sign.
_SETTLED = 20.0
# A step's error may be this many rows of the table, and to meet that it may shrink to this share of the shortest.
_TOLERATED_ROWS, _LEAST_SHARE = 4.0, 1e-12
# Where the heat capacity is low a row is many degrees, so the error is held to this share of the table's span too.
_TOLERATED_SHARE = 0.008
# A node whose diffusivity changes by more than this factor in a step may move by only this share of the span.
_DIFFUSIVITY_RATIO, _CROSSING_SHARE = 4.0, 1e-4
# The film may change by this share of its mean in one step.
_FILM_CHANGE = 0.1


class Equations(NamedTuple):
    grid: Grid
    restraint: Restraint
    table: Floats
    """Rows at even enthalpies from 0. All properties are over the solid's constants."""
    enthalpy_step: float
    biot: float
    fourier_rate: float
    time_constants: Floats
    """The longest, in seconds, of a wall that is all between one row of the table and the next."""


class _Fluid(NamedTuple):
    """At the start of a step, or its change over one."""

    temperature: float
    biot: float


class Pace(NamedTuple):
    share: float
    """A step over the age."""
    shortest: float
    """In seconds."""
    small_change: float
    """A corner disturbs the wall once it has taken the fluid this far from its former course."""
    largest_change: float
    """Of the fluid in one step, so that the properties change little."""
    fewest_steps: int
    """In a segment."""


@inlined
def _place(equations: Equations, enthalpy: float) -> tuple[int, float]:
    """The row of the table below this enthalpy, and the share of the way to the next. The end rows are extended."""
    position = enthalpy / equations.enthalpy_step
    row = min(max(int(position), 0), len(equations.table) - 2)
    return row, position - row


@inlined
def _rise(table: Floats, row: int, column: int) -> float:
    return float(table[row + 1, column] - table[row, column])


@inlined
def _read(table: Floats, place: tuple[int, float], column: int) -> float:
    return float(table[place[0], column] + place[1] * _rise(table, place[0], column))


@inlined
def _face(equations: Equations, enthalpies: Floats) -> float:
    return _read(equations.table, _place(equations, enthalpies[0]), TEMPERATURE)


@inlined
def _write_flows(equations: Equations, enthalpies: Floats, fluid: _Fluid, scratch: Floats) -> None:
    """f of equation 1, and du/dH."""
    table, links, flows = equations.table, equations.grid.links, scratch[_FLOWS]
    inflow = fluid.biot * (fluid.temperature - _face(equations, enthalpies))
    before = 0.0
    for node in range(len(flows)):
        place = _place(equations, enthalpies[node])
        potential = _read(table, place, POTENTIAL)
        scratch[_DIFFUSIVITIES, node] = _rise(table, place[0], POTENTIAL) / equations.enthalpy_step
        if node:
            outflow = links[node - 1] * (before - potential)
            flows[node - 1], inflow = inflow - outflow, outflow
        before = potential
    flows[-1] = inflow


@inlined
def _factorise(equations: Equations, face_enthalpy: float, biot: float, step: float, scratch: Floats) -> None:
    """The matrix of equation 1, for Thomas's algorithm. The pivots are kept as their inverses."""
    mass, links, diffusivities = equations.grid.mass, equations.grid.links, scratch[_DIFFUSIVITIES]
    warming = _rise(equations.table, _place(equations, face_enthalpy)[0], TEMPERATURE) / equations.enthalpy_step
    inertia, last = 1 / (_GAMMA * step), len(links)
    lower, inward, above = 0.0, biot * warming, 0.0
    for node in range(last + 1):
        link = links[node] if node < last else 0.0
        upper = inertia * mass[AFTER, node] - link * diffusivities[min(node + 1, last)]
        pivot = 1 / (inertia * mass[OWN, node] + inward + link * diffusivities[node] - lower * above)
        above = upper * pivot
        scratch[_PIVOTS, node], scratch[_LOWER, node], scratch[_UPPER, node] = pivot, lower * pivot, above
        if node < last:
            lower = inertia * mass[BEFORE, node + 1] - link * diffusivities[node]
            inward = link * diffusivities[node + 1]


@inlined
def _write_sum(weights: Floats, factor: float, scratch: Floats) -> None:
    """The weighted sum of the stages, into the trial row."""
    first, second, third = factor * weights[0], factor * weights[1], factor * weights[2]
    for node in range(scratch.shape[1]):
        scratch[_TRIAL, node] = first * scratch[0, node] + second * scratch[1, node] + third * scratch[2, node]


@inlined
def _is_accurate(equations: Equations, before: float, after: float, error: float) -> bool:
    """Whether a step may take a node from one enthalpy to the other."""
    if not abs(error) <= _TOLERATED_ROWS * equations.enthalpy_step:
        return False
    table, start, end = equations.table, _place(equations, before), _place(equations, after)
    span, temperature = table[-1, TEMPERATURE] - table[0, TEMPERATURE], _read(table, end, TEMPERATURE)
    if abs(temperature - _read(table, _place(equations, after - error), TEMPERATURE)) > _TOLERATED_SHARE * span:
        return False
    first, second = _rise(table, start[0], POTENTIAL), _rise(table, end[0], POTENTIAL)
    is_like_the_start = max(first, second) <= _DIFFUSIVITY_RATIO * min(first, second)
    return is_like_the_start or bool(abs(temperature - _read(table, start, TEMPERATURE)) <= _CROSSING_SHARE * span)


@kernel
def _try(equations: Equations, enthalpies: Floats, fluid: _Fluid, change: _Fluid, step: float, scratch: Floats) -> bool:
    """Equation 1, over which the fluid changes by `change`. It leaves the wall as it was if the error is too large."""
    mass, trial, last = equations.grid.mass, scratch[_TRIAL], len(equations.grid.links)
    _write_flows(equations, enthalpies, fluid, scratch)
    _factorise(equations, enthalpies[0], fluid.biot, step, scratch)
    drift = fluid.biot * change.temperature + change.biot * (fluid.temperature - _face(equations, enthalpies))
    for stage in range(_STAGES):
        if stage >= _FIRST_NEW_FLOW:
            _write_sum(_STATE_WEIGHTS[stage], 1.0, scratch)
            for node in range(last + 1):
                trial[node] += enthalpies[node]
            share = _STAGE_TIMES[stage]
            later = _Fluid(fluid.temperature + share * change.temperature, fluid.biot + share * change.biot)
            _write_flows(equations, trial, later, scratch)
        _write_sum(_MASS_WEIGHTS[stage], 1 / step, scratch)
        gains = scratch[stage]
        gains[0] = mass[OWN, 0] * trial[0] + mass[AFTER, 0] * trial[1] + _DRIFT_WEIGHTS[stage] * drift
        gains[last] = mass[BEFORE, last] * trial[last - 1] + mass[OWN, last] * trial[last]
        for node in range(last - 1):
            around = mass[BEFORE, node + 1] * trial[node] + mass[AFTER, node + 1] * trial[node + 2]
            gains[node + 1] = around + mass[OWN, node + 1] * trial[node + 1]
        carried = 0.0
        for node in range(last + 1):
            carried = (gains[node] + scratch[_FLOWS, node]) * scratch[_PIVOTS, node] - scratch[_LOWER, node] * carried
            gains[node] = carried
        for node in range(last - 1, -1, -1):
            carried = gains[node] - scratch[_UPPER, node] * carried
            gains[node] = carried
    _write_sum(_GAIN_WEIGHTS, 1.0, scratch)
    errors = scratch[_STAGES - 1]
    for node in range(last + 1):
        trial[node] += enthalpies[node] + _GAIN_WEIGHTS[-1] * errors[node]
        if not _is_accurate(equations, enthalpies[node], trial[node], errors[node]):
            return False
    for node in range(last + 1):
        enthalpies[node] = trial[node]
    return True


@inlined
def _write_state(equations: Equations, enthalpies: Floats, scratch: Floats, state: Floats) -> None:
    """As `Mesh` lays it out."""
    table, nodes = equations.table, scratch.shape[1]
    for node in range(nodes):
        place = _place(equations, enthalpies[node])
        scratch[_STRAINS, node], scratch[_MODULI, node] = _read(table, place, STRAIN), _read(table, place, MODULUS)
        state[nodes + node] = _read(table, place, TEMPERATURE)
    write_stresses(equations.grid, equations.restraint, scratch[_MODULI], scratch[_STRAINS], state, scratch[_TRIAL])


@kernel
def advance(
    equations: Equations,
    pace: Pace,
    memory: Floats,
    times: Floats,
    fluid: Floats,
    biots: Floats,
    scratch: Floats,
    moments: Floats,
    states: Floats,
) -> tuple[int, int]:
    """Until the corners or the room for steps run out. Returns how many segments it finished, and its steps."""
    count = 0
    for segment in range(len(times) - 1):
        duration, change = times[segment + 1] - times[segment], fluid[segment + 1] - fluid[segment]
        biot, gain = biots[segment], biots[segment + 1] - biots[segment]
        if duration <= 0:
            memory[AGE] = 0.0 if change or gain else memory[AGE]
            continue
        fewest = max(pace.fewest_steps, abs(change) / pace.largest_change, abs(gain) / (biot + gain / 2) / _FILM_CHANGE)
        slope, longest = change / duration, duration / fewest
        if gain and not memory[ELAPSED]:
            # The film's change acts as this slope of the fluid would.
            like_slope = abs(gain / duration / biot * (fluid[segment] - _face(equations, memory)))
            memory[AGE] = min(memory[AGE], pace.small_change / like_slope / pace.share)
        if slope != memory[SLOPE]:
            memory[AGE] = min(memory[AGE], pace.small_change / abs(slope - memory[SLOPE]) / pace.share)
            memory[SLOPE] = slope
        ends = False
        while not ends:
            if count == len(states):
                return segment, count
            step = pace.share * memory[AGE]
            settling = equations.time_constants[_place(equations, memory[scratch.shape[1] - 1])[0]]
            step = min(max(min(step, settling) if memory[AGE] < _SETTLED * settling else step, pace.shortest), longest)
            # The last steps share what is left, so that none is a sliver.
            left = duration - memory[ELAPSED]
            ends = left <= step * (1 + 1e-9)
            step = left if ends else min(step, left / math.ceil(left / step - 1e-9))
            now = _Fluid(fluid[segment] + slope * memory[ELAPSED], biot + gain * memory[ELAPSED] / duration)
            while not _try(
                equations,
                memory,
                now,
                _Fluid(slope * step, gain * step / duration),
                step * equations.fourier_rate,
                scratch,
            ):
                step, ends = step / 2, False
                memory[AGE] = step / pace.share
                if step < _LEAST_SHARE * pace.shortest:
                    raise ArithmeticError("The properties change too sharply for the conduction to be solved")
            _write_state(equations, memory, scratch, states[count])
            memory[AGE], memory[ELAPSED] = memory[AGE] + step, 0.0 if ends else memory[ELAPSED] + step
            moments[TIME, count] = times[segment + 1] if ends else times[segment] + memory[ELAPSED]
            moments[PLACE, count] = segment + (1.0 if ends else memory[ELAPSED] / duration)
            moments[STEP, count], moments[SEGMENT_ENDS, count] = step, ends
            moments[FLUID, count] = now.temperature + slope * step
            count += 1
    return len(times) - 1, count
