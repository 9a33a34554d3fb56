"""Relaxation and redistribution of the residual stress as the crack advances: section 2 of the report.

The ligament strains uniformly under load, and a cut spreads its force evenly, which is a uniform elastic strain too.
So every fibre has the same strain history, and two numbers hold the whole state: the present strain at peak load, and
the highest such strain so far. Force balance fixes the first at each crack length.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from striation.mechanics.compiled import Floats, Integers, compiled, kernel
from striation.mechanics.weld.plate import Profile, Zone

_CELLS = 200


class Fibres(NamedTuple):
    """From the initial crack tip to the edge. Where stress or metal may jump, two fibres share a position."""

    position_mm: Floats
    initial_mpa: Floats
    limit_mpa: Floats
    """The stress up to which a fibre is elastic on first loading."""
    limit_strain: Floats
    """The strain on its curve at that stress."""
    first_point: Integers
    last_point: Integers
    """Where its zone's curve lies in the two arrays below."""
    curve_strain: Floats
    curve_mpa: Floats
    modulus_mpa: float


@kernel
def first_loading(fibres: Fibres, fibre: int, strain: float) -> tuple[float, float]:
    """A fibre's stress and tangent modulus, strained from its initial residual stress."""
    beyond = strain - (fibres.limit_mpa[fibre] - fibres.initial_mpa[fibre]) / fibres.modulus_mpa
    if beyond <= 0:
        return fibres.initial_mpa[fibre] + fibres.modulus_mpa * strain, fibres.modulus_mpa
    on_curve = fibres.limit_strain[fibre] + beyond
    low, high = fibres.first_point[fibre], fibres.last_point[fibre]
    if on_curve >= fibres.curve_strain[high]:
        return max(fibres.curve_mpa[high], fibres.limit_mpa[fibre]), 0.0
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if fibres.curve_strain[middle] <= on_curve else (low, middle)
    tangent = (fibres.curve_mpa[high] - fibres.curve_mpa[low]) / (fibres.curve_strain[high] - fibres.curve_strain[low])
    return fibres.curve_mpa[low] + tangent * (on_curve - fibres.curve_strain[low]), tangent


@kernel
def _ligament_force(fibres: Fibres, tip: int, strain: float) -> tuple[float, float]:
    """The force on first loading of the fibres from `tip` on, and its slope, by the trapezoidal rule."""
    force = stiffness = 0.0
    last = len(fibres.position_mm) - 1
    for fibre in range(tip, last + 1):
        width = (fibres.position_mm[min(fibre + 1, last)] - fibres.position_mm[max(fibre - 1, tip)]) / 2
        stress, tangent = first_loading(fibres, fibre, strain)
        force += width * stress
        stiffness += width * tangent
    return force, stiffness


@kernel
def _load(fibres: Fibres, tip: int, highest_strain: float, target: float) -> tuple[float, float]:
    """Load the ligament to the target force: the new highest strain, and the stress by which it stays below that."""
    force, stiffness = _ligament_force(fibres, tip, highest_strain)
    if force >= target:
        return highest_strain, (force - target) / (fibres.position_mm[-1] - fibres.position_mm[tip])
    # Newton's method inside a bracket, since a measured curve need not be concave.
    strain, low, high = highest_strain, highest_strain, np.inf
    for _ in range(200):
        strain += (target - force) / stiffness
        if not low < strain < high:
            strain = (low + high) / 2 if high < np.inf else 2 * low + 1e-3
        force, stiffness = _ligament_force(fibres, tip, strain)
        if abs(force - target) <= 1e-11 * fibres.limit_mpa[tip] * (fibres.position_mm[-1] - fibres.position_mm[tip]):
            break
        low, high = (strain, high) if force < target else (low, strain)
    return strain, 0.0


