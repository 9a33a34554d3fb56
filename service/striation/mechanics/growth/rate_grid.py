"""Growth rates on a fine, even grid of ln a and ln(a/c), as the integrator reads them. `rate_table.py` fills it."""

import math

from striation.mechanics.compiled import Floats, kernel
from striation.mechanics.cracks.surface_factors import LOWEST_ASPECT

DEPTH_STEP, ASPECT_STEP = 0.01, 0.025
"""Reading linearly between nodes this close adds about 0.1 % to a rate, or less."""
FIRST_LOG_ASPECT = math.log(LOWEST_ASPECT)


@kernel
def _bracket(place: float, count: int) -> tuple[int, int, float]:
    """The nodes on either side of a place on the grid, and its share of the way between them."""
    place = min(place, count - 1.0) if place > 0 else 0.0
    before = int(place)
    return before, min(before + 1, count - 1), place - before


@kernel
def rate_at(fine: Floats, first_log_depth: float, point: int, depth: float, log_aspect: float) -> float:
    """`fine` is indexed by point, depth and a/c. Beyond its ends it is held."""
    shallow, deep, deeper = _bracket((math.log(depth) - first_log_depth) / DEPTH_STEP, fine.shape[1])
    flat, rounded, rounder = _bracket((log_aspect - FIRST_LOG_ASPECT) / ASPECT_STEP, fine.shape[2])
    before = (1 - rounder) * fine[point, shallow, flat] + rounder * fine[point, shallow, rounded]
    after = (1 - rounder) * fine[point, deep, flat] + rounder * fine[point, deep, rounded]
    return float((1 - deeper) * before + deeper * after)
