"""The valleys and peaks in time of one crack's thermal K, read from the table of moments."""

from typing import NamedTuple

import numpy as np

from striation.mechanics.compiled import Floats, inlined, kernel
from striation.mechanics.cracks.surface_factors import Four
from striation.mechanics.growth.thermal_table import (
    ROWS_A_DEPTH,
    SLOPES,
    STENCIL_DEPTHS,
    VALUES,
    ThermalTable,
    depth_coordinate,
)
from striation.mechanics.hermite import cubic_peak


class Place(NamedTuple):
    """Where in the table one point of a crack is read."""

    row: int
    """Of the first term at the stencil's first depth. The surface stress's row gives that stress times `terms[0]`."""
    stencil: Four
    terms: Four


@inlined
def depth_stencil(table: ThermalTable, depth: float) -> tuple[int, Four]:
    """The first of the four tabulated depths around this one, and Lagrange's weights on them."""
    position = (depth_coordinate(depth, table.thickness) - table.first_coordinate) / table.spacing
    first = min(max(int(position) - 1, 0), table.moments.shape[1] // ROWS_A_DEPTH - STENCIL_DEPTHS)
    x = position - first
    return first, (
        -(x - 1) * (x - 2) * (x - 3) / 6,
        x * (x - 2) * (x - 3) / 2,
        -x * (x - 1) * (x - 3) / 2,
        x * (x - 1) * (x - 2) / 6,
    )


@inlined
def _combined(moments: Floats, place: Place, sample: int) -> float:
    # Unsigned indices spare the check for negative ones, which keeps the loop over samples from vectorising.
    total, column, (row, stencil, terms) = 0.0, np.uint64(sample), place
    for depth in range(STENCIL_DEPTHS):
        first = row + ROWS_A_DEPTH * depth
        total += stencil[depth] * (
            terms[0] * moments[np.uint64(first), column]
            + terms[1] * moments[np.uint64(first + 1), column]
            + terms[2] * moments[np.uint64(first + 2), column]
            + terms[3] * moments[np.uint64(first + 3), column]
        )
    return total


@inlined
def _slope(moments: Floats, place: Place, sample: int) -> float:
    if place.row == moments.shape[1] - 1:
        return float(place.terms[0] * moments[SLOPES, place.row, sample])
    return _combined(moments[SLOPES], place, sample)


@inlined
def _turn(
    table: ThermalTable, place: Place, sample: int, sign: float, around: tuple[float, float, float]
) -> tuple[float, float]:
    """The time and K of the peak (sign 1) or valley (-1) near a sample, given K before that sample, at it and after."""
    # The true peak lies on whichever side of this sample the slope points to.
    slope, peak, time = sign * _slope(table.moments, place, sample), sign * around[1], table.times[sample]
    other, other_value = (sample + 1, around[2]) if slope > 0 else (sample - 1, around[0])
    other_slope = sign * _slope(table.moments, place, other)
    if slope * other_slope <= 0:
        span = table.times[other] - time
        share, between = cubic_peak(span, peak, slope, sign * other_value, other_slope)
        if between > peak:
            return time + share * span, sign * between
    return time, sign * peak


@inlined
def _write_series(table: ThermalTable, start: int, place: Place, series: Floats) -> None:
    moments = table.moments
    if place.row == moments.shape[1] - 1:
        for sample in range(len(series)):
            series[sample] = place.terms[0] * moments[VALUES, place.row, start + sample]
    else:
        for sample in range(len(series)):
            series[sample] = _combined(moments[VALUES], place, start + sample)


@inlined
def turning_points(table: ThermalTable, load: int, place: Place, points: Floats) -> int:
    """Writes K at the start, at each peak and valley in time, and at the end; returns how many values that is.

    `points` needs room for twice the load's samples.
    """
    start = table.starts[load]
    count = table.starts[load + 1] - start
    series = points[count : 2 * count]
    _write_series(table, start, place, series)
    points[0], found = series[0], 1
    for sample in range(1, count - 1):
        before, value, after = series[sample - 1], series[sample], series[sample + 1]
        if (value - before) * (after - value) <= 0 and value != before:
            sign = 1.0 if value > before else -1.0
            points[found] = _turn(table, place, start + sample, sign, (before, value, after))[1]
            found += 1
    points[found] = series[count - 1]
    return found + 1


@kernel
def timed_points(table: ThermalTable, load: int, place: Place, series: Floats, times: Floats, points: Floats) -> int:
    """Writes the time and K of every sample and of every turn between samples; returns how many those are."""
    start, found = table.starts[load], 0
    count = table.starts[load + 1] - start
    _write_series(table, start, place, series[:count])
    for sample in range(count):
        times[found], points[found] = table.times[start + sample], series[sample]
        found += 1
        before, value, after = series[max(sample - 1, 0)], series[sample], series[min(sample + 1, count - 1)]
        if sample < count - 1 and (value - before) * (after - value) <= 0 and value != before:
            time, turn = _turn(table, place, start + sample, 1.0 if value > before else -1.0, (before, value, after))
            times[found], points[found] = times[found - 1], points[found - 1]
            at = found - 1 if time < times[found] else found
            times[at], points[at] = time, turn
            found += 1
    return found


@kernel
def single_swing(table: ThermalTable, load: int, place: Place, single_turn: int) -> tuple[float, float]:
    """The least and greatest K of a load that turns once. It climbs to the turn from where a like crack has it."""
    values, sign = table.moments[VALUES], 1.0 if single_turn > 0 else -1.0
    first, last = table.starts[load], table.starts[load + 1] - 1
    sample = first + abs(single_turn)
    before, value = _combined(values, place, sample - 1), _combined(values, place, sample)
    after = _combined(values, place, sample + 1)
    while sign * after > sign * value and sample < last - 1:
        sample, before, value, after = sample + 1, value, after, _combined(values, place, sample + 2)
    while sign * before > sign * value and sample > first + 1:
        sample, before, value, after = sample - 1, _combined(values, place, sample - 2), before, value
    turn = _turn(table, place, sample, sign, (before, value, after))[1]
    at_start, at_end = _combined(values, place, first), _combined(values, place, last)
    return min(turn, at_start, at_end), max(turn, at_start, at_end)
