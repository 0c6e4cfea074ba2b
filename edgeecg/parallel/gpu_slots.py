"""Spreading one machine's processes evenly over its GPUs."""

import os
import socket
from collections.abc import Sequence
from contextlib import suppress
from itertools import count
from urllib.parse import quote

from filelock import BaseFileLock, FileLock, Timeout

from edgeecg.files import cache_folder

_HELD: list[BaseFileLock] = []  # a lock ends with its object


def take_slot(gpus: Sequence[str]) -> int:
    """The place in `gpus` of one that the fewest processes use. This process uses it until it ends.

    A slot is a lock on a file, so the processes need not talk, and one that is killed frees its own.
    """
    folder = cache_folder() / "gpu-slots" / socket.gethostname()  # machines may share the cache
    with suppress(OSError, NotImplementedError):  # no cache to write in, or no locks there
        folder.mkdir(parents=True, exist_ok=True)
        for slot in count():
            for place, gpu in enumerate(gpus):
                lock = FileLock(folder / f"{quote(gpu, safe='')}-{slot}", thread_local=False)
                with suppress(Timeout):
                    lock.acquire(blocking=False)
                    _HELD.append(lock)
                    return place
    return os.getpid() % len(gpus)
