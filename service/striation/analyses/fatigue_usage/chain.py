"""What an analysis remembers of the logs that it covers, and what it says of them."""

import math
from dataclasses import dataclass, field
from datetime import timedelta

from striation.analyses.core.kind import Context, History
from striation.analyses.core.presentation import counted
from striation_schemas.base import AnalysisWarning

# A silence is long from this many of the logs' mean steps, and this many seconds.
_SILENT_STEPS, _LEAST_SILENCE = 10.0, 3_600.0
# Beyond this share of the whole time, silences make a rate per year far too low.
_TOLERATED_SILENCE = 0.1


@dataclass
class OpenLog:
    """One that the state has not taken in to its end."""

    history_id: str
    until: float = math.inf
    """After this, the next log takes its place."""
    end: float = 0.0
    first_new: float | None = None
    """The time of its first sample that no earlier log covers."""
    skipped: int = 0
    overlaps: bool = False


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
    last_id: str | None = None
    end: float = 0.0
    mean_step: float = 0.0
    """Of the last log."""
    open_logs: list[OpenLog] = field(default_factory=list)
    silent_s: float = 0.0
    longest_silence: tuple[float, float] = (0.0, 0.0)
    """Its duration and its start."""
    warnings: dict[str, Doubt] = field(default_factory=dict)
    """By code, pointer and severity."""

    def add(self, log: OpenLog, history: History, warnings: list[AnalysisWarning]) -> None:
        """Of a log that has been read."""
        mean_step = history.contents.duration_s / max(history.rows - 1, 1)
        silence = log.first_new - self.end if self.last_id and log.first_new is not None else 0.0
        if silence > max(_SILENT_STEPS * max(mean_step, self.mean_step), _LEAST_SILENCE):
            self.silent_s += silence
            self.longest_silence = max(self.longest_silence, (silence, self.end))
        self.last_id, self.end, self.mean_step = log.history_id, log.end, mean_step
        # The newest log says for itself which of its channels are unused.
        lasting = (warning for warning in warnings if warning.code != "channel_unused")
        for key, warning in {f"{each.code} {each.pointer} {each.severity}": each for each in lasting}.items():
            doubt = self.warnings.setdefault(key, Doubt(log.history_id, warning.model_dump_json()))
            doubt.logs, doubt.duration = doubt.logs + 1, doubt.duration + history.contents.duration_s

    def warn_of_earlier_logs(self, duration: float, context: Context) -> None:
        """A doubt of any log stays a doubt of the sum, but a sensor's silence counts by its share of the whole."""
        for doubt in self.warnings.values():
            warning = AnalysisWarning.model_validate_json(doubt.first_warning)
            which = "the earlier log" if doubt.logs == 1 else f"{doubt.logs:,} earlier logs, such as"
            is_brief = warning.code == "channel_silent" and doubt.duration <= _TOLERATED_SILENCE * duration
            detail = f"In {which} {doubt.first_id}: {warning.detail}"
            context.warn(warning.code, detail, warning.pointer, "caution" if is_brief else warning.severity)

    def warn_of_joins(self, newest: OpenLog, duration: float, clock: History, context: Context) -> None:
        if newest.skipped:
            detail = f"The earlier logs already cover the first {counted(newest.skipped, 'sample')} of this one. " + (
                "Those were skipped." if newest.first_new is not None else "That is all of it, so nothing was added."
            )
            context.warn("overlap_skipped", detail, "/history_id")
        if self.silent_s:
            longest, start = self.longest_silence
            detail = (
                f"No log covers {100 * self.silent_s / duration:.3g} % of the time. The longest silence lasts "
                f"{timedelta(seconds=round(longest))}, from {clock.timestamp(start) or f'{start:.10g} s'}. A straight "
                "line joins the logs, with no cycles. If the plant ran then, the usage is too low and the years too "
                "long: start again with the missing logs in their place."
            )
            is_grave = self.silent_s > _TOLERATED_SILENCE * duration
            context.warn("long_gap", detail, "/previous_analysis_id", "action" if is_grave else "caution")
