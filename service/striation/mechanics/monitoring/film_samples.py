"""Adds samples to a log, so that its heat transfer coefficient is straight between them.

Each interval is crossed in steps so short that the coefficient cannot bend within one, which for an ordinary log is
a single step. The end of a step is kept only where a straight line could not pass close to it.
"""

import math
from typing import NamedTuple

import numpy as np

from striation.mechanics.compiled import Floats, inlined, kernel, plain
from striation.mechanics.monitoring.convection import SATURATED, STATE_ROWS, Convection, Law, convect, convection_at
from striation.mechanics.monitoring.water import Table

HIGHEST_FILM = 1e7
"""In W/(m2 K), as for a constant film. Any wall's bore then has the fluid's temperature."""
MOST_ADDED = 4_096
"""To one interval. It guards the output's end: from 0 to 800 C through the critical point takes a few hundred."""
TIME, TEMPERATURE, PRESSURE, FLOW, FILM = range(5)
"""The rows of the output."""

_ZERO = plain(0)
_BATCH = 200
_TOLERANCE = 1e-3
_SHORTEST_STEP = 2.0**-24
_JUMP_S = 0.02
"""A jump of the coefficient becomes a ramp of at most this."""
# A step may change the flow, or the coefficient, or the temperature, by these shares of their scales.
_FLOW_SHARE, _FILM_SHARE, _BREADTH_SHARE = 0.2, 0.15, 0.1
_GREATEST_BREADTH_K = 40.0

Sample = tuple[float, float, float, float]


class Extremes(NamedTuple):
    """Of the states whose film is above the floor. The pressures are gauge."""

    min_reynolds: float
    max_reynolds: float
    max_prandtl_power: float
    min_temperature: float
    max_temperature: float
    min_pressure: float
    max_pressure: float


class Room(NamedTuple):
    """The arrays that the kernels write: the result, the states of a batch, and one point between samples."""

    output: Floats
    states: Floats
    probe: Floats
    probe_state: Floats


