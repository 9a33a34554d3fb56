"""The heat transfer coefficient at one state of the fluid."""

import math
from typing import NamedTuple

from striation.mechanics.compiled import inlined
from striation.mechanics.monitoring import water
from striation.mechanics.monitoring.channels import ATMOSPHERE

NEAR_SATURATION = 2.0
"""In kelvin. Closer than this, a plant's sensors cannot tell water from steam."""
HIGHEST_DRUM_PRESSURE = 21.0
"""Absolute, in MPa. Above it the saturated properties soar, and say nothing of a fluid 2 K away."""
LAMINAR_REYNOLDS = 1_000.0

_CRITICAL_WIDTH_K_PER_MPA = 1.0
_NARROWEST_PEAK_K = 0.02
_SATURATED, _HELD = 2, 4


class Law(NamedTuple):
    """Gnielinski's if it has a diameter, and otherwise reference (scale flow)^exponent."""

    minimum: float
    scale: float
    """Times the logged flow: the flow over the reference flow, or the mass flux in kg/(m2 s)."""
    diameter: float = 0.0
    reference: float = 0.0
    exponent: float = 0.0


class Convection(NamedTuple):
    film: float
    """In W/(m2 K), before the floor."""
    reynolds: float
    prandtl_power: float
    dividing: float
    """The table's dividing temperature at this pressure."""
    breadth: float
    """About how many kelvin it takes to change the properties much: the distance from the critical point."""
    zone: int
    """Between states of different zones, the coefficient may jump or turn a corner."""
    row: int


@inlined
def stanton(reynolds: float, prandtl_power: float) -> float:
    """Nu/(Re Pr) in a smooth pipe, from Re and Pr^(2/3). It is 0 up to Re = 1000.

        Nu = (f/8) (Re - 1000) Pr/(1 + 12.7 sqrt(f/8) (Pr^(2/3) - 1)),    f = (0.790 ln Re - 1.64)^-2

    V. Gnielinski, International Chemical Engineering 16 (1976) 359, for Re of 3,000 to 5e6 and Pr of 0.5 to 2,000.

    >>> round(stanton(1e5, 1.0) * 1e5, 1)
    222.7
    """
    if reynolds <= LAMINAR_REYNOLDS:
        return 0.0
    root = math.sqrt(8) * (0.790 * math.log(reynolds) - 1.64)
    return (reynolds - LAMINAR_REYNOLDS) / (reynolds * root * (root + 12.7 * (prandtl_power - 1)))


@inlined
def convection(law: Law, table: water.Table, temperature: float, pressure: float, flow: float, row: int) -> Convection:
    """At a temperature in Celsius, a gauge pressure in MPa and a logged flow. Beyond the table the state is held."""
    flux = law.scale * abs(flow)
    if law.diameter == 0:
        return Convection(law.reference * flux**law.exponent, 0.0, 0.0, 0.0, math.inf, 0, row)
    absolute = min(max(pressure + ATMOSPHERE, water.LOWEST_PRESSURE), water.HIGHEST_PRESSURE)
    held = min(max(temperature, water.COLDEST), water.HOTTEST)
    row, share, dividing = water.locate(table, absolute, row)
    distance = abs(held - dividing)
    if distance <= NEAR_SATURATION and absolute <= HIGHEST_DRUM_PRESSURE:
        # The better of the two saturated phases is nearer the truth, and does not flicker with a drum's noise.
        first, last, remoteness, zone = water.WATER, water.STEAM, 0.0, _SATURATED
    else:
        first = last = water.STEAM if held > dividing else water.WATER
        remoteness = distance / (water.HOTTEST - dividing if held > dividing else dividing - water.COLDEST)
        zone = first if held == temperature else first + _HELD
    film, reynolds, prandtl_power = -1.0, 0.0, 0.0
    for side in range(first, last + 1):
        fluidity, specific_heat, own_power = water.properties(table, row, share, side, remoteness)
        own_reynolds = flux * law.diameter * fluidity
        own_film = flux * specific_heat * stanton(own_reynolds, own_power)
        if own_film > film:
            film, reynolds, prandtl_power = own_film, own_reynolds, own_power
    breadth = distance + _CRITICAL_WIDTH_K_PER_MPA * abs(absolute - water.CRITICAL_PRESSURE) + _NARROWEST_PEAK_K
    return Convection(film, reynolds, prandtl_power, dividing, breadth, zone, row)
