"""The valleys and peaks in time of one crack's thermal K, read from the table of moments."""

from typing import NamedTuple

import numpy as np

from striation.mechanics.compiled import Floats, inlined, kernel
from striation.mechanics.cracks.surface_factors import Four
from striation.mechanics.growth.thermal_table import (
    FACE_ROW,
    ROWS_A_DEPTH,
    SLOPES,
    STENCIL_DEPTHS,
    VALUES,
    ThermalTable,
    depth_coordinate,
)
from striation.mechanics.hermite import cubic_peak

# A mixture is summed over this many samples at a time, so that the sum stays in the processor's cache.
_SUMMED_AT_ONCE = 2_048


class Place(NamedTuple):
    """Where in the table one point of a crack is read."""

    row: int
    """Of the first term at the stencil's first depth. `FACE_ROW` gives the surface stress times `terms[0]`."""
    stencil: Four
    terms: Four


class _Samples(NamedTuple):
    """The fields of a table that reading a sample needs. The whole table is costly to pass to a kernel."""

    moments: Floats
    times: Floats
    shares: Floats


@inlined
def depth_stencil(table: ThermalTable, depth: float) -> tuple[int, Four]:
    """The first of the four tabulated depths around this one, and Lagrange's weights on them."""
    position = (depth_coordinate(depth, table.thickness) - table.first_coordinate) / table.spacing
    first = min(max(int(position) - 1, 0), table.single_turns.shape[1] - 1)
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


@kernel
def _write_shares(mixing: Floats, place: Place, shares: Floats) -> None:
    """Of one load of a mixed table. This comes before any reading of that load at this place."""
    for row in range(len(shares)):
        shares[row] = _combined(mixing, place, row)


@kernel
def _mixture(basis: Floats, shares: Floats, sample: int) -> float:
    total = 0.0
    for row in range(len(shares)):
        if shares[row]:
            total += shares[row] * basis[row, sample]
    return total


@kernel
def _write_mixtures(basis: Floats, shares: Floats, start: int, series: Floats) -> None:
    for first in range(0, len(series), _SUMMED_AT_ONCE):
        sums = series[first : first + _SUMMED_AT_ONCE]
        sums[:] = 0.0
        for row in range(len(shares)):
            share, values = shares[row], basis[row, start + first :]
            for sample in range(len(sums) if share else 0):
                sums[sample] += share * values[sample]


@inlined
def _slope(table: ThermalTable | _Samples, place: Place, sample: int) -> float:
    if place.row == FACE_ROW:
        return float(place.terms[0] * table.moments[SLOPES, FACE_ROW, sample])
    if len(table.shares):
        return _mixture(table.moments[SLOPES], table.shares, sample)
    return _combined(table.moments[SLOPES], place, sample)


@inlined
def _value(table: ThermalTable | _Samples, place: Place, sample: int) -> float:
    if len(table.shares):
        return _mixture(table.moments[VALUES], table.shares, sample)
    return _combined(table.moments[VALUES], place, sample)


@inlined
def _turn(
    table: ThermalTable | _Samples, place: Place, sample: int, sign: float, around: tuple[float, float, float]
) -> tuple[float, float]:
    """The time and K of the peak (sign 1) or valley (-1) near a sample, given K before that sample, at it and after."""
    # The true peak lies on whichever side of this sample the slope points to.
    slope, peak, time = sign * _slope(table, place, sample), sign * around[1], table.times[sample]
    other, other_value = (sample + 1, around[2]) if slope > 0 else (sample - 1, around[0])
    other_slope = sign * _slope(table, place, other)
    if slope * other_slope <= 0:
        span = table.times[other] - time
        share, between = cubic_peak(span, peak, slope, sign * other_value, other_slope)
        if between > peak:
            return time + share * span, sign * between
    return time, sign * peak


@inlined
def _write_series(table: ThermalTable, load: int, place: Place, series: Floats) -> None:
    moments, start = table.moments, table.starts[load]
    if place.row == FACE_ROW:
        for sample in range(len(series)):
            series[sample] = place.terms[0] * moments[VALUES, FACE_ROW, start + sample]
    elif len(table.shares):
        _write_shares(table.mixing[load], place, table.shares)
        _write_mixtures(moments[VALUES], table.shares, start, series)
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
    _write_series(table, load, place, series)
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
    _write_series(table, load, place, series[:count])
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
def _climb(table: _Samples, first: int, last: int, place: Place, single_turn: int) -> tuple[float, float]:
    sign = 1.0 if single_turn > 0 else -1.0
    sample = first + abs(single_turn)
    before, value = _value(table, place, sample - 1), _value(table, place, sample)
    after = _value(table, place, sample + 1)
    while sign * after > sign * value and sample < last - 1:
        sample, before, value, after = sample + 1, value, after, _value(table, place, sample + 2)
    while sign * before > sign * value and sample > first + 1:
        sample, before, value, after = sample - 1, _value(table, place, sample - 2), before, value
    turn = _turn(table, place, sample, sign, (before, value, after))[1]
    at_start, at_end = _value(table, place, first), _value(table, place, last)
    return min(turn, at_start, at_end), max(turn, at_start, at_end)


@inlined
def single_swing(table: ThermalTable, load: int, place: Place, single_turn: int) -> tuple[float, float]:
    """The least and greatest K of a load that turns once. It climbs to the turn from where a like crack has it."""
    if len(table.shares):
        _write_shares(table.mixing[load], place, table.shares)
    samples = _Samples(table.moments, table.times, table.shares)
    return _climb(samples, table.starts[load], table.starts[load + 1] - 1, place, single_turn)
