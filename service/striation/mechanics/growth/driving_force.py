"""How fast a crack of a given size grows under all its loads, and how near it is to arrest and to failure."""

import math

from striation.mechanics.compiled import Floats, inlined, kernel, plain
from striation.mechanics.cracks.failure import diagram_margin
from striation.mechanics.cracks.intensity import UnitIntensities, applied_intensity, unit_intensities
from striation.mechanics.cracks.moments import profile_intensity
from striation.mechanics.cracks.surface_factors import Four
from striation.mechanics.cracks.weight_functions import DEEPEST, SURFACE, Shape, coefficients_at
from striation.mechanics.fatigue.events import ACCRUED, END, START, count_closed_block
from striation.mechanics.fatigue.rainflow import count_repeating_block
from striation.mechanics.growth.corrosion import with_corrosion
from striation.mechanics.growth.cycles import IS_LARGE, STILL, Cycle, with_noticed_cycle, with_paired_cycles
from striation.mechanics.growth.cycles import Point as Point
from striation.mechanics.growth.diagram_place import diagram_place
from striation.mechanics.growth.diagram_place import load_ratio as load_ratio
from striation.mechanics.growth.model import (
    HIGHS_ROW,
    LOWS_ROW,
    OUTER_MAX,
    OUTER_MIN,
    OUTER_RISE_TIME,
    POINTS_ROW,
    PROFILE_DEPTHS,
    PROFILE_MAX,
    PROFILE_MIN,
    TIMED_CYCLES_ROW,
    Collapse,
    Model,
    Record,
    Records,
)
from striation.mechanics.growth.rate_grid import rate_at
from striation.mechanics.growth.thermal_swings import Place, depth_stencil, single_swing, timed_points, turning_points
from striation.mechanics.growth.thermal_table import FACE_ROW, ROUNDEST_SINGLE_TURN, ROWS_A_DEPTH, ROWS_A_POINT

# Swings below this share of a thermal load's largest are within the solver's error.
_NEGLIGIBLE_SWING = 1e-4
# A timed load has no use for the lows and the highs.
_SERIES_ROW, _TIMES_ROW = LOWS_ROW, HIGHS_ROW
_DEEPEST, _SURFACE = plain(DEEPEST), plain(SURFACE)


@kernel
def _with_inner_cycles(
    state: Point, model: Model, case: Record, load: Record, index: int, place: Place, steady: float
) -> tuple[Point, float, float]:
    """The point's state with the inner cycles of a thermal load, and the thermal K at the ends of its outer cycle."""
    points, lows, highs = model.scratch[POINTS_ROW], model.scratch[LOWS_ROW], model.scratch[HIGHS_ROW]
    count = turning_points(model.table, int(load.table_row), place, points)
    cycles = count_repeating_block(points, count, lows, highs)
    if not cycles:
        return state, 0.0, 0.0
    # The count starts and ends at the highest point, so the largest cycle closes last.
    least, greatest, scale = lows[cycles - 1], highs[cycles - 1], load.thermal_scale
    for inner in range(cycles - 1):
        swing, low, high = highs[inner] - lows[inner], scale * lows[inner], scale * highs[inner]
        if swing >= _NEGLIGIBLE_SWING * (greatest - least):
            cycle = Cycle(steady + min(low, high), steady + max(low, high), load.events, load.heat, load.rise_time)
            state = with_noticed_cycle(state, model, case, cycle, index, 2 * swing > greatest - least)
    return state, scale * least, scale * greatest


@kernel
def _with_timed_inner_cycles(
    state: Point, model: Model, case: Record, load: Record, index: int, place: Place, steady: float
) -> tuple[Point, float, float, float]:
    """As `_with_inner_cycles`, by the counter that times the cycles of a log; the outer cycle's rise time is last."""
    points, times, found = model.scratch[POINTS_ROW], model.scratch[_TIMES_ROW], model.scratch[TIMED_CYCLES_ROW:]
    count = timed_points(model.table, int(load.table_row), place, model.scratch[_SERIES_ROW], times, points)
    # Where the event does not come back by itself, its return is taken to last as long as it and its settling do.
    period, lowest, highest = 2 * (times[count - 1] - times[0]), 0, 0
    for at in range(count):
        points[at] *= load.thermal_scale
        points[count + at], times[count + at] = points[at], times[at] + period
        lowest, highest = at if points[at] < points[lowest] else lowest, at if points[at] > points[highest] else highest
    least, greatest, block = points[lowest], points[highest], points[lowest : lowest + count + 1]
    smallest = _NEGLIGIBLE_SWING * (greatest - least)
    cycles = count_closed_block(model.ledger, times[lowest:], block, block, block, smallest, found)
    outer = -1
    for each in range(cycles):
        low, high = min(found[START, each], found[END, each]), max(found[START, each], found[END, each])
        if outer < 0 and low == least and high == greatest:
            outer = each
        else:
            cycle = Cycle(steady + low, steady + high, load.events, load.heat, found[ACCRUED, each])
            state = with_noticed_cycle(state, model, case, cycle, index, 2 * (high - low) > greatest - least)
    return state, least, greatest, found[ACCRUED, outer] if outer >= 0 else 0.0


@kernel
def _profile_ends(
    profiles: Floats, load: Record, terms: Four, shape: int, point: int, depth: float
) -> tuple[float, float]:
    """K of a load's stress profile at the two ends of its cycle."""
    start, end = int(load.profile_start), int(load.profile_end)
    depths = profiles[PROFILE_DEPTHS][start:end]
    return (
        profile_intensity(terms, shape, point, depth, depths, profiles[PROFILE_MIN][start:end]),
        profile_intensity(terms, shape, point, depth, depths, profiles[PROFILE_MAX][start:end]),
    )


