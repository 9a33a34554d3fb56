"""Grows the crack of each sample, and weighs it by the inspections."""

import math
from dataclasses import dataclass, replace
from io import BytesIO
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_ndtr, logsumexp

from striation.analyses.core.validation import validate
from striation.analyses.crack_growth import history_points
from striation.analyses.crack_growth.corrosion import sustained_loads
from striation.analyses.crack_growth.course import starting_at, until_depth
from striation.analyses.crack_growth.stages import Stage, all_loads, stages_of
from striation.analyses.inputs import loads
from striation.analyses.inputs.growth_problem import GrowthProblem
from striation.analyses.inputs.walls import MM
from striation.analyses.reliability import random_inputs
from striation.analyses.reliability.random_inputs import Mask
from striation.analyses.reliability.table_order import in_order
from striation.errors import RequestError
from striation.mechanics.compiled import Floats, Integers
from striation.mechanics.growth import many_cases
from striation.mechanics.growth.integrator import Accuracy, new_track
from striation.mechanics.growth.laws import RatioRule
from striation.mechanics.growth.size_at_time import sizes_after
from striation.mechanics.probability.inspection import log_miss
from striation_schemas.crack_growth import CrackGrowthRequest
from striation_schemas.reliability import Detection, Finding, MeasuredDepth, ReliabilityRequest

LARGEST_CHUNK = 32_768
NOT_PHYSICAL, FAILED_AS_DRAWN = -1, -2
"""These stand in the place of a `Stop`, for a sample that is left out and for one that has no life to compute."""

POINTS_A_CHANGE = 4
"""Finding a crack at a change of load costs about as much as growing it this many times."""

_TRIAL_SHARES = (0.6, 0.4, 0.9, 0.1)

# Each sample has a record of every load, and this many take 190 MB.
_LOADS_AT_ONCE = 1_400_000

# For a smooth rate the estimate overstates the error: lives come out within about 1e-4.
_ACCURACY = Accuracy(tolerance=1e-3, fewest_steps=1, shortest_step=2e-4, longest_forced_step=2e-3)
# Depths at given times are interpolated between steps, which must then be shorter than the life alone needs.
_ACCURACY_FOR_DEPTHS = _ACCURACY._replace(fewest_steps=8)
# Where the rate has jumps, kinks or narrow peaks, a long step can pass them unseen.
_ACCURACY_FOR_ROUGH_RATES = Accuracy(tolerance=1e-5, fewest_steps=12, shortest_step=2e-5, longest_forced_step=5e-4)
# Just above its threshold, stress corrosion is so slow that the first hair's breadth takes much of the life.
_ACCURACY_FOR_CORROSION = _ACCURACY_FOR_ROUGH_RATES._replace(shortest_step=1e-8)

_LEAST = [many_cases.LEAST_LOG_ASPECT, many_cases.LEAST_READ]
_GREATEST = [many_cases.GREATEST_LOG_ASPECT, many_cases.GREATEST_READ]


@dataclass(frozen=True)
class Grown:
    outcomes: Floats
    """The columns of `many_cases`, one row for each sample."""
    noticed: Mask
    """The flags of `Model.noticed`, set by any sample, for the loads of all stages in turn."""

    @property
    def lives(self) -> Floats:
        return self.outcomes[:, many_cases.LIFE]

    @property
    def log_depths(self) -> Floats:
        """One column for each of the years asked for."""
        return self.outcomes[:, many_cases.FIRST_DEPTH :]


def _has_smooth_rate(growth: CrackGrowthRequest, problem: GrowthProblem) -> bool:
    """One cycle, under a plain power law, on a stress with no kinks."""
    model = problem.model
    is_plain = model.ratio_rule <= RatioRule.WHOLE_RANGE and not len(model.log_ranges)
    has_one_cycle = len(growth.loads) == 1 and not (
        history_points(growth) or model.profiles.size or growth.logged_growth
    )
    return is_plain and has_one_cycle and growth.residual_stress is None and not problem.cases["threshold"].any()


def _accuracy(growth: CrackGrowthRequest, problem: GrowthProblem, needs_depths: bool) -> Accuracy:
    if sustained_loads(growth):
        return _ACCURACY_FOR_CORROSION
    if not _has_smooth_rate(growth, problem):
        return _ACCURACY_FOR_ROUGH_RATES
    return _ACCURACY_FOR_DEPTHS if needs_depths else _ACCURACY


