"""The heat transfer coefficient at given states of the fluid."""

import math
from typing import NamedTuple

from striation.mechanics.compiled import Floats, inlined, kernel
from striation.mechanics.monitoring import water
from striation.mechanics.monitoring.channels import ATMOSPHERE

NEAR_SATURATION = 2.0
"""In kelvin. Closer than this, a plant's sensors cannot tell water from steam."""
HIGHEST_DRUM_PRESSURE = 21.0
"""Absolute, in MPa. Above it the saturated properties soar, and say nothing of a fluid 2 K away."""
LAMINAR_REYNOLDS = 1_000.0
SATURATED = 2
"""The zone near saturation, where the temperature has no say. Water and steam have those of their sides."""

_BREADTH_K_PER_MPA = 1.0
_NARROWEST_K = 0.02
_HELD = 4

STATE_ROWS = 12
_FILM, _REYNOLDS, _PRANDTL_POWER, _DIVIDING, _BREADTH, _ZONE = range(6)
_ROW, _SHARE, _SIDE, _REMOTENESS, _FLUIDITY, _SPECIFIC_HEAT = range(6, STATE_ROWS)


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
    zone: float
    """Between states of different zones, the coefficient may jump or turn a corner."""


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
def _turbulent(law: Law, flux: float, fluid: tuple[float, float, float]) -> tuple[float, float, float]:
    """The film, Re and Pr^(2/3), from `water.properties`."""
    fluidity, specific_heat, prandtl_power = fluid
    reynolds = flux * law.diameter * fluidity
    return flux * specific_heat * stanton(reynolds, prandtl_power), reynolds, prandtl_power


@kernel
def convect(
    law: Law, table: water.Table, temperatures: Floats, pressures: Floats, flows: Floats, row: int, states: Floats
) -> int:
    """Fill a column of `states` for each temperature in Celsius, gauge pressure in MPa and logged flow.

    Beyond the table the state is held. Takes and returns the row of the table at which to start a search.
    """
    count = len(flows)
    if law.diameter == 0:
        for at in range(count):
            states[_FILM, at] = law.reference * (law.scale * abs(flows[at])) ** law.exponent
        return row
    # The processor overlaps the turns of short loops, so these take half the time that one loop would.
    for at in range(count):
        absolute = min(max(pressures[at] + ATMOSPHERE, water.LOWEST_PRESSURE), water.HIGHEST_PRESSURE)
        held = min(max(temperatures[at], water.COLDEST), water.HOTTEST)
        row, share, dividing = water.locate(table, absolute, row)
        distance = abs(held - dividing)
        if distance <= NEAR_SATURATION and absolute <= HIGHEST_DRUM_PRESSURE:
            side, remoteness, zone = water.WATER, 0.0, SATURATED
        else:
            side = water.STEAM if held > dividing else water.WATER
            remoteness = distance / (water.HOTTEST - dividing if held > dividing else dividing - water.COLDEST)
            zone = side if held == temperatures[at] else side + _HELD
        states[_ROW, at], states[_SHARE, at], states[_SIDE, at], states[_REMOTENESS, at] = row, share, side, remoteness
        states[_DIVIDING, at], states[_ZONE, at] = dividing, zone
        states[_BREADTH, at] = distance + _BREADTH_K_PER_MPA * abs(absolute - water.CRITICAL_PRESSURE) + _NARROWEST_K
    for at in range(count):
        states[_FLUIDITY, at], states[_SPECIFIC_HEAT, at], states[_PRANDTL_POWER, at] = water.properties(
            table, int(states[_ROW, at]), states[_SHARE, at], int(states[_SIDE, at]), states[_REMOTENESS, at]
        )
    for at in range(count):
        flux = law.scale * abs(flows[at])
        found = _turbulent(law, flux, (states[_FLUIDITY, at], states[_SPECIFIC_HEAT, at], states[_PRANDTL_POWER, at]))
        if states[_ZONE, at] == SATURATED:
            # The better of the two saturated phases is nearer the truth, and does not flicker with a drum's noise.
            steam = water.properties(table, int(states[_ROW, at]), states[_SHARE, at], water.STEAM, 0.0)
            other = _turbulent(law, flux, steam)
            found = other if other[0] > found[0] else found
        states[_FILM, at], states[_REYNOLDS, at], states[_PRANDTL_POWER, at] = found
    return row


@inlined
def convection_at(states: Floats, at: int) -> Convection:
    return Convection(
        states[_FILM, at],
        states[_REYNOLDS, at],
        states[_PRANDTL_POWER, at],
        states[_DIVIDING, at],
        states[_BREADTH, at],
        states[_ZONE, at],
    )
