"""How fast a crack of a given size grows under all its loads, and how near it is to arrest and to failure."""

import math
from typing import NamedTuple

from striation.mechanics.compiled import inlined, kernel
from striation.mechanics.cracks import failure
from striation.mechanics.cracks.moments import lame_intensity, linear_intensities, profile_intensity
from striation.mechanics.cracks.surface_factors import Four
from striation.mechanics.cracks.weight_functions import DEEPEST, SURFACE, Shape, coefficients_at
from striation.mechanics.fatigue.rainflow import count_repeating_block
from striation.mechanics.growth.laws import (
    ELBER_HIGHEST_RATIO,
    Law,
    RatioRule,
    driving_range,
    growth_margin,
    growth_rate,
    is_closed,
)
from striation.mechanics.growth.model import PASSED_ELBERS_RATIO, WAS_CLOSED, Collapse, Model, Record, Records
from striation.mechanics.growth.thermal_table import depth_stencil, turning_points

# Swings below this share of a thermal load's largest are within the solver's error.
_NEGLIGIBLE_SWING = 1e-4


class Point(NamedTuple):
    """The state of the deepest or the surface point."""

    rate: float
    """Metres for each load event."""
    margin: float
    """The `growth_margin` of the cycle that is furthest from arrest."""
    idle_cycles: int
    """How many cycles do not grow the crack. Where this changes, the rate may jump."""
    k_range: float
    """The largest of any load."""
    lowest_read: float
    highest_read: float
    """The least and greatest range at which the law was read."""
    k_primary: float
    k_secondary: float
    """Of the residual stress, plus the largest of the thermal and strain loads."""


@inlined
def _point(model: Model, case: Record, loads: Records, depth: float, terms: Four, point: int) -> Point:
    shape = model.shape
    law = Law(case.coefficient, case.exponent, case.threshold, model.ratio_rule, model.log_ranges, model.log_rates)
    membrane, bending = linear_intensities(terms, shape, point, depth / case.thickness)
    lame = 0.0
    if case.primary_lame != 0 or _has_pressure(loads):
        lame = lame_intensity(terms, shape, point, depth / case.inner_radius)
    primary = case.primary_membrane * membrane + case.primary_bending * bending + case.primary_lame * lame
    residual = 0.0
    if len(model.residual_depths):
        residual = profile_intensity(terms, shape, point, depth, model.residual_depths, model.residual_stresses)
    row, stencil = 0, terms
    if model.uniform:
        bending = lame = membrane
        row, terms = model.table.moments.shape[1] - 1, (membrane, 0.0, 0.0, 0.0)
    elif len(model.table.times):
        first, stencil = depth_stencil(model.table, depth)
        row = 8 * first + 4 * point

    lows, highs = model.scratch[1], model.scratch[2]
    rate = k_range = highest_read = secondary = 0.0
    margin, lowest_read, idle = -math.inf, math.inf, 0
    for index in range(len(loads)):
        load = loads[index]
        steady = residual + load.membrane_min * membrane + load.bending_min * bending + load.lame_min * lame
        if model.table.starts[index + 1] > model.table.starts[index]:
            found = turning_points(model.table, index, row, stencil, terms, model.scratch[0])
            cycles, scale = count_repeating_block(model.scratch[0], found, lows, highs), load.thermal_scale
            largest = 0.0
            for cycle in range(cycles):
                largest = max(largest, highs[cycle] - lows[cycle])
                secondary = max(secondary, scale * lows[cycle], scale * highs[cycle])
        else:
            peak = residual + load.membrane_max * membrane + load.bending_max * bending + load.lame_max * lame
            cycles, scale, largest, lows[0], highs[0] = 1, peak - steady, 1.0, 0.0, 1.0
            secondary = max(secondary, load.secondary_membrane * membrane)
        k_range = max(k_range, largest * abs(scale))
        for cycle in range(cycles):
            if highs[cycle] - lows[cycle] < _NEGLIGIBLE_SWING * largest or scale == 0 or load.share == 0:
                continue
            k_min = steady + min(scale * lows[cycle], scale * highs[cycle])
            k_max = steady + max(scale * lows[cycle], scale * highs[cycle])
            cycle_margin = growth_margin(law, k_min, k_max)
            margin = max(margin, cycle_margin)
            if cycle_margin > 0:
                rate += load.share * growth_rate(law, k_min, k_max)
                read = driving_range(law.ratio_rule, k_min, k_max)
                lowest_read, highest_read = min(lowest_read, read), max(highest_read, read)
                is_large = 2 * (highs[cycle] - lows[cycle]) > largest
                if law.ratio_rule == RatioRule.ELBER and is_large and k_min > ELBER_HIGHEST_RATIO * k_max:
                    model.noticed[PASSED_ELBERS_RATIO, index] = True
            else:
                idle += 1
                if is_closed(law.ratio_rule, k_min, k_max):
                    model.noticed[WAS_CLOSED, index] = True
    return Point(rate, margin, idle, k_range, lowest_read, highest_read, primary, residual + secondary)


@inlined
def _has_pressure(loads: Records) -> bool:
    total = 0.0
    for index in range(len(loads)):
        total += abs(loads[index].lame_min) + abs(loads[index].lame_max)
    return total > 0


@kernel
def load_ratio(collapse: int, case: Record, depth: float, half_length: float) -> float:
    """Lr: the reference stress over the yield stress."""
    membrane, bending, depth_ratio = case.collapse_membrane, case.collapse_bending, depth / case.thickness
    if collapse == Collapse.PLATE:
        stress = failure.plate_reference_stress(membrane, bending, depth_ratio, half_length / case.thickness)
    elif collapse == Collapse.CIRCUMFERENTIAL:
        half_angle = min(half_length / case.inner_radius, math.pi)
        stress = failure.circumferential_reference_stress(membrane, bending, depth_ratio, half_angle)
    else:
        length_squared_ratio = half_length**2 / ((case.inner_radius + case.thickness / 2) * case.thickness)
        stress = failure.axial_reference_stress(abs(membrane) + abs(bending), depth_ratio, length_squared_ratio)
    return float(stress / case.yield_stress)


@inlined
def crack_state(
    model: Model, case: Record, loads: Records, depth: float, half_length: float, log_aspect: float
) -> tuple[Point, Point, float]:
    """Both points, and the margin to failure. An edge crack's surface point never moves."""
    terms = coefficients_at(model.shape, depth, half_length, log_aspect, case.thickness, case.inner_radius)
    deepest = surface = Point(0.0, -math.inf, 0, 0.0, math.inf, 0.0, 0.0, 0.0)
    # One call site keeps the compiled code, and the time to compile it, small.
    for point in range(SURFACE + 1 if model.shape == Shape.SEMI_ELLIPSE else SURFACE):
        state = _point(model, case, loads, depth, terms[point], point)
        deepest, surface = (state, surface) if point == DEEPEST else (deepest, state)
    if model.collapse == Collapse.NOT_ASSESSED:
        return deepest, surface, math.inf
    k_total = max(deepest.k_primary + deepest.k_secondary, surface.k_primary + surface.k_secondary, 0.0)
    ratio = load_ratio(model.collapse, case, depth, half_length)
    return (
        deepest,
        surface,
        failure.diagram_margin(k_total / case.toughness, ratio, case.flow_stress / case.yield_stress),
    )
