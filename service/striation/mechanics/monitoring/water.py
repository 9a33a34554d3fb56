"""A table of water and steam after IAPWS-IF97, computed by CoolProp.

Each row is a pressure, and has a dividing temperature: saturation or, above the critical pressure, that of the critical
density, which is close to the peak of the specific heat. One side of a row runs from there to the coldest temperature,
and the other to the hottest. So no cell spans saturation, and cells are narrowest where the properties are steepest.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import brentq

from striation.mechanics.compiled import Floats, inlined
from striation.mechanics.creep.rupture import KELVIN

COLDEST, HOTTEST = 0.0, 800.0
"""In Celsius: IF97's range at all its pressures."""
LOWEST_PRESSURE, CRITICAL_PRESSURE, HIGHEST_PRESSURE = 0.001, 22.064, 100.0
"""Absolute, in MPa."""
WATER, STEAM = 0, 1

_CRITICAL_DENSITY = 322.0
_PASCALS = 1e6
_CELLS = 192
_OFF_THE_LINE = 1e-5
"""In kelvin, so that CoolProp takes the phase that is meant."""
_FLUIDITY, _SPECIFIC_HEAT, _PRANDTL_POWER = range(3)


class Table(NamedTuple):
    pressures: Floats
    dividing: Floats
    """In Celsius; 0 in a row that is still empty."""
    properties: Floats
    """By row, side, node and property."""


def _empty_table() -> Table:
    offsets = np.geomspace(0.004, 4, 60)
    pressures = np.unique(
        np.concatenate(
            [
                np.geomspace(LOWEST_PRESSURE, 4, 170, endpoint=False),
                np.geomspace(4, HIGHEST_PRESSURE, 162),
                CRITICAL_PRESSURE + np.concatenate([-offsets, [0], offsets]),
            ]
        )
    )
    return Table(pressures, np.zeros(len(pressures)), np.zeros((len(pressures), 2, _CELLS + 1, 3)))


TABLE = _empty_table()
"""Kept for the life of the process. Read only the rows that `fill` has covered."""


def fill(lowest: float, highest: float) -> slice:
    """Compute any missing rows around these absolute pressures, and return where they are."""
    first, last = np.searchsorted(TABLE.pressures, [lowest, highest])
    rows = slice(max(int(first) - 2, 0), int(last) + 2)
    for row in np.flatnonzero(TABLE.dividing[rows] == 0):
        _fill_row(rows.start + int(row))
    return rows


def _fill_row(row: int) -> None:
    # The import takes two seconds, which only a Gnielinski film should pay.
    import CoolProp

    library: Any = CoolProp
    state, pascals = library.AbstractState("IF97", "Water"), TABLE.pressures[row] * _PASCALS

    def at(celsius: float) -> Any:
        state.update(library.PT_INPUTS, pascals, celsius + KELVIN)
        return state

    if TABLE.pressures[row] <= CRITICAL_PRESSURE:
        state.update(library.PQ_INPUTS, pascals, 0)
        dividing = state.T() - KELVIN
    else:
        dividing = brentq(lambda celsius: at(celsius).rhomass() - _CRITICAL_DENSITY, COLDEST, HOTTEST, xtol=1e-6)
    shares = np.linspace(0, 1, _CELLS + 1) ** 2
    for side, end in ((WATER, COLDEST), (STEAM, HOTTEST)):
        start = dividing + math.copysign(_OFF_THE_LINE, end - dividing)
        for node, celsius in enumerate((start * (1 - shares) + end * shares).tolist()):
            viscosity, specific_heat = at(celsius).viscosity(), state.cpmass()
            prandtl = viscosity * specific_heat / state.conductivity()
            TABLE.properties[row, side, node] = 1 / viscosity, specific_heat, prandtl ** (2 / 3)
    # Last, since it marks the row as filled.
    TABLE.dividing[row] = dividing


def saturation(pressures: Floats) -> Floats:
    """In Celsius, at absolute pressures in MPa. Above the critical pressure it is the dividing temperature."""
    rows = fill(pressures.min(), pressures.max())
    return np.interp(pressures, TABLE.pressures[rows], TABLE.dividing[rows])


@inlined
def locate(table: Table, pressure: float, row: int) -> tuple[int, float, float]:
    """The row below a pressure in the table's range, the share of the way to the next, and the dividing temperature.

    The search starts from `row`, since a log's pressure seldom leaves it.
    """
    pressures = table.pressures
    while row > 0 and pressure < pressures[row]:
        row -= 1
    while row < len(pressures) - 2 and pressure >= pressures[row + 1]:
        row += 1
    share = (pressure - pressures[row]) / (pressures[row + 1] - pressures[row])
    return row, share, table.dividing[row] + share * (table.dividing[row + 1] - table.dividing[row])


@inlined
def properties(table: Table, row: int, share: float, side: int, remoteness: float) -> tuple[float, float, float]:
    """One over the viscosity in Pa s, the specific heat in J/(kg K), and the Prandtl number to the power 2/3.

    `remoteness` is 0 at the dividing temperature, and 1 at the far end of the side.
    """
    place = math.sqrt(remoteness) * _CELLS
    node = min(int(place), _CELLS - 1)
    fluidity = specific_heat = prandtl_power = 0.0
    for up in range(2):
        for out in range(2):
            weight = (share if up else 1 - share) * (place - node if out else node + 1 - place)
            # Unsigned indices spare numba its test for negative ones.
            corner = table.properties[np.uint64(row + up), np.uint64(side), np.uint64(node + out)]
            fluidity += weight * corner[_FLUIDITY]
            specific_heat += weight * corner[_SPECIFIC_HEAT]
            prandtl_power += weight * corner[_PRANDTL_POWER]
    return fluidity, specific_heat, prandtl_power
