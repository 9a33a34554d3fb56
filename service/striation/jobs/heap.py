"""How much freed memory a process keeps for its next allocation."""

import ctypes
import platform

# From glibc's malloc.h.
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


def keep_freed(largest_block: int, in_all: int) -> None:
    """In bytes. The rest goes back to the system at once. Without glibc this does nothing."""
    if platform.libc_ver()[0] == "glibc":
        library = ctypes.CDLL(None)
        library.mallopt(_M_MMAP_THRESHOLD, largest_block)
        library.mallopt(_M_TRIM_THRESHOLD, in_all)
