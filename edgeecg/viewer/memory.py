"""Keeping the server small with days of beats in it."""

import ctypes
import platform
import threading
from contextlib import AbstractContextManager, nullcontext

_M_MMAP_THRESHOLD, _M_ARENA_MAX = -3, -8  # glibc's names
_LARGE_BYTES = 4 << 20
_MANY_BEATS = 300_000  # about three days
_ONE_AT_A_TIME = threading.RLock()


def give_back_memory() -> None:
    """glibc would keep what each thread has freed for that thread alone, and each request has its own."""
    if platform.libc_ver()[0] == "glibc":
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_M_ARENA_MAX, 1)
        mallopt(_M_MMAP_THRESHOLD, _LARGE_BYTES)


def in_turn(beats: int) -> AbstractContextManager[object]:
    """For work on all of a recording's beats. With days of them, two such jobs at once take too much."""
    return _ONE_AT_A_TIME if beats > _MANY_BEATS else nullcontext()
