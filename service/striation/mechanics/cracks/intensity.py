"""K at a point of a crack's front, from the stresses across it. Events, logs and the failure diagram all read it here.

K = membrane Km + bending Kb + lame Kl + K of the residual stress + thermal weights . lags
"""

from typing import NamedTuple

import numpy as np

from striation.mechanics.compiled import Floats, inlined
from striation.mechanics.cracks.moments import lame_intensity, linear_intensities, profile_intensity, stress_moments
from striation.mechanics.cracks.surface_factors import Four
from striation.mechanics.cracks.weight_functions import Shape, coefficients
from striation.mechanics.thermal.wall_model import WallModel

# The stresses at the nodes are found for a block of depths at a time, since a thick wall has gigabytes of them.
_STRESSES_PER_BLOCK = 2**21


class UnitIntensities(NamedTuple):
    """K of 1 MPa of each part of the stress membrane + bending (1 - 2x/t) + lame (ri / r)^2."""

    membrane: float
    bending: float
    lame: float
    residual: float
    """K of the whole residual stress."""


@inlined
def unit_intensities(
    terms: Four,
    shape: int,
    point: int,
    depth: float,
    thickness: float,
    inner_radius: float,
    has_pressure: bool,
    residual_depths: Floats,
    residual_stresses: Floats,
) -> UnitIntensities:
    """The K of pressure is costly, and is left at 0 unless it is asked for."""
    membrane, bending = linear_intensities(terms, shape, point, depth / thickness)
    lame = lame_intensity(terms, shape, point, depth / inner_radius) if has_pressure else 0.0
    residual = 0.0
    if len(residual_depths):
        residual = profile_intensity(terms, shape, point, depth, residual_depths, residual_stresses)
    return UnitIntensities(membrane, bending, lame, residual)


@inlined
def applied_intensity(unit: UnitIntensities, membrane: float, bending: float, lame: float) -> float:
    """K of a mechanical stress, without that of the residual stress."""
    return membrane * unit.membrane + bending * unit.bending + lame * unit.lame


def thermal_moments(modes: WallModel, shape: int, depths: Floats, refinement: int = 1) -> Floats:
    """The weight function's moments of each lag's stress, indexed by crack depth, point, term and lag."""
    nodes = refinement * modes.nodes_for(depths.max())
    size = max(_STRESSES_PER_BLOCK // (nodes * modes.size), 1)
    moments = np.empty((len(depths), 2, 4, modes.size))
    for start in range(0, len(depths), size):
        moments[start : start + size] = stress_moments(modes.stress, shape, depths[start : start + size], nodes)
    return moments


class FrontPoint(NamedTuple):
    """One point of the front, for each of several cracks."""

    thermal: Floats
    """K's weights on the lags, one row for each crack."""
    units: list[UnitIntensities]


def crack_front(
    modes: WallModel,
    shape: int,
    depths: Floats,
    half_lengths: Floats,
    residual_stress: tuple[Floats, Floats] | None = None,
    has_pressure: bool = False,
) -> list[FrontPoint]:
    """The deepest point and, of a surface crack, the surface point. `residual_stress` is depths and stresses."""
    wall, residual = (modes.section.thickness, modes.section.inner_radius), residual_stress or (np.empty(0),) * 2
    moments = thermal_moments(modes, shape, depths)
    terms = [coefficients(shape, *size, *wall) for size in zip(depths, half_lengths, strict=True)]
    return [
        FrontPoint(
            np.einsum("dt,dtl->dl", np.array(terms)[:, point], moments[:, point]),
            [
                unit_intensities(both[point], shape, point, depth, *wall, has_pressure, *residual)
                for both, depth in zip(terms, depths, strict=True)
            ],
        )
        for point in range(2 if shape == Shape.SEMI_ELLIPSE else 1)
    ]
