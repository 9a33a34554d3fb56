"""Temporary folders that the next start removes, if their process was killed before it could.

A file that only one process needs is better made by `tempfile.TemporaryFile`, which has no name and dies with it.
"""

import logging
import os
import shutil
import stat
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from striation.store.locks import file_lock

log = logging.getLogger(__name__)

_PREFIX = "striation-"
_LOCK = "striation.lock"
_ABANDONED_AFTER_S = 3600


@contextmanager
def temporary_folder(purpose: str) -> Iterator[Path]:
    """Enter and leave it in the same thread, which holds its lock."""
    folder = Path(tempfile.mkdtemp(prefix=f"{_PREFIX}{purpose}-"))
    try:
        with ExitStack() as stack:
            # A sweep may hold the lock for a moment. Where no lock can be made, no sweep can win one either.
            with suppress(OSError):
                stack.enter_context(file_lock(folder / _LOCK, wait_s=-1))
            yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _is_abandoned(folder: Path) -> bool:
    status = folder.lstat()
    if not stat.S_ISDIR(status.st_mode) or (hasattr(os, "getuid") and status.st_uid != os.getuid()):
        return False
    entries = {entry.name: entry.lstat().st_mtime for entry in folder.iterdir()}
    is_old = time.time() - max([status.st_mtime, *entries.values()]) > _ABANDONED_AFTER_S
    if _LOCK not in entries:
        # Version 0.1.0 took no lock, so only age tells its leftovers from an upload that it is still reading.
        return is_old and folder.name.startswith(f"{_PREFIX}upload-") and set(entries) <= {"body"}
    with file_lock(folder / _LOCK, wait_s=0) as is_free:
        # Nothing else is put there before the lock is held. With nothing else, its maker may be about to take it.
        return is_free and (len(entries) > 1 or is_old)


def sweep() -> None:
    """Leaves the folders of live processes, of other users and of other programs."""
    # There may be no usable temporary folder at all, and another sweep may be at work in it.
    with suppress(OSError):
        for folder in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*"):
            with suppress(OSError):
                if _is_abandoned(folder):
                    shutil.rmtree(folder)
                    log.info("Removed %s, which a process that was killed had left.", folder)
