"""Processes that run one function at a time, within limits, and can be stopped at any moment."""

import concurrent.futures
import contextlib
import ctypes
import logging
import multiprocessing
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures.process import BrokenProcessPool
from typing import Any, TypeVar

import pebble
import psutil

from striation.errors import MemoryLimitError, PoolClosedError, ProcessDiedError, TimeLimitError
from striation.errors import PoolError as PoolError
from striation.jobs import launch
from striation.settings import MEGABYTE, Settings, use_one_thread

log = logging.getLogger(__name__)

Value = TypeVar("Value")

TICK_S = 0.1

# Pool processes ignore SIGTERM, so there is no point in waiting before SIGKILL.
pebble.CONSTS.term_timeout = 0.05


def _nothing() -> None:
    pass


class Process:
    """A pebble pool of one.

    The processes of a larger one share a pipe and its lock, so that one killed from outside can break them all.
    """

    def __init__(self, settings: Settings, closed: threading.Event, warm_up: Callable[[], object]) -> None:
        self._memory_limit = settings.memory_limit_mb * MEGABYTE
        self._closed = closed
        self._progress = multiprocessing.RawValue(ctypes.c_double, 0.0)
        self._pool, self._identity = launch.pool_of_one(settings, self._progress)
        self._warm = self._pool.schedule(warm_up)
        self._handle: psutil.Process | None = None
        self._killed = False

    def wait_until_ready(self) -> None:
        self._await(self._warm, _nothing)
        try:
            self._handle = psutil.Process(self._identity.result())
        except psutil.Error as error:
            raise ProcessDiedError("it was killed") from error

    @property
    def is_alive(self) -> bool:
        # pebble gives up a process whose fork server has been killed, although it lives on.
        if self._killed or self._handle is None or not self._pool.active:
            return False
        try:
            return self._handle.status() != psutil.STATUS_ZOMBIE
        except psutil.Error:
            return False

    def run(
        self,
        function: Callable[..., Value],
        *arguments: Any,
        time_limit_s: float,
        watch: Callable[[float], None] = lambda progress: None,
    ) -> Value:
        """`watch` is told the progress at every tick, and stops the function by raising."""
        deadline = time.monotonic() + time_limit_s

        def tick() -> None:
            assert self._handle is not None
            if time.monotonic() > deadline:
                raise TimeLimitError
            with contextlib.suppress(psutil.Error):
                if self._handle.memory_info().rss > self._memory_limit:
                    raise MemoryLimitError
            watch(self._progress.value)

        self._progress.value = 0.0
        try:
            future = self._pool.schedule(function, arguments)
        except RuntimeError as error:
            self.kill()
            raise ProcessDiedError("it was killed") from error
        return self._await(future, tick)

    def _await(self, future: "concurrent.futures.Future[Value]", tick: Callable[[], None]) -> Value:
        try:
            while concurrent.futures.wait([future], TICK_S).not_done:
                if self._closed.is_set():
                    raise PoolClosedError
                tick()
        except BaseException:
            self.kill()
            raise
        try:
            return future.result()
        except MemoryError as error:
            self.kill()
            raise MemoryLimitError from error
        except (pebble.ProcessExpired, BrokenProcessPool) as error:
            self.kill()
            code = getattr(error, "exitcode", None)
            cause = "it was killed" if code is None else f"signal {-code}" if code < 0 else f"exit code {code}"
            raise (PoolClosedError() if self._closed.is_set() else ProcessDiedError(cause)) from error

    def kill(self) -> None:
        if self._killed:
            return
        self._killed = True
        self._pool.stop()  # type: ignore[no-untyped-call]
        if self._handle is not None:
            with contextlib.suppress(psutil.Error):
                self._handle.kill()
        threading.Thread(target=self._pool.join, name="pool-reaper").start()


class Pool:
    """Up to `size` processes. One that dies or is stopped is replaced."""

    def __init__(self, settings: Settings, size: int, warm_up: Callable[[], object] = _nothing) -> None:
        use_one_thread()
        launch.prepare()
        self._settings = settings
        self._size = size
        self._warm_up = warm_up
        self._closed = threading.Event()
        self._changed = threading.Condition()
        self._processes: set[Process] = set()
        self._idle: list[Process] = []
        self._starting = 0
        self._waiting: list[object] = []
        self._kept_full = False
        self._failed_starts: list[Exception] = []

    def fill(self) -> None:
        """Start every process now, and from now on replace each as soon as it is lost."""
        with self._changed:
            self._kept_full = True
            self._grow()

    @contextlib.contextmanager
    def process(self) -> Iterator[Process]:
        """Waits for a free process; first come, first served."""
        process = self._take()
        try:
            yield process
        finally:
            with self._changed:
                if process.is_alive:
                    self._idle.append(process)
                else:
                    self._discard(process)
                self._changed.notify_all()

    def close(self) -> None:
        with self._changed:
            self._closed.set()
            for process in self._processes:
                process.kill()
            self._changed.notify_all()

    def _take(self) -> Process:
        ticket = object()
        with self._changed:
            self._waiting.append(ticket)
            try:
                while not self._closed.is_set():
                    while self._idle and self._waiting[0] is ticket:
                        process = self._idle.pop()
                        if process.is_alive:
                            return process
                        self._discard(process)
                    # Every process may be killed once from outside; more in a row means that none can start.
                    if len(self._failed_starts) > self._size and len(self._processes) == self._starting:
                        failure, self._failed_starts = self._failed_starts[-1], []
                        raise ProcessDiedError(f"it could not start: {failure}") from failure
                    self._grow()
                    self._changed.wait()
                raise PoolClosedError
            finally:
                self._waiting.remove(ticket)
                self._changed.notify_all()

    def _discard(self, process: Process) -> None:
        process.kill()
        self._processes.discard(process)
        self._grow()

    def _grow(self) -> None:
        while (
            not self._closed.is_set()
            and len(self._processes) < self._size
            and (self._kept_full or self._starting + len(self._idle) < len(self._waiting))
        ):
            process = Process(self._settings, self._closed, self._warm_up)
            self._processes.add(process)
            self._starting += 1
            threading.Thread(target=self._admit, args=(process,), name="pool-starter", daemon=True).start()

    def _admit(self, process: Process) -> None:
        failure = None
        try:
            process.wait_until_ready()
        except Exception as error:
            failure = error
        with self._changed:
            self._starting -= 1
            if failure is None:
                self._failed_starts.clear()
                self._idle.append(process)
            else:
                if not self._closed.is_set():
                    log.warning("A pool process could not start: %r", failure)
                self._failed_starts.append(failure)
                process.kill()
                self._processes.discard(process)
            self._changed.notify_all()
