"""What a crack in a log feels: K at each point of its front, as one more weighted sum of the lags."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from striation.mechanics.compiled import Floats
from striation.mechanics.cracks.intensity import applied_intensity, crack_front
from striation.mechanics.cracks.weight_functions import Shape
from striation.mechanics.fatigue.events import Events
from striation.mechanics.fatigue.swings import Swings
from striation.mechanics.growth.laws import Law, growth_rates, with_rise_times
from striation.mechanics.thermal.wall_model import WallModel

RIPPLE = 1e-7
"""Rounding leaves ripples of less than this many MPa m^0.5 on a wall at rest."""

Stress = tuple[float, float, float]
"""Across the crack, as in `applied_intensity`."""


@dataclass(frozen=True)
class CrackedWall:
    modes: WallModel
    shape: Shape
    law: Law
    environment: Callable[[Floats, Floats], Floats]
    """The factor on the rate at a temperature in Celsius and a rise time in seconds."""
    membrane_stress: float = 0.0
    residual_stress: tuple[Floats, Floats] | None = None
    """Depths and stresses."""
    swings: Swings | None = None
    """Giving any has the effect of `times_rises`."""
    times_rises: bool = False
    """Whether the environment or the law reads the rise time."""
    law_rise_time: float | None = 0.0
    """What the law itself reads as a cycle's rise time, beside the environment. None stands for the cycle's own."""
    per_pressure: Stress | None = None
    per_kelvin: Stress = (0.0, 0.0, 0.0)
    """Of the wall's mean temperature, from a piping moment."""
    first_kelvins: float = 0.0
    """How far the wall starts above the temperature at which that moment is zero."""

    @property
    def is_timed(self) -> bool:
        return self.times_rises or self.swings is not None

    def worse_temperatures(self, fluid: Floats, metal: Floats) -> Floats:
        """A listed event is read at its fluid's extremes, and so is a log, unless the wetted face is the worse."""
        quick = np.zeros(1)
        return np.where(self.environment(fluid, quick) >= self.environment(metal, quick), fluid, metal)

    def rates(self, events: Events) -> tuple[Floats, Floats]:
        """Metres of growth in each cycle of K, whose companion is its temperature; and the range that the law read."""
        rates, read = growth_rates(self.law, np.minimum(events.start, events.end), np.maximum(events.start, events.end))
        rates *= np.maximum(*(self.environment(celsius, events.accrued) for celsius in (events.low, events.high)))
        if (named := self.law_rise_time) != 0:
            rise_times = np.array(events.accrued) if named is None else np.full(len(rates), float(named))
            rates = with_rise_times(self.law, rates, rise_times)
        return rates, read

    def factors(self, size: Floats) -> tuple[Floats, Floats, Floats]:
        """For each point of the front: K's weights on the lags, its steady part, and the K of unit pressure.

        `size` is a, or a and c.
        """
        return self.factors_of_many(size[:1], size[-1:])

    def factors_of_many(self, depths: Floats, half_lengths: Floats) -> tuple[Floats, Floats, Floats]:
        """As `factors`: the deepest points of all these cracks, and then any surface points."""
        has_pressure = self.per_pressure is not None
        front = crack_front(self.modes, int(self.shape), depths, half_lengths, self.residual_stress, has_pressure)
        units = [unit for point in front for unit in point.units]
        weights = np.vstack([point.thermal for point in front])
        steady, pressure, moment = (
            np.array([applied_intensity(unit, *map(float, stress)) for unit in units])
            for stress in ((self.membrane_stress, 0, 0), self.per_pressure or (0, 0, 0), self.per_kelvin)
        )
        if moment.any():
            weights += np.outer(moment, self.modes.mean_temperature())
        return weights, steady + moment * self.first_kelvins + [unit.residual for unit in units], pressure

    def intensities(self, size: Floats) -> tuple[Floats, Floats]:
        return self.factors(size)[:2]