def _outcomes(problem: GrowthProblem, accuracy: Accuracy, per_year: Floats, years: Floats) -> Floats:
    outcomes, unasked = np.empty((len(per_year), many_cases.FIRST_DEPTH + len(years))), np.empty((0, 0, 0))
    model, cases = problem.model, problem.cases
    many_cases.grow_many(model, cases, problem.loads, accuracy, new_track(), per_year, years, outcomes, unasked)
    return outcomes


def _grow_until_change(
    problem: GrowthProblem, accuracy: Accuracy, per_year: Floats, years: Floats, length: float
) -> tuple[Floats, Floats]:
    """The outcomes, with an endless life for a crack that lasts until the change, and each ln a and ln c there."""
    sizes = sizes_after(problem.model, problem.cases, problem.loads, accuracy, per_year * length)
    outcomes = np.zeros((len(per_year), many_cases.FIRST_DEPTH))
    if len(years):
        outcomes = _outcomes(until_depth(problem, sizes.log_sizes[:, 0]), accuracy, per_year, years)
    outcomes[:, many_cases.LIFE] = np.where(sizes.spent <= 1, sizes.spent * length, np.inf)
    outcomes[:, many_cases.STOP] = sizes.stops
    return outcomes, sizes.log_sizes


def _grow_through(stages: list[Stage], count: int, years: Floats) -> Grown:
    """What the cracks passed through is known only where there are `years`."""
    outcomes = np.empty((count, many_cases.FIRST_DEPTH + len(years)))
    noticed = [np.zeros((2, len(stage.request.loads)), dtype=bool) for stage in stages]
    alive, log_sizes = np.arange(count), None
    for stage, flags in zip(stages, noticed, strict=True):
        problem, ahead = stage.problem, years[years >= stage.start_years] - stage.start_years
        per_year = np.full(count, problem.events_per_year)[alive]
        accuracy = _accuracy(stage.request, problem, needs_depths=True)
        if log_sizes is not None:
            problem = starting_at(replace(problem, cases=problem.cases[alive], loads=problem.loads[alive]), log_sizes)
        # One more time makes sure of the extents, in a stage that begins after the last of the years.
        times = np.append(ahead, np.inf) if len(years) and not len(ahead) else ahead
        if math.isinf(length := stage.end_years - stage.start_years):
            found = _outcomes(problem, accuracy, per_year, times)
        else:
            found, log_sizes = _grow_until_change(problem, accuracy, per_year, times, length)
        flags |= problem.model.noticed
        found[:, many_cases.LIFE] += stage.start_years
        if stage.pointer:
            found[:, _LEAST] = np.minimum(found[:, _LEAST], outcomes[alive[:, None], _LEAST])
            found[:, _GREATEST] = np.maximum(found[:, _GREATEST], outcomes[alive[:, None], _GREATEST])
        # Depths at times beyond this stage stand for a crack that ends in it. The next stage replaces the others.
        first = many_cases.FIRST_DEPTH
        outcomes[alive, :first] = found[:, :first]
        outcomes[alive, outcomes.shape[1] - len(ahead) :] = found[:, first : first + len(ahead)]
        lasts = np.isinf(found[:, many_cases.LIFE])
        if log_sizes is None or math.isinf(length) or not lasts.any():
            break
        alive, log_sizes = alive[lasts], log_sizes[lasts]
    return Grown(outcomes, np.hstack(noticed))


def _grow(growth: CrackGrowthRequest, count: int, years: Floats) -> Grown:
    if len(stages := stages_of(growth, count)) > 1:
        return _grow_through(stages, count, years)
    problem = stages[0].problem
    accuracy, per_year = _accuracy(growth, problem, len(years) > 0), np.full(count, problem.events_per_year)
    return Grown(_outcomes(problem, accuracy, per_year, years), problem.model.noticed)


def _is_valid(growth: CrackGrowthRequest) -> bool:
    try:
        validate(CrackGrowthRequest, growth.model_dump())
        for load in all_loads(growth):
            loads.check_load(growth.wall, growth.material, load, "")
    except RequestError:
        return False
    return True


