"""`edgeecg bench`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from edgeecg.cli.failures import complain
from edgeecg.cli.judging import open_model, print_blocks, print_json
from edgeecg.cli.options import JsonOption


def bench(
    models: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[M]...", help=".tflite files or runs.", show_default="the bundled model"),
    ] = None,
    beats: Annotated[
        int, typer.Option(metavar="N", min=50, max=100_000, help="About how many beats to time.")
    ] = 1000,
    json: JsonOption = False,
) -> None:
    """Time models on this machine, one beat at a time, against the budget of 2 ms a beat.

    Example: `edgeecg bench model.tflite`
    """
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import get_context

    paths: list[Path | None] = [*models] if models else [None]
    if len(paths) == 1:
        results = [_measure(paths[0], beats)]
    else:  # A fresh process for each, so that no model's peak memory includes another's.
        with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
            results = [pool.submit(_measure, path, beats).result() for path in paths]
    for place, result in enumerate(results):
        if result["disturbed"]:
            complain(
                "warning", f"other programs slowed the timing of {result['model']}: close them and rerun"
            )
        if json:
            print_json(result)
        else:
            print_blocks("\n" * bool(place) + _heading(result), _latency_table(result), _totals(result))


def _measure(path: Path | None, beats: int) -> dict[str, Any]:
    from edgeecg.runtime.benchmark import benchmark_model, benchmark_signal

    model = open_model(path)
    return {"model": str(path or "bundled"), **benchmark_model(model, *benchmark_signal(beats))}


def _heading(result: dict[str, Any]) -> str:
    heading = "{model}: {recipe}, {precision}".format(**result)
    if "bytes" in result:
        heading += ", {bytes:,} bytes, {macs:,} MACs a beat, on one thread".format(**result)
    return heading


def _latency_table(result: dict[str, Any]) -> object:
    from edgeecg.scoring.tables import figures_table

    table = figures_table(
        "ms a beat, batch 1", "p50", "p99", "worst", f"p99 within {result['budget_ms']:g} ms"
    )
    for key, name in (("network", "network alone"), ("chain", "whole chain, live")):
        times = (f"{result[key][figure]:.3f}" for figure in ("p50_ms", "p99_ms", "worst_ms"))
        table.add_row(name, *times, "[green]pass" if result[key]["within_budget"] else "[red]FAIL")
    return table


def _totals(result: dict[str, Any]) -> str:
    text = "Throughput   {beats_per_s:,.0f} beats/s, {times_real_time:,.0f} times real time ({beats:,} beats)"
    if result["peak_memory_mb"] is not None:
        text += "\nPeak memory  {peak_memory_mb:.0f} MB, the whole process"
    return text.format(**result)
