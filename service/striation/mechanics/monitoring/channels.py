"""A piece of a log: its times, and what was measured or follows at each."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from striation.mechanics.compiled import Floats, Integers, kernel

ATMOSPHERE = 0.101325
"""In MPa."""
_MEASURED = ("temperature", "pressure", "flow")


@kernel
def _read_between(values: Floats, places: Floats, found: Floats) -> None:
    for point in range(len(places)):
        before = int(places[point])
        after = min(before + 1, len(values) - 1)
        found[point] = values[before] + (places[point] - before) * (values[after] - values[before])


def between(values: Floats, places: Floats) -> Floats:
    """A channel between its samples, where a place of 2.5 is midway from the third to the fourth."""
    found = np.empty(len(places))
    _read_between(np.ascontiguousarray(values, float), np.ascontiguousarray(places, float), found)
    return found


@dataclass(frozen=True)
class Channels:
    """Each is straight between samples. As a log is stored, NaN stands where a channel has no good reading."""

    times: Floats
    """In seconds, never falling. Two equal times make a sudden change."""
    temperature: Floats
    """In Celsius."""
    pressure: Floats | None = None
    """Gauge, in MPa."""
    flow: Floats | None = None
    """In kg/s, of either sign."""
    film: Floats | None = None
    """The heat transfer coefficient in W/(m2 K), where it varies."""
    equivalent: Floats | None = None
    """The temperature of a fluid that would pass the true flux through the wall model's own constant film."""
    temperature_is_read: Floats | None = None
    """1, or 0 where it was filled in beside another channel's reading. So a gap can still be told from a ramp."""
    flow_is_read: Floats | None = None

    def __len__(self) -> int:
        return len(self.times)

    def __getitem__(self, rows: slice | Integers) -> "Channels":
        return self.each(lambda values: values[rows])

    def each(self, change: Callable[[Floats], Floats]) -> "Channels":
        """With the times, and every channel that is there, changed alike."""
        return Channels(**{name: change(values) for name, values in vars(self).items() if values is not None})

    def measured(self) -> dict[str, Floats]:
        """What a sensor gives, by name."""
        return {name: values for name in _MEASURED if (values := getattr(self, name)) is not None}

    def at(self, places: Floats) -> "Channels":
        """As `between`.

        >>> Channels(np.array([0.0, 10.0]), np.array([20.0, 40.0])).at(np.array([0.25])).temperature
        array([25.])
        """
        return self.each(lambda values: between(values, places))


def in_turn(pieces: Sequence[Channels | None]) -> Channels:
    """One after another, as one. They have the same channels, and at least one is not None."""
    given = [vars(piece) for piece in pieces if piece is not None]
    names = [name for name, values in given[0].items() if values is not None]
    return Channels(**{name: np.concatenate([piece[name] for piece in given]) for name in names})
