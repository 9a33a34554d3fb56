"""Half of a welded plate: its residual stress, and the stress-strain curves of its zones."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from striation.mechanics.compiled import Floats

# Far beyond any strain that a ligament reaches.
_ENDLESS_STRAIN = 1e6
# Bounds the memory of an array of lengths by pieces.
_LENGTHS_AT_ONCE = 2_000


@dataclass(frozen=True)
class Profile:
    """A stress that is linear within each piece, and may jump between pieces."""

    edges_mm: Floats
    start_mpa: Floats
    end_mpa: Floats

    @classmethod
    def through(cls, position_mm: Floats, stress_mpa: Floats, half_width_mm: float) -> Self:
        """Linear between the points, and level from the outermost ones to the centre and the edge."""
        edges = np.union1d(position_mm, [0.0, half_width_mm])
        stress = np.interp(edges, position_mm, stress_mpa)
        return cls(edges, stress[:-1], stress[1:])

    def at(self, position_mm: Floats, inside_mm: Floats) -> Floats:
        """The stress at each position, on the piece that holds the matching point of `inside_mm`."""
        piece = np.searchsorted(self.edges_mm[1:-1], inside_mm, side="right")
        share = (position_mm - self.edges_mm[piece]) / np.diff(self.edges_mm)[piece]
        return np.asarray(self.start_mpa[piece] + share * (self.end_mpa - self.start_mpa)[piece])

    @property
    def net_force(self) -> float:
        """Per unit thickness, in N/mm."""
        return float((self.start_mpa + self.end_mpa) / 2 @ np.diff(self.edges_mm))

    @property
    def tensile_force(self) -> float:
        start, end = np.maximum(self.start_mpa, 0), np.maximum(self.end_mpa, 0)
        sizes = np.abs(self.start_mpa) + np.abs(self.end_mpa)
        in_tension = np.divide(start + end, sizes, out=np.zeros_like(sizes), where=sizes > 0)
        return float((start + end) / 2 * in_tension @ np.diff(self.edges_mm))

    def elastic_k(self, half_length_mm: Floats) -> Floats:
        """K = 2 sqrt(a / pi) integral_0^a s(x) / sqrt(a^2 - x^2) dx, in MPa m^0.5 and in closed form.

        For a centre crack in an infinite elastic plate. Source: the report's equation 7.

        >>> uniform = Profile.through(np.array([0.0]), np.array([100.0]), 50.0)
        >>> uniform.elastic_k(np.array([10.0])).round(3).tolist()
        [17.725]
        """
        if len(half_length_mm) > _LENGTHS_AT_ONCE:
            return np.concatenate([self.elastic_k(half) for half in np.array_split(half_length_mm, 2)])
        length = half_length_mm[:, None]
        angles = np.arcsin(np.minimum(self.edges_mm / length, 1.0))
        slopes = (self.end_mpa - self.start_mpa) / np.diff(self.edges_mm)
        at_centre = self.start_mpa - slopes * self.edges_mm[:-1]
        integral = np.diff(angles) @ at_centre - (length * np.diff(np.cos(angles))) @ slopes
        return np.asarray(2 * np.sqrt(half_length_mm / 1000 / np.pi) * integral)


@dataclass(frozen=True)
class Zone:
    """A band of one metal. Its curve starts where elasticity ends, and is level beyond its last point."""

    to_mm: float
    strain: Floats
    stress_mpa: Floats
    yield_mpa: float

    @classmethod
    def bilinear(
        cls, to_mm: float, modulus_mpa: float, yield_mpa: float, tangent_mpa: float, strength_mpa: float | None
    ) -> Self:
        span = _ENDLESS_STRAIN
        if strength_mpa is not None and tangent_mpa * span > strength_mpa - yield_mpa:
            span = (strength_mpa - yield_mpa) / tangent_mpa
        hardening = np.array([0.0, max(span, 1e-12)])
        return cls(to_mm, yield_mpa / modulus_mpa + hardening, yield_mpa + tangent_mpa * hardening, yield_mpa)

    @classmethod
    def tabulated(cls, to_mm: float, modulus_mpa: float, strain: Floats, stress_mpa: Floats) -> Self:
        """The yield stress is the 0.2 % proof stress, or the last stress of a curve that ends before it."""
        strain, stress_mpa = strain[stress_mpa > 0], stress_mpa[stress_mpa > 0]
        plastic = np.maximum.accumulate(strain - stress_mpa / modulus_mpa)
        return cls(to_mm, strain, stress_mpa, float(np.interp(0.002, plastic, stress_mpa)))


def released_stress(
    strain: Floats, transverse_strain: Floats | None, modulus_mpa: float, poissons_ratio: float
) -> Floats:
    """The stress that sectioning released: s = -E / (1 - nu^2) (e + nu e_transverse), or -E e from one gauge.

    Valid for plane stress, released elastically.

    >>> released_stress(np.array([-1292e-6]), np.array([-1065e-6]), 193_000.0, 0.3).round(1).tolist()
    [341.8]
    """
    if transverse_strain is None:
        return -modulus_mpa * strain
    return -modulus_mpa / (1 - poissons_ratio**2) * (strain + poissons_ratio * transverse_strain)


def assumed_yield_profile(zones: Sequence[Zone], tension_mm: float) -> Profile:
    """Each zone's yield stress up to `tension_mm`, an even compression that balances it over as much again, then zero.

    Source: section 5 of the report, for a weld whose stress was not measured.
    """
    ends = np.array([zone.to_mm for zone in zones])
    tensile_edges = np.union1d([0.0, tension_mm], ends[ends < tension_mm])
    tension = np.array([zone.yield_mpa for zone in zones])[np.searchsorted(ends, tensile_edges[1:])]
    edges = np.union1d(tensile_edges, [2 * tension_mm, ends[-1]])
    stress = np.append(tension, [-(tension @ np.diff(tensile_edges)) / tension_mm, 0.0])[: len(edges) - 1]
    return Profile(edges, stress, stress)


def first_overload_mm(zones: Sequence[Zone], strengths_mpa: Sequence[float], force: float, start_mm: float) -> float:
    """The least half-length, from `start_mm` on, whose ligament at these strengths carries no more than the force."""
    edges = np.array([0.0, *(zone.to_mm for zone in zones)])
    capacity = np.append(0.0, np.cumsum((np.diff(edges) * strengths_mpa)[::-1]))
    return max(float(np.interp(force, capacity, edges[::-1])), start_mm)