@inlined
def _point(
    model: Model, case: Record, loads: Records, depth: float, place: Place, point: int, may_turn_once: bool
) -> Point:
    table = model.table
    unit = unit_intensities(
        place.terms,
        model.shape,
        point,
        depth,
        case.thickness,
        case.inner_radius,
        model.has_pressure,
        model.residual_depths,
        model.residual_stresses,
    )
    primary = applied_intensity(unit, case.primary_membrane, case.primary_bending, case.primary_lame)
    terms, as_loaded, unrelaxed = place.terms, unit, unit.residual
    if len(model.unrelaxed_stresses) and model.collapse != Collapse.NOT_ASSESSED:
        unrelaxed = profile_intensity(terms, model.shape, point, depth, model.residual_depths, model.unrelaxed_stresses)
    if model.uniform:
        unit = UnitIntensities(unit.membrane, unit.membrane, unit.membrane, unit.residual)
        place = Place(FACE_ROW, place.stencil, (unit.membrane, 0.0, 0.0, 0.0))

    state, secondary = STILL, 0.0
    for index in range(len(loads)):
        load = loads[index]
        steady = unit.residual + applied_intensity(unit, load.membrane_min, load.bending_min, load.lame_min)
        rise_time, row = load.rise_time, int(load.table_row)
        if table.starts[row + 1] == table.starts[row]:
            peak = unit.residual + applied_intensity(unit, load.membrane_max, load.bending_max, load.lame_max)
            if load.profile_end:
                at_min, at_max = _profile_ends(model.profiles, load, terms, model.shape, point, depth)
                # The failure criterion covers the profile's force and moment, which can give less K than its peak.
                greatest = max(
                    at_min + applied_intensity(as_loaded, load.membrane_min, load.bending_min, load.lame_min),
                    at_max + applied_intensity(as_loaded, load.membrane_max, load.bending_max, load.lame_max),
                )
                primary = max(primary, case.structural_factor * greatest)
                if model.uniform:
                    at_min = unit.membrane * model.profiles[PROFILE_MIN, int(load.profile_start)]
                    at_max = unit.membrane * model.profiles[PROFILE_MAX, int(load.profile_start)]
                steady, peak = steady + at_min, peak + at_max
            elif load.corrosion_coefficient:
                state = with_corrosion(state, load, steady)
            low, high = 0.0, peak - steady
            secondary = max(secondary, load.secondary_membrane * unit.membrane)
        else:
            single_turn = table.single_turns[row, place.row // ROWS_A_DEPTH, point] if may_turn_once else 0
            if single_turn:
                low, high = single_swing(table, row, place, single_turn)
                low, high = load.thermal_scale * low, load.thermal_scale * high
            elif len(model.ledger.knots):
                state, low, high, rise_time = _with_timed_inner_cycles(state, model, case, load, index, place, steady)
            else:
                state, low, high = _with_inner_cycles(state, model, case, load, index, place, steady)
            secondary = max(secondary, low, high)
        outer = Cycle(steady + min(low, high), steady + max(low, high), load.events, load.heat, rise_time)
        if len(model.outer_cycles):
            kept = model.outer_cycles[point]
            kept[OUTER_MIN, index], kept[OUTER_MAX, index], kept[OUTER_RISE_TIME, index] = (
                outer.k_min,
                outer.k_max,
                rise_time,
            )
        if not model.pairs_loads:
            state = with_noticed_cycle(state, model, case, outer, index, IS_LARGE)
    if model.pairs_loads:
        state = with_paired_cycles(state, model, case, loads, model.outer_cycles[point])
    rate, margin, idle, k_range, lowest_read, highest_read, _, _ = state
    return Point(rate, margin, idle, k_range, lowest_read, highest_read, primary, unrelaxed + secondary)


@inlined
def _with_more_rate(state: Point, added: float) -> Point:
    rate, margin, idle, k_range, lowest_read, highest_read, primary, secondary = state
    return Point(rate + added, margin, idle, k_range, lowest_read, highest_read, primary, secondary)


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
    row = ROWS_A_DEPTH * first
    deepest = _point(model, case, loads, depth, Place(row, stencil, terms[DEEPEST]), _DEEPEST, may_turn_once)
    surface = STILL
    if model.shape == Shape.SEMI_ELLIPSE:
        place = Place(row + ROWS_A_POINT, stencil, terms[SURFACE])
        surface = _point(model, case, loads, depth, place, _SURFACE, may_turn_once)
    if len(model.logged_rates):
        rates, origin = model.logged_rates, model.first_logged_depth
        deepest = _with_more_rate(deepest, case.logged_years * rate_at(rates, origin, _DEEPEST, depth, log_aspect))
        if model.shape == Shape.SEMI_ELLIPSE:
            surface = _with_more_rate(surface, case.logged_years * rate_at(rates, origin, _SURFACE, depth, log_aspect))
    if model.collapse == Collapse.NOT_ASSESSED:
        return deepest, surface, math.inf
    toughness_ratio, ratio, _ = diagram_place(
        model.shape, model.collapse, case, depth, half_length, (deepest, surface), 1.0
    )
    return deepest, surface, diagram_margin(toughness_ratio, ratio, case.flow_stress / case.yield_stress)
