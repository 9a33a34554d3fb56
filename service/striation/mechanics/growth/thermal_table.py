"""The weight-function moments of thermal loads against crack depth and time.

They do not depend on the crack's length, so they are computed once, and K of any crack is a short sum over them.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from striation.mechanics.compiled import Floats, Integers, compiled, kernel
from striation.mechanics.cracks.moments import stress_moments
from striation.mechanics.cracks.surface_factors import Four
from striation.mechanics.cracks.weight_functions import Shape
from striation.mechanics.thermal.transient import Transient, cubic_peak

# Depths are evenly spaced in ln a + 3 a/t: shallow cracks feel the layer at the face, and deep ones the whole wall.
_DEEP_WEIGHT = 3.0
_SPACING = 0.12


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
    times = [np.empty(0) if transient is None else transient.times for transient in transients]
    starts[1:] = np.cumsum([len(samples) for samples in times])
    blocks = []
    for transient in thermal:
        modes = transient.modes
        weights = stress_moments(modes.stress, shape, depths, refinement * modes.nodes_for(deepest))
        blocks.append(transient.sampled(np.vstack([weights.reshape(8 * len(depths), -1), modes.stress(np.zeros(1))])))
    moments = blocks[0] if len(blocks) == 1 else np.concatenate(blocks, axis=2)
    return ThermalTable(moments, np.concatenate(times), starts, first, spacing, thickness)


@kernel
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


@kernel
def _slope(moments: Floats, row: int, stencil: Four, terms: Four, sample: int) -> float:
    if row == moments.shape[1] - 1:
        return float(terms[0] * moments[1, row, sample])
    slope = 0.0
    for depth in range(4):
        for term in range(4):
            slope += stencil[depth] * terms[term] * moments[1, row + 8 * depth + term, sample]
    return slope


@kernel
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
        series[:] = 0.0
        for depth in range(4):
            a, b = moments[0, row + 8 * depth, start:], moments[0, row + 8 * depth + 1, start:]
            c, d = moments[0, row + 8 * depth + 2, start:], moments[0, row + 8 * depth + 3, start:]
            for sample in range(count):
                series[sample] += stencil[depth] * (
                    terms[0] * a[sample] + terms[1] * b[sample] + terms[2] * c[sample] + terms[3] * d[sample]
                )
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
