"""The factor on every growth rate that explains a later measurement of the crack."""

import math
from collections.abc import Sequence
from functools import cache

from scipy.optimize import brentq

from striation.analyses.crack_growth.course import sizes_in, starting_at
from striation.analyses.crack_growth.stages import Stage
from striation.analyses.inputs.walls import MM
from striation_schemas.crack_growth import MeasuredGrowth

# In ln a. No inspection tells sizes apart that differ by a thousandth.
_SAME_SIZE = math.log1p(1e-3)
# In the logarithm of the factor: the distances from 0 at which a bracket is sought, and the tolerance of the root.
_REACHES, _TOLERANCE = (1, 2, 4, 8, 16, 32, 64, 128), 1e-9


def _reached(stages: Sequence[Stage], years: float, factor: float) -> tuple[float, float | None]:
    """ln a at that time or where the life ends, and then the share of the time that is left.

    A factor on the rate does what the same factor on the length of each stage does.
    """
    log_sizes = None
    for stage in stages:
        length = min(stage.end_years, years) - stage.start_years
        sizes = sizes_in(starting_at(stage.problem, log_sizes), factor * length)
        log_sizes = sizes.log_sizes[0]
        if (spent := sizes.spent[0]) <= 1:
            return float(log_sizes[0]), 1 - (stage.start_years + spent * length) / years
        if stage.end_years >= years:
            break
    assert log_sizes is not None
    return float(log_sizes[0]), None


def rate_ratio(stages: Sequence[Stage], measured: MeasuredGrowth) -> float | None:
    first, sought = math.log(stages[0].request.crack.depth_mm * MM), math.log(measured.depth_mm * MM)
    reached = cache(lambda log_factor: _reached(stages, measured.at_years, math.exp(log_factor)))

    def excess(log_factor: float, target: float) -> float:
        """A life that ends before the measurement went too fast, however shallow its crack."""
        log_depth, left = reached(log_factor)
        return log_depth - target if left is None else max(log_depth - target, 0.0) + max(left, _TOLERANCE)

    # The second target is for a crack that is arrested, or past its limit, just short of the measurement.
    for target in (sought, sought - _SAME_SIZE):
        if target <= first:
            return 0.0
        slow = next((-reach for reach in _REACHES if excess(-reach, target) < 0), None)
        fast = next((reach for reach in _REACHES if excess(reach, target) >= 0), None)
        if slow is not None and fast is not None:
            root = brentq(excess, slow, fast, args=(target,), xtol=_TOLERANCE, maxiter=500)
            deepest = max(reached(root + side * _TOLERANCE)[0] for side in (-2, 2))
            return math.exp(root) if deepest >= sought - _SAME_SIZE else None
    return None
