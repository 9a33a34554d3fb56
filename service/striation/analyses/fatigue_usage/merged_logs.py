"""Takes in logs that come in any order, from the newest state that they leave valid."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from copy import deepcopy
from dataclasses import replace
from functools import lru_cache

from striation.analyses.core.continuation import PREVIOUS, check_clock, named_logs, offset_s, pointing_at
from striation.analyses.core.kind import Context, History
from striation.analyses.fatigue_usage import stored_state
from striation.analyses.fatigue_usage.chain import Chain, Disagreement, OpenLog, moment
from striation.analyses.fatigue_usage.counted import clock_at, counted_part, origin_s, shortage, too_few
from striation.analyses.fatigue_usage.fitness import check_log
from striation.analyses.fatigue_usage.following import DIGITS, Followed, follower, latest_time, opened, shifted
from striation.analyses.fatigue_usage.merging import Merger
from striation.analyses.fatigue_usage.overlaps import disagreement_warning
from striation.analyses.fatigue_usage.silences import gaps_in
from striation.analyses.inputs.monitored_site import channel_names, channel_of, channels_in_use
from striation.mechanics.monitoring.channels import Channels
from striation.mechanics.monitoring.monitor import Monitored, PlanOutgrownError, State
from striation.mechanics.monitoring.site import Site
from striation_schemas.base import AnalysisWarning
from striation_schemas.fatigue_usage import FatigueUsageRequest

# A state can tell whether a new log changes what it holds, if that overlaps only so many of its last logs.
_RECENT_LOGS = 50
# Each channel reads a log for itself. So many logs of up to so many rows are decoded once for all of them.
_CACHED_LOGS, _CACHED_ROWS = 64, 20_000
# The warnings of a gap in a log, and the share of the log from which a gap gets one.
_OF_GAPS, _TELLING_GAP = ("channel_silent", "long_gap"), 1 / 11


class _Logs:
    """Those that are new to a state, and the samples of any. Only their places in time stay in memory."""

    def __init__(self, request: FatigueUsageRequest, context: Context) -> None:
        self._request, self._context = request, context
        self._pointers = {history_id: pointer for pointer, history_id in reversed(named_logs(request).items())}
        self._reference = context.log(request.history_id)
        self._new: dict[str, OpenLog | None] = {}
        self._earliest = math.inf
        self._part = lru_cache(_CACHED_LOGS)(self._checked_part)
        self._small = lru_cache(_CACHED_LOGS)(lambda history_id: list(self.part(history_id).channels()))

    def _checked_part(self, history_id: str) -> History | None:
        with pointing_at(self._pointers.get(history_id, PREVIOUS)):
            log = self._context.log(history_id)
            check_clock(self._reference.contents, log.contents)
            check_log(self._request, log.contents)
            return counted_part(self._request, log)

    def part(self, history_id: str) -> History:
        """Of a log that is known to count."""
        part = self._part(history_id)
        assert part is not None
        return part

    def add(self, history_ids: Iterable[str]) -> None:
        for history_id in history_ids:
            if history_id not in self._new:
                part = self._part(history_id)
                log = opened(self._request, history_id, part, self._reference) if part else None
                if log and part:
                    log.lost, log.gaps = gaps_in(part)
                self._new[history_id] = log
                self._earliest = min(self._earliest, log.span[0] if log else math.inf)

    def first(self) -> OpenLog | None:
        return min(filter(None, self._new.values()), key=lambda log: log.rank, default=None)

    def earliest(self, clock: History) -> float:
        return round(self._earliest + offset_s(clock.contents, self._reference.contents), DIGITS)

    def new(self, chain: Chain, clock: History) -> list[OpenLog]:
        known, offset = {log.history_id for log in chain.open_logs}, offset_s(clock.contents, self._reference.contents)
        logs = (log for log in self._new.values() if log and log.history_id not in known)
        return [replace(log, span=shifted(log.span, offset)) for log in logs]

    def merger(self, logs: Iterable[OpenLog], clock: History) -> Merger:
        def read(log: OpenLog) -> Iterator[Channels]:
            is_small, offset = log.rows <= _CACHED_ROWS, log.span[0] if clock.contents.start else 0.0
            for block in self._small(log.history_id) if is_small else self.part(log.history_id).channels():
                yield replace(block, times=(block.times + offset).round(DIGITS))

        return Merger(sorted(logs, key=lambda log: log.rank), channel_names(self._request), read)


def _states(request: FatigueUsageRequest, logs: _Logs, context: Context) -> Iterator[bytes | None]:
    """From the newest back. Before each, the logs that it lacks are added; and in the end all of them are."""
    history_ids, analysis_id = list(named_logs(request).values()), request.previous_analysis_id
    if context.resumes_id and (resumed := context.earlier(context.resumes_id)).link:
        own_ids, previous_id = resumed.link()
        if (own := set(own_ids)) and own <= set(history_ids) and previous_id == analysis_id:
            logs.add(each for each in history_ids if each not in own)
            yield resumed.state
    logs.add(history_ids)
    while analysis_id is not None:
        earlier = context.earlier(analysis_id)
        yield earlier.state
        own_ids, analysis_id = earlier.link() if earlier.link else ([], None)
        if not own_ids:
            own_ids, analysis_id = earlier.history_ids(), None
        logs.add(own_ids)


def _is_valid(chain: Chain, state: State, merger: Merger, since: float) -> bool:
    """Whether the merger's further logs, which begin `since`, leave all that the state holds as it is."""
    latest, fewer = latest_time(state), replace(merger, logs=chain.open_logs)
    before, now = ([each for each in chain.silences_with(m.logs) if each[0] < latest] for m in (fewer, merger))
    if before != now or (chain.last_id is None and merger.logs[0].history_id != chain.first_id):
        return False
    return since > max(log.span[1] for log in chain.open_logs) or merger.keeps(fewer, min(since, latest), latest)


