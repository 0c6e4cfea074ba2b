"""Progress on stderr: bars with the time left on a terminal, and plain lines anywhere."""

import os
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from time import monotonic
from typing import TypeVar

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeRemainingColumn

T = TypeVar("T")
_LONGEST_SILENCE_S = 10.0

_console = Console(stderr=True, highlight=False, markup=False, emoji=False, soft_wrap=True)
_said_at = 0.0
_bars: set[Progress] = set()
_steps: list[threading.Event] = []  # the innermost is last, and speaks for all


def say(line: str) -> None:
    """Print one line, above any bar."""
    global _said_at
    _said_at = monotonic()
    _console.print(line)


class _Bar(Progress):
    """One that `working` knows of, and so keeps quiet under."""

    def start(self) -> None:
        _bars.add(self)
        super().start()

    def stop(self) -> None:
        super().stop()
        _bars.discard(self)


def progress_bar() -> Progress:
    """A bar that shows only on a terminal, and clears itself away."""
    return _Bar(
        "{task.description}",
        BarColumn(),
        TaskProgressColumn(),
        TimeRemainingColumn(),
        "left",
        console=_console,
        transient=True,
        speed_estimate_period=300,
        disable=not _console.is_terminal,
    )


@contextmanager
def working(title: str | Callable[[], str]) -> Iterator[None]:
    """For a step that may be long: a line whenever nothing has been said for a while, unless a bar shows."""
    started, done = monotonic(), threading.Event()

    def keep_talking() -> None:
        while not done.wait(_LONGEST_SILENCE_S / 10):
            quiet_s = monotonic() - max(started, _said_at)
            if _steps[-1] is done and quiet_s >= _LONGEST_SILENCE_S and not (_bars and _console.is_terminal):
                say(f"{title if isinstance(title, str) else title()} ({clock(monotonic() - started)})")

    _steps.append(done)
    talker = threading.Thread(target=keep_talking, daemon=True)
    talker.start()
    try:
        yield
    finally:
        done.set()
        talker.join()
        _steps.remove(done)


@contextmanager
def loading_tensorflow() -> Iterator[None]:
    """Round a command's first imports of the training half, which take several seconds."""
    if "tensorflow" in sys.modules:
        yield
        return
    say("Loading TensorFlow")
    with ExitStack() as undo:
        # The import diverts stderr, to keep TensorFlow's log off the screen. Our lines take a copy of it.
        with suppress(AttributeError, OSError):
            _console.file = undo.enter_context(os.fdopen(os.dup(sys.stderr.fileno()), "w"))
            undo.callback(setattr, _console, "file", None)
        with working("Loading TensorFlow"):
            yield


def track(items: Sequence[T], title: str) -> Iterator[T]:
    """Go through `items` under a bar. Where none can show, slow work gets a line now and then."""
    done = 0
    with progress_bar() as bar, working(lambda: f"{title}: {done} of {len(items)}"):
        for item in bar.track(items, description=title):
            yield item
            done += 1


def clock(seconds: float) -> str:
    """A duration as minutes and seconds."""
    return "{}:{:02}".format(*divmod(round(seconds), 60))
