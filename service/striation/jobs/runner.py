"""Carries out one job: a whole analysis, or one step of an analysis in chunks. Any job may run twice."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

import sqlalchemy as sa

from striation.errors import (
    MemoryLimitError,
    PoolClosedError,
    ProcessDiedError,
    RequestError,
    StorageFullError,
    TimeLimitError,
)
from striation.jobs import tasks
from striation.jobs.pool import Pool
from striation.jobs.queue import LONG, Queue, Step
from striation.settings import Settings
from striation.store import analyses, lifecycle
from striation.store.database import UNAVAILABLE, reason
from striation.store.lifecycle import Computed
from striation.store.tables import now
from striation_schemas.analyses import AnalysisError

log = logging.getLogger(__name__)

Value = TypeVar("Value")

PROCESS_ATTEMPTS = 3
"""A process may have been killed from outside, so one death is not held against the job."""
_CHECK_INTERVAL_S = 0.25


class _UnwantedError(Exception):
    """The analysis was cancelled or deleted, or another run has finished it."""


class Job:
    def __init__(
        self, settings: Settings, queue: Queue, pool: Pool, stopping: threading.Event, analysis_id: str, step: Step
    ) -> None:
        self._settings = settings
        self._queue = queue
        self._database = queue.database
        self._pool = pool
        self._stopping = stopping
        self._id = analysis_id
        self._step = step
        self._started_at = now()
        self._run_time_s = 0.0
        self._next_check = 0.0
        self._reported: float | None = None

    def run(self) -> None:
        """Raises `PoolClosedError` if the worker stops first."""
        ending: Computed | AnalysisError | None
        try:
            ending = self._work()
        except _UnwantedError:
            return
        except PoolClosedError:
            raise
        except Exception as error:
            ending = self._explain(error)
        if ending is not None:
            try:
                self._finish(ending)
            except StorageFullError as error:
                self._finish(self._explain(error))

    def _finish(self, ending: Computed | AnalysisError) -> None:
        self._persist(lambda: self._queue.finish(self._id, ending, self._started_at, self._run_time_s))

    def _work(self) -> Computed | None:
        record, spent_s = self._persist(self._load)
        kind, document, chunks = record["kind"], record["input"], record["chunks"]
        if self._step == "whole":
            return self._compute(spent_s, tasks.run_whole, kind, document, record["resumes_id"])
        if self._step == "merge":
            return self._compute(spent_s, tasks.merge_chunks, kind, document, chunks, self._id)
        if self._step == "split":
            self._persist(lambda: self._split(chunks))
        else:
            index = self._step
            part = self._compute(spent_s, tasks.run_chunk, kind, document, chunks, index)
            self._persist(lambda: self._store_part(index, chunks, part))
        return None

    def _load(self) -> tuple[sa.RowMapping, float]:
        """The analysis, and the seconds that its finished chunks have taken."""
        with self._database.read() as connection:
            record = analyses.whole(connection, self._id, only_unfinished=True)
            if record is None:
                raise _UnwantedError
            return record, lifecycle.parts_done(connection, self._id)[1] if record["chunks"] > 1 else 0.0

    def _split(self, chunks: int) -> None:
        with self._database.write() as connection:
            self._queue.enqueue(connection, LONG, self._id, *range(chunks))

    def _store_part(self, index: int, chunks: int, part: bytes) -> None:
        with self._database.write() as connection:
            # This locks the row, so exactly one of the last chunks to finish sees all the others.
            if not lifecycle.mark_running(connection, self._id, self._started_at, None):
                return
            lifecycle.add_part(connection, self._id, index, part, self._run_time_s)
            done, _ = lifecycle.parts_done(connection, self._id)
            lifecycle.mark_running(connection, self._id, self._started_at, done / (chunks + 1))
            if done == chunks:
                self._queue.enqueue(connection, LONG, self._id, "merge")

    def _compute(self, spent_s: float, function: Callable[..., Value], *arguments: Any) -> Value:
        time_left_s = self._settings.time_limit_s - spent_s
        if time_left_s <= 0:
            raise TimeLimitError

        def attempt() -> Value:
            with self._pool.process() as process:
                self._started_at, start = now(), time.monotonic()
                try:
                    return process.run(function, *arguments, time_limit_s=time_left_s, watch=self._watch)
                finally:
                    self._run_time_s = time.monotonic() - start

        for _ in range(PROCESS_ATTEMPTS - 1):
            try:
                return self._persist(attempt)
            except ProcessDiedError as error:
                log.warning("A pool process died (%s); running the job again", error, extra={"analysis_id": self._id})
        return self._persist(attempt)

    def _watch(self, progress: float) -> None:
        """First called a tick into the run, so a quick analysis goes from queued to its result in one write."""
        if time.monotonic() < self._next_check:
            return
        progress = round(progress, 3) if self._step == "whole" else 0.0
        # The computation needs no database, and goes on while it is away.
        with suppress(*UNAVAILABLE):
            with self._database.read() as connection:
                status = analyses.status_of(connection, self._id)
            if status not in analyses.UNFINISHED:
                raise _UnwantedError
            if status == "queued" or (self._step == "whole" and progress != self._reported):
                with self._database.write() as connection:
                    shown = progress if self._step == "whole" else None
                    lifecycle.mark_running(connection, self._id, self._started_at, shown)
                self._reported = progress
        self._next_check = time.monotonic() + _CHECK_INTERVAL_S

    def _persist(self, action: Callable[[], Value]) -> Value:
        """Try until the database answers, and has room. Raises `StorageFullError` for what is too large by itself."""
        pause_s = 0.1
        while True:
            try:
                return action()
            except (StorageFullError, *UNAVAILABLE) as error:
                # On a disk that is not full nobody is told to make room, and the wait would never end.
                if isinstance(error, StorageFullError) and not error.is_full:
                    raise
                log.warning("Waiting for the database: %s", reason(error), extra={"analysis_id": self._id})
                if self._stopping.wait(pause_s):
                    raise PoolClosedError from error
                pause_s = min(2 * pause_s, 2.0)

    def _explain(self, error: Exception) -> AnalysisError:
        match error:
            case RequestError():
                return AnalysisError(code="invalid_input", detail=str(error).removeprefix(": "), errors=error.errors)
            case TimeLimitError():
                code = "time_limit"
                detail = (
                    f"The analysis needed more than {self._settings.time_limit_s:g} s of computing. "
                    "Ask for less, or have STRIATION_TIME_LIMIT_S raised."
                )
            case MemoryLimitError():
                code = "memory_limit"
                detail = (
                    f"The analysis needed more than {self._settings.memory_limit_mb} MB of memory. "
                    "Ask for less, or have STRIATION_MEMORY_LIMIT_MB raised."
                )
            case ProcessDiedError():
                code = "process_died"
                detail = (
                    f"The process that ran the analysis died {PROCESS_ATTEMPTS} times ({error}). "
                    "The machine may be short of memory."
                )
            case StorageFullError():
                code = "storage_full"
                detail = "The result is too large for the room on the database's disk. Ask for less, or have room made."
            case _:
                log.error("The computation raised an exception", exc_info=error, extra={"analysis_id": self._id})
                code = "internal_error"
                detail = f"A defect in Striation ({type(error).__name__}). The log has the details, under this id."
        return AnalysisError(code=code, detail=detail, errors=[])
