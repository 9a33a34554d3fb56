"""How fast a crack of a given size grows under all its loads, and how near it is to arrest and to failure."""

import math
from typing import NamedTuple

from striation.mechanics.compiled import inlined, kernel
from striation.mechanics.cracks import failure
from striation.mechanics.cracks.moments import lame_intensity, linear_intensities, profile_intensity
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
from striation.mechanics.growth.thermal_swings import Place, depth_stencil, single_swing, turning_points
from striation.mechanics.growth.thermal_table import ROUNDEST_SINGLE_TURN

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


_STILL = Point(0.0, -math.inf, 0, 0.0, math.inf, 0.0, 0.0, 0.0)


@inlined
def _with_cycle(
    state: Point, model: Model, case: Record, load: Record, index: int, k_min: float, k_max: float, is_large: bool
) -> Point:
    """The point's state with one more cycle of a load."""
    law = Law(case.coefficient, case.exponent, case.threshold, model.ratio_rule, model.log_ranges, model.log_rates)
    rate, margin, idle, k_range, lowest_read, highest_read, primary, secondary = state
    cycle_margin = growth_margin(law, k_min, k_max)
    if cycle_margin > 0:
        rate += load.share * growth_rate(law, k_min, k_max)
        read = driving_range(law.ratio_rule, k_min, k_max)
        lowest_read, highest_read = min(lowest_read, read), max(highest_read, read)
        if law.ratio_rule == RatioRule.ELBER and is_large and k_min > ELBER_HIGHEST_RATIO * k_max:
            model.noticed[PASSED_ELBERS_RATIO, index] = True
    else:
        idle += 1
        if is_closed(law.ratio_rule, k_min, k_max):
            model.noticed[WAS_CLOSED, index] = True
    return Point(rate, max(margin, cycle_margin), idle, k_range, lowest_read, highest_read, primary, secondary)


@kernel
def _with_counted_cycles(
    state: Point, model: Model, case: Record, load: Record, index: int, place: Place, steady: float
) -> tuple[Point, float, float]:
    """The point's state with every cycle of a thermal load, and the least and greatest K of the unscaled load."""
    points, lows, highs = model.scratch[0], model.scratch[1], model.scratch[2]
    cycles = count_repeating_block(points, turning_points(model.table, index, place, points), lows, highs)
    if not cycles:
        return state, 0.0, 0.0
    # The count starts and ends at the highest point, so the largest cycle closes last.
    least, greatest, scale = lows[cycles - 1], highs[cycles - 1], load.thermal_scale
    for cycle in range(cycles if scale != 0 and load.share != 0 else 0):
        swing, low, high = highs[cycle] - lows[cycle], scale * lows[cycle], scale * highs[cycle]
        if swing >= _NEGLIGIBLE_SWING * (greatest - least):
            k_min, k_max = steady + min(low, high), steady + max(low, high)
            state = _with_cycle(state, model, case, load, index, k_min, k_max, 2 * swing > greatest - least)
    return state, least, greatest


@inlined
def _point(
    model: Model, case: Record, loads: Records, depth: float, place: Place, point: int, may_turn_once: bool
) -> Point:
    shape, terms, table = model.shape, place.terms, model.table
    membrane, bending = linear_intensities(terms, shape, point, depth / case.thickness)
    lame = lame_intensity(terms, shape, point, depth / case.inner_radius) if model.has_pressure else 0.0
    primary = case.primary_membrane * membrane + case.primary_bending * bending + case.primary_lame * lame
    residual = 0.0
    if len(model.residual_depths):
        residual = profile_intensity(terms, shape, point, depth, model.residual_depths, model.residual_stresses)
    if model.uniform:
        bending = lame = membrane
        place = Place(table.moments.shape[1] - 1, place.stencil, (membrane, 0.0, 0.0, 0.0))

    state, k_range, secondary = _STILL, 0.0, 0.0
    for index in range(len(loads)):
        load = loads[index]
        steady = residual + load.membrane_min * membrane + load.bending_min * bending + load.lame_min * lame
        is_counted = False
        if table.starts[index + 1] == table.starts[index]:
            peak = residual + load.membrane_max * membrane + load.bending_max * bending + load.lame_max * lame
            low, high = 0.0, peak - steady
            secondary = max(secondary, load.secondary_membrane * membrane)
        else:
            single_turn = table.single_turns[index, place.row >> 3, point] if may_turn_once else 0
            is_counted = single_turn == 0
            if is_counted:
                state, low, high = _with_counted_cycles(state, model, case, load, index, place, steady)
            else:
                low, high = single_swing(table, index, place, single_turn)
            low, high = load.thermal_scale * low, load.thermal_scale * high
            secondary = max(secondary, low, high)
        k_range = max(k_range, abs(high - low))
        if not is_counted and high != low and load.share != 0:
            state = _with_cycle(state, model, case, load, index, steady + min(low, high), steady + max(low, high), True)
    rate, margin, idle, _, lowest_read, highest_read, _, _ = state
    return Point(rate, margin, idle, k_range, lowest_read, highest_read, primary, residual + secondary)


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
    first, stencil = depth_stencil(model.table, depth) if len(model.table.times) else (0, terms[DEEPEST])
    may_turn_once = not model.uniform and (
        model.shape != Shape.SEMI_ELLIPSE or depth <= ROUNDEST_SINGLE_TURN * half_length
    )
    deepest = _point(model, case, loads, depth, Place(8 * first, stencil, terms[DEEPEST]), DEEPEST, may_turn_once)
    surface = _STILL
    if model.shape == Shape.SEMI_ELLIPSE:
        place = Place(8 * first + 4, stencil, terms[SURFACE])
        surface = _point(model, case, loads, depth, place, SURFACE, may_turn_once)
    if model.collapse == Collapse.NOT_ASSESSED:
        return deepest, surface, math.inf
    k_total = max(deepest.k_primary + deepest.k_secondary, surface.k_primary + surface.k_secondary, 0.0)
    ratio = load_ratio(model.collapse, case, depth, half_length)
    return (
        deepest,
        surface,
        failure.diagram_margin(k_total / case.toughness, ratio, case.flow_stress / case.yield_stress),
    )
