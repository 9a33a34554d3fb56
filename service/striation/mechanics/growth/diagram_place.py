"""Where a crack stands in the failure assessment diagram."""

import math
from typing import NamedTuple

from striation.mechanics.compiled import kernel
from striation.mechanics.cracks import failure
from striation.mechanics.cracks.moments import linear_intensities
from striation.mechanics.cracks.surface_factors import Four
from striation.mechanics.cracks.weight_functions import DEEPEST, SURFACE, coefficients
from striation.mechanics.growth.cycles import Point
from striation.mechanics.growth.model import Collapse, Record


@kernel
def reference_stresses(
    collapse: int, stresses: Four, thickness: float, inner_radius: float, depth: float, half_length: float
) -> tuple[float, float]:
    """Of the cracked section; and of the uncracked pipe in the other direction, which must stand as well.

    `stresses` are the membrane and the bending stress of each. In the crack's own direction the uncracked pipe is
    always the stronger.
    """
    membrane, bending, intact_membrane, intact_bending = stresses
    depth_ratio = depth / thickness
    if collapse == Collapse.PLATE:
        return failure.plate_reference_stress(membrane, bending, depth_ratio, half_length / thickness), 0.0
    if collapse == Collapse.CIRCUMFERENTIAL:
        half_angle = min(half_length / inner_radius, math.pi)
        return failure.circumferential_reference_stress(membrane, bending, depth_ratio, half_angle), abs(
            intact_membrane
        )
    length_squared_ratio = half_length**2 / ((inner_radius + thickness / 2) * thickness)
    return (
        failure.axial_reference_stress(abs(membrane) + abs(bending), depth_ratio, length_squared_ratio),
        failure.circumferential_reference_stress(intact_membrane, intact_bending, 0.0, 0.0),
    )


@kernel
def case_stresses(collapse: int, case: Record, depth: float, half_length: float) -> tuple[float, float]:
    """The `reference_stresses` of a case's failure criterion."""
    stresses = case.collapse_membrane, case.collapse_bending, case.intact_membrane, case.intact_bending
    return reference_stresses(collapse, stresses, case.thickness, case.inner_radius, depth, half_length)


@kernel
def load_ratio(collapse: int, case: Record, depth: float, half_length: float) -> float:
    """Lr: the larger reference stress over the yield stress."""
    cracked, intact = case_stresses(collapse, case, depth, half_length)
    return float(max(cracked, intact) / case.yield_stress)


class DiagramPlace(NamedTuple):
    toughness_ratio: float
    """Kr, with the plasticity interaction: the larger of the two points."""
    load_ratio: float
    secondary_ratio: float
    """The interaction's x = Ks Lr / Kp, at that point."""


@kernel
def diagram_place(
    shape: int,
    collapse: int,
    case: Record,
    depth: float,
    half_length: float,
    points: tuple[Point, Point],
    factor: float,
) -> DiagramPlace:
    """With a factor on the primary loads, which leaves Lr / Kp as it is."""
    ratio = load_ratio(collapse, case, depth, half_length)
    place = DiagramPlace(0.0, factor * ratio, 0.0)
    for point in (DEEPEST, SURFACE):
        primary, secondary, x = points[point].k_primary, points[point].k_secondary, 0.0
        if secondary > 0 and ratio == 0:
            # With no primary load, x is the limit under a membrane stress that vanishes.
            terms = coefficients(shape, depth, half_length, case.thickness, case.inner_radius)[point]
            unit = (1.0, 0.0, 0.0, 0.0)
            stress = reference_stresses(collapse, unit, case.thickness, case.inner_radius, depth, half_length)[0]
            x = secondary * stress / case.yield_stress / linear_intensities(terms, shape, point, 0.0)[0]
        elif secondary > 0 and primary >= 0:
            x = secondary * ratio / primary if primary > 0 else math.inf
        toughness_ratio = (factor * primary + secondary) / case.toughness
        toughness_ratio += failure.plasticity_interaction(x, place.load_ratio)
        if toughness_ratio > place.toughness_ratio:
            place = DiagramPlace(toughness_ratio, place.load_ratio, x)
    return place
