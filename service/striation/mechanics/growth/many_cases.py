"""Grows many cases of one model, and keeps of each only what statistics need."""

import math

from striation.mechanics.compiled import Floats, kernel
from striation.mechanics.cracks.weight_functions import Shape
from striation.mechanics.growth.driving_force import crack_state
from striation.mechanics.growth.integrator import (
    DEPTH_SLOPE,
    EVENTS,
    HIGHEST_READ,
    LOG_DEPTH,
    LOG_LENGTH,
    LOWEST_READ,
    Accuracy,
    Stop,
    grow,
)
from striation.mechanics.growth.model import Model, Record, Records
from striation.mechanics.hermite import cubic_gain

# The columns of the outcomes. From the last on they hold ln a at each time that was asked for.
LIFE, STOP, LAST_LOG_DEPTH, LEAST_LOG_ASPECT, GREATEST_LOG_ASPECT, LEAST_READ, GREATEST_READ, FIRST_DEPTH = range(8)
# Each end of a bracket has the columns of a track up to the slope of ln a, and then that of ln c.
BEFORE, AFTER = range(2)
LENGTH_SLOPE = DEPTH_SLOPE + 1


@kernel
def _log_depth_at(track: Floats, row: int, events: float) -> float:
    """Hermite's cubic between a row and the next, kept between their depths."""
    span = track[row + 1, EVENTS] - track[row, EVENTS]
    share = (events - track[row, EVENTS]) / span
    rise = track[row + 1, LOG_DEPTH] - track[row, LOG_DEPTH]
    # Slopes beyond three times the chord's would make the cubic turn back.
    first, last = min(span * track[row, DEPTH_SLOPE], 3 * rise), min(span * track[row + 1, DEPTH_SLOPE], 3 * rise)
    return float(track[row, LOG_DEPTH] + cubic_gain(share, rise, first, last))


@kernel
def _write_extent(track: Floats, rows: int, outcome: Floats) -> None:
    """What the crack passed through, for warnings of validity."""
    flattest, roundest, lowest, highest = math.inf, -math.inf, math.inf, 0.0
    for row in range(rows):
        log_aspect = track[row, LOG_DEPTH] - track[row, LOG_LENGTH]
        flattest, roundest = min(flattest, log_aspect), max(roundest, log_aspect)
        lowest, highest = min(lowest, track[row, LOWEST_READ]), max(highest, track[row, HIGHEST_READ])
    outcome[LAST_LOG_DEPTH] = track[rows - 1, LOG_DEPTH]
    outcome[LEAST_LOG_ASPECT], outcome[GREATEST_LOG_ASPECT] = flattest, roundest
    outcome[LEAST_READ], outcome[GREATEST_READ] = lowest, highest


@kernel
def _write_bracket_end(model: Model, case: Record, loads: Records, row: Floats, end: Floats) -> None:
    for column in range(LENGTH_SLOPE):
        end[column] = row[column]
    end[LENGTH_SLOPE] = 0.0
    if model.shape == Shape.SEMI_ELLIPSE:
        depth, half_length = math.exp(row[LOG_DEPTH]), math.exp(row[LOG_LENGTH])
        surface = crack_state(model, case, loads, depth, half_length, row[LOG_DEPTH] - row[LOG_LENGTH])[1]
        end[LENGTH_SLOPE] = surface.rate / half_length


@kernel
def grow_many(
    model: Model,
    cases: Records,
    loads: Records,
    accuracy: Accuracy,
    track: Floats,
    events_per_year: Floats,
    years: Floats,
    outcomes: Floats,
    brackets: Floats | None = None,
) -> None:
    """Writes a row of outcomes for each case, with its life in years. `years` must rise.

    `brackets`, unless it is empty, takes each crack `BEFORE` and `AFTER` the last of the years; or, where it has
    stopped by then, its end twice. Empty and None are compiled apart, so the service never passes None.
    """
    for index in range(len(cases)):
        rows, stop = grow(model, cases[index], loads[index], accuracy, track)
        outcomes[index, LIFE] = math.inf if stop == Stop.ARRESTED else track[rows - 1, EVENTS] / events_per_year[index]
        outcomes[index, STOP] = stop
        _write_extent(track, rows, outcomes[index])
        row = 0
        for moment in range(len(years)):
            events = years[moment] * events_per_year[index]
            while row < rows - 1 and track[row + 1, EVENTS] <= events:
                row += 1
            has_stopped = row == rows - 1
            outcomes[index, FIRST_DEPTH + moment] = (
                track[row, LOG_DEPTH] if has_stopped else _log_depth_at(track, row, events)
            )
        if brackets is not None and len(brackets):
            for side in range(AFTER + 1):
                near = track[min(row + side, rows - 1)]
                _write_bracket_end(model, cases[index], loads[index], near, brackets[index, side])
