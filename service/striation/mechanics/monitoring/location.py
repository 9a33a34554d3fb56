"""From the cycles of stress at the wetted face to their usage."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from striation.mechanics.compiled import Floats
from striation.mechanics.fatigue.damage import Curve, Plasticity
from striation.mechanics.fatigue.events import Events
from striation.mechanics.wall import Curves


@dataclass(frozen=True)
class Location:
    """How the stress of the wetted face turns into damage."""

    curve: Curve
    youngs_modulus: float
    concentration: float = 1.0
    plasticity: Plasticity | None = None
    environment: Callable[[Floats, Floats], Floats] | None = None
    """Fen at a metal temperature in Celsius and a strain rate in %/s."""
    curves: Curves | None = None
    """Against temperature in Celsius. The factor on the modulus is one on `youngs_modulus`."""
    temperature_factor: Callable[[Floats, Floats], Floats] | None = None
    """The curve's own on its amplitudes, between a cycle's coldest and hottest metal, in place of the modulus's."""

    @property
    def feels_temperature(self) -> bool:
        return self.curves is not None or self.temperature_factor is not None

    def stiffness(self, celsius: Floats) -> Floats:
        """The modulus over `youngs_modulus`."""
        return self.curves.at(celsius).modulus if self.curves else np.ones(())

    def strength(self, coldest: Floats, hottest: Floats) -> Floats:
        """The factor on the allowed amplitude of a cycle between these metal temperatures."""
        if self.temperature_factor:
            return self.temperature_factor(coldest, hottest)
        return self.stiffness((coldest + hottest) / 2)

    @property
    def amplitude_per_range(self) -> float:
        return self.concentration / 2 * self.curve.youngs_modulus / self.youngs_modulus

    @property
    def harmless_range(self) -> float:
        """No smaller range of stress does damage, whatever its Ke."""
        return self.curve.limit / self.amplitude_per_range * (self.plasticity.n if self.plasticity else 1) * (1 - 1e-9)


class Scored(NamedTuple):
    """One entry for each cycle."""

    usage: Floats
    environmental_usage: Floats
    range: Floats
    linearised_range: Floats
    plasticity_factor: Floats
    amplitude: Floats
    environmental_factor: Floats
    cycles: Floats
    start_time: Floats
    end_time: Floats
    start: Floats
    end: Floats

    @property
    def peak_time(self) -> Floats:
        """Of the turning point with the greater stress."""
        return np.where(np.abs(self.start) > np.abs(self.end), self.start_time, self.end_time)


def worst_factor(location: Location, hottest: float) -> float:
    """A fall with no rise to match it has no strain rate, and gets the worst Fen: the slowest, at the hottest."""
    return float(location.environment(np.array([hottest]), np.zeros(1))[0]) if location.environment else 1.0


def score(location: Location, hottest: float, events: Events, cooling: Events | None = None) -> Scored:
    ranges, linearised = events.range, events.high - events.low
    plasticity = location.plasticity.factor(linearised) if location.plasticity else np.ones(len(ranges))
    amplitudes = ranges * plasticity * location.amplitude_per_range
    if cooling is not None:
        # The coldest is at a turning point, or a shutdown between two hot shocks would pass for their temperature.
        amplitudes /= location.strength(-np.maximum(cooling.start_time, cooling.end_time), -cooling.low)
    usage, factors = events.cycles * location.curve.damage(amplitudes), np.ones(len(ranges))
    if location.environment:
        own = events.accrued / np.maximum(events.risen, 1e-300)
        factors = np.where(events.risen > ranges / 2, own, worst_factor(location, hottest))
    return Scored(
        usage,
        usage * factors,
        ranges,
        linearised,
        plasticity,
        amplitudes,
        factors,
        events.cycles,
        events.start_time,
        events.end_time,
        events.start,
        events.end,
    )