def median_growth(request: ReliabilityRequest) -> CrackGrowthRequest:
    """The distributions replace the model's own numbers, which stand in only where the medians make no request."""
    medians = random_inputs.sampled_values(request, np.full((1, len(request.distributions)), 0.5))
    growth = random_inputs.with_values(request.crack_growth, {key: float(value[0]) for key, value in medians.items()})
    growth = in_order(growth, medians)
    is_physical = random_inputs.is_physical(request.crack_growth, medians, 1).all()
    return growth if is_physical and _is_valid(growth) else request.crack_growth


def check_inputs_can_vary(request: ReliabilityRequest) -> None:
    """Some numbers have one value that the model takes, and every sample would count as failed for drawing another."""
    if not random_inputs.needs_own_model(request):
        return
    growth, count = median_growth(request), len(_TRIAL_SHARES)
    drawn = random_inputs.sampled_values(request, np.outer(_TRIAL_SHARES, np.ones(len(request.distributions))))
    for index, pointer in enumerate(distribution.pointer for distribution in request.distributions):
        draws = random_inputs.screened(growth, {pointer: drawn[pointer]}, count)
        values = draws.values[pointer][~(draws.fails | draws.left_out)]
        trials = (in_order(random_inputs.with_values(growth, {pointer: float(value)}), [pointer]) for value in values)
        if len(values) and not any(map(_is_valid, trials)):
            detail = f"The model refuses what this draws for {pointer}, such as {values[0]:.4g}. Leave it out"
            raise RequestError.at(f"/distributions/{index}", f"{detail}, or give values that crack-growth accepts")


def grow_samples(request: ReliabilityRequest, points: Floats, years: Floats) -> Grown:
    """The samples at these points of the unit cube, with their depths at the given years."""
    growth, order = request.crack_growth, np.argsort(years)
    draws = random_inputs.screened(growth, random_inputs.sampled_values(request, points), len(points))
    values, physical = draws.values, np.flatnonzero(~(draws.fails | draws.left_out))
    outcomes = np.zeros((len(points), many_cases.FIRST_DEPTH + len(years)))
    outcomes[:, many_cases.STOP] = np.where(draws.left_out, NOT_PHYSICAL, FAILED_AS_DRAWN)
    noticed = np.zeros((2, len(all_loads(growth))), dtype=bool)
    if random_inputs.needs_own_model(request):
        for index in physical:
            one = random_inputs.with_values(growth, {name: float(column[index]) for name, column in values.items()})
            # One that the model refuses even so may err on either side, and stays a failure.
            if _is_valid(one := in_order(one, values)):
                grown = _grow(one, 1, years[order])
                outcomes[index], noticed = grown.outcomes[0], noticed | grown.noticed
    else:
        size = _LOADS_AT_ONCE // len(all_loads(growth))
        for batch in (physical[first : first + size] for first in range(0, len(physical), size)):
            many = random_inputs.with_values(growth, {name: column[batch] for name, column in values.items()})
            grown = _grow(many, len(batch), years[order])
            outcomes[batch], noticed = grown.outcomes, noticed | grown.noticed
    if (fails := outcomes[:, many_cases.STOP] == FAILED_AS_DRAWN).any():
        depths_mm = np.broadcast_to(values.get("/crack/depth_mm", growth.crack.depth_mm), len(points))[fails]
        log_depths = np.log(np.minimum(depths_mm, growth.wall.thickness_mm) * MM)
        outcomes[fails, many_cases.FIRST_DEPTH :] = log_depths[:, None]
    outcomes[:, many_cases.FIRST_DEPTH + order] = outcomes[:, many_cases.FIRST_DEPTH :].copy()
    return Grown(outcomes, noticed)


def log_misses(grown: Grown, years: Floats, detection: Detection, first: int = 0) -> Floats:
    """ln of the chance that an inspection in each of these years, from column `first` on, fails to save each sample."""
    missed = log_miss(grown.log_depths[:, first : first + len(years)], detection.median_depth_mm * MM, detection.log_sd)
    # The floor keeps sums of these exact enough to take a term out again.
    return np.where(years < grown.lives[:, None], np.maximum(missed, -100), 0.0)


