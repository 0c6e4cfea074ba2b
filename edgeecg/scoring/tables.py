"""Scores as tables for the terminal."""

from collections.abc import Mapping

from rich import box
from rich.markup import escape
from rich.table import Table

from edgeecg.scoring.ec57 import KINDS, Tally, average_figures
from edgeecg.scoring.metrics import ClassMetrics, Counts
from edgeecg.scoring.rhythms import RhythmScores

_KIND_NAMES = {"qrs": "QRS", "veb": "V", "sveb": "S"}


def figures_table(first: str, *columns: str) -> Table:
    """An empty table with one column of names, and then columns of numbers."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True, show_edge=False)
    table.add_column(first, overflow="fold")
    for column in columns:
        table.add_column(column, justify="right", overflow="fold")
    return table


def as_percent(value: float | None) -> str:
    return "-" if value is None else f"{value:.2f}"


def ec57_table(tally: Tally, kinds: tuple[str, ...] = KINDS) -> Table:
    """Counts and ratios for QRS detection and for the two kinds of ectopic beat."""
    table = figures_table("", "true", "missed", "false", "Se %", "+P %", "F1 %")
    for kind in kinds:
        counts: Counts = getattr(tally, kind)
        table.add_row(_KIND_NAMES[kind], *(f"{count:,}" for count in vars(counts).values()), *_ratios(counts))
    return table


def ec57_matrix_table(tally: Tally) -> Table:
    """The matrix as `bxb` prints it."""
    matrix = tally.to_dict()["matrix"]
    table = figures_table("reference \\ test", *matrix["N"])
    for name, row in matrix.items():
        table.add_row(name, *(f"{count:,}" for count in row.values()))
    return table


def records_table(tallies: Mapping[str, Tally], kinds: tuple[str, ...] = KINDS) -> Table:
    """Se and +P for each record, then gross and average."""
    names = [f"{_KIND_NAMES[kind]} {ratio}" for kind in kinds for ratio in ("Se", "+P")]
    table = figures_table("record", *names)
    rows = {escape(name): tally.to_dict() for name, tally in tallies.items()}
    totals = {"gross": sum(tallies.values(), Tally()).to_dict(), "average": average_figures(tallies.values())}
    for section in (rows, totals):
        for name, figures in section.items():
            ratios = (
                figures[kind][ratio] for kind in kinds for ratio in ("sensitivity", "positive_predictivity")
            )
            table.add_row(name, *map(as_percent, ratios))
        table.add_section()
    return table


def rhythm_tables(scores: RhythmScores) -> list[Table]:
    """One for couplets and runs and one for episodes, where they were scored."""
    tables = []
    for groups in filter(None, (scores.runs, scores.episodes)):
        table = figures_table("", "found", "reference", "Se %", "true", "reported", "+P %")
        for key, group in groups.items():
            for name, matches in group.items():
                found, reference, true, reported = (f"{count:,.0f}" for count in vars(matches).values())
                title = f"{key} " + ("duration, s" if name == "duration" else f"{name.replace('_', ' ')}s")
                ratios = as_percent(matches.sensitivity), as_percent(matches.positive_predictivity)
                table.add_row(title, found, reference, ratios[0], true, reported, ratios[1])
        tables.append(table)
    return tables


def class_table(metrics: ClassMetrics) -> Table:
    """Se, +P, F1 and specificity for each class."""
    table = figures_table("class", "beats", "Se %", "+P %", "F1 %", "specificity %")
    for name in metrics.classes:
        specificity = as_percent(metrics.specificity(name))
        table.add_row(escape(name), f"{metrics.support(name):,}", *_ratios(metrics[name]), specificity)
    return table


def confusion_table(metrics: ClassMetrics) -> Table:
    table = figures_table("true \\ predicted", *map(escape, metrics.classes))
    for name, row in zip(metrics.classes, metrics.confusion.tolist(), strict=True):
        table.add_row(escape(name), *(f"{count:,}" for count in row))
    return table


def _ratios(counts: Counts) -> list[str]:
    return [as_percent(value) for value in (counts.sensitivity, counts.positive_predictivity, counts.f1)]
