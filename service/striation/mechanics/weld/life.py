"""N = integral da / rate, for a rate that is known in advance at every crack length."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from striation.mechanics.compiled import Floats

Rate = Callable[[Floats], Floats]
"""Metres per cycle at places along the crack's path. Place 2.5 is half way between the lengths 2 and 3."""

_TOLERANCE = 1e-3
_MAX_HALVINGS = 30
_MAX_CELLS = 20_000
_SLOWEST_M_PER_CYCLE = 1e-100


@dataclass(frozen=True)
class Growth:
    places: Floats
    """The whole places that the crack passes, and then the one at which it is arrested, if it is."""
    cycles: Floats
    """The cycles to each; infinite to an arrest."""

    @property
    def arrested(self) -> bool:
        return bool(np.isinf(self.cycles[-1]))


def along(values: Floats, places: Floats) -> Floats:
    """Values that are known at the whole places, linear between them."""
    return np.asarray(np.interp(places, np.arange(len(values)), values))


def integrate(half_length_mm: Floats, rate: Rate) -> Growth:
    """Simpson's rule, halving each cell until the rate is nearly linear in it; it closes in on any dip towards arrest.

    A length may be listed twice, for the two sides of a jump.

    >>> round(float(integrate(np.array([1.0, 3.0]), lambda places: 1e-6 * (1 + places)).cycles[-1]))
    1386
    """
    first_stop = np.inf

    def cycles_per_mm(places: Floats) -> Floats:
        nonlocal first_stop
        rates = rate(places)
        first_stop = min(first_stop, places[rates <= _SLOWEST_M_PER_CYCLE].min(initial=np.inf))
        return 1e-3 / np.maximum(rates, _SLOWEST_M_PER_CYCLE)

    places = np.arange(len(half_length_mm), dtype=float)
    widths_mm, at_places = np.diff(half_length_mm), cycles_per_mm(places)
    cycles = np.zeros(len(widths_mm))
    starts, left, right, share = places[:-1], at_places[:-1], at_places[1:], 1.0
    for halving in range(_MAX_HALVINGS + 1):
        if not len(starts):
            break
        middle = cycles_per_mm(starts + share / 2)
        cell = starts.astype(int)
        rough = (np.abs(left + right - 2 * middle) > _TOLERANCE * middle) & (starts < first_stop)
        rough &= halving < _MAX_HALVINGS and len(starts) < _MAX_CELLS
        np.add.at(cycles, cell[~rough], (share * widths_mm[cell] * (left + 4 * middle + right) / 6)[~rough])
        share /= 2
        starts = np.append(starts[rough], starts[rough] + share)
        left, right = np.append(left[rough], middle[rough]), np.append(middle[rough], right[rough])
    # Halving has also closed in on the place of an arrest, since the integrand leaps there.
    passed = places < first_stop
    totals = np.append(0.0, cycles.cumsum())[passed]
    if np.isinf(first_stop):
        return Growth(places, totals)
    return Growth(np.append(places[passed], first_stop), np.append(totals, np.inf))
