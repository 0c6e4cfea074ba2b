"""One function over many items: in this process, on this machine's cores, or on a Dask cluster."""

import signal
import warnings
from collections.abc import Callable, Generator, Sequence
from functools import partial
from typing import TypeVar

from edgeecg.errors import InputError, InputWarning

Item = TypeVar("Item")
Result = TypeVar("Result")

CONNECT_TIMEOUT_S = 10


def parallel_map(
    function: Callable[[Item], Result],
    items: Sequence[Item],
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    if_lost: Callable[[Item], Result] | None = None,
) -> Generator[Result, None, None]:
    """Yield `function(item)` for each item, in order, as soon as it is ready.

    `jobs` is the number of processes, or -1 for one on each core. `scheduler` is a Dask scheduler's
    address, and takes the place of `jobs`. Dask repeats the work of a worker that dies, so `function` must
    be safe to run twice. An item that keeps killing its workers gives `if_lost(item)`, or an error.
    """
    if scheduler is not None:
        return _on_cluster(function, items, scheduler, if_lost)
    if jobs == 1 or len(items) < 2:
        return (function(item) for item in items)
    return _on_cores(function, items, jobs)


def _on_cores(
    function: Callable[[Item], Result], items: Sequence[Item], jobs: int
) -> Generator[Result, None, None]:
    import joblib
    from joblib.externals.loky.process_executor import TerminatedWorkerError

    workers = min(joblib.effective_n_jobs(jobs), len(items))
    # Ctrl-C reaches every process. This one ends the workers, which would otherwise each print a traceback.
    pool = joblib.Parallel(
        workers, return_as="generator", initializer=signal.signal, initargs=(signal.SIGINT, signal.SIG_IGN)
    )
    results = pool(map(joblib.delayed(function), items))
    try:
        for result in results:  # noqa: UP028 (`yield from` would close it before the filter below is set)
            yield result
    except TerminatedWorkerError:
        raise InputError(
            "a worker was killed, perhaps for lack of memory. Run again with fewer --jobs"
        ) from None
    finally:
        with warnings.catch_warnings(action="ignore"):  # that work was cancelled, if the caller stops early
            results.close()


def _on_cluster(
    function: Callable[[Item], Result],
    items: Sequence[Item],
    address: str,
    if_lost: Callable[[Item], Result] | None,
) -> Generator[Result, None, None]:
    from concurrent.futures import CancelledError

    from distributed import Client, KilledWorker

    try:
        client = Client(address, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"no Dask scheduler answers at {address}. Start one with `dask scheduler`, and give its address"
        ) from None
    with client:
        if not client.nthreads():
            warnings.warn(
                f"waiting for a worker: start one with `dask worker {address}`", InputWarning, stacklevel=2
            )
        # Bound beforehand, because Dask would search a bare item for tasks of its own.
        futures = [client.submit(partial(function, item), pure=False) for item in items]
        for item, future in zip(items, futures, strict=True):
            try:
                yield future.result()
            except KilledWorker:
                if if_lost is None:
                    raise InputError("a task keeps killing its workers. Look at their logs") from None
                yield if_lost(item)
            except CancelledError:
                raise InputError(
                    f"the Dask scheduler at {address} went away. Start it, and run again"
                ) from None
