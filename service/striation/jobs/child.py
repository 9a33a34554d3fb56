"""The life of a pool process."""

import ctypes
import multiprocessing
import multiprocessing.connection
import os
import signal
import threading
from dataclasses import dataclass
from importlib import import_module

from striation import logs
from striation.jobs.heap import keep_freed
from striation.settings import MEGABYTE, Settings, quick_imports
from striation.store.database import Database


@dataclass(frozen=True)
class _State:
    database: Database
    progress: ctypes.c_double


_state: _State


def start(settings: Settings, progress: ctypes.c_double) -> None:
    global _state
    # A service manager signals the whole group. The parent decides what becomes of the work, and then kills this.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    threading.Thread(target=_die_with_parent, daemon=True).start()
    logs.configure(settings)
    # Each chunk of a log takes the memory that the last one freed. Fetching it anew would take a seventh longer.
    keep_freed(16 * MEGABYTE, 64 * MEGABYTE)
    with quick_imports():
        import_module("striation.analyses.kinds")
    _state = _State(Database(settings.database_url), progress)


def _die_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    multiprocessing.connection.wait([parent.sentinel])
    os._exit(1)


def database() -> Database:
    """The service's database, for a function that runs in a pool process."""
    return _state.database


def report_progress(fraction: float) -> None:
    if 0 <= fraction <= 1:
        _state.progress.value = fraction