def _unsettled_from(merger: Merger) -> float:
    """Where the last log changed what those before it showed, the next will likely do the same to it."""
    *others, last = merger.logs
    end = max((log.span[1] for log in others), default=-math.inf)
    is_changing = last.span[0] < end < last.span[1] and not merger.keeps(
        replace(merger, logs=others), last.span[0], end
    )
    return last.span[0] if is_changing else math.inf


def _follow(
    request: FatigueUsageRequest, site: Site, chain: Chain, state: State | None, merger: Merger, context: Context
) -> tuple[Monitored, State]:
    """The findings, and the state to keep. Raises `PlanOutgrownError` only for the state that is given."""
    rows = sum(log.rows for log in merger.logs if log.span[1] > latest_time(state))
    follow = follower(site, chain.silences_with(merger.logs), rows, context)

    def blocks(after: State | None, before: float = math.inf) -> Callable[[], Iterator[Channels]]:
        latest = latest_time(after)
        return lambda: (channels_in_use(request, block) for block in merger.blocks(latest, before))

    if state is None and (refusal := shortage(request, blocks(None)())):
        raise refusal
    if (cut := _unsettled_from(merger)) < math.inf and (state or not shortage(request, blocks(None, cut)())):
        with suppress(PlanOutgrownError):
            kept = follow(deepcopy(state), blocks(state, cut)).state
            return follow(deepcopy(kept), blocks(kept)), kept
    monitored = follow(state, blocks(state))
    return monitored, monitored.state


def _note_filled_gaps(merger: Merger, since: float) -> None:
    """A log's warning of a gap lapses where others fill it. Only logs that reach `since` can have changed."""
    gaps: dict[str, list[tuple[OpenLog, str]]] = {}
    covered, starts = -math.inf, [log.span[0] for log in merger.logs[1:]]
    for log, next_start in zip(merger.logs, [*starts, math.inf], strict=True):
        if log.span[1] >= since and (log.span[0] < covered or next_start < log.span[1]):
            for text in (each for each in log.warnings if each not in log.filled):
                if (warning := AnalysisWarning.model_validate_json(text)).code in _OF_GAPS:
                    gaps.setdefault(channel_of(warning), []).append((log, text))
        covered = max(covered, log.span[1])
    for name, found in gaps.items():
        for (log, text), longest in zip(found, merger.longest_gaps(name, [log for log, _ in found]), strict=True):
            if longest < _TELLING_GAP * log.duration:
                log.filled.append(text)


def _close(chain: Chain, logs: Sequence[OpenLog], latest: float) -> None:
    """Adds the oldest logs to the chain for good. A log that overlaps those will need an earlier state."""
    count = 0
    while count < len(logs) - _RECENT_LOGS and logs[count].span[1] < latest:
        chain.add(logs[count], logs[count].doubts())
        count += 1
    chain.open_logs = list(logs[count:])


def _extend(
    request: FatigueUsageRequest, site: Site, chain: Chain, state: State | None, logs: _Logs, context: Context
) -> Followed | None:
    """None if the new logs change what the state holds."""
    clock = clock_at(context.log(chain.first_id), chain.origin)
    if (since := logs.earliest(clock)) <= chain.covered_until:
        return None
    merger = logs.merger([*chain.open_logs, *logs.new(chain, clock)], clock)
    merger.disagreement = chain.disagreement and Disagreement(*chain.disagreement)
    if state and not _is_valid(chain, state, merger, since):
        return None
    monitored, kept = _follow(request, site, chain, state, merger, context)
    _note_filled_gaps(merger, since)

    chain.disagreement = merger.disagreement and merger.disagreement[:]
    _close(chain, merger.logs, latest_time(kept))
    context.state = stored_state.encode(chain, kept)

    duration = monitored.span.end - monitored.span.start
    chain.add_and_warn([(log, log.doubts()) for log in chain.open_logs], duration, context)
    chain.warn_of_silences(duration, clock, context)
    if found := merger.disagreement:
        subject = f"The log {found.skipped_id} overlaps the log {found.counted_id} at {moment(clock, found.time)}"
        warning = disagreement_warning(subject, found.channel, found.amount)
        context.warn(warning.code, warning.detail, "/other_history_ids", warning.severity)
    return Followed(monitored, clock, chain)


def follow_merged(request: FatigueUsageRequest, site: Site, context: Context) -> Followed:
    """Leaves the state in the context."""
    logs, may_resume = _Logs(request, context), True
    for content in _states(request, logs, context):
        if may_resume and (stored := stored_state.decode(content)):
            try:
                # What was taken in turn continued only such analyses, and a plan that is outgrown was theirs too.
                if (may_resume := stored[0].is_merged) and (followed := _extend(request, site, *stored, logs, context)):
                    return followed
            except PlanOutgrownError:
                may_resume = False
    if (first := logs.first()) is None:
        raise too_few(request, "temperature")
    chain = Chain(first.history_id, origin_s(logs.part(first.history_id)), is_merged=True)
    followed = _extend(request, site, chain, None, logs, context)
    assert followed is not None
    return followed
