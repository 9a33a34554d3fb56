"""The wall that conducts heat and carries the crack."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Section:
    """A plate, or a pipe wetted inside. Depth runs from the wetted face."""

    thickness: float
    inner_radius: float = math.inf
    membrane_restraint: float = 0.0
    bending_restraint: float = 1.0
    hoop: bool = False
    """Whether the stress that matters in a pipe is the hoop stress, which opens an axial crack."""


@dataclass(frozen=True)
class Solid:
    conductivity: float
    """W/(m K)."""
    heat_capacity: float
    """J/(m3 K)."""
    stress_per_kelvin: float
    """alpha E / (1 - nu), in MPa/K."""
