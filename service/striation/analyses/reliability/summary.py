"""From the samples of all chunks to the result."""

from collections.abc import Sequence

import numpy as np
from scipy.special import logsumexp

from striation.analyses.core.kind import Context
from striation.analyses.core.tables import columns, finite_or_none
from striation.analyses.crack_growth.corrosion import describe_corrosion
from striation.analyses.crack_growth.course import course_of, last_crack_in
from striation.analyses.crack_growth.description import describe_course, warn_of_temperatures
from striation.analyses.crack_growth.stage_warnings import within
from striation.analyses.crack_growth.stages import stages_of
from striation.analyses.inputs.growth_life import STOP_REASONS
from striation.analyses.inputs.logged_growth import describe_logged_growth
from striation.analyses.inputs.walls import MM
from striation.analyses.reliability import planning, random_inputs, simulation
from striation.analyses.reliability.correlations import direction
from striation.analyses.reliability.planning import Failures
from striation.analyses.reliability.simulation import FAILED_AS_DRAWN, NOT_PHYSICAL, Grown, Samples
from striation.mechanics.compiled import Floats
from striation.mechanics.growth import many_cases
from striation.mechanics.growth.integrator import Stop
from striation.mechanics.probability import estimates
from striation_schemas.base import Method
from striation_schemas.crack_growth import CrackGrowthRequest
from striation_schemas.reliability import (
    InputImportance,
    LifePercentiles,
    MeasuredDepth,
    ProbabilityInterval,
    ReliabilityRequest,
    ReliabilityResult,
    ReliabilityTable,
    SampleOutcomes,
)

_MONTE_CARLO = Method(
    name="Monte Carlo over crack growth, with Bayesian weighting by findings and Korn-Graubard intervals",
    literature="Sobol, 1967; McKay, Beckman and Conover, 1979; Korn and Graubard, 1998",
)
_HOT_SHARE, _TEMPERATURES = 0.99, ("/temperature_c", "/initial_temperature_c")
_PERCENTILES = [0.05, 0.5, 0.95]
_BAND_SAMPLES = 4_096
_IMPORTANCE_SAMPLES = 8_192
# The p-value of one finding: below the first no number is given, below the second a warning.
_IMPOSSIBLE, _SURPRISING = 1e-4, 0.05
_FEWEST_EFFECTIVE, _FEW_EFFECTIVE = 15, 1_000


def _outcomes(samples: Samples, context: Context) -> SampleOutcomes:
    counts = np.bincount(samples.stops - FAILED_AS_DRAWN, minlength=len(Stop) - FAILED_AS_DRAWN)
    failed, not_physical, *ends = counts.tolist()
    ends[Stop.FAILURE] += failed
    refused = "a value that the model refuses, such as a negative depth or growth rate"
    unsafe = "no toughness, no strength, a crack through the wall or another value that has no life to compute"
    for count, drew, fate in (
        (failed, unsafe, "count as failed from the start"),
        (not_physical, refused, "are left out"),
    ):
        if count:
            detail = f"{count:,} of {len(samples.stops):,} samples drew {drew}. They {fate}: bound the distributions."
            context.warn("not_physical_samples", detail, "/distributions")
    return SampleOutcomes(not_physical=not_physical, **{STOP_REASONS[stop]: ends[stop] for stop in Stop})


def _importance(request: ReliabilityRequest, samples: Samples) -> list[InputImportance]:
    numbers = np.flatnonzero(samples.stops[:_IMPORTANCE_SAMPLES] != NOT_PHYSICAL)
    if len(numbers) < 2:
        return []
    points = simulation.points_of(request, numbers)
    shares, correlations = estimates.importance(points, samples.lives[numbers].astype(float))
    rows = []
    for distribution, share, correlation in zip(request.distributions, shares, correlations, strict=True):
        sign = direction(distribution)
        rows.append(
            InputImportance(pointer=distribution.pointer, variance_share=share, rank_correlation=sign * correlation)
        )
    return sorted(rows, key=lambda row: -row.variance_share)


def _findings_are_possible(samples: Samples, context: Context) -> bool:
    for index, (before, *agreeing) in enumerate(logsumexp(samples.evidence, axis=0)):
        share = np.exp(min(agreeing) - before) if before > -np.inf else 0.0
        if share < _SURPRISING:
            verdict = "No estimate is given: revise" if share < _IMPOSSIBLE else "The estimates rest on its tail: check"
            detail = (
                f"Only {100 * share:.2g} % of the model agrees with this finding. {verdict} the model or the finding."
            )
            context.warn("implausible_finding", detail, f"/findings/{index}")
        if share < _IMPOSSIBLE:
            return False
    return True


