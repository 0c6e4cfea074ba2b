"""One function over many items: in this process, on this machine's cores, or on a Dask cluster."""

from collections.abc import Callable, Generator, Sequence
from typing import Any, TypeVar

from edgeecg.parallel.cluster import connect, on_cluster
from edgeecg.parallel.cores import SetUp, on_cores

Item = TypeVar("Item")
Result = TypeVar("Result")

CONNECT_TIMEOUT_S = 10


def check_scheduler(address: str) -> None:
    """Refuse an address at which no Dask scheduler answers."""
    connect(address, CONNECT_TIMEOUT_S).close()


def parallel_map(
    function: Callable[[Item], Any],
    items: Sequence[Item],
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    if_lost: Callable[[Item], Result] | None = None,
    on_arrival: Callable[[Item, Any], Result] = lambda item, result: result,
    set_up: SetUp = (),
) -> Generator[Result, None, None]:
    """Yield `function(item)` for each item, in order, as soon as it is ready.

    `jobs` is the number of processes, or -1 for one on each core. Each first calls `set_up`, a function
    followed by its arguments. Other processes see this one's EDGEECG_ variables, and pass their warnings on.

    `scheduler` is a Dask scheduler's address, and takes the place of `jobs`. Dask repeats the work of a
    worker that dies, so `function` must be safe to run twice. An item that keeps killing its workers gives
    `if_lost(item)`, or an error. A cluster's result gives way to `on_arrival(item, result)`, which is called
    here without waiting for its turn.
    """
    if scheduler is not None:
        return on_cluster(function, items, scheduler, CONNECT_TIMEOUT_S, if_lost, on_arrival)
    if jobs == 1 or len(items) < 2:
        return (function(item) for item in items)
    return on_cores(function, items, jobs, set_up)
