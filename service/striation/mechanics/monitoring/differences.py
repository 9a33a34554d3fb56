"""The differences between the principal stresses at a pipe's bore, after ASME III, NB-3216.

With the thermal stresses Sh and Sz, their concentration Kt, and the wall's mean temperature Tm:

    hoop    Kt Sh + Kp p (ro^2 + ri^2) / (ro^2 - ri^2)
    axial   Kt Sz + Kp p ri^2 / (ro^2 - ri^2) + Km M ri / I,     M = moment per kelvin (Tm - Tzero)
    radial  -p

Each difference is divided by Kt, so that it is counted as a thermal stress alone is. Its Sn has no concentration, and
has the hoop and the axial stress linearised through the wall.
"""

import math
from dataclasses import dataclass
from typing import Final

import numpy as np

from striation.mechanics.compiled import Floats
from striation.mechanics.cracks.pipe_loads import end_cap_stress, moment_stress
from striation.mechanics.wall import Section

NAMES: Final = ("hoop_radial", "axial_radial", "hoop_axial")
"""With a moment, the last two come again for the pipe's other side."""
AXIAL, AXIAL_LINEARISED, METAL, MEAN, HOOP, HOOP_LINEARISED, PRESSURE, ONE = range(8)
"""What each difference is a weighted sum of. Temperatures are from the one that is free of thermal stress."""


@dataclass(frozen=True)
class PipeLoads:
    pressure_concentration: float = 1.0
    moment_per_kelvin: float = 0.0
    """In MN m/K. A positive moment pulls."""
    moment_zero_at: float = 0.0
    """In Celsius."""
    moment_concentration: float = 1.0


def _linearised_hoop(radius: float, thickness: float) -> float:
    """The membrane plus bending stress at the bore of Lame's hoop stress, under unit pressure.

    >>> round(_linearised_hoop(1_000.0, 1.0), 2)  # a thin wall's is the stress itself
    1000.5
    """
    ratio, outer = thickness / radius, radius + thickness
    # The moment of (ri / r)^2 about the middle, over ri^2. Its closed form cancels to nothing in a thin wall.
    moment = (1 + ratio / 2) * ratio / (1 + ratio) - math.log1p(ratio) if ratio > 1e-3 else ratio**3 / (6 + 9 * ratio)
    return 1 / ratio + 6 * end_cap_stress(radius, thickness) * (outer / thickness) ** 2 * moment


def difference_weights(loads: PipeLoads, section: Section, concentration: float, reference: float) -> Floats:
    """Indexed by difference, stress or Sn, and term."""
    radius, thickness = section.inner_radius, section.thickness
    term, end_cap = np.eye(ONE + 1), end_cap_stress(radius, thickness)
    moment = sum(moment_stress(radius, thickness)) * loads.moment_per_kelvin
    bending = moment * (term[MEAN] + (reference - loads.moment_zero_at) * term[ONE])
    bending = np.array([loads.moment_concentration / concentration * bending, bending])
    pressure = loads.pressure_concentration / concentration

    hoop = term[[HOOP, HOOP_LINEARISED]] + np.outer(
        (pressure * (2 * end_cap + 1), _linearised_hoop(radius, thickness)), term[PRESSURE]
    )
    axial = term[[AXIAL, AXIAL_LINEARISED]] + np.outer((pressure * end_cap, end_cap), term[PRESSURE])
    radial = np.outer((-1 / concentration, -1), term[PRESSURE])
    differences = [hoop - radial]
    for side in (1, -1) if moment else (1,):
        differences += [axial + side * bending - radial, hoop - axial - side * bending]
    return np.array(differences)
