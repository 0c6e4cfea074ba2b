"""Showing what became of a file, and how far along a batch is."""

import json
import sys
import textwrap
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any

from edgeecg.batch.jobs import Outcome, recording_title
from edgeecg.cli.failures import complain, printable
from edgeecg.results.changes import Changes, with_corrections
from edgeecg.results.classes import CLASS_MEANINGS, CLASS_NAMES
from edgeecg.results.clock import as_start
from edgeecg.results.episodes import NOTICE
from edgeecg.results.findings import Finding
from edgeecg.results.highlights import Highlight, highlights_of
from edgeecg.results.kinds import KINDS, NEVER_LOOKED_FOR, PATTERN_KINDS, SILENT_KINDS
from edgeecg.results.plain import as_lines, in_plain_words
from edgeecg.results.wording import as_duration, as_share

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
        listed = ", ".join(names) if len(names) <= 10 else f"{len(names)} files"
        print(printable(f"  in {folder.resolve() if folder == Path() else folder}: {listed}"))


def as_json_line(file: str, summary: dict[str, Any]) -> list[str]:
    return [json.dumps({"format_version": FORMAT_VERSION, "file": file} | summary)]


def as_paragraph(mistakes: str, file: str, summary: dict[str, Any]) -> list[str]:
    length = as_duration(summary["duration_s"])
    heading = f"{_title(file, summary)}: {summary['lead']}, {summary['fs']:g} Hz, {length}"
    if summary["start"]:
        heading += f", from {as_start(datetime.fromisoformat(summary['start']))}"
    told = with_corrections(in_plain_words(summary, mistakes), summary)
    return [heading, *as_lines(told, indent="  "), f"  {NOTICE}"]


def table_key(classes: tuple[str, ...], not_looked_for: tuple[str, ...]) -> str:
    """What the table's letters stand for, and what it cannot show."""
    meanings = [
        f"{label}: {CLASS_MEANINGS.get(label) or CLASS_NAMES[label]}"
        for label in classes
        if label in CLASS_NAMES
    ]
    meanings += [f"{kind.name}: {kind.title}" for kind in KINDS.values() if kind.is_rhythm]
    meanings += ["A time is that of the longest", "Unreadable time may hide any finding"]
    meanings += [f"Not looked for: {', '.join([*not_looked_for, *NEVER_LOOKED_FOR])}"]
    return textwrap.fill(". ".join(["bpm: beats a minute, the mean", *meanings]) + ".", 80)


def table_heading(classes: tuple[str, ...]) -> str:
    return printable(_row("length", "unreadable", "beats", "bpm", list(classes), "findings", "file (lead)"))


def as_table_row(classes: tuple[str, ...], file: str, summary: dict[str, Any]) -> list[str]:
    rate, lost = summary["heart_rate_bpm"], _lost_s(summary) / (summary["duration_s"] or 1)
    figures = (
        as_duration(summary["duration_s"]),
        f"{lost:.0%}",
        f"{summary['beats']:,}",
        f"{rate:.0f}" if rate else "-",
    )
    counts = [f"{summary['counts'].get(label, 0):,}" for label in classes]
    name = f"{_title(file, summary)} ({summary['lead']}) {Changes(**summary['corrections']).in_words()}"
    return [_row(*figures, counts, _findings_cell(summary), name.rstrip())]


def _row(length: str, lost: str, beats: str, rate: str, counts: list[str], found: str, file: str) -> str:
    # The file comes last, so that a long name cannot push the figures out of line.
    by_class = "".join(f" {count:>6}" for count in counts)
    return f"{length:>12} {lost:>10} {beats:>8} {rate:>4}{by_class}  {found:<24}  {file}"


def _findings_cell(summary: dict[str, Any]) -> str:
    """Every kind but the patterns, the gravest first, or else the gravest pattern."""
    if not summary["is_ecg"]:
        return "no ECG"
    highlights = highlights_of(Finding(**each) for each in summary["findings"])
    shown = [each for each in highlights if each.kind.name not in PATTERN_KINDS] or highlights[:1]
    parts = [_in_brief(each, summary["af_burden"]) for each in shown]
    if not summary["not_found"]:
        parts.append("rest not judged" if parts else "not judged")
    return ", ".join(parts) or "none marked"


def _in_brief(highlight: Highlight, af_burden: float | None) -> str:
    kind, longest = highlight.kind, highlight.longest
    if kind.name == "AF" and af_burden:
        return f"AF {as_share(af_burden)}"
    timed = kind.is_rhythm or kind.name in SILENT_KINDS
    return f"{kind.name} {as_duration(longest.duration_s)}" if timed else kind.name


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
