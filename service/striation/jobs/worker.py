"""Takes jobs from the queue, recovers those of dead workers, and hands its own back when it stops."""

import contextvars
import logging
import threading
from contextlib import suppress
from typing import Any

import psycopg
from dbos import DBOS, WorkflowStatus
from dbos import error as dbos_errors

from striation.errors import PoolClosedError, ProcessDiedError, StartupError
from striation.jobs import rehearsal
from striation.jobs.membership import Membership
from striation.jobs.pool import Pool
from striation.jobs.queue import APPLICATION, APPLICATION_VERSION, LONG, QUICK, WORKFLOW, Queue, Step
from striation.jobs.runner import Job
from striation.jobs.shortcut import Shortcut
from striation.settings import Settings
from striation.store import lifecycle
from striation.store.database import UNAVAILABLE, reason
from striation_schemas.analyses import AnalysisError

log = logging.getLogger(__name__)

RECOVERY_ATTEMPTS = 5
_ROUND_S = 1.0
_REASSURANCE_S = 10
# Signals wake the queues; polling only catches what they miss.
_POLL_S = 0.25
_QUICK_JOBS_PER_PROCESS = 4
_BRIEFLY: dict[str, Any] = {"load_input": False, "load_output": False}


class _HandedBack(BaseException):
    """Not an `Exception`, so that DBOS records no outcome and the job stays on the queue."""


def _analysis_of(job: WorkflowStatus) -> str:
    return job.workflow_id.partition(":")[0]


