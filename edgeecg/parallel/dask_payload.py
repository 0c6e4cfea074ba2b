"""A call packed as bytes, which a Dask scheduler hands on unopened, so that it needs no edgeecg."""

import pickle
import threading
from collections.abc import Callable
from typing import Any

from edgeecg.errors import InputError
from edgeecg.parallel.worker_call import run_worker_call, shared_variables
from edgeecg.version import __version__

# Seeds, Keras's precision, warnings and variables belong to the whole process, so its threads take turns.
_ONE_AT_A_TIME = threading.Lock()


def pack(call: Callable[[], Any]) -> bytes:
    """Bytes of which `pickle.loads` makes the call, and returns its pickled `Reply`."""
    import cloudpickle

    return pickle.dumps(_DaskPayload(cloudpickle.dumps(call)))


class _DaskPayload:
    def __init__(self, call: bytes) -> None:
        self._call = call

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpack_and_run, (__version__, self._call, shared_variables())


def _unpack_and_run(version: str, call: bytes, variables: dict[str, str]) -> bytes:
    import cloudpickle

    if version != __version__:
        raise InputError(f"a Dask worker has edgeecg {__version__}: install {version} there, and restart it")
    with _ONE_AT_A_TIME:  # over the unpacking too, which may import TensorFlow
        return cloudpickle.dumps(run_worker_call(pickle.loads(call), variables))
