"""The borehole of the `fatigue-usage` kind."""

from typing import NamedTuple

import numpy as np

from striation.analyses.core.kind import Context
from striation.analyses.core.tables import columns
from striation.errors import RequestError
from striation.materials.en_boilers import EN_12952, FILM_W_M2K, borehole_factors
from striation.materials.reference_laws import TRANSCRIBED
from striation.mechanics.compiled import Floats
from striation_schemas.base import Method
from striation_schemas.boreholes import Borehole, BoreholeFactors, FactorsByDiameter
from striation_schemas.walls import Wall

_METHOD = Method(name="Stress concentration at a borehole", literature=EN_12952)
_TABULATED = 60


def _mean_diameter_mm(wall: Wall) -> float:
    assert wall.inner_radius_mm is not None
    return 2 * wall.inner_radius_mm + wall.thickness_mm


def check_borehole(wall: Wall, borehole: Borehole) -> None:
    if wall.inner_radius_mm is None:
        raise RequestError.at("/wall/inner_radius_mm", "A borehole is in a header or a drum: give the shell's radius")
    if borehole.diameter_mm > (shell := _mean_diameter_mm(wall)):
        raise RequestError.at("/borehole/diameter_mm", f"Give at most the shell's mean diameter, {shell:g} mm")


def _factors(wall: Wall, borehole: Borehole, diameters_mm: Floats) -> tuple[Floats, Floats]:
    shell = _mean_diameter_mm(wall), wall.thickness_mm
    # The fit turns upwards for a branch that is thicker than its shell, though that can only add strength.
    thickness = min(borehole.branch_thickness_mm, wall.thickness_mm)
    pressure, thermal = borehole_factors(shell, diameters_mm, thickness, FILM_W_M2K[borehole.fluid])
    # The formula falls below 1 for a wide hole, but the shell beside it still has its own stress.
    return pressure, np.maximum(thermal, 1.0)


class Concentrations(NamedTuple):
    pressure: float
    thermal: float


def concentrations(wall: Wall, borehole: Borehole | None) -> Concentrations:
    if borehole is None:
        return Concentrations(1.0, 1.0)
    return Concentrations(*map(float, _factors(wall, borehole, np.array(borehole.diameter_mm))))


def factors_of(wall: Wall, borehole: Borehole) -> BoreholeFactors:
    pressure, thermal = concentrations(wall, borehole)
    diameters = np.linspace(0, _mean_diameter_mm(wall), _TABULATED + 1)[1:]
    by_pressure, by_heat = _factors(wall, borehole, diameters)
    table = columns(diameter_mm=diameters, pressure_concentration=by_pressure, thermal_concentration=by_heat)
    return BoreholeFactors(
        pressure_concentration=pressure,
        thermal_concentration=thermal,
        by_diameter=FactorsByDiameter(**table),
    )


def cite_borehole(context: Context) -> None:
    context.cite_unverified(_METHOD, "the borehole's factors", TRANSCRIBED, "/borehole")
