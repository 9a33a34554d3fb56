"""What stress corrosion did to a crack that has been grown: its K, its share of the growth, and its warnings."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from striation.analyses.core.kind import Context
from striation.analyses.core.tables import columns
from striation.analyses.crack_growth.course import Course, Leg
from striation.analyses.inputs import walls
from striation.analyses.inputs.corrosion_laws import describe_corrosion_law
from striation.analyses.inputs.load_types import effect_of, sustained_of
from striation.analyses.inputs.walls import MM
from striation.mechanics.compiled import Floats
from striation.mechanics.cracks.weight_functions import DEEPEST, SURFACE, Shape
from striation.mechanics.growth.corrosion import corrosion_rate
from striation.mechanics.growth.model import OUTER_MAX
from striation_schemas.crack_growth import CorrosionTable, CrackGrowthRequest, GrowthShares
from striation_schemas.loads import MOST_HOURS_A_YEAR, SustainedLoad

# A size that grows by less than this share of itself has only been rounded.
_ROUNDING = 1e-9
# Neither K nor a threshold is known to better than a tenth.
_DOUBTFUL_THRESHOLD = 0.9


@dataclass(frozen=True)
class Corrosion:
    """Each array has a row for each row of the life's track, and a column for each point of the crack."""

    sizes: Floats
    """The depth and the half-length, in metres."""
    intensities: dict[int, Floats]
    """K of each sustained load, by its place in the request."""
    corrosion_rates: Floats
    """In metres a year."""
    fatigue_rates: Floats

    def share(self, point: int) -> float | None:
        """Of this point's growth; None where it does not grow."""
        sizes, corrosion, fatigue = (rows[:, point] for rows in (self.sizes, self.corrosion_rates, self.fatigue_rates))
        moves = corrosion + fatigue > 0
        if not (sizes[-1] > sizes[0] * (1 + _ROUNDING) and moves.any()):
            return None
        by_row = np.interp(sizes, sizes[moves], corrosion[moves] / (corrosion + fatigue)[moves])
        return float(np.average((by_row[1:] + by_row[:-1]) / 2, weights=np.diff(sizes)))


def growth_shares(legs: Sequence[Leg], corrosions: Sequence[Corrosion | None]) -> GrowthShares | None:
    """Each stage counts by the growth within it."""
    for point in range(max((each.sizes.shape[1] for each in corrosions if each), default=0)):
        shares, gains = [], []
        for leg, corrosion in zip(legs, corrosions, strict=True):
            first, last = leg.size(0)[point], leg.size(-1)[point]
            if last > first * (1 + _ROUNDING) and (share := corrosion.share(point) if corrosion else 0.0) is not None:
                shares.append(share)
                gains.append(last - first)
        if shares:
            share = min(float(np.dot(shares, np.divide(gains, sum(gains)))), 1.0)
            return GrowthShares(fatigue=1 - share, stress_corrosion=share)
    return None


def corrosion_table(corrosions: Sequence[Corrosion | None]) -> CorrosionTable | None:
    """None unless every stage has its K. A change has two rows, one for the loads on each side."""
    if len(known := [each for each in corrosions if each]) < len(corrosions):
        return None
    greatest = np.vstack([np.max(list(each.intensities.values()), axis=0) for each in known]).T
    return CorrosionTable(
        **columns(
            depth_mm=(np.concatenate([each.sizes[:, DEEPEST] for each in known]) / MM).round(9),
            k_deepest_mpa_sqrt_m=greatest[DEEPEST],
            k_surface_mpa_sqrt_m=greatest[SURFACE] if len(greatest) > SURFACE else None,
            corrosion_mm_per_year=np.concatenate([each.corrosion_rates[:, DEEPEST] for each in known]) / MM,
            fatigue_mm_per_year=np.concatenate([each.fatigue_rates[:, DEEPEST] for each in known]) / MM,
        )
    )


def sustained_loads(request: CrackGrowthRequest) -> dict[int, SustainedLoad]:
    """By their places in the request."""
    return {index: each for index, load in enumerate(request.loads) if (each := sustained_of(load))}


def corrosion_of(leg: Leg) -> Corrosion | None:
    """None where no load is sustained, or the crack has no K."""
    request, problem, grown = leg.stage.request, leg.problem, leg.grown
    if not (sustained := sustained_loads(request)) or walls.beyond_weight_function(request.wall, request.crack):
        return None
    assert problem.events_per_year is not None
    shape, cycling = problem.model.shape, problem.without_corrosion()
    points = 2 if shape == Shape.SEMI_ELLIPSE else 1
    sizes = np.array([grown.size(shape, row) for row in range(grown.track.shape[1])])
    fatigue, peaks = np.empty((len(sizes), points)), np.empty((len(sizes), points, len(request.loads)))
    for row, size in enumerate(sizes):
        fatigue[row] = [point.rate for point in cycling.points(*size)[:points]]
        peaks[row] = cycling.model.outer_cycles[:points, OUTER_MAX]
    corrosion = np.zeros_like(fatigue)
    for index in sustained:
        load = problem.loads[0, index]
        for place, excess in np.ndenumerate(peaks[..., index] - load["corrosion_threshold"]):
            corrosion[place] += corrosion_rate(load["corrosion_coefficient"], load["corrosion_exponent"], excess)
    intensities = {index: peaks[..., index] for index in sustained}
    return Corrosion(sizes[:, :points], intensities, *(problem.events_per_year * np.array([corrosion, fatigue])))


def warn_of_near_arrest(course: Course, context: Context) -> None:
    resting = [leg for leg in course.legs if leg.comes_to_rest and leg.problem.loads["corrosion_threshold"].any()]
    if resting:
        lowered = course.varied(lambda stage: stage.problem.with_corrosion_thresholds(_DOUBTFUL_THRESHOLD))
        if lowered.is_much_shorter_than(course):
            detail = (
                "The arrest rests on a K within a tenth of the threshold of stress corrosion. With the threshold that "
                f"much lower, the life is {lowered.in_words()}: plan on that, or lower the threshold."
            )
            context.warn("arrested_crack", detail, f"{resting[-1].stage.pointer}/loads", "action")


def describe_corrosion(request: CrackGrowthRequest, corrosion: Corrosion | None, context: Context) -> None:
    sustained = sustained_loads(request)
    for index, load in sustained.items():
        greatest_k = float(corrosion.intensities[index].max()) if corrosion else 0.0
        describe_corrosion_law(load, request.material, greatest_k, context, f"/loads/{index}")
        if not (load.hours_per_year and (any(effect_of(load).primary[0]) or request.residual_stress)):
            detail = "This load has no hours, or no stress and no residual stress, so it corrodes nothing."
            context.warn("load_without_effect", detail, f"/loads/{index}")
        elif corrosion and greatest_k <= 0:
            detail = (
                "This load keeps the crack closed, so it corrodes nothing. Check its signs: a bending stress or moment "
                "opens a crack on the other side."
            )
            context.warn("closed_crack", detail, f"/loads/{index}")
    if (hours := sum(load.hours_per_year for load in sustained.values())) > MOST_HOURS_A_YEAR:
        detail = (
            f"The sustained loads last {hours:,.0f} hours in each year, so some must act together. Their stresses are "
            "not added, and K may be too low: give all the stresses of one state of service in one load."
        )
        context.warn("inconsistent_input", detail, f"/loads/{max(sustained)}/hours_per_year", "action")
