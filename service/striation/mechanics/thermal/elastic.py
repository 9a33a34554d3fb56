"""The thermal stress at the nodes of a wall whose modulus E and free strain e vary through it.

Stresses here lack the factor 1 / (1 - nu). With e0 the mean of e, weighted by E, and the restraints Rm and Rb:

    plate   E ((1 - Rm) e0 + (1 - Rb) b (x - x0) - e),    where b (x - x0) is the best line through e, weighted by E

In a long pipe, equilibrium gives the radial stress from the sum s of the radial and the hoop stress, and compatibility
gives that sum (Timoshenko and Goodier, Theory of Elasticity, with E left under the derivative):

    radial = integral of s r dr / r^2,    s = E (g0 - g),    g = e - integral of radial d(1 / E) / (1 - nu)
    hoop = s - radial,                    axial = (1 - nu) E (e0 - e) + nu s - Rm E e0

g differs from e by a few per cent in the thickest pipe, so one round of correction is enough.
"""

from typing import NamedTuple

from striation.mechanics.compiled import Floats, inlined, kernel
from striation.mechanics.thermal.grid import CUBIC_NODES, Grid, first_of_cubic


class Restraint(NamedTuple):
    membrane: float
    bending: float
    hoop: bool
    poissons_ratio: float


@inlined
def _mean(grid: Grid, moduli: Floats, values: Floats) -> float:
    force = stiffness = 0.0
    for node in range(len(moduli)):
        force += grid.volumes[node] * moduli[node] * values[node]
        stiffness += grid.volumes[node] * moduli[node]
    return force / stiffness


@inlined
def _write_plate(grid: Grid, restraint: Restraint, moduli: Floats, strains: Floats, stresses: Floats) -> None:
    mean = _mean(grid, moduli, strains)
    axis = tilt = 0.0
    if restraint.bending < 1:
        axis, moment, inertia = _mean(grid, moduli, grid.depths), 0.0, 0.0
        for node in range(len(moduli)):
            arm = grid.depths[node] - axis
            moment += grid.volumes[node] * moduli[node] * arm * (strains[node] - mean)
            inertia += grid.volumes[node] * moduli[node] * arm * arm
        tilt = (1 - restraint.bending) * moment / inertia
    for node in range(len(moduli)):
        free = (1 - restraint.membrane) * mean + tilt * (grid.depths[node] - axis)
        stresses[node] = moduli[node] * (free - strains[node])


@inlined
def _write_sums(grid: Grid, moduli: Floats, strains: Floats, sums: Floats, radial: Floats) -> None:
    """s and the radial stress, from g in `strains`, which may be `sums` itself."""
    mean, nodes = _mean(grid, moduli, strains), len(moduli)
    for node in range(nodes):
        sums[node] = moduli[node] * (mean - strains[node])
    radial[0] = integral = 0.0
    for cell in range(nodes - 1):
        first, part = first_of_cubic(cell, nodes), 0.0
        for node in range(CUBIC_NODES):
            part += grid.cell_rules[cell, node] * sums[first + node]
        integral += part
        radial[cell + 1] = grid.curvature * integral / (1 + grid.curvature * grid.depths[cell + 1]) ** 2


@kernel
def write_stresses(
    grid: Grid, restraint: Restraint, moduli: Floats, strains: Floats, stresses: Floats, radial: Floats
) -> None:
    """`radial` is room for the radial stress. A third profile in `stresses`, if there is room, is the hoop stress."""
    if not grid.curvature:
        _write_plate(grid, restraint, moduli, strains, stresses)
        return
    ratio, correction = restraint.poissons_ratio, 0.0
    _write_sums(grid, moduli, strains, stresses, radial)
    stresses[0] = strains[0]
    for node in range(1, len(moduli)):
        softening = (moduli[node - 1] - moduli[node]) / (moduli[node - 1] * moduli[node])
        correction += (radial[node - 1] + radial[node]) / 2 * softening
        stresses[node] = strains[node] - correction / (1 - ratio)
    _write_sums(grid, moduli, stresses, stresses, radial)
    mean, third = _mean(grid, moduli, strains), 2 * len(moduli)
    for node in range(len(moduli)):
        if len(stresses) > third:
            stresses[third + node] = stresses[node] - radial[node]
        if restraint.hoop:
            stresses[node] -= radial[node]
        else:
            held = (1 - ratio) * (mean - strains[node]) - restraint.membrane * mean
            stresses[node] = moduli[node] * held + ratio * stresses[node]
