"""What a crack in a log feels: K at each point of its front, as one more weighted sum of the lags."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from striation.mechanics.compiled import Floats
from striation.mechanics.cracks.intensity import applied_intensity, crack_front
from striation.mechanics.cracks.weight_functions import Shape
from striation.mechanics.fatigue.swings import Swings
from striation.mechanics.growth.laws import Law
from striation.mechanics.thermal.wall_model import WallModel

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

    def factors(self, size: Floats) -> tuple[Floats, Floats, Floats]:
        """For each point of the front: K's weights on the lags, its steady part, and the K of unit pressure.

        `size` is a, or a and c.
        """
        has_pressure = self.per_pressure is not None
        front = crack_front(self.modes, int(self.shape), size[:1], size[-1:], self.residual_stress, has_pressure)
        units, weights = [point.units[0] for point in front], np.array([point.thermal[0] for point in front])
        steady, pressure, moment = (
            np.array([applied_intensity(unit, *map(float, stress)) for unit in units])
            for stress in ((self.membrane_stress, 0, 0), self.per_pressure or (0, 0, 0), self.per_kelvin)
        )
        if moment.any():
            weights += np.outer(moment, self.modes.mean_temperature())
        return weights, steady + moment * self.first_kelvins + [unit.residual for unit in units], pressure

    def intensities(self, size: Floats) -> tuple[Floats, Floats]:
        return self.factors(size)[:2]
