"""The weight-function moments of thermal loads against crack depth and time.

They do not depend on the crack's length, so they are computed once, and K of any crack is a short sum over them.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from striation.mechanics.compiled import Floats, Integers, compiled, inlined, kernel
from striation.mechanics.cracks.moments import stress_moments
from striation.mechanics.cracks.surface_factors import Four
from striation.mechanics.cracks.weight_functions import Shape, coefficients
from striation.mechanics.thermal.transient import Transient, cubic_peak

# Depths are evenly spaced in ln a + 3 a/t: shallow cracks feel the layer at the face, and deep ones the whole wall.
_DEEP_WEIGHT = 3.0
_SPACING = 0.12
_PROBED_ASPECTS = np.array([0.05, 0.2, 0.5, 1.0, 2.0])


class ThermalTable(NamedTuple):
    moments: Floats
    """Indexed by value or slope; then by depth, point and term, with the surface stress last; then by sample."""
    times: Floats
    starts: Integers
    """Each load's first sample, and one past the last load's last. A load that is not thermal has none."""
    first_coordinate: float
    spacing: float
    thickness: float


@kernel
def _coordinate(depth: float, thickness: float) -> float:
    return math.log(depth) + _DEEP_WEIGHT * depth / thickness


@compiled
def _depth_grid(shallowest: float, deepest: float, thickness: float, refinement: int) -> tuple[Floats, float, float]:
    first = _coordinate(min(shallowest, 0.9 * deepest), thickness)
    span = _coordinate(deepest, thickness) - first
    depths = np.empty(refinement * max(math.ceil(span / _SPACING), 3) + 1)
    spacing = span / (len(depths) - 1)
    depth = min(shallowest, 0.9 * deepest)
    for index in range(len(depths)):
        for _ in range(5):
            depth -= (_coordinate(depth, thickness) - first - index * spacing) / (1 / depth + _DEEP_WEIGHT / thickness)
        depths[index] = depth
    return depths, first, spacing


@kernel
def _widen(windows: Integers, series: Floats) -> int:
    """Widens the windows of valleys and of peaks to hold every turn that rounding cannot explain, and counts them."""
    found = 0
    least = greatest = series[0]
    for value in series:
        least, greatest = min(least, value), max(greatest, value)
    for sample in range(1, len(series) - 1):
        value, rise = series[sample], series[sample] - series[sample - 1]
        turns = rise * (series[sample + 1] - value) <= 0
        if turns and min(abs(value - series[0]), abs(value - series[-1])) > 1e-7 * (greatest - least):
            window = windows[int(rise > 0)]
            window[0], window[1] = min(window[0], sample - 2), max(window[1], sample + 2)
            found += 1
    return found


@compiled
def _samples_near_turns(moments: Floats, shape: int, depths: Floats, thickness: float, inner_radius: float) -> Integers:
    """The ends, and the stretches in which K of any crack has its valleys and peaks. The rest changes no range."""
    count = moments.shape[1]
    series, windows = np.empty(count), np.array([[count, 0], [count, 0]])
    turns = _widen(windows, moments[-1])
    points = 2 if shape == Shape.SEMI_ELLIPSE else 1
    for index in range(len(depths)):
        for aspect in _PROBED_ASPECTS[: len(_PROBED_ASPECTS) if points == 2 else 1]:
            both = coefficients(shape, depths[index], depths[index] / aspect, thickness, inner_radius)
            for point in range(points):
                (a, b, c, d), rows = both[point], moments[8 * index + 4 * point :]
                for at in range(count):
                    series[at] = a * rows[0, at] + b * rows[1, at] + c * rows[2, at] + d * rows[3, at]
                # A turn that one crack has and another lacks can be anywhere for a crack between them.
                if _widen(windows, series) != turns:
                    return np.arange(count)
    kept = [0]
    for sample in range(1, count):
        if windows[0, 0] <= sample <= windows[0, 1] or windows[1, 0] <= sample <= windows[1, 1] or sample == count - 1:
            kept.append(sample)
    return np.array(kept)


def thermal_table(
    transients: Sequence[Transient | None], shape: Shape, shallowest: float, deepest: float, refinement: int = 1
) -> ThermalTable:
    """For cracks between two depths. `transients` has one entry for each load."""
    starts = np.zeros(len(transients) + 1, dtype=np.int64)
    thermal = [transient for transient in transients if transient is not None]
    if not thermal:
        return ThermalTable(np.empty((2, 0, 0)), np.empty(0), starts, 0.0, 1.0, 1.0)
    thickness = thermal[0].modes.section.thickness
    depths, first, spacing = _depth_grid(shallowest, deepest, thickness, refinement)
    blocks, times = [], []
    for load, transient in enumerate(transients):
        if transient is None:
            continue
        modes = transient.modes
        weights = stress_moments(modes.stress, shape, depths, refinement * modes.nodes_for(deepest))
        block = transient.sampled(np.vstack([weights.reshape(8 * len(depths), -1), modes.stress(np.zeros(1))]))
        kept = _samples_near_turns(block[0], int(shape), depths, thickness, modes.section.inner_radius)
        blocks.append(block if len(kept) == block.shape[2] else block.take(kept, axis=2))
        times.append(transient.times[kept])
        starts[load + 1 :] += len(kept)
    moments = blocks[0] if len(blocks) == 1 else np.concatenate(blocks, axis=2)
    return ThermalTable(moments, np.concatenate(times), starts, first, spacing, thickness)


@inlined
def depth_stencil(table: ThermalTable, depth: float) -> tuple[int, Four]:
    """The first of the four tabulated depths around this one, and Lagrange's weights on them."""
    position = (_coordinate(depth, table.thickness) - table.first_coordinate) / table.spacing
    first = min(max(int(position) - 1, 0), table.moments.shape[1] // 8 - 4)
    x = position - first
    return first, (
        -(x - 1) * (x - 2) * (x - 3) / 6,
        x * (x - 2) * (x - 3) / 2,
        -x * (x - 1) * (x - 3) / 2,
        x * (x - 1) * (x - 2) / 6,
    )


@inlined
def _combined(moments: Floats, row: int, stencil: Four, terms: Four, sample: int) -> float:
    # Unsigned indices spare the check for negative ones, which keeps the loop over samples from vectorising.
    total, column = 0.0, np.uint64(sample)
    for depth in range(4):
        first = row + 8 * depth
        total += stencil[depth] * (
            terms[0] * moments[np.uint64(first), column]
            + terms[1] * moments[np.uint64(first + 1), column]
            + terms[2] * moments[np.uint64(first + 2), column]
            + terms[3] * moments[np.uint64(first + 3), column]
        )
    return total


@inlined
def _slope(moments: Floats, row: int, stencil: Four, terms: Four, sample: int) -> float:
    if row == moments.shape[1] - 1:
        return float(terms[0] * moments[1, row, sample])
    return _combined(moments[1], row, stencil, terms, sample)


@inlined
def turning_points(table: ThermalTable, load: int, row: int, stencil: Four, terms: Four, points: Floats) -> int:
    """Writes K at the start, at each peak and valley in time, and at the end; returns how many values that is.

    `row` is that of the first term at the stencil's first depth. The surface stress's row instead gives that stress
    times `terms[0]`. `points` needs room for twice the load's samples.
    """
    moments, start = table.moments, table.starts[load]
    count = table.starts[load + 1] - start
    series = points[count : 2 * count]
    if row == moments.shape[1] - 1:
        for sample in range(count):
            series[sample] = terms[0] * moments[0, row, start + sample]
    else:
        for sample in range(count):
            series[sample] = _combined(moments[0], row, stencil, terms, start + sample)
    points[0], found = series[0], 1
    for sample in range(1, count - 1):
        rise, next_rise = series[sample] - series[sample - 1], series[sample + 1] - series[sample]
        if rise * next_rise > 0 or rise == 0:
            continue
        # The true peak lies on whichever side of this sample the slope points to.
        sign = 1.0 if rise > 0 else -1.0
        slope = sign * _slope(moments, row, stencil, terms, start + sample)
        other = sample + 1 if slope > 0 else sample - 1
        other_slope = sign * _slope(moments, row, stencil, terms, start + other)
        peak = sign * series[sample]
        if slope * other_slope <= 0:
            span = table.times[start + other] - table.times[start + sample]
            peak = max(peak, cubic_peak(span, peak, slope, sign * series[other], other_slope)[1])
        points[found] = sign * peak
        found += 1
    points[found] = series[count - 1]
    return found + 1