def _warn_of_hot_samples(
    request: ReliabilityRequest, median: CrackGrowthRequest, reached: int, context: Context
) -> None:
    """The hottest samples fail first, so the median's temperature cannot answer for creep."""
    drawn = random_inputs.sampled_values(request, np.full((1, len(request.distributions)), _HOT_SHARE))
    values = {pointer: float(column[0]) for pointer, column in drawn.items() if pointer.endswith(_TEMPERATURES)}
    if not values:
        return
    hot, inner = random_inputs.with_values(median, values), Context()
    for stage in stages_of(hot)[:reached]:
        with within(stage, inner) as own:
            warn_of_temperatures(stage.request, stage.problem, own)
            describe_corrosion(stage.request, None, own)
    known = {(warning.code, warning.pointer, warning.severity) for warning in context.warnings}
    for warning in inner.warnings:
        if (warning.code, warning.pointer, warning.severity) not in known:
            detail = f"In the hottest {100 * (1 - _HOT_SHARE):.0f} % of the samples: {warning.detail}"
            context.warn(warning.code, detail, warning.pointer, warning.severity)


def _describe_model(request: ReliabilityRequest, typical: Grown, failing_stops: Floats, context: Context) -> None:
    """The warnings of `crack-growth` for the median inputs, and for the span that typical samples cover."""
    growth, inner = simulation.median_growth(request), Context()
    grown = typical.outcomes[typical.outcomes[:, many_cases.STOP] != FAILED_AS_DRAWN]
    if not len(grown):
        return
    least, greatest = grown.min(axis=0), grown.max(axis=0)
    stages = stages_of(growth)
    reached = [stage for stage in stages if stage.start_years <= greatest[many_cases.LIFE]]
    ends = np.cumsum([len(stage.request.loads) for stage in stages])
    for stage, flags in zip(reached, np.hsplit(typical.noticed, ends), strict=False):
        stage.problem.model.noticed[:] = flags
    course = course_of(stages)
    describe_course(
        course,
        inner,
        deepest_mm=np.exp(greatest[many_cases.LAST_LOG_DEPTH]) / MM,
        aspects=(np.exp(least[many_cases.LEAST_LOG_ASPECT]), np.exp(greatest[many_cases.GREATEST_LOG_ASPECT])),
        ranges_read=(least[many_cases.LEAST_READ], greatest[many_cases.GREATEST_READ]),
        later=[last_crack_in(stage, course) for stage in reached[len(course.legs) :]],
    )
    describe_logged_growth(growth, inner)
    _warn_of_hot_samples(request, growth, len(reached), inner)
    context.cite(*inner.methods)
    for warning in inner.warnings:
        context.warn(warning.code, warning.detail, f"/crack_growth{warning.pointer}", warning.severity)
    if at_limit := np.count_nonzero(failing_stops == Stop.VALIDITY_LIMIT):
        detail = (
            f"{at_limit:,} of the {len(failing_stops):,} samples that fail by the horizon reach the end of the weight "
            "function, in depth or in a/c, and count as failed there. With a random depth, see keep_aspect_ratio."
        )
        context.warn("outside_validity", detail, "/crack_growth/crack")


def _warn_of_lost_scatter(request: ReliabilityRequest, context: Context) -> None:
    """A distribution replaces one number, and not those that take its place later."""
    growth, random = request.crack_growth, [distribution.pointer for distribution in request.distributions]
    changes = growth.load_changes or []

    def first_within(part: str) -> str | None:
        return next((f"/distributions/{index}" for index, each in enumerate(random) if each.startswith(part)), None)

    if changes and (pointer := first_within("/loads/")) and not first_within("/load_changes/"):
        detail = (
            f"The scatter of this load ends at the change in year {changes[0].at_years:g}, since no later load is "
            "random. If those are uncertain too, give them distributions, and join them in correlations."
        )
        context.warn("no_scatter", detail, pointer)
    is_logged = growth.logged_growth or any(change.logged_growth for change in changes)
    if is_logged and (pointer := first_within("/growth_law/")):
        detail = "The scatter of the law does not reach logged_growth, so the probability of failure may be too low."
        context.warn("no_scatter", detail, pointer, "action")


def _typical(request: ReliabilityRequest, weights: Floats, years: Floats) -> Grown:
    """Samples of equal weight that stand for all."""
    if request.findings:
        numbers = np.random.default_rng(request.seed).choice(len(weights), _BAND_SAMPLES, p=weights)
    else:
        numbers = np.flatnonzero(weights)[:_BAND_SAMPLES]
    return simulation.grow_samples(request, simulation.points_of(request, numbers), years)


