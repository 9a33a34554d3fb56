"""Growth rates that are known at a few crack sizes, such as those of a plant's logs, at every other size.

The logarithm of the rate is a spline in ln a and ln(a/c). Where cycles pass the threshold between two sizes the rate
jumps, at a place that the table does not show, so the whole interval is given the higher side. The integrator reads
the result from a fine, even grid.
"""

import math

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.ndimage import maximum_filter1d
from scipy.special import logit

from striation.mechanics.compiled import Floats
from striation.mechanics.cracks.surface_factors import HIGHEST_ASPECT
from striation.mechanics.growth.rate_grid import ASPECT_STEP, DEPTH_STEP, FIRST_LOG_ASPECT

_LOG_ASPECTS = np.arange(FIRST_LOG_ASPECT, math.log(HIGHEST_ASPECT) + ASPECT_STEP, ASPECT_STEP)
# The grid starts this many steps before the table, at a twentieth of its first depth. Beyond this share of the wall,
# it is level.
_STEPS_BEFORE, _DEEPEST_SHARE = 300, 0.95
# No K under a steady stress rises faster than an edge crack's, as (a / (t - a))^1.5. This is its fourth power.
_STEEPEST_WITH_DEPTH = 6.0
# Nor does one change faster than the square root of a/c.
_STEEPEST_WITH_ASPECT = 2.0
# In metres a year: what stands for no growth, and for more than any crack survives.
_LEAST_RATE, _GREATEST_RATE = 1e-100, 1e30
_LOG_OF_NONE = 2 * math.log(_LEAST_RATE)


def _smooth_slopes(known: Floats, slopes: Floats) -> Floats:
    """Of each interval's slope, as much as the intervals beside it bear out. The rest is taken for a jump."""
    if len(slopes) < 3:
        return np.where(np.abs(slopes.T * np.diff(known)).T > -_LOG_OF_NONE / 2, 0.0, slopes)
    beside = np.concatenate([2 * slopes[1:2] - slopes[2:3], slopes, 2 * slopes[-2:-1] - slopes[-3:-2]])
    # An end has one neighbour, whose trend stands in for the other; but a jump has no trend.
    for end, neighbour in ((0, 1), (-1, -2)):
        reach = np.abs(slopes[neighbour]) + 1
        beside[end] = np.clip(beside[end], slopes[neighbour] - reach, slopes[neighbour] + reach)
    bounds = np.array([beside[:-2], beside[2:], np.zeros_like(slopes)])
    return np.asarray(np.clip(slopes, bounds.min(axis=0), bounds.max(axis=0)))


def _within(known: Floats, log_rates: Floats, wanted: Floats) -> Floats:
    """The rows of `log_rates`, which are at `known`, at the nodes `wanted`. Beyond the ends they are held."""
    wanted, widths = np.clip(wanted, known[0], known[-1]), np.diff(known)[:, None]
    gains = _smooth_slopes(known, np.diff(log_rates, axis=0) / widths) * widths
    smooth = np.vstack([np.zeros_like(gains[:1]), gains.cumsum(axis=0)])
    jumped = log_rates - smooth
    interval = np.minimum(np.searchsorted(known, wanted, "right"), len(known) - 1) - 1
    # The nodes next to an interval take its jump too, since the integrator reads between them.
    higher = maximum_filter1d(np.maximum(jumped[:-1], jumped[1:])[interval], 3, axis=0, mode="nearest")
    found = CubicSpline(known, smooth)(wanted) + higher
    # Beside a sharp bend a spline overshoots. Downwards, that would lengthen the life.
    least = np.minimum(log_rates[:-1], log_rates[1:]) - np.abs(np.diff(smooth, axis=0)).max(axis=0) / 8
    return np.asarray(np.maximum(found, least[interval]))


def _by_depth(depths: Floats, log_rates: Floats, wanted: Floats, thickness: float) -> Floats:
    known, places = logit(depths / thickness), logit(np.minimum(wanted / thickness, _DEEPEST_SHARE))
    found = _within(known, log_rates, places)
    before, after = np.maximum(known[0] - places, 0)[:, None], np.maximum(places - known[-1], 0)[:, None]
    # A shallower crack is no slower than the first. A deeper one may have passed the threshold.
    first, last = _smooth_slopes(known, np.diff(log_rates, axis=0) / np.diff(known)[:, None])[[0, -1]]
    found = np.where((after > DEPTH_STEP) & (found < math.log(_LEAST_RATE)), log_rates.max(), found)
    return np.asarray(found + before * np.maximum(-first, 0) + after * np.maximum(last, _STEEPEST_WITH_DEPTH))


def _by_aspect(aspects: Floats, log_rates: Floats) -> Floats:
    known = np.log(aspects)
    beyond = np.abs(_LOG_ASPECTS - np.clip(_LOG_ASPECTS, known[0], known[-1]))[:, None]
    found = _within(known, log_rates, _LOG_ASPECTS)
    found = np.where((beyond > ASPECT_STEP) & (found < math.log(_LEAST_RATE)), log_rates.max(axis=0), found)
    return np.asarray(found + _STEEPEST_WITH_ASPECT * beyond)


def fine_rates(depths: Floats, aspects: Floats | None, rates: Floats, thickness: float) -> tuple[float, Floats]:
    """ln a of the fine grid's first row, and its rates. Both sets of rates are indexed by point, depth and a/c."""
    thickness = max(thickness, depths[-1] / _DEEPEST_SHARE)
    first = math.log(depths[0]) - _STEPS_BEFORE * DEPTH_STEP
    wanted = np.exp(np.arange(first, math.log(thickness), DEPTH_STEP))
    points = []
    for point in rates:
        log_rates = np.where(point > _LEAST_RATE, np.log(np.maximum(point, _LEAST_RATE)), _LOG_OF_NONE)
        found = _by_depth(depths, log_rates, wanted, thickness)
        found = np.where(found > math.log(_LEAST_RATE), found, _LOG_OF_NONE)
        points.append(found if aspects is None else _by_aspect(aspects, found.T).T)
    fine = np.exp(np.minimum(points, math.log(_GREATEST_RATE)))
    return first, np.ascontiguousarray(np.where(fine > _LEAST_RATE, fine, 0.0))
