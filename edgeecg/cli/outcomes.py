"""Showing what became of a file, and how far along a batch is."""

import json
import sys
import textwrap
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any

from edgeecg.batch.labelling import Outcome, recording_title
from edgeecg.cli.failures import complain, printable
from edgeecg.results.clock import as_start
from edgeecg.results.episodes import EPISODE_NAMES, NOTICE, Episode, RhythmStatus, by_kind
from edgeecg.results.plain import CLASS_MEANINGS, as_lines, in_plain_words
from edgeecg.results.wording import CLASS_NAMES, as_duration, as_share

FORMAT_VERSION = 1

# From a file's name and one recording's summary to the lines that show it.
Style = Callable[[str, dict[str, Any]], list[str]]


def show_outcome(file: str, outcome: Outcome, style: Style) -> None:
    """Results to stdout; warnings and the error, if any, to stderr."""
    for warning in outcome.warnings:
        complain("warning", f"{file}: {warning}")
    for summary in outcome.summaries:
        print("\n".join(map(printable, style(file, summary))), flush=True)
    if outcome.error:
        complain("error", f"{file}: {outcome.error}")


def show_written(folder: Path, names: list[str]) -> None:
    if names:
        listed = ", ".join(names) if len(names) <= 6 else f"{len(names)} files"
        print(printable(f"  in {folder.resolve() if folder == Path() else folder}: {listed}"))


def as_json_line(file: str, summary: dict[str, Any]) -> list[str]:
    return [json.dumps({"format_version": FORMAT_VERSION, "file": file} | summary)]


def as_paragraph(mistakes: str, file: str, summary: dict[str, Any]) -> list[str]:
    length = as_duration(summary["duration_s"])
    heading = f"{_title(file, summary)}: {summary['lead']}, {summary['fs']:g} Hz, {length}"
    if summary["start"]:
        heading += f", from {as_start(datetime.fromisoformat(summary['start']))}"
    return [heading, *as_lines(in_plain_words(summary, mistakes), indent="  "), f"  {NOTICE}"]


def table_key(classes: tuple[str, ...]) -> str:
    """What the table's letters stand for."""
    meanings = [
        f"{label}: {CLASS_MEANINGS.get(label) or CLASS_NAMES[label]}"
        for label in classes
        if label in CLASS_NAMES
    ]
    meanings += [f"{kind}: {name}" for kind, name in EPISODE_NAMES.items()]
    return textwrap.fill(". ".join(["bpm: beats a minute, the median", *meanings]) + ".", 80)


def table_heading(classes: tuple[str, ...]) -> str:
    return printable(_row("length", "unreadable", "beats", "bpm", list(classes), "rhythm", "file (lead)"))


def as_table_row(classes: tuple[str, ...], file: str, summary: dict[str, Any]) -> list[str]:
    rate, lost = summary["heart_rate_bpm"], _lost_s(summary) / (summary["duration_s"] or 1)
    figures = (
        as_duration(summary["duration_s"]),
        f"{lost:.0%}",
        f"{summary['beats']:,}",
        f"{rate:.0f}" if rate else "-",
    )
    counts = [f"{summary['counts'].get(label, 0):,}" for label in classes]
    return [_row(*figures, counts, _rhythm_cell(summary), f"{_title(file, summary)} ({summary['lead']})")]


def _row(length: str, lost: str, beats: str, rate: str, counts: list[str], rhythm: str, file: str) -> str:
    # The file comes last, so that a long name cannot push the figures out of line.
    by_class = "".join(f" {count:>6}" for count in counts)
    return f"{length:>12} {lost:>10} {beats:>8} {rate:>4}{by_class}  {rhythm:<15}  {file}"


def _rhythm_cell(summary: dict[str, Any]) -> str:
    if summary["rhythm_status"] != RhythmStatus.JUDGED:
        return str(summary["rhythm_status"]).replace("_", " ")
    kinds = [kind for kind, found in by_kind(_episodes(summary)).items() if found]
    if summary["af_burden"]:
        kinds[0] += f" {as_share(summary['af_burden'])}"
    return " ".join(kinds) or "no AF, VT or VF"


def _episodes(summary: dict[str, Any]) -> list[Episode]:
    return [Episode(**each) for each in summary["episodes"]]


def _title(file: str, summary: dict[str, Any]) -> str:
    return recording_title(file, summary.get("recording"), summary.get("member", ""))


def _lost_s(summary: dict[str, Any]) -> float:
    return sum(end - start for start, end in summary["unreadable"])


@contextmanager
def progress_bar(files: int) -> Iterator[Callable[[float], None]]:
    """Yield a function to call with the number of files done, in fractions too. Drawn only on a terminal."""
    if not sys.stderr.isatty():
        yield lambda done: None
        return
    from rich.console import Console
    from rich.progress import Progress

    # Results are printed above the bar if they share its screen, and must otherwise stay on stdout.
    console = Console(stderr=True, soft_wrap=True)
    with Progress(console=console, transient=True, redirect_stdout=sys.stdout.isatty()) as bar:
        task = bar.add_task("Labelling", total=files)
        yield lambda done: bar.update(task, completed=done)
