"""Spreading one machine's processes evenly over a few things, such as its GPUs."""

import os
import socket
import sys
from collections.abc import Sequence
from itertools import count
from urllib.parse import quote

from edgeecg.files import cache_folder


def take_seat(tables: Sequence[str]) -> int:
    """The place in `tables` of one at which the fewest processes sit. This one sits there until it ends.

    A seat is a lock on a file, so it needs no word between the processes, and a killed one leaves its own.
    """
    if sys.platform != "win32":
        import fcntl

        folder = cache_folder() / "seats" / socket.gethostname()  # machines may share the cache
        try:
            folder.mkdir(parents=True, exist_ok=True)
            for seat in count():
                for place, table in enumerate(tables):
                    handle = os.open(
                        folder / f"{quote(table, safe='')}-{seat}", os.O_CREAT | os.O_RDWR, 0o666
                    )
                    try:
                        fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    except BlockingIOError:
                        os.close(handle)
                    else:
                        return place
        except OSError:
            pass  # no cache to write in, or no locks there
    return os.getpid() % len(tables)
