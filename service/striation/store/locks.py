"""A lock between processes on one machine."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout


@contextmanager
def file_lock(path: Path, wait_s: float) -> Iterator[bool]:
    """Yields whether the lock was won. It dies with its holder. Raises `OSError` where no lock can be made."""
    lock = FileLock(path, timeout=wait_s, fallback_to_soft=False)
    with ExitStack() as stack:
        with suppress(Timeout):
            stack.enter_context(lock)
        yield lock.is_locked
