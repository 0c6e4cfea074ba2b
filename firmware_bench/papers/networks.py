"""Score models on the same unseen patients, and print a Markdown table with their size, work and latency.

    python firmware_bench/papers/networks.py export/*.tflite [--runs FOLDER] [--plot FILE.png]

Scores are on DS2 with reference peaks, on the beats that are N, S or V, since every model has those classes.
A model's own classes are grouped. With --runs, the run FOLDER/NAME is scored beside each NAME.tflite.
"""

import argparse
import gzip
import time
from pathlib import Path
from typing import Any

import numpy as np

from edgeecg.datasets import DS2, AnnotatedRecord, load_record
from edgeecg.frontends import make_frontend
from edgeecg.frontends.base import Inputs
from edgeecg.results.classes import CLASSES, beat_classes
from edgeecg.runtime.inspection import inspect_network
from edgeecg.runtime.model import Model, Predictor, load_model
from edgeecg.runtime.stream import extract_beats
from edgeecg.scoring.metrics import class_metrics

JUDGED = ("N", "S", "V")
TIMED_BEATS = 1000


def inputs_of(model: Model, records: list[AnnotatedRecord]) -> Inputs:
    info = model.info
    if seen := set(info.trained_on) & {record.id for record in records}:
        raise SystemExit(f"{model.path} was trained on {min(seen)}, so DS2 is not unseen")
    batches = [
        extract_beats(each.signal, each.fs, make_frontend(info.frontend, info.frontend_settings), each.sample)
        for each in records
    ]
    return {name: np.concatenate([batch.inputs[name] for batch in batches]) for name in batches[0].inputs}


def f1_scores(model: Predictor, inputs: Inputs, true: np.ndarray, form: str) -> dict[str, float]:
    predicted = beat_classes(model.info.classes, "papers")[
        model.predict(inputs)[:, : len(model.info.classes)].argmax(axis=1)
    ]
    judged = np.isin(true, JUDGED)
    metrics = class_metrics(true[judged], predicted[judged], CLASSES)
    return {f"{form}{name} F1": metrics[name].f1 or 0.0 for name in "SV"} | {
        f"{form}macro F1": metrics.macro_f1 or 0.0
    }


def median_latency_us(model: Model, inputs: Inputs) -> int:
    times = []
    for row in range(TIMED_BEATS):
        beat = {name: values[row : row + 1] for name, values in inputs.items()}
        started = time.perf_counter()
        model.predict(beat)
        times.append(time.perf_counter() - started)
    return round(1e6 * float(np.median(times)))


def measure(files: list[Path], runs: Path | None) -> dict[str, dict[str, Any]]:
    records = [load_record("mitdb", name) for name in DS2]
    true = np.concatenate([beat_classes(record.symbol, "papers") for record in records])
    prepared, rows = {}, {}
    for file in files:
        model = load_model(file)
        row: dict[str, Any] = {}
        frontend = repr((model.info.frontend, model.info.frontend_settings))
        if frontend not in prepared:
            prepared[frontend] = inputs_of(model, records)
        inputs = prepared[frontend]
        if runs and (runs / file.stem).is_dir():
            from edgeecg.training.runs.storage import load_run

            row |= f1_scores(load_run(runs / file.stem), inputs, true, "float ")
        rows[file.stem] = row | f1_scores(model, inputs, true, "")
        rows[file.stem] |= {
            "bytes": len(model.content),
            "gzipped": len(gzip.compress(model.content)),
            "MACs": inspect_network(model.content).macs,
            "µs": median_latency_us(model, inputs),
        }
    return rows


def print_table(rows: dict[str, dict[str, Any]]) -> None:
    def cell(value: Any) -> str:
        return "" if value is None else f"{value:.1f}" if isinstance(value, float) else f"{value:,}"

    columns = max((list(row) for row in rows.values()), key=len)
    print("| model |", " | ".join(columns), "|\n|---|" + "---:|" * len(columns))
    for name, row in rows.items():
        print(f"| `{name}` |", " | ".join(cell(row.get(column)) for column in columns), "|")


def plot(rows: dict[str, dict[str, Any]], path: Path) -> None:
    """Files named NETWORK-FORM.tflite share a colour by network, and a marker by form."""
    from matplotlib.figure import Figure
    from matplotlib.ticker import EngFormatter, LogLocator, NullLocator

    figure = Figure(figsize=(12, 4), layout="constrained")
    parts = [name.partition("-") for name in rows]
    networks, forms = (list(dict.fromkeys(part[place] for part in parts)) for place in (0, 2))
    panels = figure.subplots(1, 3, sharey=True)
    for axes, cost in zip(panels, ("bytes", "MACs", "µs"), strict=True):
        for (network, _, form), row in zip(parts, rows.values(), strict=True):
            style = f"C{networks.index(network)}{'os^Dx+v*'[forms.index(form) % 8]}"
            filled = "full" if networks.index(network) else "none"
            axes.plot(
                row[cost], row["macro F1"], style, fillstyle=filled, markersize=8, label=f"{network} {form}"
            )
        axes.set(xscale="log", xlabel=cost if cost == "bytes" else f"{cost} a beat")
        axes.xaxis.set(
            major_locator=LogLocator(subs=(1, 3)), major_formatter=EngFormatter(), minor_locator=NullLocator()
        )
    panels[0].set_ylabel("macro F1 over N, S and V on DS2, %")
    # Or tenths of a point, which mean nothing, would fill the picture.
    scores = [row["macro F1"] for row in rows.values()]
    panels[0].set_ylim(min(scores) - 3, max(scores) + 3)
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right center")
    figure.savefig(path, dpi=90)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--runs", type=Path)
    parser.add_argument("--plot", type=Path)
    arguments = parser.parse_args()
    measured = measure(arguments.files, arguments.runs)
    print_table(measured)
    if arguments.plot:
        plot(measured, arguments.plot)
