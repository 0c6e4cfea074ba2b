"""Work in further processes on this machine."""

import os
import signal
import warnings
from collections.abc import Callable, Generator, Sequence
from functools import partial
from typing import Any

from edgeecg.errors import InputError
from edgeecg.parallel.worker_call import Replies, run_worker_call, shared_variables

# A function and its arguments. Unlike a partial it compares by value, so joblib can keep its processes.
SetUp = tuple[Any, ...]


def on_cores(
    function: Callable[[Any], Any], items: Sequence[Any], jobs: int, set_up: SetUp
) -> Generator[Any, None, None]:
    import joblib
    from joblib.externals.loky.process_executor import TerminatedWorkerError

    workers = min(joblib.effective_n_jobs(jobs), len(items))
    pool = joblib.Parallel(workers, return_as="generator", initializer=_start_worker, initargs=set_up)
    variables, replies = shared_variables(), Replies()
    calls = (partial(_call_in, os.getcwd(), function, item) for item in items)
    results = pool(joblib.delayed(run_worker_call)(call, variables) for call in calls)
    try:
        for reply in results:
            yield replies.open(reply)
    except TerminatedWorkerError:
        raise InputError(
            "a worker was killed, perhaps for lack of memory. Run again with fewer --jobs"
        ) from None
    finally:
        with warnings.catch_warnings(action="ignore"):  # that work was cancelled, if the caller stops early
            results.close()


def _call_in(folder: str, function: Callable[[Any], Any], item: Any) -> Any:
    """joblib keeps its workers, and the caller may have changed folder since they started."""
    os.chdir(folder)
    return function(item)


def _start_worker(function: Callable[..., Any] | None = None, *arguments: Any) -> None:
    # Ctrl-C reaches every process. The first ends the workers, which would otherwise each print a traceback.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if function:
        function(*arguments)
