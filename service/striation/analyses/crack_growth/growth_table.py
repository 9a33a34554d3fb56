"""The table of a crack's growth, joined over the stages."""

import numpy as np

from striation.analyses.core.tables import columns
from striation.analyses.crack_growth.course import Course
from striation.analyses.inputs import walls
from striation.analyses.inputs.walls import MM
from striation.mechanics.compiled import Floats, Integers
from striation.mechanics.cracks.weight_functions import Shape
from striation.mechanics.growth.integrator import EVENTS, LOG_DEPTH, LOG_LENGTH, RANGE_DEEPEST, RANGE_SURFACE
from striation_schemas.base import MAX_TABLE_ROWS
from striation_schemas.crack_growth import GrowthTable


def _joined(course: Course) -> tuple[Floats, Floats, Integers]:
    """The tracks with their cycles counted from the start, the years, and the first row of each stage.

    The row at a change is that of the new loads.
    """
    tracks, times, cycles = [], [], 0.0
    for leg in course.legs:
        track = leg.grown.track[:, : None if leg is course.legs[-1] else -1].copy()
        years = leg.stage.start_years + track[EVENTS] / (leg.problem.events_per_year or 1.0)
        times.append(np.minimum(years, leg.stage.end_years))
        track[EVENTS] = cycles + track[EVENTS] * leg.problem.has_cycles
        cycles += leg.grown.events * leg.problem.has_cycles
        tracks.append(track)
    return np.hstack(tracks), np.concatenate(times), np.cumsum([0, *map(len, times[:-1])])


def _kept_rows(track: Floats, firsts: Integers) -> Integers:
    """Those at and just before each change and the end, and others that are even steps of growth apart."""
    last = track.shape[1] - 1
    fixed = np.concatenate([firsts, firsts[1:] - 1, [last - 1, last]])
    growth = np.maximum.accumulate(track[LOG_DEPTH] + track[LOG_LENGTH])
    even = np.searchsorted(growth, np.linspace(growth[0], growth[-1], MAX_TABLE_ROWS - len(fixed)))
    return np.union1d(fixed, even)


def growth_table(course: Course) -> GrowthTable:
    request, problem = course.stages[0].request, course.legs[0].problem
    span, track = course.span, course.legs[0].grown.track
    if is_staged := len(course.stages) > 1:
        track, years, firsts = _joined(course)
        kept = _kept_rows(track, firsts) if len(years) > MAX_TABLE_ROWS else slice(None)
        track, years = track[:, kept], years[kept]
    else:
        years = track[EVENTS] / (problem.events_per_year or 1.0)
    is_surface = problem.model.shape == Shape.SEMI_ELLIPSE
    is_covered = walls.beyond_weight_function(request.wall, request.crack) is None
    has_ranges = is_covered and any(leg.problem.has_cycles for leg in course.legs)
    # Rounding takes off the hair by which the integrator stops short, so a limit reads as it was given.
    depth, half_length = (np.exp(track[LOG_DEPTH : LOG_LENGTH + 1]) / MM).round(9)
    depth[track[LOG_DEPTH] == track[LOG_DEPTH, 0] if is_staged else 0] = request.crack.depth_mm
    if course.stop_reason == "final_depth" and span:
        depth[-1] = request.final_depth_mm
    return GrowthTable(
        **columns(
            cycles=track[EVENTS] if is_staged or problem.has_cycles else np.zeros_like(years),
            years=years if problem.events_per_year else None,
            depth_mm=depth,
            length_mm=2 * half_length if is_surface else None,
            aspect_ratio=depth / half_length if is_surface else None,
            k_range_deepest_mpa_sqrt_m=track[RANGE_DEEPEST] if has_ranges else None,
            k_range_surface_mpa_sqrt_m=track[RANGE_SURFACE] if has_ranges and is_surface else None,
            life_fraction=(years if is_staged else track[EVENTS]) / span if span else None,
        )
    )
