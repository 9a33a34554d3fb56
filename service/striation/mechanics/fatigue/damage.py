"""From a cycle's stress to its share of the life: the fatigue curve, and the factor for plasticity."""

from dataclasses import dataclass

import numpy as np

from striation.mechanics.compiled import Floats
from striation.mechanics.power_law import PiecewisePowerLaw

# A curve that ends before the first has not shown a fatigue limit. It is carried on to the second, to see what is lost.
SHORT_CURVE_CYCLES, EXTENDED_CYCLES = 1e7, 1e9
# A last segment that is all but flat would lose nothing. This is the elastic slope of Manson's universal slopes.
_FLATTEST_SLOPE = -0.12


@dataclass(frozen=True)
class Curve:
    """Allowed cycles against stress amplitude in MPa, straight between points on log-log axes."""

    cycles: Floats
    """Rising."""
    amplitudes: Floats
    """Falling."""
    youngs_modulus: float
    """The modulus that turned the tests' strains into these stresses."""
    has_limit: bool = True
    """Whether amplitudes below the last point do no damage; otherwise the last segment goes on."""

    @property
    def limit(self) -> float:
        return float(self.amplitudes[-1]) if self.has_limit else 0.0

    def extended(self) -> "Curve | None":
        """A short curve with its last segment carried on; None for any other.

        >>> Curve(np.array([1e1, 1e5]), np.array([1000.0, 100.0]), 2e5).extended().amplitudes.round(9).tolist()
        [1000.0, 100.0, 10.0]
        """
        if not self.has_limit or self.cycles[-1] >= SHORT_CURVE_CYCLES:
            return None
        slope = np.minimum(np.diff(np.log(self.amplitudes[-2:])) / np.diff(np.log(self.cycles[-2:])), _FLATTEST_SLOPE)
        last = self.amplitudes[-1] * np.maximum((EXTENDED_CYCLES / self.cycles[-1]) ** slope, 1e-6)
        return Curve(np.append(self.cycles, EXTENDED_CYCLES), np.append(self.amplitudes, last), self.youngs_modulus)

    def damage(self, amplitudes: Floats) -> Floats:
        """One over the allowed cycles. Above the first point, the first segment goes on.

        >>> Curve(np.array([1e2, 1e4]), np.array([1000.0, 100.0]), 2e5).damage(np.array([2000.0, 200.0, 99.0]))
        array([0.04  , 0.0004, 0.    ])
        """
        curve = PiecewisePowerLaw.through(self.amplitudes[::-1], self.cycles[::-1])
        life = curve.log_value(np.log(np.maximum(amplitudes, 1e-300)))
        # A steep segment, extended far, would overflow.
        return np.where(amplitudes >= self.limit, np.exp(-np.maximum(life, -100.0)), 0.0)


@dataclass(frozen=True)
class Plasticity:
    """The simplified elastic-plastic analysis of ASME III, NB-3228.5."""

    design_stress_intensity: float
    """Sm, in MPa."""
    m: float
    n: float

    def factor(self, linearised_range: Floats) -> Floats:
        """Ke is 1 up to Sn = 3 Sm, 1/n from 3 m Sm, and linear between. Sn is the membrane plus bending range.

        >>> Plasticity(100.0, 2.0, 0.2).factor(np.array([300.0, 450.0, 900.0]))
        array([1., 3., 5.])
        """
        factor: Floats = np.interp(linearised_range / (3 * self.design_stress_intensity), (1, self.m), (1, 1 / self.n))
        return factor
