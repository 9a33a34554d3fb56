"""What an analysis remembers of the logs that it covers, and what it says of them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from typing import NamedTuple

from striation.analyses.core.kind import Context, History
from striation.analyses.core.quantities import HOUR_S
from striation.analyses.fatigue_usage.silences import DAY_S, SILENT_STEPS, Span, take_in
from striation_schemas.base import AnalysisWarning
from striation_schemas.usage_results import Coverage, Silences

_LEAST_SILENCE = 3_600.0
# Beyond this share of the whole time, silences make a rate per year far too low.
_TOLERATED_SILENCE = 0.1


def moment(clock: History, time_s: float) -> str:
    return clock.timestamp(time_s) or f"{time_s:.10g} s"


def _total(spans: Iterable[Span]) -> float:
    return sum(until - since for since, until in spans)


class Disagreement(NamedTuple):
    time: float
    channel: str
    amount: float
    counted_id: str
    skipped_id: str


@dataclass
class OpenLog:
    """One that the state has not taken in to its end, or that a later log may yet overlap."""

    history_id: str
    span: Span
    """The times of its first and last sample."""
    rows: int
    warnings: list[str]
    """As JSON."""
    greatest: dict[str, float]
    """Its greatest reading of each channel, or for the temperature its range."""
    filled: list[str] = field(default_factory=list)
    """Those of its warnings that are about a gap which other logs fill."""
    lost: list[Span] = field(default_factory=list)
    """Its gaps of over a day in which readings are missing, from its start."""
    gaps: list[Span] = field(default_factory=list)
    """Those, and the ones in which the plant may have been steady."""
    until: float = math.inf
    """After this, the next log takes its place. This and the rest are of logs that are taken in turn."""
    end: float = 0.0
    first_new: float | None = None
    """The time of its first sample that no earlier log covers."""
    skipped: int = 0
    overlaps: bool = False

    @property
    def duration(self) -> float:
        return self.span[1] - self.span[0]

    @property
    def rank(self) -> tuple[float, float, float, str]:
        """The earlier log comes first, so that one which overlaps it seldom changes what has been counted."""
        return *self.span, -self.greatest["temperature"], self.history_id

    def doubts(self) -> list[AnalysisWarning]:
        return [AnalysisWarning.model_validate_json(each) for each in self.warnings if each not in self.filled]


@dataclass
class Doubt:
    """One sort of warning, and the logs that have it."""

    first_id: str
    first_warning: str
    """As JSON."""
    logs: int = 0
    duration: float = 0.0


@dataclass
class Chain:
    first_id: str
    """Times count on its axis."""
    origin: float = 0.0
    """And from this time of it, where its beginning is not counted."""
    is_merged: bool = False
    """Whether the logs are read as one, and not in turn. Then the open logs have not been added yet."""
    last_id: str | None = None
    end: float = -math.inf
    """Of the samples that were taken."""
    covered_until: float = -math.inf
    """By the logs' own spans."""
    mean_step: float = 0.0
    """Of the last log."""
    open_logs: list[OpenLog] = field(default_factory=list)
    silences: list[Span] = field(default_factory=list)
    """Those of over a day."""
    gaps: list[Span] = field(default_factory=list)
    """The same, with the gaps in which the plant may have been steady."""
    silent_s: float = 0.0
    """Of all that are long for these logs."""
    briefly_silent_s: float = 0.0
    longest_silence: tuple[float, float] = (0.0, 0.0)
    """Its duration and its start."""
    warnings: dict[str, Doubt] = field(default_factory=dict)
    """By code, pointer and severity."""
    disagreement: tuple[float, str, float, str, str] | None = None
    """The first between merged logs, as a `Disagreement` has it."""

    def _new_span(self, log: OpenLog, covered_until: float) -> Span:
        """Logs that are taken in turn fill no gap, since what they hold of it is skipped."""
        return log.span if self.is_merged else (max(log.span[0], covered_until), log.span[1])

    def silences_with(self, logs: Iterable[OpenLog]) -> list[Span]:
        """As they will be once these logs are added."""
        silences, covered = list(self.silences), self.covered_until
        for log in logs:
            take_in(silences, covered, self._new_span(log, covered), log.lost)
            covered = max(covered, log.span[1])
        return silences

    def add(self, log: OpenLog, warnings: Sequence[AnalysisWarning]) -> None:
        """Of a log that has been read."""
        first_new, end = (log.span[0], max(log.span[1], self.end)) if self.is_merged else (log.first_new, log.end)
        mean_step, unlogged = log.duration / max(log.rows - 1, 1), log.span[0] - self.covered_until > DAY_S
        silence = first_new - self.end if self.last_id and first_new is not None else 0.0
        if silence > max(SILENT_STEPS * max(mean_step, self.mean_step), _LEAST_SILENCE):
            self.silent_s += silence
            self.briefly_silent_s += 0.0 if unlogged else silence
            self.longest_silence = max(self.longest_silence, (silence, self.end))
        if end > self.end or not self.is_merged:
            self.mean_step = mean_step
        for known, own in ((self.silences, log.lost), (self.gaps, log.gaps)):
            take_in(known, self.covered_until, self._new_span(log, self.covered_until), own)
        self.last_id, self.end, self.covered_until = log.history_id, end, max(self.covered_until, log.span[1])
        # The newest log says for itself which of its channels are unused.
        lasting = (warning for warning in warnings if warning.code != "channel_unused")
        for key, warning in {f"{each.code} {each.pointer} {each.severity}": each for each in lasting}.items():
            doubt = self.warnings.setdefault(key, Doubt(log.history_id, warning.model_dump_json()))
            doubt.logs, doubt.duration = doubt.logs + 1, doubt.duration + log.duration

    def add_and_warn(
        self, logs: Sequence[tuple[OpenLog, list[AnalysisWarning]]], duration: float, context: Context
    ) -> None:
        """A doubt of any log stays a doubt of the sum, but a sensor's silence counts by its share of the whole."""
        for earlier in logs[:-1]:
            self.add(*earlier)
        for doubt in self.warnings.values():
            warning = AnalysisWarning.model_validate_json(doubt.first_warning)
            which = "the earlier log" if doubt.logs == 1 else f"{doubt.logs:,} earlier logs, such as"
            is_brief = warning.code == "channel_silent" and doubt.duration <= _TOLERATED_SILENCE * duration
            detail = f"In {which} {doubt.first_id}: {warning.detail}"
            context.warn(warning.code, detail, warning.pointer, "caution" if is_brief else warning.severity)
        for newest, warnings in logs[-1:]:
            # Among merged logs, the latest need not be the one that `history_id` names.
            which = f"In the latest log, {newest.history_id}: " if self.is_merged and self.last_id else ""
            for warning in warnings:
                context.warn(warning.code, which + warning.detail, warning.pointer, warning.severity)
            self.add(newest, warnings)

    def warn_of_silences(self, duration: float, clock: History, context: Context) -> None:
        if not self.silent_s:
            return
        longest, start = self.longest_silence
        advice, pointer = "start again with the missing logs in their place", "/previous_analysis_id"
        if self.is_merged:
            advice, pointer = "add the missing logs", "/other_history_ids"
        detail = (
            f"No log covers {100 * self.silent_s / duration:.3g} % of the time. The longest silence lasts "
            f"{timedelta(seconds=round(longest))}, from {moment(clock, start)}. A straight line joins the logs, with "
            f"no cycles. If the plant ran then, the usage is too low and the years too long: {advice}."
        )
        is_grave = self.silent_s > _TOLERATED_SILENCE * duration
        context.warn("long_gap", detail, pointer, "action" if is_grave else "caution")

    def coverage(self, start: float, end: float, is_dated: bool, silent_creep_damage: float | None) -> Coverage:
        """Of a result from `start` to `end`."""
        silences = [(max(since, start), min(until, end)) for since, until in self.silences]
        silences, zero = [each for each in silences if each[0] < each[1]], start if is_dated else 0.0
        return Coverage(
            logged_h=(end - start - _total(silences)) / HOUR_S,
            silences=Silences(
                start_s=[since - zero for since, _ in silences], end_s=[until - zero for _, until in silences]
            ),
            silent_creep_damage=silent_creep_damage,
            briefly_silent_h=self.briefly_silent_s / HOUR_S,
            unsure_gaps_h=max(_total(self.gaps) - _total(self.silences), 0.0) / HOUR_S,
        )
