"""Adds samples to a log, so that its heat transfer coefficient is straight between them.

Each interval is crossed in steps so short that the coefficient cannot bend within one, which for an ordinary log is
a single step. The end of a step is kept only where a straight line could not pass close to it.
"""

import math

from striation.mechanics.compiled import Floats, inlined, kernel
from striation.mechanics.monitoring.convection import Convection, Law, convection
from striation.mechanics.monitoring.water import Table

HIGHEST_FILM = 1e7
"""In W/(m2 K), as for a constant film. Any wall's bore then has the fluid's temperature."""
MOST_ADDED = 4_096
"""To one interval. It guards the output's end: from 0 to 800 C through the critical point takes a few hundred."""
TIME, TEMPERATURE, PRESSURE, FLOW, FILM = range(5)
"""The rows of the output."""

_TOLERANCE = 1e-3
_SHORTEST_STEP = 2.0**-24
_JUMP_S = 0.02
"""A jump of the coefficient becomes a ramp of at most this."""
# A step may change the flow, or the coefficient, or the temperature, by these shares of their scales.
_FLOW_SHARE, _FILM_SHARE, _BREADTH_SHARE = 0.2, 0.15, 0.1
_GREATEST_BREADTH_K = 40.0

Sample = tuple[float, float, float, float]


@inlined
def _bounded(law: Law, state: Convection) -> float:
    return min(max(state.film, law.minimum), HIGHEST_FILM)


@inlined
def _is_straight(law: Law, start: Sample, before: Convection, end: Sample, after: Convection) -> bool:
    """Whether the coefficient must be straight over this step, to about the tolerance."""
    if before.zone != after.zone:
        return end[TIME] - start[TIME] <= _JUMP_S and abs(end[TEMPERATURE] - start[TEMPERATURE]) < 1
    spent = 0.0
    if law.diameter > 0:
        breadth = min(before.breadth, after.breadth)
        heating = abs(end[TEMPERATURE] - start[TEMPERATURE]) * max(1.0, breadth / _GREATEST_BREADTH_K)
        spent = (heating + abs(after.dividing - before.dividing)) / (_BREADTH_SHARE * breadth)
    first, second = _bounded(law, before), _bounded(law, after)
    change, least = abs(second - first), min(first, second)
    flow_change, least_flow = abs(end[FLOW] - start[FLOW]), min(abs(start[FLOW]), abs(end[FLOW]))
    if first != before.film or second != after.film:
        hides_a_dip = least > law.minimum and start[FLOW] * end[FLOW] < 0
        return spent <= 1 and change <= _TOLERANCE * least and not hides_a_dip
    return spent <= 1 and change <= _FILM_SHARE * least and flow_change <= (1 - spent) * _FLOW_SHARE * least_flow


@inlined
def _write(output: Floats, count: int, sample: Sample, film: float) -> int:
    output[TIME, count], output[TEMPERATURE, count], output[PRESSURE, count], output[FLOW, count] = sample
    output[FILM, count] = film
    return count + 1


@inlined
def _between(start: Sample, end: Sample, share: float) -> Sample:
    return (
        start[TIME] + share * (end[TIME] - start[TIME]),
        start[TEMPERATURE] + share * (end[TEMPERATURE] - start[TEMPERATURE]),
        start[PRESSURE] + share * (end[PRESSURE] - start[PRESSURE]),
        start[FLOW] + share * (end[FLOW] - start[FLOW]),
    )


@kernel
def add_samples(
    law: Law, table: Table, times: Floats, temperatures: Floats, pressures: Floats, flows: Floats, output: Floats
) -> tuple[int, int, tuple[float, float, float, float, float, float, float]]:
    """Write whole intervals until the log ends or the output is nearly full.

    Returns the last sample that was reached, the number written, and the extremes of the states above the floor: the
    least and greatest Reynolds number, temperature and pressure, and the greatest Pr^(2/3).
    """
    least_reynolds = coldest = lowest = math.inf
    greatest_reynolds = hottest = highest = prandtl_power = -math.inf
    count, index = 0, -1
    sample = (times[0], temperatures[0], pressures[0], flows[0])
    state = Convection(0.0, 0.0, 0.0, 0.0, 0.0, 0, 0)
    # The first sample is reached by an interval of no length.
    while index < len(times) - 1 and count + MOST_ADDED < output.shape[1]:
        index += 1
        start, end = sample, (times[index], temperatures[index], pressures[index], flows[index])
        place, step, limit = 0.0, 1.0, count + MOST_ADDED
        # A line from the last sample written passes every step since, if its slope is between these.
        kept_place, kept_film, least_slope, greatest_slope = 0.0, _bounded(law, state), -math.inf, math.inf
        while place < 1:
            next_place = min(place + step, 1.0)
            ahead = end if next_place == 1 else _between(start, end, next_place)
            found = convection(law, table, ahead[TEMPERATURE], ahead[PRESSURE], ahead[FLOW], state.row)
            if end[TIME] > start[TIME] and step > _SHORTEST_STEP and not _is_straight(law, sample, state, ahead, found):
                step /= 2
                continue
            if step < 1 or place > 0:
                film = _bounded(law, found)
                slope = (film - kept_film) / (next_place - kept_place)
                if not least_slope <= slope <= greatest_slope and count < limit:
                    kept_place, kept_film, least_slope, greatest_slope = (
                        place,
                        _bounded(law, state),
                        -math.inf,
                        math.inf,
                    )
                    count = _write(output, count, sample, kept_film)
                span = next_place - kept_place
                least_slope = max(least_slope, (film * (1 - _TOLERANCE) - kept_film) / span)
                greatest_slope = min(greatest_slope, (film * (1 + _TOLERANCE) - kept_film) / span)
            place, step, sample, state = next_place, 2 * step, ahead, found
            if state.film > law.minimum:
                least_reynolds = min(least_reynolds, state.reynolds)
                greatest_reynolds = max(greatest_reynolds, state.reynolds)
                coldest, hottest = min(coldest, sample[TEMPERATURE]), max(hottest, sample[TEMPERATURE])
                lowest, highest = min(lowest, sample[PRESSURE]), max(highest, sample[PRESSURE])
                prandtl_power = max(prandtl_power, state.prandtl_power)
        count = _write(output, count, end, _bounded(law, state))
    return index, count, (least_reynolds, greatest_reynolds, coldest, hottest, lowest, highest, prandtl_power)
