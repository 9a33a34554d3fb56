"""Takes a request's log in, after those of the analysis that it continues."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise

import numpy as np

from striation.analyses.core.kind import Context, History
from striation.analyses.core.presentation import counted
from striation.analyses.fatigue_usage import stored_state
from striation.analyses.fatigue_usage.chain import Chain, OpenLog
from striation.analyses.fatigue_usage.counted import clock_at, counted_part, origin_s, shortage
from striation.analyses.fatigue_usage.following import Followed, follower, latest_time, opened
from striation.analyses.fatigue_usage.merged_logs import follow_merged
from striation.analyses.fatigue_usage.overlaps import SAME_TIME, check_overlap, handover, on_axis
from striation.mechanics.monitoring.channels import Channels
from striation.mechanics.monitoring.monitor import PlanOutgrownError, State
from striation.mechanics.monitoring.site import Site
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


def _warn_of_skipping(newest: OpenLog, context: Context) -> None:
    if newest.skipped:
        detail = f"The earlier logs already cover the first {counted(newest.skipped, 'sample')} of this one. " + (
            "Those were skipped." if newest.first_new is not None else "That is all of it, so nothing was added."
        )
        context.warn("overlap_skipped", detail, "/history_id")


def _extend(
    request: FatigueUsageRequest, site: Site, stored: tuple[Chain, State] | None, new_ids: list[str], context: Context
) -> Followed:
    def part(history_id: str) -> History | None:
        return counted_part(request, context.log(history_id))

    parts = [(history_id, history) for history_id in new_ids if (history := part(history_id))]
    if stored is None and (request.counted_from or request.counted_until):
        blocks = (block for _, history in parts for block in on_axis(request, history, history))
        if refusal := shortage(request, blocks):
            raise refusal
    chain, state = stored or (Chain(parts[0][0], origin_s(parts[0][1])), None)
    clock = clock_at(context.log(chain.first_id), chain.origin)
    new = [(opened(request, history_id, history, clock), history) for history_id, history in parts]
    logs = [(log, history) for log in chain.open_logs if (history := part(log.history_id))] + new
    for (log, history), (_, following) in list(pairwise(logs))[max(len(chain.open_logs) - 1, 0) :]:
        log.until = handover(request, history, following, clock)

    latest, rows = latest_time(state), sum(log.rows for log, _ in logs)
    follow = follower(site, chain.silences_with(log for log, _ in new), rows, context)
    monitored = follow(state, lambda: _blocks(request, logs, clock, latest))

    doubts = [(log, log.doubts()) for log, _ in new]
    earlier_ids = [chain.last_id, *(history_id for history_id, _ in parts)]
    for before, (_, history), (log, warnings) in zip(earlier_ids, new, doubts, strict=False):
        if before and log.overlaps and (previous := part(before)):
            warnings += check_overlap(request, previous, history)
    duration = monitored.span.end - monitored.span.start
    chain.add_and_warn(doubts, duration, context)
    for newest, _ in new[-1:]:
        _warn_of_skipping(newest, context)
    chain.warn_of_silences(duration, clock, context)

    chain.open_logs = [log for log, _ in logs if log.end > latest_time(monitored.state) + SAME_TIME]
    context.state = stored_state.encode(chain, monitored.state)
    return Followed(monitored, clock, chain)


def follow_logs(request: FatigueUsageRequest, site: Site, context: Context) -> Followed:
    """Leaves the state in the context."""
    if request.other_history_ids is not None:
        return follow_merged(request, site, context)
    history_ids = [request.history_id]
    if request.previous_analysis_id is not None:
        earlier = context.earlier(request.previous_analysis_id)
        if (stored := stored_state.decode(earlier.state)) and not stored[0].is_merged:
            with suppress(PlanOutgrownError):
                return _extend(request, site, stored, history_ids, context)
        history_ids = [*earlier.history_ids(), *history_ids]
    return _extend(request, site, None, history_ids, context)
