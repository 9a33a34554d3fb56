"""Every lag of a wall at the points that `trace.py` chose, for a caller that wants more quantities than it follows."""

import numpy as np

from striation.mechanics.compiled import Floats, kernel
from striation.mechanics.monitoring.ladder import LEAST_SLOPE, Ladder, ladder_for, row_of_step
from striation.mechanics.thermal.lags import trail_after

# A place within this share of a step from its end is that end, but for rounding.
_AT_END = 1e-9


@kernel
def _fill(ladder: Ladder, trails: Floats, times: Floats, fluid: Floats, places: Floats, states: Floats) -> None:
    sample = 0
    for point in range(len(places)):
        if sample == len(times) - 1 or places[point] < sample + _AT_END:
            # A peak on the corner itself.
            for lag in range(states.shape[1]):
                states[point, lag] = fluid[sample] - trails[lag]
            continue
        row = row_of_step(ladder, times[sample + 1] - times[sample])
        step, share = ladder.times[row], places[point] - sample
        slope, is_end = (fluid[sample + 1] - fluid[sample]) / step + LEAST_SLOPE, share > 1 - _AT_END
        row = row if is_end else row_of_step(ladder, share * step)
        level = fluid[sample + 1] if is_end else fluid[sample] + slope * ladder.times[row]
        for lag in range(states.shape[1]):
            trail = trail_after(trails[lag], slope, ladder.decays[row, lag], ladder.gains[row, lag])
            states[point, lag] = level - trail
            trails[lag] = trail if is_end else trails[lag]
        sample += is_end


class LagStates:
    def __init__(self, rates: Floats) -> None:
        self._ladder, self._size = ladder_for(rates, 0.0), len(rates)

    def at(self, trails: Floats, times: Floats, fluid: Floats, places: Floats) -> Floats:
        """A row for each place. They rise, and include every sample after the first, to which `trails` belongs.

        It moves `trails` on to the last place.
        """
        states = np.empty((len(places), self._size))
        # A stored log's arrays may be read-only, for which the kernel would be compiled again.
        _fill(self._ladder, trails, np.require(times, float, ["C", "W"]), fluid, places, states)
        return states
