"""Takes a request's log in, after those of the analysis that it continues."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from striation.analyses.core.continuation import offset_s
from striation.analyses.core.kind import Context, History
from striation.analyses.fatigue_usage import stored_state
from striation.analyses.fatigue_usage.chain import Chain, OpenLog
from striation.analyses.inputs.monitored_site import channels_in_use, log_warnings
from striation.mechanics.monitoring.channels import Channels
from striation.mechanics.monitoring.monitor import Monitored, PlanOutgrownError, State, follow
from striation.mechanics.monitoring.site import Site
from striation_schemas.base import AnalysisWarning
from striation_schemas.fatigue_usage import FatigueUsageRequest

# Times are stored in microseconds, so two that are closer than this are the same.
_SAME_TIME = 5e-7
# Two exports of one sensor agree to within this many kelvin.
_SAME_READING = 5.0


def _blocks(
    request: FatigueUsageRequest, logs: list[tuple[OpenLog, History]], clock: History, latest: float
) -> Iterator[Channels]:
    """The samples after `latest`, on the clock's axis. Each log notes where it ends, and what of it was new."""
    for log, history in logs:
        offset, first_new, skipped = offset_s(clock.contents, history.contents), None, 0
        for stored in history.channels():
            times = stored.times + offset if offset else stored.times
            covered = int(np.searchsorted(times, latest + _SAME_TIME))
            skipped, latest = skipped + covered, max(latest, float(times[-1]))
            if block := channels_in_use(request, replace(stored, times=times)[covered:]):
                first_new = float(block.times[0]) if first_new is None else first_new
                yield block
        log.end, log.first_new, log.skipped = latest, first_new, skipped


def _check_overlap(previous: History, log: History) -> list[AnalysisWarning]:
    """Files whose times each count from 0 would pass for an overlap, as would a wrong date, but for their readings."""
    times, readings = next(log.chunks(), np.empty((2, 0)))
    times, worst = times + offset_s(previous.contents, log.contents), 0.0
    for known_times, known in previous.chunks():
        rows = (times >= known_times[0]) & (times <= known_times[-1])
        after = np.searchsorted(known_times, times[rows])
        beside = known[[np.maximum(after - 1, 0), after]]
        beyond = np.maximum(beside.min(axis=0) - readings[rows], readings[rows] - beside.max(axis=0))
        worst = max(worst, float(beyond.max(initial=0.0)))
    if worst <= _SAME_READING:
        return []
    detail = (
        f"The log overlaps the one before it, but differs from it there by {worst:.3g} K. Its start was skipped, so "
        "cycles may be lost. Check its dates and its unit. Times with no dates must count from one zero in every log."
    )
    return [AnalysisWarning(code="overlap_skipped", severity="action", detail=detail, pointer="/history_id")]


def _extend(
    request: FatigueUsageRequest, site: Site, chain: Chain, state: State | None, new_ids: list[str], context: Context
) -> tuple[Monitored, History]:
    clock, first_new = context.history(chain.first_id), len(chain.open_logs)
    logs = [(log, context.history(log.history_id)) for log in (*chain.open_logs, *map(OpenLog, new_ids))]
    rows, done = sum(history.rows for _, history in logs), 0.0

    def progress(samples: float) -> None:
        nonlocal done
        done += samples
        context.progress(min(done / rows, 1.0))

    latest = float(state.last.times[0]) if state and state.last else -math.inf
    monitored = follow(site, state, lambda: _blocks(request, logs, clock, latest), progress)

    def add(log: OpenLog, history: History) -> list[AnalysisWarning]:
        warnings = log_warnings(request, history)
        if log.skipped and chain.last_id:
            warnings += _check_overlap(context.history(chain.last_id), history)
        chain.add(log, history, warnings)
        return warnings

    for earlier in logs[first_new:-1]:
        add(*earlier)
    chain.warn_of_earlier_logs(context)
    for warning in add(*logs[-1]):
        context.warn(warning.code, warning.detail, warning.pointer, warning.severity)
    chain.warn_of_joins(logs[-1][0], monitored.span.end - monitored.span.start, clock, context)

    assert monitored.state.last is not None
    chain.open_logs = [log for log, _ in logs if log.end > monitored.state.last.times[0] + _SAME_TIME]
    context.state = stored_state.encode(chain, monitored.state)
    return monitored, clock


def follow_logs(request: FatigueUsageRequest, site: Site, context: Context) -> tuple[Monitored, History]:
    """Leaves the state in the context. The history is the first log, whose clock the times are on."""
    history_ids = [request.history_id]
    if request.previous_analysis_id is not None:
        earlier = context.earlier(request.previous_analysis_id)
        if stored := stored_state.decode(earlier.state):
            with suppress(PlanOutgrownError):
                return _extend(request, site, *stored, history_ids, context)
        history_ids = [*earlier.history_ids(), *history_ids]
    return _extend(request, site, Chain(history_ids[0]), None, history_ids, context)
