"""`edgeecg bench`."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from edgeecg.cli.common import CODE_WITHOUT_RUN, CodeOption, open_model, print_blocks, print_json
from edgeecg.cli.failures import complain, printable
from edgeecg.cli.options import (
    JsonOption,
    MhzOption,
    RhythmModelOption,
    TargetOption,
    names_bundled_model,
    rhythm_source,
)
from edgeecg.emulation.installed import require_emulator
from edgeecg.emulation.targets import Target, choose_target
from edgeecg.errors import InputError


def bench(
    models: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="MODEL", help=".tflite files, runs, or `tiny`.", show_default="the bundled model"
        ),
    ] = None,
    target: TargetOption = None,
    mhz: MhzOption = None,
    beats: Annotated[
        int,
        typer.Option(metavar="N", min=50, max=100_000, help="About how many beats to time on this machine."),
    ] = 1000,
    device: Annotated[
        str | None,
        typer.Option(
            metavar="gpu|cpu", help="Where to time a run's Keras model.", show_default="a GPU if there is one"
        ),
    ] = None,
    json: JsonOption = False,
    code: CodeOption = None,
    rhythm_model: RhythmModelOption = None,
) -> None:
    """Say what a model costs on an Arm core, or time it on this machine, against 2 ms a beat.

    Example: `edgeecg bench model.tflite --target cortex-m4`
    """
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import get_context

    paths: list[Path | None] = [None if names_bundled_model(path) else path for path in models or ()] or [
        None
    ]
    if target is not None or mhz is not None:
        if device or code:
            raise InputError("--target emulates a .tflite file: leave out --device and --model")
        return _bench_on_target(paths, choose_target(target, mhz), rhythm_model, json)
    if rhythm_model:
        raise typer.BadParameter("it goes with --target", param_hint="--rhythm-model")
    if code and not any(path and path.is_dir() for path in paths):
        raise typer.BadParameter(CODE_WITHOUT_RUN, param_hint="--model")
    if len(paths) == 1:
        results = [_measure(paths[0], beats, device, code)]
    else:  # A fresh process for each, so that no model's peak memory includes another's.
        with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
            results = [pool.submit(_measure, path, beats, device, code).result() for path in paths]
    for place, result in enumerate(results):
        if result["disturbed"]:
            complain(
                "warning", f"other programs slowed the timing of {result['model']}: close them and rerun"
            )
        if json:
            print_json(result)
        else:
            print_blocks("\n" * bool(place) + _heading(result), _latency_table(result), _totals(result))


def _bench_on_target(paths: list[Path | None], target: Target, rhythm_model: str | None, json: bool) -> None:
    require_emulator()

    from edgeecg.emulation.measure import measure_cost
    from edgeecg.emulation.report import cost_blocks
    from edgeecg.runtime.model import load_model

    models = [load_model(path, rhythm_source(rhythm_model)) for path in paths]
    for place, (path, model) in enumerate(zip(paths, models, strict=True)):
        name, info = str(path or "bundled"), model.info
        print(
            printable(f"Building {name} for a {target.name}, and emulating it"), file=sys.stderr, flush=True
        )
        cost = measure_cost(model, target)
        if json:
            print_json({"model": name, "recipe": info.recipe, "precision": info.precision, **cost.figures()})
        else:
            heading = printable(f"{name}: {info.recipe}, {info.precision}, on a {target}")
            print_blocks("\n" * bool(place) + heading, *cost_blocks(cost))


def _measure(path: Path | None, beats: int, device: str | None, code: Path | None = None) -> dict[str, Any]:
    from edgeecg.runtime.benchmark import benchmark_model, benchmark_signal

    model, name = open_model(path, code if path and path.is_dir() else None), str(path or "bundled")
    if path is not None and path.is_dir():
        from edgeecg.training.benchmark import benchmark_run
        from edgeecg.training.devices import keep_to

        keep_to(device or "auto")  # in time, since a run loads its network only when first asked
        return {"model": name, **benchmark_run(model, *benchmark_signal(beats), device or "auto")}
    if (device or "cpu").lower() not in ("cpu", "auto"):
        raise InputError(
            f"A .tflite model runs on the CPU alone. For --device {device}, give a run's folder."
        )
    return {"model": name, **benchmark_model(model, *benchmark_signal(beats))}


def _heading(result: dict[str, Any]) -> str:
    heading = "{model}: {recipe}, {precision}"
    if "bytes" in result:
        heading += ", {bytes:,} bytes, {macs:,} MACs a beat"
    return (heading + ", {runtime}").format(**result)


def _latency_table(result: dict[str, Any]) -> object:
    from edgeecg.scoring.tables import figures_table

    table = figures_table(
        "ms a beat, batch 1", "p50", "p99", "worst", f"p99 within {result['budget_ms']:g} ms"
    )
    rows = {"network": "network alone", "label": "features and network", "chain": "whole chain, live"}
    for key, name in rows.items():
        times = (f"{result[key][figure]:.3f}" for figure in ("p50_ms", "p99_ms", "worst_ms"))
        table.add_row(name, *times, "[green]pass" if result[key]["within_budget"] else "[red]FAIL")
    return table


def _totals(result: dict[str, Any]) -> str:
    text = "Throughput   {beats_per_s:,.0f} beats/s, {times_real_time:,.0f} times real time ({beats:,} beats)"
    if "batched" in result:
        text += "\nBatch of {batched[size]} {batched[mean_ms]:.4f} ms a beat on average, network alone"
    if result["peak_memory_mb"] is not None:
        text += "\nPeak memory  {peak_memory_mb:.0f} MB, the whole process"
    return text.format(**result)
