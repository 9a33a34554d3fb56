"""Takes a request's log in, after those of the analysis that it continues."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise

import numpy as np

from striation.analyses.core.kind import Context, History
from striation.analyses.fatigue_usage import stored_state
from striation.analyses.fatigue_usage.chain import Chain, OpenLog
from striation.analyses.fatigue_usage.overlaps import SAME_TIME, check_overlap, handover, on_axis
from striation.analyses.inputs.monitored_site import log_warnings
from striation.mechanics.monitoring.channels import Channels
from striation.mechanics.monitoring.monitor import Monitored, PlanOutgrownError, State, follow
from striation.mechanics.monitoring.site import Site
from striation_schemas.base import AnalysisWarning
from striation_schemas.fatigue_usage import FatigueUsageRequest


def _blocks(
    request: FatigueUsageRequest, logs: list[tuple[OpenLog, History]], clock: History, latest: float
) -> Iterator[Channels]:
    """The samples after `latest`, on the clock's axis. Each log notes where it ends, and what of it was new."""
    is_cut = False
    for log, history in logs:
        first_new, skipped, takes_over, is_cut = None, 0, is_cut, False
        for block in on_axis(request, history, clock):
            covered, own = np.searchsorted(block.times, (latest + SAME_TIME, log.until + SAME_TIME)).tolist()
            skipped, is_cut = skipped + covered, own < len(block)
            if new := block[covered:own]:
                first_new, latest = float(new.times[0]) if first_new is None else first_new, float(new.times[-1])
                yield new
        log.end, log.first_new, log.skipped, log.overlaps = latest, first_new, skipped, takes_over or skipped > 0


def _extend(
    request: FatigueUsageRequest, site: Site, chain: Chain, state: State | None, new_ids: list[str], context: Context
) -> tuple[Monitored, History]:
    clock, first_new = context.log(chain.first_id), len(chain.open_logs)
    logs = [(log, context.log(log.history_id)) for log in (*chain.open_logs, *map(OpenLog, new_ids))]
    for (log, history), (_, following) in list(pairwise(logs))[max(first_new - 1, 0) :]:
        log.until = handover(request, history, following, clock)
    rows, done = sum(history.rows for _, history in logs), 0.0

    def progress(samples: float) -> None:
        nonlocal done
        done += samples
        context.progress(min(done / rows, 1.0))

    latest = float(state.last.times[0]) if state and state.last else -math.inf
    monitored = follow(site, state, lambda: _blocks(request, logs, clock, latest), progress)

    def add(log: OpenLog, history: History) -> list[AnalysisWarning]:
        warnings = log_warnings(request, history)
        if chain.last_id and log.overlaps:
            warnings += check_overlap(request, context.log(chain.last_id), history)
        chain.add(log, history, warnings)
        return warnings

    for earlier in logs[first_new:-1]:
        add(*earlier)
    duration = monitored.span.end - monitored.span.start
    chain.warn_of_earlier_logs(duration, context)
    for warning in add(*logs[-1]):
        context.warn(warning.code, warning.detail, warning.pointer, warning.severity)
    chain.warn_of_joins(logs[-1][0], duration, clock, context)

    assert monitored.state.last is not None
    chain.open_logs = [log for log, _ in logs if log.end > monitored.state.last.times[0] + SAME_TIME]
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
