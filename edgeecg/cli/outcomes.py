"""Showing what became of a file, and how far along a batch is."""

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from edgeecg.cli.failures import complain, printable

if TYPE_CHECKING:
    from edgeecg.batch.labelling import Outcome

_CLASS_NAMES = {
    "N": "normal",
    "S": "supraventricular",
    "V": "ventricular",
    "F": "fusion",
    "Q": "unclassified",
}


def show_outcome(outcome: "Outcome", *, as_json: bool = False) -> None:
    """Results to stdout; warnings and the error, if any, to stderr."""
    for warning in outcome.warnings:
        complain("warning", f"{outcome.file}: {warning}")
    for summary in outcome.summaries:
        print(json.dumps(summary) if as_json else "\n".join(map(printable, _describe(summary))))
    if outcome.written and not as_json:
        print(printable(f"  wrote {', '.join(outcome.written)}"))
    sys.stdout.flush()
    if outcome.error:
        complain("error", f"{outcome.file}: {outcome.error}")


def _describe(summary: dict[str, Any]) -> Iterator[str]:
    total, rate = summary["beats"], summary["heart_rate_bpm"]
    yield f"{summary['file']}: {summary['lead']}, {summary['fs']:g} Hz, {_duration(summary['duration_s'])}"
    yield f"  {total:,} beat{'s' * (total != 1)}" + (f", median heart rate {rate:.0f} bpm" if rate else "")
    for label, count in summary["counts"].items() if total else ():
        yield f"  {label}  {_CLASS_NAMES.get(label, ''):<16} {count:>9,} {count / total:>7.1%}"
    if stretches := summary["unreadable"]:
        lost_s = sum(end - start for start, end in stretches)
        yield f"  {_duration(lost_s)} unreadable, in {len(stretches):,} stretch{'es' * (len(stretches) > 1)}"


def _duration(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.1f} s"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s" if minutes < 120 else f"{minutes // 60} h {minutes % 60} min"


@contextmanager
def progress_bar(files: int) -> Iterator[Callable[[int, float], None]]:
    """Yield a function to call with the files done and the share of the next. Drawn only on a terminal."""
    if not sys.stderr.isatty():
        yield lambda done, share: None
        return
    from rich.console import Console
    from rich.progress import Progress

    # Results are printed above the bar if they share its screen, and must otherwise stay on stdout.
    console = Console(stderr=True, soft_wrap=True)
    with Progress(console=console, transient=True, redirect_stdout=sys.stdout.isatty()) as bar:
        task = bar.add_task("Labelling", total=files)
        yield lambda done, share: bar.update(task, completed=done + share)
