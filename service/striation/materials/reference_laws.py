"""Reference growth laws, in metres per cycle and MPa m^0.5. None was checked against its standard."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from striation.mechanics.compiled import Floats
from striation.mechanics.growth.laws import RISE_RANGE_EXPONENT, RISE_TIME_EXPONENT, Law, RatioRule

TRANSCRIBED = "read in open-source transcriptions"
RECALLED = "recalled, with checks of consistency only"


@dataclass(frozen=True)
class ReferenceLaw:
    law: Law
    standard: str
    origin: str
    """How the constants reached this file."""


_N809 = "ASME Code Case N-809, austenitic stainless steels in pressurised water"
N809 = ReferenceLaw(Law(9.10e-9, RISE_RANGE_EXPONENT, 0.0, int(RatioRule.N809)), _N809, TRANSCRIBED)
N809_LOW_CARBON = ReferenceLaw(
    Law(1.39e-8, RISE_RANGE_EXPONENT, 0.0, int(RatioRule.N809_LOW_CARBON)), _N809, TRANSCRIBED
)
ASME_AUSTENITIC_AIR = ReferenceLaw(
    Law(10**-8.714 * 1e-3, 3.3, 0.0, int(RatioRule.ASME_AUSTENITIC)),
    "ASME Boiler and Pressure Vessel Code, Section XI, austenitic steels in air",
    RECALLED,
)
ASME_FERRITIC_AIR = ReferenceLaw(
    Law(3.78e-12, 3.07, 5.5, int(RatioRule.ASME_FERRITIC)),
    "ASME Boiler and Pressure Vessel Code, Section XI, ferritic steels in air",
    RECALLED,
)
BS7910_AIR = ReferenceLaw(
    Law(1.65e-11, 3.0, 2.0, int(RatioRule.WHOLE_RANGE)), "BS 7910, simplified law for steels in air", TRANSCRIBED
)

ASME_AUSTENITIC_HIGHEST_C = 430.0
# The law is for liquid water, which ends at its critical point.
N809_HIGHEST_C = 374.0


def n809_factor(temperature_c: ArrayLike, rise_time_s: ArrayLike) -> Floats:
    """ST tr^0.3, with ST = exp(-2516/T) max(1, 3.39e5 exp(-0.0301 T)), T in kelvin and tr at least 1 s."""
    kelvin = np.add(temperature_c, 273.15)
    arrhenius = np.exp(-2516 / kelvin) * np.maximum(1, 3.39e5 * np.exp(-0.0301 * kelvin))
    return np.asarray(arrhenius * np.maximum(rise_time_s, 1.0) ** RISE_TIME_EXPONENT)


def asme_austenitic_factor(temperature_c: ArrayLike) -> Floats:
    """The coefficient over its value at 0 C: log10 of it is 1.34e-3 T - 3.34e-6 T^2 + 5.95e-9 T^3."""
    celsius = np.asarray(temperature_c, dtype=float)
    # A log reads this at every point, and `exp` is far quicker than a power of ten.
    return np.asarray(np.exp(np.log(10) * celsius * (1.34e-3 + celsius * (-3.34e-6 + celsius * 5.95e-9))))
