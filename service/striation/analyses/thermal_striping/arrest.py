"""The range of K against a crack's depth, and where the crack stops."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from striation.analyses.core.kind import Context
from striation.analyses.core.tables import columns
from striation.analyses.inputs import walls
from striation.analyses.thermal_striping.response import Response
from striation.mechanics.compiled import Floats
from striation_schemas.thermal_striping import (
    DEVIATIONS_IN_RANGE,
    CrackOutcome,
    IntensityRangeByDepth,
    SpectrumFluctuation,
    ThermalStripingRequest,
)
from striation_schemas.walls import EdgeCrack

_DEPTH_RATIOS = np.arange(1, 101) / 200
# In a thick wall, K may pass its peak before the table's first depth.
_SHALLOW_RATIOS = np.geomspace(5e-5, _DEPTH_RATIOS[0], 25)
# A crack that must get this many times deeper to grow again is well stopped.
_SAFE_DEPTH_FACTOR = 2.0
# At 1 Hz, a range of this many standard deviations comes twice a week.
_RARE_DEVIATIONS = 10.0


class Arrest(NamedTuple):
    outcome: CrackOutcome | None = None
    depth_mm: float | None = None
    restart_mm: float | None = None
    """From this depth on, a crack grows again."""


def _arrest(depths_mm: Floats, ranges: Floats, threshold: float) -> Arrest:
    """The range is straight between the depths.

    >>> _arrest(np.arange(1.0, 6), np.array([4.0, 7, 3, 4, 6]), 5.0)
    Arrest(outcome='grows_again', depth_mm=2.5, restart_mm=4.5)
    """
    is_above = ranges > threshold
    if not is_above.any():
        return Arrest("no_growth", 0.0)
    before = np.flatnonzero(np.diff(is_above))
    before = before[before >= is_above.argmax()]
    shares = (threshold - ranges[before]) / np.diff(ranges)[before]
    crossings = (depths_mm[before] + shares * np.diff(depths_mm)[before]).tolist()[:2]
    outcomes: tuple[CrackOutcome, ...] = ("not_arrested", "arrested", "grows_again")
    return Arrest(outcomes[len(crossings)], *crossings)


def _greatest(responses: Sequence[Response], depths_mm: Floats, *, circumferential: bool = False) -> Floats:
    ranges = [each.intensity_ranges(depths_mm * walls.MM, circumferential=circumferential) for each in responses]
    return np.asarray(np.max(ranges, axis=0))


def _fate(arrest: Arrest) -> str:
    if arrest.depth_mm is None:
        return "does not stop within half of the wall"
    again = f", and grows again from {arrest.restart_mm:.3g} mm" if arrest.restart_mm else ""
    return f"stops at {arrest.depth_mm:.3g} mm{again}"


def _is_worse(other: Arrest, arrest: Arrest) -> bool:
    if other.depth_mm is None or other.depth_mm > (arrest.depth_mm or 0):
        return True
    return (other.restart_mm or math.inf) < (arrest.restart_mm or math.inf)


def _warn_of_arrest(
    request: ThermalStripingRequest, arrest: Arrest, rare: Arrest | None, ring: Arrest | None, context: Context
) -> None:
    """`rare` is the arrest under a spectrum's rare cycles, and `ring` that of a crack round a restrained pipe."""
    if arrest.restart_mm is not None:
        detail = (
            f"The range of K rises above the threshold again at {arrest.restart_mm:.3g} mm. A crack that other loads "
            "or a flaw take that deep grows on: inspect for one, and grow it with crack-growth."
        )
        is_near = arrest.restart_mm < _SAFE_DEPTH_FACTOR * (arrest.depth_mm or 0)
        context.warn("arrested_crack", detail, "/threshold_mpa_sqrt_m", "action" if is_near else "caution")
    if rare and _is_worse(rare, arrest):
        detail = (
            "One cycle in 90 has a range above the six standard deviations that give the depth of arrest. At ten, "
            f"which one in 270,000 passes, a crack {_fate(rare)}."
        )
        context.warn("arrested_crack", detail, "/fluctuation")
    if ring and _is_worse(ring, arrest):
        detail = (
            "The depth of arrest is that of an axial crack, which does not feel membrane_restraint. A crack that runs "
            f"round the bore {_fate(ring)}. Plan on that."
        )
        context.warn("arrested_crack", detail, "/wall/membrane_restraint", "action")
    if request.stress_concentration > 1:
        detail = (
            f"The stress concentration of {request.stress_concentration:g} acts on the usage alone. A shallow crack at "
            "the notch has a higher K, and may grow where none does here: count the notch's depth as part of the crack."
        )
        context.warn("concentration_not_on_crack", detail, "/stress_concentration")


def crack_under(
    request: ThermalStripingRequest, responses: Sequence[Response], context: Context
) -> tuple[IntensityRangeByDepth, Arrest]:
    """At each depth, the range of K is the greatest of the responses'."""
    wall, threshold = request.wall, request.threshold_mpa_sqrt_m
    is_pipe, depths_mm = wall.inner_radius_mm is not None, _DEPTH_RATIOS * wall.thickness_mm
    crack = EdgeCrack(shape="edge", depth_mm=depths_mm[-1], orientation="axial" if is_pipe else None)
    walls.describe_crack(wall, crack, context, pointer="/wall")
    ranges = _greatest(responses, depths_mm)
    table = IntensityRangeByDepth(**columns(depth_mm=depths_mm, k_range_mpa_sqrt_m=ranges))
    if threshold is None:
        return table, Arrest()
    arrest, rare, ring = _arrest(depths_mm, ranges, threshold), None, None
    if arrest.outcome == "not_arrested":
        return table, arrest
    if arrest.outcome == "no_growth":
        shallow_mm = _SHALLOW_RATIOS * wall.thickness_mm
        arrest = _arrest(shallow_mm, np.append(_greatest(responses, shallow_mm[:-1]), ranges[0]), threshold)
    if isinstance(request.fluctuation, SpectrumFluctuation):
        rare = _arrest(depths_mm, ranges * _RARE_DEVIATIONS / DEVIATIONS_IN_RANGE, threshold)
    if is_pipe and wall.membrane_restraint:
        ring = _arrest(depths_mm, _greatest(responses, depths_mm, circumferential=True), threshold)
    _warn_of_arrest(request, arrest, rare, ring, context)
    return table, arrest
