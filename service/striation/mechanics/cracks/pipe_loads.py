"""The stresses across a crack in a pipe's bore under pressure and a bending moment. Any argument may be an array."""

import math


def pressure_stress(inner_radius: float, thickness: float, hoop: bool) -> tuple[float, float]:
    """For unit pressure, the uniform stress and the factor on (ri / r)^2: Lame's, plus the pressure in the crack.

    The pipe's ends are closed.

    >>> pressure_stress(1.0, 1.0, hoop=True)  # 5/3 at the bore, and 1 on the crack's faces
    (1.3333333333333333, 1.3333333333333333)
    """
    uniform = 1 + end_cap_stress(inner_radius, thickness)
    return uniform, uniform * hoop


def end_cap_stress(inner_radius: float, thickness: float) -> float:
    """The axial stress of unit pressure, ri^2 / (ro^2 - ri^2)."""
    return inner_radius**2 / (thickness * (2 * inner_radius + thickness))


def moment_stress(inner_radius: float, thickness: float) -> tuple[float, float]:
    """For a moment of 1 MN m that opens the crack, the membrane and through-wall bending stress of M r / I."""
    mean_radius = inner_radius + thickness / 2
    inertia = math.pi * mean_radius * thickness * (mean_radius**2 + thickness**2 / 4)
    return mean_radius / inertia, -thickness / 2 / inertia


def shell_bending_stress(inner_radius: float, thickness: float) -> float:
    """M / (pi R^2 t) for 1 MN m: the bending stress in which net-section collapse is written."""
    return 1 / (math.pi * (inner_radius + thickness / 2) ** 2 * thickness)
