"""One call made for another process: what goes along with it, and what comes back."""

import os
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from edgeecg.errors import InputWarning

_FOLDER_VARIABLES = ("EDGEECG_DATA", "EDGEECG_CACHE")


class Reply(NamedTuple):
    result: Any
    warnings: list[str]


class Replies:
    """Gives the warnings of other processes here, each once."""

    def __init__(self) -> None:
        self._given: set[str] = set()

    def open(self, reply: Reply) -> Any:
        for message in reply.warnings:
            if message not in self._given:
                self._given.add(message)
                warnings.warn(message, InputWarning, stacklevel=2)
        return reply.result


def shared_variables() -> dict[str, str]:
    """This process's EDGEECG_ variables, with paths that hold from any working folder."""
    return {
        name: os.path.abspath(os.path.expanduser(value)) if name in _FOLDER_VARIABLES else value
        for name, value in os.environ.items()
        if name.startswith("EDGEECG_") and value
    }


def run_worker_call(call: Callable[[], Any], variables: dict[str, str]) -> Reply:
    """Make the call under the sender's `shared_variables`. Only one thread at a time may do so."""
    said: list[str] = []
    show = warnings.showwarning

    def keep(message: Any, category: type[Warning], *place: Any, **more: Any) -> None:
        if issubclass(category, InputWarning):
            said.append(str(message))
        else:
            show(message, category, *place, **more)

    with _adopted(variables), warnings.catch_warnings(action="always", category=InputWarning):
        warnings.showwarning = keep
        return Reply(call(), said)


@contextmanager
def _adopted(variables: dict[str, str]) -> Iterator[None]:
    own = {name: os.environ.get(name) for name in variables}
    for name, value in variables.items():
        # A machine that lacks the sender's folder may have been told of a copy.
        if not (name in _FOLDER_VARIABLES and own[name] and not os.path.isdir(value)):
            os.environ[name] = value
    try:
        yield
    finally:
        for name, before in own.items():
            if before is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = before
