"""How a pool process comes to be: on Linux, as a copy of a fork server that has imported the libraries once.

The service itself has threads and connections, and is never copied. The fork server has neither.
"""

import ctypes
import logging
import multiprocessing
import os
import sys
from concurrent.futures import Future
from concurrent.futures.process import BrokenProcessPool
from typing import Any

import pebble

from striation.jobs import child
from striation.settings import Settings

log = logging.getLogger(__name__)

PRELOADED = ["pebble", "striation.cli", "striation.jobs.child", "striation.analyses.kinds", "scipy.stats"]
"""Nothing here may start a thread, as importing polars does: a copy would wait for ever on that thread's locks."""


def prepare() -> None:
    """Before the first process is launched."""
    multiprocessing.set_forkserver_preload(["striation.jobs.fork_server", *PRELOADED])
    # In Python 3.11 the fork server ignores its parent's path, and looks in the working directory first.
    os.environ.update(PYTHONSAFEPATH="1", PYTHONPATH=os.pathsep.join(map(os.path.abspath, sys.path)))


def pool_of_one(settings: Settings, progress: ctypes.c_double) -> tuple[pebble.ProcessPool, Future[int]]:
    """With the id of its process. The first call waits for the fork server's imports."""

    def launched(context: Any) -> tuple[pebble.ProcessPool, Future[int]]:
        pool = pebble.ProcessPool(1, initializer=child.start, initargs=(settings, progress), context=context)
        return pool, pool.schedule(os.getpid)

    # The system libraries of macOS start threads of their own.
    if sys.platform == "linux":
        try:
            return launched(multiprocessing.get_context("forkserver"))
        except BrokenProcessPool as error:
            # Its socket is in the temporary folder, which may be unusable or have been emptied.
            log.info("Starting a pool process the slower way, without the fork server: %r", error.__cause__)
    return launched(multiprocessing.get_context("spawn"))
