"""Puts back on the queue every job that is claimed and that nobody is carrying out."""

import logging
import time
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from dbos import DBOS, WorkflowStatus
from dbos import error as dbos_errors

from striation.jobs.queue import WORKFLOW, Queue
from striation.store import lifecycle

log = logging.getLogger(__name__)

BRIEFLY: dict[str, Any] = {"load_input": False, "load_output": False}
# After the database has been away, a live worker may need this long to find it again.
_REJOINING_S = 10
# DBOS needs a moment to start a job that it has claimed, and to record the end of one.
_ROUNDS_TO_BE_STRANDED = 3


def analysis_of(job: WorkflowStatus) -> str:
    return job.workflow_id.partition(":")[0]


class Recovery:
    def __init__(self, queue: Queue, worker_id: str) -> None:
        self._queue = queue
        self._worker_id = worker_id
        self._in_hand: list[str] = []
        self._unattended: Counter[str] = Counter()
        self._missing: set[str] = set()
        self._judge_from = 0.0

    @contextmanager
    def carrying_out(self, job_id: str) -> Iterator[None]:
        self._in_hand.append(job_id)
        try:
            yield
        finally:
            self._in_hand.remove(job_id)

    def excuse_others(self) -> None:
        """This worker has lost touch with the database, and so may they have."""
        self._judge_from = time.monotonic() + _REJOINING_S

    def recover(self, live: Collection[str]) -> bool:
        """One round, given the ids of the live workers. Returns whether it queued anything."""
        claimed = self._queue.client.list_workflows(status="PENDING", **BRIEFLY)
        return self._take_up_own(claimed) | self._take_over_from_dead(claimed, live)

    def hand_back(self, cut_short: list[str]) -> None:
        """As the worker stops. The jobs of the analyses `cut_short` are on the queue already, and fall due."""
        for analysis_id in cut_short:
            self._mark_queued(analysis_id)
        jobs = self._queue.client.list_workflows(status="PENDING", executor_id=self._worker_id, **BRIEFLY)
        self._queue_again(jobs)
        if jobs:
            log.info("Handed %d unfinished jobs back to the queue", len(jobs))

    def _take_up_own(self, claimed: list[WorkflowStatus]) -> bool:
        """A fault of the database can make DBOS drop a job without recording it, and no peer would take that."""
        idle = [job for job in claimed if job.executor_id == self._worker_id and job.workflow_id not in self._in_hand]
        self._unattended = Counter({job.workflow_id: self._unattended[job.workflow_id] + 1 for job in idle})
        if stranded := [job for job in idle if self._unattended[job.workflow_id] >= _ROUNDS_TO_BE_STRANDED]:
            self._queue_again(stranded)
            log.warning("Took up %d stranded jobs again", len(stranded))
        return bool(stranded)

    def _take_over_from_dead(self, claimed: list[WorkflowStatus], live: Collection[str]) -> bool:
        missing = {job.executor_id for job in claimed if job.executor_id and job.executor_id not in live}
        # Missing twice: one may have joined since the live were listed, or be taking its lock again.
        dead, self._missing = sorted(missing & self._missing), missing
        if not dead or time.monotonic() < self._judge_from:
            return False
        log.warning("Taking over the jobs of %s", ", ".join(dead))
        DBOS.recover_workflows(dead)
        return True

    def _queue_again(self, jobs: list[WorkflowStatus]) -> None:
        for job in jobs:
            if job.name == WORKFLOW:
                self._mark_queued(analysis_of(job))
            # Unlike recovery, this does not count towards the job's attempts. The job may have ended meanwhile.
            with suppress(dbos_errors.DBOSNonExistentWorkflowError):
                self._queue.client.resume_workflows([job.workflow_id], queue_name=job.queue_name)

    def _mark_queued(self, analysis_id: str) -> None:
        with self._queue.database.write() as connection:
            lifecycle.mark_queued(connection, analysis_id)
