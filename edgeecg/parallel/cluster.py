"""Work on a Dask cluster, whose workers may die, leave, or lack what the work needs."""

import pickle
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any

from edgeecg.errors import InputError, InputWarning
from edgeecg.parallel.dask_payload import pack
from edgeecg.parallel.worker_call import Replies

POLL_S = 1.0
#: Long enough for Dask to restart a worker that died, which then needs no word.
QUIET_S = 5.0
#: How long to go without workers once they have left, unless Dask's own setting for that says otherwise.
PATIENCE_S = 60
_PATIENCE_SETTING = "distributed.scheduler.no-workers-timeout"

_LOST = object()


def connect(address: str, timeout_s: float) -> Any:
    """A Dask client, to be closed by the caller."""
    from distributed import Client
    from distributed.comm import get_address_host

    try:
        get_address_host(address)  # a client that fails on the address's form may hang when it is collected
        return Client(address, timeout=timeout_s, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"no Dask scheduler answers at {address}. Start one with `dask scheduler`, and give its address"
        ) from None


def on_cluster(
    function: Callable[[Any], Any],
    items: Sequence[Any],
    address: str,
    connect_timeout_s: float,
    if_lost: Callable[[Any], Any] | None,
    on_arrival: Callable[[Any, Any], Any],
) -> Generator[Any, None, None]:
    with connect(address, connect_timeout_s) as client:
        ready, turn = {}, 0
        for place, result in _Cluster(client, address).run([partial(function, item) for item in items]):
            if result is not _LOST:
                ready[place] = on_arrival(items[place], result)
            elif if_lost:
                ready[place] = if_lost(items[place])
            else:
                raise InputError("a task keeps killing its workers. Look at their logs")
            while turn in ready:
                yield ready.pop(turn)
                turn += 1


class _Cluster:
    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address, self._replies = client, address, Replies()
        self._had_workers = self._has_workers()
        if not self._had_workers:
            self._warn(f"waiting for a worker: start one with `dask worker {address}`")

    def run(self, calls: Sequence[Callable[[], Any]]) -> Iterator[tuple[int, Any]]:
        """Each call's place and its result or `_LOST`, as they finish."""
        suspects = []
        for place, result in self._together(dict(enumerate(calls))):
            if result is _LOST:
                suspects.append(place)
            else:
                yield place, result
        # Dask blames a death on every task that the worker held, begun or not. Alone, the harmless finish.
        for place in sorted(suspects):
            yield from self._together({place: calls[place]})

    def _together(self, calls: dict[int, Callable[[], Any]]) -> Iterator[tuple[int, Any]]:
        from distributed import KilledWorker

        if self._client.status != "running":
            raise self._gone()
        places = {
            self._client.submit(pickle.loads, pack(call), pure=False): place for place, call in calls.items()
        }
        arrivals: SimpleQueue[tuple[int, Any]] = SimpleQueue()
        # In a thread, because fetching blocks for good if the result goes with the last worker.
        threading.Thread(target=self._fetch, args=(places, arrivals), daemon=True).start()
        for _ in calls:
            place, arrived = self._next(arrivals)
            if isinstance(arrived, bytes):
                yield place, self._replies.open(pickle.loads(arrived))
            elif isinstance(arrived, KilledWorker):
                yield place, _LOST
            elif isinstance(arrived, CancelledError) or self._client.status != "running":
                raise self._gone()
            elif isinstance(arrived, ImportError):
                raise InputError(
                    f"a Dask worker lacks what the work needs ({arrived}). Install the same edgeecg and "
                    "extras there as here, and restart it"
                )
            else:
                raise arrived

    def _fetch(self, places: dict[Any, int], arrivals: SimpleQueue[tuple[int, Any]]) -> None:
        from distributed import as_completed

        for future in as_completed(places, loop=self._client.loop):
            try:
                arrived = future.result()
            except BaseException as error:  # a task may have raised SystemExit
                arrived = error
            future.release()  # or Dask would work it out again when its worker dies
            arrivals.put((places[future], arrived))

    def _next(self, arrivals: SimpleQueue[tuple[int, Any]]) -> tuple[int, Any]:
        """Wait for a result, as long as there is a worker to give it, or the first is yet to come."""
        import dask

        patience_s = dask.utils.parse_timedelta(dask.config.get(_PATIENCE_SETTING, None) or PATIENCE_S)
        remedy = f"one with `dask worker {self._address}`"
        seen_at, warned = time.monotonic(), False
        while True:
            try:
                arrival = arrivals.get(timeout=POLL_S)
            except Empty:
                pass
            else:
                self._had_workers = True
                return arrival
            if self._has_workers():
                self._had_workers, seen_at, warned = True, time.monotonic(), False
            alone_s = time.monotonic() - seen_at if self._had_workers else 0
            if alone_s > QUIET_S and not warned:
                self._warn(f"the last worker has left. Within {patience_s:g} s, start {remedy}")
                warned = True
            if alone_s > patience_s:
                raise InputError(
                    f"the cluster has had no worker for {patience_s:g} s. Start {remedy}, and run again"
                )

    def _has_workers(self) -> bool:
        try:
            return bool(self._client.nthreads())
        except (OSError, AttributeError, RuntimeError):  # the last two, from a client that has closed itself
            raise self._gone() from None

    def _gone(self) -> InputError:
        return InputError(f"the Dask scheduler at {self._address} went away. Start it, and run again")

    def _warn(self, message: str) -> None:
        warnings.warn(message, InputWarning, stacklevel=2)