class Worker:
    """`settings.workers` processes for any analysis, and one more that long ones may not take."""

    def __init__(self, settings: Settings, queue: Queue) -> None:
        self._settings = settings
        self._queue = queue
        self._pool = Pool(settings, settings.workers + 1, rehearsal.load_kernels)
        self._long_places = threading.Semaphore(settings.workers)
        self._shortcut = Shortcut(
            _QUICK_JOBS_PER_PROCESS * (settings.workers + 1), lambda analysis_id: self._job(analysis_id, "whole").run()
        )
        self._membership = None if queue.database.is_sqlite else Membership(queue.database, settings.workers)
        # SQLite has one service, which finds its own unfinished jobs under this id when it starts again.
        self.id = self._membership.worker_id if self._membership else "embedded"
        self._stopping = threading.Event()
        self._launched = False
        self._missing: set[str] = set()
        self._warned_of_size = False
        self._keeper = threading.Thread(target=self._keep_house, name="housekeeping", daemon=True)

    def prepare(self) -> None:
        """Start the processes, and return at once."""
        log.info("Loading the numerical kernels. The first start compiles them, which takes up to a minute.")
        self._pool.fill()

    def start(self) -> None:
        """After `prepare`. Returns when a process is ready for work."""
        self._wait_for_a_process()
        DBOS(
            config={
                "name": APPLICATION,
                "application_version": APPLICATION_VERSION,
                "executor_id": self.id,
                "system_database_url": self._queue.database.url.set(password="").render_as_string(),
                "system_database_engine": self._queue.database.create_engine(durable=False),
                "run_migrations": False,
                "log_level": "WARNING",
            }
        )

        @DBOS.workflow(name=WORKFLOW, max_recovery_attempts=RECOVERY_ATTEMPTS)
        def analyse(analysis_id: str, step: Step, lane: str) -> None:
            # Outside DBOS's context, where it may enqueue. A job can safely run twice, so it needs no checkpoints.
            contextvars.Context().run(self._carry_out, analysis_id, step, lane)

        live = self._membership.live_workers() if self._membership else {self.id: self._settings.workers}
        self._size_queues(live)
        DBOS.launch()
        self._launched = True
        self._queue.signals.subscribe("queued", self._wake)
        self._queue.shortcut = self._shortcut
        self._keeper.start()

    def stop(self) -> None:
        self._queue.shortcut = None
        cut_short = self._shortcut.close()
        self._stopping.set()
        self._pool.close()
        if self._launched:
            self._keeper.join(timeout=5)
            DBOS.destroy()
            try:
                self._hand_back(cut_short)
            except UNAVAILABLE as error:
                log.warning("Unfinished jobs will be recovered later; the database is away: %s", reason(error))
        if self._membership:
            self._membership.leave()

    def _wait_for_a_process(self) -> None:
        over = threading.Event()

        def reassure() -> None:
            while not over.wait(_REASSURANCE_S):
                log.info("Still preparing the kernels. Once they are compiled, later starts only load them.")

        threading.Thread(target=reassure, name="reassurance", daemon=True).start()
        try:
            with self._pool.process():
                pass
        except ProcessDiedError as error:
            raise StartupError(f"A pool process died: {error}") from error
        finally:
            over.set()

    def _job(self, analysis_id: str, step: Step) -> Job:
        return Job(self._settings, self._queue, self._pool, self._stopping, analysis_id, step)

    def _carry_out(self, analysis_id: str, step: Step, lane: str) -> None:
        job = self._job(analysis_id, step)
        try:
            if lane == LONG:
                with self._long_places:
                    job.run()
                # DBOS counts this job as running until it has recorded its end, a moment from now.
                for delay_s in (0.005, 0.02, 0.06):
                    threading.Timer(delay_s, self._wake, [LONG]).start()
            else:
                self._shortcut.wait_for(analysis_id)
                job.run()
                self._wake(QUICK)
        except PoolClosedError:
            raise _HandedBack from None

    def _wake(self, lane: str) -> None:
        if not self._stopping.is_set():
            with suppress(dbos_errors.DBOSException):
                DBOS.wake_queue(lane)

    def _size_queues(self, live: dict[str, int]) -> None:
        """DBOS has one limit for all workers. The smallest sets it, so that none claims a job that it cannot start."""
        processes = min(live.values())
        if processes < self._settings.workers and not self._warned_of_size:
            self._warned_of_size = True
            log.warning("Another worker has --workers %d, so this one too runs that many long analyses", processes)
        for lane, places in ((LONG, processes), (QUICK, _QUICK_JOBS_PER_PROCESS * (processes + 1))):
            stored = self._queue.client.retrieve_queue(lane)
            if stored is None or stored.worker_concurrency != places:
                self._queue.client.register_queue(
                    lane, worker_concurrency=places, polling_interval_sec=_POLL_S, on_conflict="always_update"
                )

    def _keep_house(self) -> None:
        while not self._stopping.wait(_ROUND_S):
            try:
                if self._membership:
                    self._recover_from_dead_workers(self._membership)
                self._clear_ended_jobs()
            except (psycopg.Error, *UNAVAILABLE) as error:
                self._missing.clear()
                log.warning("Waiting for the database: %s", reason(error))
            except Exception:
                log.exception("Housekeeping failed")

    def _recover_from_dead_workers(self, membership: Membership) -> None:
        live = membership.live_workers()
        self._size_queues(live)
        claimed = self._queue.client.list_workflows(status="PENDING", **_BRIEFLY)
        missing = {job.executor_id for job in claimed if job.executor_id} - live.keys()
        # Missing twice: after a database restart, a live worker needs a round to take its lock again.
        if dead := sorted(missing & self._missing):
            log.warning("Taking over the jobs of %s", ", ".join(dead))
            DBOS.recover_workflows(dead)
            self._wake(QUICK)
            self._wake(LONG)
        self._missing = missing

    def _clear_ended_jobs(self) -> None:
        """The analysis is the record; the queue keeps nothing that has ended."""
        ended = ["SUCCESS", "ERROR", "MAX_RECOVERY_ATTEMPTS_EXCEEDED"]
        jobs = self._queue.client.list_workflows(status=ended, limit=1000, **_BRIEFLY)
        for job in jobs:
            if job.status == "ERROR":
                code, detail = "internal_error", "The outcome could not be stored. The log has the details."
            elif job.status != "SUCCESS":
                code, detail = "worker_lost", f"{RECOVERY_ATTEMPTS + 1} workers in turn died while they had this job."
            else:
                continue
            self._queue.finish(_analysis_of(job), AnalysisError(code=code, detail=detail, errors=[]))
        if needless := [job.workflow_id for job in jobs] + self._shortcut.take_needless_jobs():
            self._queue.client.delete_workflows(needless)

    def _hand_back(self, cut_short: list[str]) -> None:
        client = self._queue.client
        # Their jobs are on the queue already, and fall due by themselves.
        for analysis_id in cut_short:
            with self._queue.database.write() as connection:
                lifecycle.mark_queued(connection, analysis_id)
        jobs = client.list_workflows(status="PENDING", executor_id=self.id, **_BRIEFLY)
        for job in jobs:
            with self._queue.database.write() as connection:
                lifecycle.mark_queued(connection, _analysis_of(job))
            # Unlike recovery, this does not count towards the job's attempts.
            client.resume_workflows([job.workflow_id], queue_name=job.queue_name)
        if jobs:
            log.info("Handed %d unfinished jobs back to the queue", len(jobs))
