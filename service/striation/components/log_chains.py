"""Takes a component's logs in as they come, through `fatigue-usage` analyses that continue one another.

Each analysis names every log since the last checkpoint, and resumes the state of the one before it. So that one can be
deleted, and the stored input still gives the same result. The analysis itself puts the logs in order of time.
"""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from pydantic import Field

from striation.analyses.core.validation import accept
from striation.analyses.fatigue_usage.fitness import clock_of, unusable
from striation.analyses.kinds import KINDS
from striation.components.growth_tables import Row, mishap
from striation.components.ledger import Ledger, WaitingError, digest_of
from striation.components.log_requests import ANY_LOG, USAGE
from striation.errors import RequestError
from striation.store import component_analyses
from striation.store.tagged_logs import TaggedLogs
from striation_schemas.base import Output
from striation_schemas.fatigue_usage import FatigueUsageRequest, FatigueUsageResult
from striation_schemas.histories import HistoryContents

_ENOUGH_ROWS = 2_000_000
# A state may have megabytes, and a log is seldom more than a few checkpoints late.
_RECENT_STATES, _ONE_STATE_IN = 3, 10
_WINDOW = ("/counted_from", "/counted_until")


class _Run(Output):
    analysis_id: str
    new_ids: list[str]
    arrival: int
    round: tuple[int, int]
    """The revision and the count of arrivals that called for it. If it fails, any other round tries again."""


class _Progress(Output):
    """It is stored under a digest that holds the version, so no other version reads it."""

    arrival: int = 0
    """The logs up to this one are counted, or refused."""
    checkpoint_ids: list[str] = Field(default_factory=list)
    history_ids: list[str] = Field(default_factory=list)
    """Those since the last checkpoint."""
    head_id: str | None = None
    """The last analysis that succeeded."""
    run: _Run | None = None
    clock: str | None = None
    shortage: str | None = None
    """Why the logs so far are too few to be analysed."""
    refused: dict[str, str] = Field(default_factory=dict)
    """Why, by the log's id."""
    failed_ids: list[str] = Field(default_factory=list)
    """Those of them whose analysis failed. The same samples again get another try."""


@dataclass(frozen=True)
class Reading:
    """What the logs of some days did."""

    analysis: Row
    result: FatigueUsageResult


def _affordable(logs: Sequence[Row]) -> Sequence[Row]:
    """The first of them, so that years of logs do not meet the time limit in one analysis.

    They are cut only where the rest come later in time, since a late log would have the first read again.
    """
    starts = [log["start_at"].timestamp() if log["start_at"] else -math.inf for log in logs]
    rows = 0
    for count, log in enumerate(logs[:-1], start=1):
        rows += log["contents"]["rows"]
        if rows >= _ENOUGH_ROWS and all(start >= max(starts[:count]) or start == -math.inf for start in starts[count:]):
            return logs[:count]
    return logs


