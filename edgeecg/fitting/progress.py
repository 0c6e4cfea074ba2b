"""Progress on stderr: bars with the time left on a terminal, and plain lines anywhere."""

from collections.abc import Iterator, Sequence
from time import monotonic
from typing import TypeVar

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeRemainingColumn

T = TypeVar("T")
_LONGEST_SILENCE_S = 20

_console = Console(stderr=True, highlight=False, markup=False, emoji=False, soft_wrap=True)


def say(line: str) -> None:
    """Print one line, above any bar."""
    _console.print(line)


def progress_bar() -> Progress:
    """A bar that shows only on a terminal, and clears itself away."""
    return Progress(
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


def track(items: Sequence[T], title: str) -> Iterator[T]:
    """Go through `items` under a bar. Where none can show, slow work gets a line now and then."""
    heard_at = monotonic()
    with progress_bar() as bar:
        for done, item in enumerate(bar.track(items, description=title)):
            if bar.disable and monotonic() - heard_at >= _LONGEST_SILENCE_S:
                say(f"{title}: {done} of {len(items)}")
                heard_at = monotonic()
            yield item


def clock(seconds: float) -> str:
    """A duration as minutes and seconds."""
    return "{}:{:02}".format(*divmod(round(seconds), 60))