def _warn_of_idle_measurements(request: ReliabilityRequest, log_depths: Floats, context: Context) -> None:
    """`log_depths` has a column for each finding."""
    for index, (finding, depths) in enumerate(zip(request.findings, np.exp(log_depths.T) / MM, strict=True)):
        if isinstance(finding, MeasuredDepth) and np.ptp(depths) < finding.sizing_sd_mm / 2:
            detail = (
                f"The model leaves the depth at that time no room to differ from {depths.mean():.3g} mm, so this "
                "measurement hardly changes the estimates. Make the initial depth random, or start from this crack."
            )
            context.warn("finding_without_effect", detail, f"/findings/{index}")


def _estimate(
    result: ReliabilityResult, request: ReliabilityRequest, samples: Samples, weights: Floats, context: Context
) -> None:
    order = np.argsort(samples.lives)
    lives = samples.lives[order].astype(float)
    p05, p50, p95 = map(finite_or_none, estimates.percentiles(lives, np.cumsum(weights[order]), _PERCENTILES))
    result.life_years = LifePercentiles(p05=p05, p50=p50, p95=p95)
    fails = (lives <= request.horizon_years) & (weights[order] > 0)
    numbers, size = order[fails], result.effective_sample_size
    failures = Failures(numbers, lives[fails], weights[numbers], size)
    value, lower, upper = estimates.probability(failures.weights, np.ones(len(numbers)), size)
    result.failure_probability, result.failure_probability_interval = (
        value,
        ProbabilityInterval(lower=lower, upper=upper),
    )
    if len(numbers) and lives[fails][0] == 0:
        detail = f"{100 * failures.probability_by(np.zeros(1))[0]:.3g} % of the cracks start at or past their limit."
        context.warn("limit_already_reached", detail, "/crack_growth/crack")

    years = np.linspace(0, request.horizon_years, 101)
    inspected = scheduled = None
    if request.planned_inspections_years:
        misses = samples.misses[numbers].astype(float)
        value, lower, upper = estimates.probability(failures.weights, misses, size)
        result.failure_probability_with_inspections = value
        result.failure_probability_with_inspections_interval = ProbabilityInterval(lower=lower, upper=upper)
        inspected = failures.probability_by(years, misses)
    result.next_inspection_years = latest = planning.next_inspection(request, failures, context)
    if latest is not None and (schedule := planning.schedule(request, failures, latest, context)):
        scheduled = schedule.failures.probability_by(years)
        result.schedule_years, result.failure_probability_with_schedule = schedule.years.tolist(), float(scheduled[-1])

    typical = _typical(request, weights, np.append(years, [finding.at_years for finding in request.findings]))
    _warn_of_idle_measurements(request, typical.log_depths[:, len(years) :], context)
    shallow, median, deep = np.exp(np.quantile(typical.log_depths[:, : len(years)], _PERCENTILES, axis=0)) / MM
    result.over_time = ReliabilityTable(
        **columns(
            years=years,
            failure_probability=failures.probability_by(years),
            failure_probability_with_inspections=inspected,
            failure_probability_with_schedule=scheduled,
            depth_p05_mm=shallow,
            depth_p50_mm=median,
            depth_p95_mm=deep,
        )
    )
    _describe_model(request, typical, samples.stops[numbers].astype(float), context)


def merge(request: ReliabilityRequest, parts: Sequence[bytes], context: Context) -> ReliabilityResult:
    context.cite(_MONTE_CARLO)
    _warn_of_lost_scatter(request, context)
    samples = Samples.joined(list(parts))
    result = ReliabilityResult(
        effective_sample_size=0, outcomes=_outcomes(samples, context), importance=_importance(request, samples)
    )
    if result.outcomes.not_physical == request.samples:
        return result
    is_possible = _findings_are_possible(samples, context)
    if samples.log_weights.max() == -np.inf:
        return result
    weights = np.exp(samples.log_weights - samples.log_weights.max(), dtype=float)
    weights /= weights.sum()
    result.effective_sample_size = size = round(estimates.effective_size(weights), 3)
    if size < _FEW_EFFECTIVE:
        verdict = "No estimate is given" if size < _FEWEST_EFFECTIVE else "The estimates are rough"
        detail = f"The samples are worth only {size:.0f} of equal weight. {verdict}: use more."
        context.warn("small_effective_sample", detail, "/samples")
    if is_possible and size >= _FEWEST_EFFECTIVE:
        _estimate(result, request, samples, weights, context)
    return result
