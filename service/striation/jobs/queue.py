"""Putting analyses on the durable queue, and ending them."""

import logging
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from datetime import datetime
from typing import Literal

import sqlalchemy as sa
from dbos import DBOS, DBOSClient, EnqueueOptions

from striation.errors import QueueFullError
from striation.jobs.shortcut import DELAY_S, Shortcut
from striation.jobs.signals import Signals
from striation.settings import Settings
from striation.store import analyses, chains, histories, idempotency, lifecycle, schema, tables
from striation.store.database import Database, after_commit
from striation.store.lifecycle import Accepted, Computed
from striation_schemas.analyses import AnalysisError

log = logging.getLogger(__name__)

# These names are stored with every queued job, so a new one would strand the jobs of the version before.
APPLICATION = "striation"
APPLICATION_VERSION = "1"
WORKFLOW = "analyse"
QUICK, LONG = "quick", "long"

Step = Literal["whole", "split", "merge"] | int
"""What a job does for its analysis; a number is a chunk."""


def job_id(analysis_id: str, step: Step) -> str:
    return analysis_id if step in ("whole", "split") else f"{analysis_id}:{step}"


def migrate(database: Database) -> None:
    """Bring the service's tables and the queue's up to date."""
    if schema.upgrade(database):
        log.info("Migrated the database to schema %s", schema.latest_revision())
    DBOS.migrate(database.url.render_as_string(hide_password=False))


class Queue:
    def __init__(self, settings: Settings, database: Database) -> None:
        self.database = database
        self.signals = Signals(database)
        self.client = DBOSClient(
            system_database_engine=database.engine, application_name=APPLICATION, retry_connection_errors=False
        )
        self.shortcut: Shortcut | None = None
        """Set by a worker in this process."""
        self.around_ending: Callable[[sa.Connection, str], AbstractContextManager[None]] = lambda *_: nullcontext()
        """Entered in the transaction that ends or deletes an analysis. The register of components sets it."""
        self.settings = settings

    def submit(
        self,
        connection: sa.Connection,
        accepted: Accepted,
        created_by: str | None,
        idempotency_key: str | None = None,
    ) -> str:
        """Store and enqueue an analysis within the caller's `Database.write`, and return its id.

        Raises `QueueFullError`, `StorageFullError` or `RequestError`. A repeat under one key returns the first id.
        """
        key = idempotency.scoped(created_by, idempotency_key)
        while (analysis_id := lifecycle.insert(connection, accepted, created_by, key)) is None:
            post = key and idempotency.Repeatable(key, accepted.fingerprint)
            if post and (first := idempotency.first_post(connection, tables.analyses, "analysis", post)):
                return str(first["id"])
        if accepted.history_ids:
            histories.record_uses(connection, analysis_id, accepted.history_ids)
        if accepted.previous_id:
            chains.link(connection, analysis_id, accepted.previous_id)
        if analyses.count_unfinished(connection) > self.settings.queue_limit:
            raise QueueFullError
        if accepted.chunks > 1:
            self.enqueue(connection, QUICK, analysis_id, "split")
        elif accepted.is_quick and (shortcut := self.shortcut) and shortcut.has_room:
            self._add_job(connection, QUICK, analysis_id, "whole", DELAY_S)
            after_commit(connection, lambda: shortcut.start(analysis_id))
        else:
            self.enqueue(connection, QUICK if accepted.is_quick else LONG, analysis_id, "whole", is_routine=accepted.is_routine)
        fields = {"analysis_id": analysis_id, "kind": accepted.kind}
        after_commit(connection, lambda: log.debug("Accepted", extra=fields))
        return analysis_id

    def enqueue(self, connection: sa.Connection, lane: str, analysis_id: str, *steps: Step, is_routine: bool = False) -> None:
        """A step that is on the queue already is not added again."""
        for step in steps:
            self._add_job(connection, lane, analysis_id, step, is_routine=is_routine)
        self.signals.send(connection, "queued", lane)

    def _add_job(self, connection: sa.Connection, lane: str, analysis_id: str, step: Step, delay_s: float = 0, is_routine: bool = False) -> None:
        options: EnqueueOptions = {
            "workflow_name": WORKFLOW,
            "queue_name": lane,
            "app_version": APPLICATION_VERSION,
            "workflow_id": job_id(analysis_id, step),
            # What is nearly done goes first, and frees the space that its parts take. Users go before routine work.
            "priority": 1 if step == "merge" else 2 + is_routine,
        }
        if delay_s:
            options["delay_seconds"] = delay_s
        self.client.enqueue_in_transaction(connection, options, analysis_id, step, lane)

    def finish(
        self,
        analysis_id: str,
        ending: Computed | AnalysisError | None,
        started_at: datetime | None = None,
        run_time_s: float = 0.0,
    ) -> None:
        """Store a result, an error or (None) a cancellation, unless the analysis has ended already."""
        with self.database.write() as connection, self.around_ending(connection, analysis_id):
            if not lifecycle.finish(connection, analysis_id, ending, started_at, run_time_s):
                return
            self.signals.send(connection, "ended", analysis_id)
        fields = {"analysis_id": analysis_id, "run_time_s": round(run_time_s, 4)}
        if isinstance(ending, AnalysisError):
            log.warning("Analysis failed: %s", ending.code, extra=fields | {"code": ending.code})
        else:
            log.info("Analysis %s", "succeeded" if ending else "cancelled", extra=fields)

    def cancel(self, analysis_id: str) -> None:
        """Whoever computes it sees the record change, and stops. Its jobs that are still queued do nothing."""
        self.finish(analysis_id, None)

    def delete(self, analysis_id: str) -> bool:
        with self.database.write() as connection, self.around_ending(connection, analysis_id):
            self.signals.send(connection, "ended", analysis_id)
            return lifecycle.delete(connection, analysis_id)

    def close(self) -> None:
        self.signals.close()