def _log_likelihood(finding: Finding, detection: Detection | None, log_depths: Floats) -> Floats:
    if isinstance(finding, MeasuredDepth):
        return -0.5 * ((np.exp(log_depths) / MM - finding.depth_mm) / finding.sizing_sd_mm) ** 2
    detection = finding.detection or detection
    missed = log_miss(log_depths, detection.median_depth_mm * MM, detection.log_sd) if detection else -np.inf
    # A crack that stands at the limit is not below it, however its logarithm was rounded.
    log_limit = math.log(finding.detection_limit_mm * MM) - 1e-12 if finding.detection_limit_mm else -np.inf
    return np.where(log_depths < log_limit, 0.0, missed)


def _log_agreements(finding: Finding, log_likelihood: Floats, log_depths: Floats) -> tuple[Floats, Floats]:
    """The lesser mean of these two is the finding's p-value: of a measurement, twice the chance of each tail."""
    if not isinstance(finding, MeasuredDepth):
        return log_likelihood, log_likelihood
    excess = (np.exp(log_depths) / MM - finding.depth_mm) / finding.sizing_sd_mm
    return np.log(2) + log_ndtr(excess), np.log(2) + log_ndtr(-excess)


@dataclass(frozen=True)
class Samples:
    """What is kept of each sample between a chunk and the merge; the rest can be grown again from its number."""

    lives: NDArray[np.float32]
    log_weights: NDArray[np.float32]
    misses: NDArray[np.float32]
    """The chance that every planned inspection misses the crack."""
    stops: NDArray[np.int8]
    evidence: Floats
    """For each chunk and finding, ln of the sum of the weights before it, and of the two of `_log_agreements`."""

    def to_bytes(self) -> bytes:
        buffer = BytesIO()
        np.savez(buffer, **vars(self))
        return buffer.getvalue()

    @classmethod
    def joined(cls, parts: list[bytes]) -> Self:
        loaded = [np.load(BytesIO(part)) for part in parts]
        return cls(**{name: np.concatenate([part[name] for part in loaded]) for name in loaded[0]})


def load_points(growth: CrackGrowthRequest) -> int:
    """A measure of what one life costs."""
    return history_points(growth) + len(all_loads(growth)) + POINTS_A_CHANGE * len(growth.load_changes or [])


def chunk_size(request: ReliabilityRequest) -> int:
    """A power of two, for Sobol's sake, that takes a fraction of a second."""
    is_slow = random_inputs.needs_own_model(request) or load_points(request.crack_growth) > 200
    return 1_024 if is_slow else LARGEST_CHUNK


def chunk_count(request: ReliabilityRequest) -> int:
    return -(-request.samples // chunk_size(request))


def chunk_points(request: ReliabilityRequest, index: int) -> Floats:
    size = chunk_size(request)
    return random_inputs.unit_points(request, index * size, min(size, request.samples - index * size))


def points_of(request: ReliabilityRequest, samples: Integers) -> Floats:
    """The points of samples with these numbers."""
    chunks, rows = np.divmod(samples, chunk_size(request))
    points = np.empty((len(samples), len(request.distributions)))
    for index in np.unique(chunks):
        points[chunks == index] = chunk_points(request, int(index))[rows[chunks == index]]
    return points


def run_chunk(request: ReliabilityRequest, index: int) -> bytes:
    planned = np.array(request.planned_inspections_years)
    years = np.concatenate([[finding.at_years for finding in request.findings], planned])
    grown = grow_samples(request, chunk_points(request, index), years)
    stops = grown.outcomes[:, many_cases.STOP].astype(np.int8)
    log_weights = np.where(stops == NOT_PHYSICAL, -np.inf, 0.0)
    with np.errstate(divide="ignore", over="ignore"):
        evidence = []
        for finding, log_depths in zip(request.findings, grown.log_depths.T, strict=False):
            likelihood = _log_likelihood(finding, request.detection, log_depths)
            surviving = np.where(grown.lives > finding.at_years, log_weights, -np.inf)
            agreeing = [surviving + tail for tail in _log_agreements(finding, likelihood, log_depths)]
            evidence.append(logsumexp([log_weights, *agreeing], axis=1))
            log_weights = surviving + likelihood
        misses = np.ones(len(stops))
        if request.detection is not None:
            misses = np.exp(log_misses(grown, planned, request.detection, len(request.findings)).sum(axis=1))
        lives, weights, missed = (column.astype(np.float32) for column in (grown.lives, log_weights, misses))
    return Samples(lives, weights, missed, stops, np.reshape(evidence, (1, len(evidence), 3))).to_bytes()