class LogChains:
    """All the readings of one component's logs in one round, which takes in those that had come at its start."""

    def __init__(self, ledger: Ledger, logs: TaggedLogs, revision: int) -> None:
        self.ledger, self.logs, self.revision = ledger, logs, revision
        self._stored = component_analyses.chains_of(ledger.connection, ledger.tag)
        self._used: dict[str, _Progress] = {}
        self._readings: dict[str, Reading | None] = {}
        self.failures: list[str] = []
        """What became of each analysis that left logs uncounted."""

    def read(self, request: dict[str, Any], first: dt.date, until: dt.date | None = None) -> Reading | None:
        """None if no log of these days has been counted. Raises `WaitingError`."""
        request = request | {"component": self.ledger.tag, "counted_from": str(first)}
        request |= {"counted_until": str(until)} if until else {}
        digest = digest_of(request, self.logs.log_tag, sorted(self.logs.excluded))
        if digest not in self._readings:
            progress = self._used[digest] = _Progress.model_validate(self._stored.get(digest, {}))
            try:
                self._catch_up(progress, request, first, until)
            except WaitingError:
                self._keep(digest)
                raise
            self._keep(digest)
            self._readings[digest] = self._reading(progress.head_id) if progress.head_id else None
        return self._readings[digest]

    def _reading(self, head_id: str) -> Reading:
        analysis = self.ledger.ended(self.ledger.keep(head_id, head_id))
        assert analysis is not None
        return Reading(analysis, FatigueUsageResult.model_validate_json(analysis["result"]))

    def _keep(self, digest: str) -> None:
        if (progress := self._used[digest].model_dump(mode="json")) != self._stored.get(digest):
            component_analyses.keep_chain(self.ledger.connection, self.ledger.tag, digest, progress)

    def refused(self) -> dict[str, str]:
        """Why each log that is still stored cannot be used."""
        reasons = {log: why for progress in reversed(self._used.values()) for log, why in progress.refused.items()}
        stored = self.logs.among(reasons)
        return {log: why for log, why in reasons.items() if log in stored}

    def shortage(self) -> str | None:
        return next((progress.shortage for progress in self._used.values() if progress.shortage), None)

    def in_use(self) -> tuple[list[str], list[str]]:
        """The digests of this round's chains, and the analyses whose states they may resume."""
        resumable = [chain.head_id for chain in self._used.values() if chain.head_id]
        for checkpoints in (chain.checkpoint_ids for chain in self._used.values()):
            resumable += checkpoints[-_RECENT_STATES:] + checkpoints[_ONE_STATE_IN - 1 :: _ONE_STATE_IN]
        return list(self._used), resumable

    def _catch_up(self, progress: _Progress, request: dict[str, Any], first: dt.date, until: dt.date | None) -> None:
        if progress.run and not self._take_in(progress, progress.run):
            return
        room = max(self.ledger.queue.settings.logs_per_checkpoint - len(progress.history_ids), 1)
        while logs := _affordable(self.logs.after(progress.arrival, first, until, room, progress.failed_ids)):
            if new_ids := self._fit_ones(progress, request, logs):
                self._start(progress, request, new_ids, logs[-1]["arrival"])
                raise WaitingError
            progress.arrival = logs[-1]["arrival"]
        progress.arrival = max(progress.arrival, self.logs.arrivals)

    def _fit_ones(self, progress: _Progress, request: dict[str, Any], logs: Sequence[Row]) -> list[str]:
        prepared: FatigueUsageRequest | None
        try:
            prepared = accept(KINDS[USAGE], request | ANY_LOG)
        except RequestError:
            # Its analysis fails, and says why.
            prepared = None
        fit = []
        for log in logs:
            contents = HistoryContents.model_validate(log["contents"])
            if contents.start is None:
                why: str | None = "It has no dates, so it cannot be placed in the component's service."
            elif progress.clock not in (None, clock := clock_of(contents)):
                why = (
                    f"It has {clock}, and the first log that came has {progress.clock}. Read all with the same "
                    "timezone; if the first is the odd one, add that to excluded_logs."
                )
            elif not (why := prepared and unusable(prepared, contents)):
                progress.clock = clock
            if why:
                progress.refused[log["id"]] = why
            elif not log["is_repeat"]:
                fit.append(log["id"])
        return fit

    def _start(self, progress: _Progress, request: dict[str, Any], new_ids: list[str], arrival: int) -> None:
        if progress.shortage:
            # No analysis has kept these from being deleted.
            stored = self.logs.among(progress.history_ids)
            progress.history_ids = [each for each in progress.history_ids if each in stored]
        *others, newest = *progress.history_ids, *new_ids
        request = {"label": "The component's logs"} | request | {"history_id": newest, "other_history_ids": others}
        if progress.checkpoint_ids:
            request["previous_analysis_id"] = progress.checkpoint_ids[-1]
        is_resumed = progress.history_ids and progress.head_id not in progress.checkpoint_ids[-1:]
        analysis_id = self.ledger.submit(USAGE, request, resumes_id=progress.head_id if is_resumed else None)
        self.ledger.keep(analysis_id, analysis_id)
        this_round = self.revision, self.logs.arrivals
        progress.run = _Run(analysis_id=analysis_id, new_ids=new_ids, arrival=arrival, round=this_round)

    def _take_in(self, progress: _Progress, run: _Run) -> bool:
        """Returns whether the chain can go on. Raises `WaitingError`."""
        analysis = self.ledger.ended(run.analysis_id)
        error = (analysis and analysis["error"]) or {"code": None, "errors": []}
        has_succeeded = analysis is not None and analysis["result"] is not None
        # A log may reach into the days by a single sample, and then waits for the next.
        if has_succeeded or any(each["pointer"] in _WINDOW for each in error["errors"]):
            progress.history_ids, progress.arrival = progress.history_ids + run.new_ids, run.arrival
            progress.head_id = run.analysis_id if has_succeeded else progress.head_id
            progress.shortage = None if has_succeeded else error["errors"][0]["detail"]
            if has_succeeded and len(progress.history_ids) >= self.ledger.queue.settings.logs_per_checkpoint:
                progress.checkpoint_ids.append(run.analysis_id)
                progress.history_ids = []
        elif progress.head_id and len(run.new_ids) == 1 and error["code"] in ("invalid_input", "internal_error"):
            # The request has served for the others, and one bad log must not hold up all that come after it.
            progress.refused[run.new_ids[0]], progress.arrival = error["detail"], run.arrival
            progress.failed_ids += run.new_ids
        elif run.round == (self.revision, self.logs.arrivals):
            self.ledger.keep(run.analysis_id, run.analysis_id)
            self.failures.append(mishap(analysis))
            return False
        progress.run = None
        return True