@compiled
def _advance(fibres: Fibres, steps: int, peak_force: float, residual_force: float) -> Floats:
    """A row for each crack length: the fibres' relaxed residual stress, which is zero behind the tip."""
    stress = np.zeros((steps, len(fibres.position_mm)))
    highest_strain = 0.0
    for tip in range(steps):
        highest_strain, shortfall = _load(fibres, tip, highest_strain, residual_force + peak_force)
        unloading = peak_force / (fibres.position_mm[-1] - fibres.position_mm[tip])
        for fibre in range(tip, len(fibres.position_mm)):
            stress[tip, fibre] = first_loading(fibres, fibre, highest_strain)[0] - shortfall - unloading
    return stress


@dataclass(frozen=True)
class Redistribution:
    fibres: Fibres
    yield_mpa: Floats
    stress_mpa: Floats
    """The relaxed residual stress of each fibre (columns) with the tip at each fibre up to the final one (rows)."""

    @property
    def half_length_mm(self) -> Floats:
        return self.fibres.position_mm[: len(self.stress_mpa)]

    @property
    def tip_stress_mpa(self) -> Floats:
        return self.stress_mpa.diagonal()


def redistribute(
    profile: Profile,
    zones: Sequence[Zone],
    modulus_mpa: float,
    peak_stress_mpa: float,
    start_mm: float,
    end_mm: float,
    refinement: int = 1,
) -> Redistribution:
    """The residual stress after loading to a gross stress and unloading, at each half-length from start to end.

    The ligament must be able to carry the load up to `end_mm`. Compression is taken as elastic.
    """
    half_width = zones[-1].to_mm
    position, inside = _grid(np.append(profile.edges_mm, [zone.to_mm for zone in zones]), start_mm, end_mm, refinement)
    zone_of = np.searchsorted([zone.to_mm for zone in zones[:-1]], inside, side="right")
    initial = profile.at(position, inside)
    limit = np.maximum(initial, np.array([zone.stress_mpa[0] for zone in zones])[zone_of])
    limit_strain = np.empty_like(limit)
    for index, zone in enumerate(zones):
        limit_strain[zone_of == index] = np.interp(limit[zone_of == index], zone.stress_mpa, zone.strain)
    starts = np.cumsum([0, *(len(zone.strain) for zone in zones)], dtype=np.int64)
    strains, stresses = np.concatenate([z.strain for z in zones]), np.concatenate([z.stress_mpa for z in zones])
    fibres = Fibres(
        position, initial, limit, limit_strain, starts[zone_of], starts[zone_of + 1] - 1, strains, stresses, modulus_mpa
    )
    steps = int(np.searchsorted(position, end_mm)) + 1
    yields = np.array([zone.yield_mpa for zone in zones])[zone_of]
    return Redistribution(fibres, yields, _advance(fibres, steps, half_width * peak_stress_mpa, profile.net_force))


def _grid(breaks_mm: Floats, start_mm: float, end_mm: float, refinement: int) -> tuple[Floats, Floats]:
    """Positions, with both sides of every break; and for each a point that tells its side."""
    edges = np.union1d(breaks_mm[breaks_mm > start_mm], [start_mm, end_mm])
    positions, insides = [], []
    for low, high in itertools.pairwise(edges):
        stretch = end_mm - start_mm if high <= end_mm else edges[-1] - end_mm
        # A narrow weld in a wide plate still gets its share of the cells.
        cells = refinement * int(np.ceil(_CELLS * max((high - low) / stretch, 1 / (len(edges) - 1))))
        positions.append(np.linspace(low, high, cells + 1))
        insides.append(np.full(cells + 1, low))
    return np.concatenate(positions), np.concatenate(insides)


def residual_k(tip_stress_mpa: Floats, half_length_mm: Floats, half_width_mm: float) -> Floats:
    """K_resid = (b - a) / b s(a) sqrt(pi a), in MPa m^0.5. Source: the report's equation 9.

    >>> residual_k(np.array([200.0]), np.array([10.0]), 20.0).round(3).tolist()
    [17.725]
    """
    return np.asarray((1 - half_length_mm / half_width_mm) * tip_stress_mpa * np.sqrt(np.pi * half_length_mm / 1000))