def room_for(samples: int) -> Room:
    output = np.empty((FILM + 1, samples + samples // 8 + 2 * MOST_ADDED))
    return Room(output, np.zeros((STATE_ROWS, _BATCH)), np.zeros((FLOW + 1, 1)), np.zeros((STATE_ROWS, 1)))


@inlined
def _bounded(law: Law, state: Convection) -> float:
    return min(max(state.film, law.minimum), HIGHEST_FILM)


@inlined
def _is_straight(law: Law, start: Sample, before: Convection, end: Sample, after: Convection) -> bool:
    """Whether the coefficient must be straight over this step, to about the tolerance."""
    if before.zone != after.zone:
        return end[TIME] - start[TIME] <= _JUMP_S and abs(end[TEMPERATURE] - start[TEMPERATURE]) < 1
    spent = 0.0
    if law.diameter > 0:
        breadth = min(before.breadth, after.breadth)
        heating = 0.0 if before.zone == SATURATED else abs(end[TEMPERATURE] - start[TEMPERATURE])
        heating *= max(1.0, breadth / _GREATEST_BREADTH_K)
        spent = (heating + abs(after.dividing - before.dividing)) / (_BREADTH_SHARE * breadth)
    first, second = _bounded(law, before), _bounded(law, after)
    change, least = abs(second - first), min(first, second)
    flow_change, least_flow = abs(end[FLOW] - start[FLOW]), min(abs(start[FLOW]), abs(end[FLOW]))
    if first != before.film or second != after.film:
        hides_a_dip = least > law.minimum and start[FLOW] * end[FLOW] < 0
        return spent <= 1 and change <= _TOLERANCE * least and not hides_a_dip
    return spent <= 1 and change <= _FILM_SHARE * least and flow_change <= (1 - spent) * _FLOW_SHARE * least_flow


@inlined
def _write(output: Floats, count: int, sample: Sample, film: float) -> int:
    output[TIME, count], output[TEMPERATURE, count], output[PRESSURE, count], output[FLOW, count] = sample
    output[FILM, count] = film
    return count + 1


@inlined
def _between(start: Sample, end: Sample, share: float) -> Sample:
    return (
        start[TIME] + share * (end[TIME] - start[TIME]),
        start[TEMPERATURE] + share * (end[TEMPERATURE] - start[TEMPERATURE]),
        start[PRESSURE] + share * (end[PRESSURE] - start[PRESSURE]),
        start[FLOW] + share * (end[FLOW] - start[FLOW]),
    )


@inlined
def _widened(law: Law, extremes: Extremes, sample: Sample, state: Convection) -> Extremes:
    if state.film <= law.minimum:
        return extremes
    return Extremes(
        min(extremes.min_reynolds, state.reynolds),
        max(extremes.max_reynolds, state.reynolds),
        max(extremes.max_prandtl_power, state.prandtl_power),
        min(extremes.min_temperature, sample[TEMPERATURE]),
        max(extremes.max_temperature, sample[TEMPERATURE]),
        min(extremes.min_pressure, sample[PRESSURE]),
        max(extremes.max_pressure, sample[PRESSURE]),
    )


@kernel
def _cross(
    law: Law,
    table: Table,
    start: Sample,
    end: Sample,
    state: Convection,
    row: int,
    room: Room,
    count: int,
    met: Extremes,
) -> tuple[int, Extremes]:
    """Write the samples that one interval needs between its ends. `state` is that of its start."""
    place, step, limit, sample, probe = 0.0, 0.5, count + MOST_ADDED, start, room.probe
    # A line from the last sample written passes every step since, if its slope is between these.
    kept_place, kept_film, least_slope, greatest_slope = 0.0, _bounded(law, state), -math.inf, math.inf
    while place < 1:
        next_place = min(place + step, 1.0)
        ahead = _between(start, end, next_place)
        probe[TIME, 0], probe[TEMPERATURE, 0], probe[PRESSURE, 0], probe[FLOW, 0] = ahead
        row = convect(law, table, probe[TEMPERATURE], probe[PRESSURE], probe[FLOW], row, room.probe_state)
        found = convection_at(room.probe_state, _ZERO)
        if step > _SHORTEST_STEP and not _is_straight(law, sample, state, ahead, found):
            step /= 2
            continue
        film = _bounded(law, found)
        if not least_slope <= (film - kept_film) / (next_place - kept_place) <= greatest_slope and count < limit:
            kept_place, kept_film, least_slope, greatest_slope = place, _bounded(law, state), -math.inf, math.inf
            count = _write(room.output, count, sample, kept_film)
        span = next_place - kept_place
        least_slope = max(least_slope, (film * (1 - _TOLERANCE) - kept_film) / span)
        greatest_slope = min(greatest_slope, (film * (1 + _TOLERANCE) - kept_film) / span)
        place, step, sample, state = next_place, 2 * step, ahead, found
        if place < 1:
            met = _widened(law, met, sample, state)
    return count, met


@kernel
def add_samples(
    law: Law, table: Table, times: Floats, temperatures: Floats, pressures: Floats, flows: Floats, room: Room
) -> tuple[int, int, Extremes]:
    """Write whole intervals until the log ends or the output is nearly full.

    Returns the last sample that was reached, the number written, and what was met.
    """
    met = Extremes(math.inf, 0.0, 0.0, math.inf, -math.inf, math.inf, -math.inf)
    count = row = _ZERO
    # The first sample is reached by an interval of no length.
    start, before = (times[0], temperatures[0], pressures[0], flows[0]), Convection(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    for first in range(0, len(times), _BATCH):
        batch = slice(first, first + _BATCH)
        time, temperature, pressure, flow = times[batch], temperatures[batch], pressures[batch], flows[batch]
        row = convect(law, table, temperature, pressure, flow, row, room.states)
        for at in range(len(time)):
            end, after = (time[at], temperature[at], pressure[at], flow[at]), convection_at(room.states, at)
            if end[TIME] > start[TIME] and not _is_straight(law, start, before, end, after):
                count, met = _cross(law, table, start, end, before, row, room, count, met)
            count, met = _write(room.output, count, end, _bounded(law, after)), _widened(law, met, end, after)
            if count + MOST_ADDED >= room.output.shape[1]:
                return first + at, count, met
            start, before = end, after
    return len(times) - 1, count, met
