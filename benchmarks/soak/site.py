"""An API, two workers and PostgreSQL on loopback, and the faults that can strike them."""

import random
import signal
import time
from collections import defaultdict
from contextlib import suppress
from pathlib import Path

import psutil
import psycopg

from tests import postgres
from tests.processes import Running, until

_TAKEOVER_LIMIT_S = 120


class Site:
    def __init__(self, folder: Path, cluster: postgres.Cluster, chance: random.Random) -> None:
        self._folder, self._cluster, self._chance = folder, cluster, chance
        self.url = cluster.create_database()
        self._started: list[Running] = []
        self.takeovers_s: defaultdict[str, list[float]] = defaultdict(list)
        self.api = self._start("serve").ready()
        self._workers = [self._start("worker") for _ in range(2)]
        for worker in self._workers:
            worker.ready()
        self.faults = {
            "A worker is killed": lambda: self._replace_worker(signal.SIGKILL),
            "A worker is stopped and started": lambda: self._replace_worker(signal.SIGTERM),
            "A worker freezes for up to 8 s": lambda: self._freeze(self._chance.choice(self._workers), 8),
            "A worker freezes until it loses its jobs": self._freeze_worker_for_good,
            "A worker's pool processes are killed": self._kill_pool,
            "The API is killed": self._replace_api,
            "The API freezes for up to 15 s": lambda: self._freeze(self.api, 15),
            "PostgreSQL crashes and restarts": self._restart_database,
            "PostgreSQL is read-only for 8 s": self._fail_over,
            "PostgreSQL is silent for up to 20 s": self._silence_database,
        }

    def _start(self, role: str) -> Running:
        self._started.append(Running(self._folder, self.url, role, workers=0 if role == "serve" else 1))
        return self._started[-1]

    def rows(self, query: str, *parameters: object) -> list[tuple]:
        with psycopg.connect(self.url) as connection:
            return connection.execute(query, parameters or None).fetchall()

    def _jobs_of(self, worker: Running) -> int:
        query = "SELECT count(*) FROM dbos.workflow_status WHERE status = 'PENDING' AND executor_id = %s"
        return self.rows(query, worker.announcement["worker_id"])[0][0]

    def _busy_worker(self) -> Running:
        """One that has a job, if any gets one soon."""
        self._chance.shuffle(self._workers)
        with suppress(AssertionError):
            return until(lambda: next(filter(self._jobs_of, self._workers), None), 3)
        return self._workers[0]

    def _time_takeover(self, worker: Running, fault: str) -> None:
        start = time.monotonic()
        if self._jobs_of(worker):
            until(lambda: not self._jobs_of(worker), _TAKEOVER_LIMIT_S, 0.1)
            self.takeovers_s[fault].append(time.monotonic() - start)

    def _replace_worker(self, sent: signal.Signals) -> None:
        worker = self._busy_worker()
        worker.stop(sent)
        self._workers[self._workers.index(worker)] = successor = self._start("worker")
        self._time_takeover(worker, "killed")
        successor.ready()

    def _freeze(self, running: Running, longest_s: float) -> None:
        with running.frozen():
            time.sleep(self._chance.uniform(1, longest_s))

    def _freeze_worker_for_good(self) -> None:
        with (worker := self._busy_worker()).frozen():
            self._time_takeover(worker, "frozen")

    def _kill_pool(self) -> None:
        for process in self._busy_worker().pool_processes():
            with suppress(psutil.NoSuchProcess):
                process.kill()

    def _replace_api(self) -> None:
        self.api.stop(signal.SIGKILL)
        self.api = self._start("serve").ready()

    def _restart_database(self) -> None:
        self._cluster.crash()
        time.sleep(self._chance.uniform(0, 5))
        self._cluster.start()

    def _fail_over(self) -> None:
        with self._cluster.read_only():
            time.sleep(8)

    def _silence_database(self) -> None:
        with self._cluster.silent():
            time.sleep(self._chance.uniform(6, 20))

    def close(self) -> None:
        for running in self._started:
            running.close()
