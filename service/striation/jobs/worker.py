"""Takes jobs from the queue, keeps the queue in order, and hands its jobs back when it stops."""

import contextvars
import logging
import threading
from contextlib import suppress

import psycopg
from dbos import DBOS
from dbos import error as dbos_errors

from striation.errors import PoolClosedError, ProcessDiedError, StartupError
from striation.jobs import rehearsal
from striation.jobs.membership import Membership
from striation.jobs.pool import Pool
from striation.jobs.queue import APPLICATION, APPLICATION_VERSION, LONG, QUICK, WORKFLOW, Queue, Step, job_id
from striation.jobs.recovery import BRIEFLY, Recovery, analysis_of
from striation.jobs.runner import Job
from striation.jobs.shortcut import Shortcut
from striation.jobs.webhooks import WEBHOOK, Sender
from striation.settings import Settings
from striation.store.database import UNAVAILABLE, reason
from striation_schemas.analyses import AnalysisError

log = logging.getLogger(__name__)

RECOVERY_ATTEMPTS = 5
_ROUND_S = 1.0
_REASSURANCE_S = 10
# Signals wake the queues; polling only catches what they miss.
_POLL_S = 0.25
_QUICK_JOBS_PER_PROCESS = 4


class _HandedBack(BaseException):
    """Not an `Exception`, so that DBOS records no outcome and the job stays on the queue."""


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
        self._recovery = Recovery(queue, self.id)
        self._sender = Sender(settings, queue) if settings.webhook_url else None
        self._lanes = [QUICK, LONG, WEBHOOK] if self._sender else [QUICK, LONG]
        self._warned_of_size = False
        self._keeper = threading.Thread(target=self._keep_house, name="housekeeping", daemon=True)

    def prepare(self) -> None:
        """Start the processes, and return at once."""
        log.info("Loading the numerical kernels. The first start compiles them, which takes up to a minute.")
        threading.Thread(target=self._pool.fill, name="pool-filler").start()

    def start(self) -> None:
        """After `prepare`. Returns when a process is ready for work."""
        self._wait_for_a_process()
        # DBOS doubles its pause after each failure, up to a minute. Waiting within the engine, it resumes at once.
        engine = self._queue.database.create_engine(durable=False, wait_until=self._stopping)
        DBOS(
            config={
                "name": APPLICATION,
                "application_version": APPLICATION_VERSION,
                "executor_id": self.id,
                "system_database_url": self._queue.database.url.set(password="").render_as_string(),
                "system_database_engine": engine,
                "run_migrations": False,
                "log_level": "WARNING",
            }
        )

        @DBOS.workflow(name=WORKFLOW, max_recovery_attempts=RECOVERY_ATTEMPTS)
        def analyse(analysis_id: str, step: Step, lane: str) -> None:
            # Outside DBOS's context, where it may enqueue. A job can safely run twice, so it needs no checkpoints.
            with self._recovery.carrying_out(job_id(analysis_id, step)):
                contextvars.Context().run(self._carry_out, analysis_id, step, lane)

        if sender := self._sender:

            @DBOS.workflow(name=WEBHOOK, max_recovery_attempts=None)
            def post_changes() -> None:
                with self._recovery.carrying_out(WEBHOOK):
                    contextvars.Context().run(sender.run)
                raise _HandedBack

            sender.open_lane()
        DBOS.listen_queues(self._lanes)
        self._size_queues(self._live_workers())
        DBOS.launch()
        self._launched = True
        self._queue.signals.subscribe("queued", self._wake)
        self._queue.shortcut = self._shortcut
        self._keeper.start()

    def stop(self) -> None:
        self._queue.shortcut = None
        cut_short = self._shortcut.close()
        self._stopping.set()
        if self._sender:
            self._sender.stop()
        self._pool.close()
        if self._launched:
            self._keeper.join(timeout=5)
            DBOS.destroy()
            try:
                self._recovery.hand_back(cut_short)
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
        chores = [self._queue.database.look_after, self._recover, self._clear_ended_jobs]
        if self._sender:
            chores.append(self._sender.keep_queued)
        while not self._stopping.wait(_ROUND_S):
            # Each on its own: what one mends may be why another fails.
            for chore in chores:
                try:
                    chore()
                except (psycopg.Error, *UNAVAILABLE) as error:
                    log.warning("Waiting for the database: %s", reason(error))
                except Exception:
                    log.exception("Housekeeping failed")

    def _live_workers(self) -> dict[str, int]:
        if self._membership is None:
            return {self.id: self._settings.workers}
        try:
            return self._membership.live_workers()
        except psycopg.Error:
            self._recovery.excuse_others()
            raise

    def _recover(self) -> None:
        live = self._live_workers()
        if self._recovery.recover(live):
            for lane in self._lanes:
                self._wake(lane)
        if self._membership:
            self._size_queues(live)

    def _clear_ended_jobs(self) -> None:
        """The analysis is the record; the queue keeps nothing that has ended."""
        ended = ["SUCCESS", "ERROR", "MAX_RECOVERY_ATTEMPTS_EXCEEDED"]
        jobs = self._queue.client.list_workflows(status=ended, limit=1000, **BRIEFLY)
        for job in jobs:
            if job.name != WORKFLOW:
                continue
            if job.status == "ERROR":
                code, detail = "internal_error", "The outcome could not be stored. The log has the details."
            elif job.status != "SUCCESS":
                code, detail = "worker_lost", f"{RECOVERY_ATTEMPTS + 1} workers in turn died while they had this job."
            else:
                continue
            self._queue.finish(analysis_of(job), AnalysisError(code=code, detail=detail, errors=[]))
        if needless := [job.workflow_id for job in jobs] + self._shortcut.take_needless_jobs():
            self._queue.client.delete_workflows(needless)
