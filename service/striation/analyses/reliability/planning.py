"""When to inspect, for a target probability."""

from dataclasses import dataclass

import numpy as np

from striation.analyses.core.kind import Context
from striation.analyses.reliability import simulation
from striation.mechanics.compiled import Floats, Integers
from striation.mechanics.probability.estimates import percentiles
from striation.mechanics.probability.inspection import MOST_INSPECTIONS, fewest_inspections, thin_failures
from striation_schemas.reliability import ReliabilityRequest

_FAILURES_KEPT = 6_000
_CANDIDATES = 120
# Failures among the effective samples, at the target: too few to name a time, and too few to name it closely.
_FEWEST_FAILURES, _FEW_FAILURES = 10, 100


@dataclass(frozen=True)
class Failures:
    """The samples that fail by the horizon, in order of failure. The weights of all samples sum to 1."""

    numbers: Integers
    lives: Floats
    weights: Floats
    effective_size: float
    """Of all samples."""

    def probability_by(self, years: Floats, chances: Floats | float = 1.0) -> Floats:
        cumulative: Floats = np.append(0.0, np.cumsum(self.weights * chances))
        return np.minimum(cumulative[np.searchsorted(self.lives, years, side="right")], 1.0)


@dataclass(frozen=True)
class Schedule:
    years: Floats
    failures: Failures
    """Weighted by the chance that the schedule misses them."""


def next_inspection(request: ReliabilityRequest, failures: Failures, context: Context) -> float | None:
    target = request.target_probability
    if target is None:
        return None
    if not request.distributions:
        detail = "No input is random, so the probability is 0 or 1, and the inspection times hold no margin."
        context.warn("no_scatter", detail, "/distributions")
    expected = target * failures.effective_size
    if expected < _FEW_FAILURES:
        verdict = "no inspection time is given" if expected < _FEWEST_FAILURES else "the times are rough"
        needed = float(f"{_FEW_FAILURES / expected * request.samples:.2g}")
        detail = f"Only {expected:.2g} samples would fail at the target, so {verdict}. It takes about {needed:,.0f}."
        context.warn("too_few_samples", detail, "/samples")
    if expected < _FEWEST_FAILURES:
        return None
    if failures.weights.sum() <= target:
        return request.horizon_years
    return float(percentiles(failures.lives, np.cumsum(failures.weights), [target])[0])


def _candidate_years(now: float, latest_next: float, last_failure: float) -> Floats:
    """Even steps, and steps that grow with time for cracks whose lives span decades of it."""
    span = max(last_failure - now, 1e-9)
    first = min(max(latest_next - now, 1e-4 * span), span) / 4
    waits = np.append(np.linspace(0, span, _CANDIDATES), np.geomspace(first, span, _CANDIDATES // 2))
    # Dates that are a hair apart would count as independent inspections, which they are not.
    digits = 2 - np.floor(np.log10(np.maximum(waits, first))).astype(int)
    return now + np.unique([round(wait, int(places)) for wait, places in zip(waits, digits, strict=True)])


def schedule(request: ReliabilityRequest, failures: Failures, latest_next: float, context: Context) -> Schedule | None:
    target = request.target_probability
    assert target is not None
    if not len(failures.lives):
        return Schedule(np.empty(0), failures)
    if request.detection is None:
        context.warn("no_schedule", "A schedule needs the probability of detection.", "/detection")
        return None
    now = max((finding.at_years for finding in request.findings), default=0.0)
    years = _candidate_years(now, latest_next, failures.lives[-1])
    kept, weights = thin_failures(failures.weights, target, _FAILURES_KEPT, np.random.default_rng(request.seed))
    grown = simulation.grow_samples(request, simulation.points_of(request, failures.numbers[kept]), years)
    log_misses = np.ascontiguousarray(simulation.log_misses(grown, years, request.detection).T)
    chosen = fewest_inspections(weights, log_misses, failures.effective_size, target)
    if chosen is None:
        detail = (
            f"No schedule of up to {MOST_INSPECTIONS} inspections was found that holds the target: too many cracks "
            "fail before they can be detected. Repair, or detect shallower cracks."
        )
        context.warn("target_unreachable", detail, "/target_probability")
        return None
    left = weights * np.exp(log_misses[chosen].sum(axis=0))
    return Schedule(
        years[chosen], Failures(failures.numbers[kept], failures.lives[kept], left, failures.effective_size)
    )
