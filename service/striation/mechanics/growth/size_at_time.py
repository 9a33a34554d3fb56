"""The size of each crack after so many load events, as exactly as the integrator knows it.

The integrator stops at a depth and never at a time. So the two rows of its track about that time are drawn together:
the crack is grown again from the earlier one to the depth that they suggest, until that lands on the time.
"""

from typing import NamedTuple

import numpy as np

from striation.mechanics.compiled import Floats
from striation.mechanics.cracks.weight_functions import Shape
from striation.mechanics.growth.integrator import DEPTH_SLOPE, EVENTS, LOG_DEPTH, LOG_LENGTH, Accuracy, Stop, new_track
from striation.mechanics.growth.many_cases import AFTER, BEFORE, FIRST_DEPTH, LENGTH_SLOPE, LIFE, STOP, grow_many
from striation.mechanics.growth.model import Model, Records

_SIZES, _SLOPES = [LOG_DEPTH, LOG_LENGTH], [DEPTH_SLOPE, LENGTH_SLOPE]
# A smooth rate needs one or two rounds. After these, every other round halves the bracket, which needs no smoothness.
_TRUSTED_ROUNDS, _MOST_ROUNDS = 3, 60
# Two depths whose logarithms are this close are one.
_SAME_DEPTH = 1e-8


class Sizes(NamedTuple):
    log_sizes: Floats
    """ln a and ln c of each crack at that time, or where it stopped before."""
    stops: Floats
    """The `Stop` that it would come to under these loads."""
    spent: Floats
    """The events until then, over those that were asked for; infinite where it is arrested."""


def resized(model: Model, cases: Records, log_sizes: Floats) -> Records:
    """A copy whose cracks have this ln a and ln c."""
    cases = cases.copy()
    cases["depth"] = np.exp(log_sizes[..., 0])
    if model.shape == Shape.SEMI_ELLIPSE:
        cases["half_length"] = np.exp(log_sizes[..., 1])
    return cases


def _bracketed(
    model: Model, cases: Records, loads: Records, accuracy: Accuracy, events: Floats
) -> tuple[Floats, Floats]:
    """The outcomes, and the brackets with their events counted from the time that is sought."""
    outcomes, brackets = np.empty((len(cases), FIRST_DEPTH + 1)), np.empty((len(cases), AFTER + 1, LENGTH_SLOPE + 1))
    grow_many(model, cases, loads, accuracy, new_track(), events, np.ones(1), outcomes, brackets)
    brackets[..., EVENTS] -= events[:, None]
    return outcomes, brackets


def _between(brackets: Floats) -> Floats:
    """ln a and ln c at the time that is sought."""
    before, after = brackets[:, BEFORE], brackets[:, AFTER]
    span, rise = after[:, [EVENTS]] - before[:, [EVENTS]], after[:, _SIZES] - before[:, _SIZES]
    with np.errstate(all="ignore"):
        share = -before[:, [EVENTS]] / span
        first, last = span * before[:, _SLOPES] / rise, np.minimum(span * after[:, _SLOPES] / rise, 3)
        cubic = share * (first + share * (3 - 2 * first - last + share * (first + last - 2)))
        # Hermite's cubic cannot follow a crack that comes to rest. A hyperbola with the same first slope can.
        hyperbola = share * first / (1 + (first - 1) * share)
        gain = rise * np.where((first > 3) | ((last == 0) & (first > 0)), hyperbola, cubic)
    return before[:, _SIZES] + np.where((span > 0) & (rise > 0), gain, 0.0)


def _is_wide(brackets: Floats, tolerance: float) -> Floats:
    """Whether the crack could grow by more than the tolerance between the nearer end and the time that is sought."""
    span = brackets[:, AFTER] - brackets[:, BEFORE]
    with np.errstate(all="ignore"):
        speeds = np.maximum(brackets[..., _SLOPES].sum(axis=2).T, span[:, _SIZES].sum(axis=1) / span[:, EVENTS])
        misses = (np.abs(brackets[..., EVENTS].T) * speeds).min(axis=0)
    return np.asarray((span[:, LOG_DEPTH] > _SAME_DEPTH) & (misses > tolerance))


def sizes_after(model: Model, cases: Records, loads: Records, accuracy: Accuracy, events: Floats) -> Sizes:
    """`events` has a positive number for each case. What the cracks pass through is not noticed in the model."""
    model = model._replace(noticed=model.noticed.copy())
    outcomes, brackets = _bracketed(model, cases, loads, accuracy, events)
    wide = np.flatnonzero(_is_wide(brackets, accuracy.tolerance))
    for attempt in range(_MOST_ROUNDS):
        if not len(wide):
            break
        ends = brackets[wide]
        halves = attempt >= _TRUSTED_ROUNDS and attempt % 2
        trials = resized(model, cases[wide], ends[:, BEFORE, _SIZES])
        trials["final_depth"] = np.exp(ends[..., LOG_DEPTH].mean(axis=1) if halves else _between(ends)[:, 0])
        tried, found = _bracketed(
            model, trials, loads[wide], accuracy._replace(fewest_steps=1), -ends[:, BEFORE, EVENTS]
        )
        is_short = found[:, AFTER, EVENTS] <= 0
        found[is_short, AFTER] = ends[is_short, AFTER]
        brackets[wide] = found
        wide = wide[_is_wide(found, accuracy.tolerance) & (~is_short | (tried[:, STOP] == Stop.FINAL_DEPTH))]
    return Sizes(_between(brackets), outcomes[:, STOP], outcomes[:, LIFE])
