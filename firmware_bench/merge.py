"""Merge the JSON files of board.py into one Markdown table and a plot.

python firmware_bench/merge.py pi4.json pi5.json --plot latency.png
"""

import argparse
import json
import sys
from collections.abc import Sequence
from itertools import cycle
from pathlib import Path
from typing import Any, NamedTuple

from edgeecg.errors import InputError
from edgeecg.files import written_whole

NEWEST_FORMAT = 1
HEADINGS = ("board", "model", "network, ms", "whole chain, ms", "beats/s", "memory, MB", "p99 within 2 ms")
TIMES = ("p50_ms", "p99_ms", "worst_ms")


class Row(NamedTuple):
    """One model on one board."""

    board: str
    model: str
    cells: list[str]
    times_ms: dict[str, list[float]]  # "network" or "chain" -> TIMES; empty if it could not be measured


def read_rows(path: Path) -> list[Row]:
    try:
        record = json.loads(path.read_bytes())
        newer = record["format_version"] > NEWEST_FORMAT
        rows = [] if newer else [make_row(str(record["name"]), result) for result in record["results"]]
    except (ValueError, LookupError, TypeError) as error:
        raise InputError(f"{path} was not written by board.py, or is damaged. Run board.py again.") from error
    if newer:
        raise InputError(f"{path} was written by a newer edgeecg. Upgrade edgeecg.")
    return rows


def make_row(board: str, result: dict[str, Any]) -> Row:
    model = str(result["model"])
    if "error" in result:
        return Row(board, model, ["", "", "", "", f"not measured: {result['error']}"], {})
    if "batched" in result:
        model += f", {result['runtime']}"
    times_ms = {part: [float(result[part][name]) for name in TIMES] for part in ("network", "chain")}
    verdict = "network only" if result["network"]["within_budget"] else "FAIL"
    if result["chain"]["within_budget"] and result["network"]["within_budget"]:
        verdict = "pass"
    if caveats := ["disturbed"] * result["disturbed"] + (result["throttling"] or []):
        verdict += f" ({', '.join(caveats)})"
    cells = [" / ".join(f"{time:.3f}" for time in times) for times in times_ms.values()]
    memory = "" if result["peak_memory_mb"] is None else f"{result['peak_memory_mb']:.0f}"
    return Row(board, model, [*cells, f"{result['beats_per_s']:,.0f}", memory, verdict], times_ms)


def as_markdown(rows: Sequence[Row]) -> str:
    lines = [HEADINGS, ("---",) * len(HEADINGS), *((row.board, row.model, *row.cells) for row in rows)]
    table = "\n".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |" for line in lines)
    return f"{table}\n\nTimes are p50 / p99 / worst for one beat at batch 1."


def draw(rows: Sequence[Row], path: Path) -> None:
    """A mark at each p50 with a line out to its p99, one shape a board."""
    from matplotlib.figure import Figure

    from edgeecg.runtime.benchmark import BUDGET_MS

    rows = sorted((row for row in rows if row.times_ms), key=lambda row: row.times_ms["chain"][0])
    if not rows:
        raise InputError("These files hold no measured model, so there is nothing to plot.")
    models, boards = list(dict.fromkeys(row.model for row in rows)), sorted({row.board for row in rows})
    figure = Figure(figsize=(10, 1.6 + len(models) * (0.2 + 0.1 * len(boards))), layout="constrained")
    panels = figure.subplots(1, 2, sharex=True, sharey=True)
    for axes, (part, title) in zip(
        panels, (("network", "Network alone"), ("chain", "Whole chain")), strict=True
    ):
        for place, (board, marker) in enumerate(zip(boards, cycle("os^Dv<>"))):
            own = [row for row in rows if row.board == board]
            heights = [models.index(row.model) + 0.7 * ((place + 0.5) / len(boards) - 0.5) for row in own]
            p50, p99, _ = zip(*(row.times_ms[part] for row in own), strict=True)
            axes.hlines(heights, p50, p99, color=f"C{place}")
            axes.plot(p50, heights, marker, color=f"C{place}", label=board)
        axes.axvline(BUDGET_MS, color="black", linestyle="--", linewidth=1, label=f"{BUDGET_MS:g} ms budget")
        axes.set(title=title, xscale="log", xlabel="ms a beat: p50, and a line to p99")
        axes.xaxis.set_major_formatter("{x:g}")
        axes.grid(color="0.9")
    panels[0].set_yticks(range(len(models)), models, parse_math=False)
    panels[0].set_ylim(len(models) - 0.5, -0.5)
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False)
    if path.suffix[1:].lower() not in figure.canvas.get_supported_filetypes():
        raise InputError(f"Cannot draw {path}. End its name in .png, .svg or .pdf.")
    with written_whole(path) as partial:
        figure.savefig(partial, dpi=110)


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description="Merge the results of board.py into a table and a plot.")
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    parser.add_argument(
        "--plot", type=Path, default=Path("latency.png"), metavar="FILE", help="default: latency.png"
    )
    options = parser.parse_args(arguments)
    try:
        rows = [row for path in options.files for row in read_rows(path)]
        print(as_markdown(rows))
        draw(rows, options.plot)
    except (InputError, OSError) as error:
        sys.exit(f"error: {error}")
    print(f"wrote {options.plot}", file=sys.stderr)


if __name__ == "__main__":
    main()
