"""Cross-validate the default model over its training patients, with false alarms in the score.

    python firmware_bench/accuracy/crossvalidate.py --out FOLDER [--seeds 0 1] [--epochs N] [--option K=V]

Run it before and after a change, and keep the change only if the score gains more than the seeds differ by.
No test patient is read. The detector's gate and the beat times are shared by the folds.
"""

import argparse
import json
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from people import fold_people
from wearers import measure, print_figures

import edgeecg
from edgeecg.training.data.supplements import supplement_folds
from edgeecg.training.runs.storage import Run
from edgeecg.training.settings import choose_settings
from edgeecg.training.train import ensure_run

FOLDS = 3
#: What a point of each figure is worth. A false alarm counts against.
WORTH = {
    "mitdb: V F1": 0.2,
    "svdb: V F1": 0.2,
    "mitdb: S F1": 0.1,
    "svdb: S F1": 0.1,
    "strips: AF F1": 0.2,
    "synthetic strips, partly AF: F1": 0.1,
    "strips: other ones with an ectopic label, %": 0.1,
    "strips: normal ones with an ectopic label, %": -0.5,
    "strips: Q beats in usable ones, %": -0.5,
    "healthy: false ectopic beats an hour": -0.5,
    "synthetic exercise: beats falsely ectopic, %": -2.0,
}


def fold_runs(out: Path, seed: int = 0, **choices: Any) -> Iterator[Run]:
    """The default model, trained without each fold in turn."""
    for fold in range(FOLDS):
        settings = choose_settings("tiny", fold=(fold, FOLDS), seed=seed, **choices)
        yield ensure_run(settings, out / f"seed-{seed}-fold-{fold}")


def cross_validate(out: Path, seed: int, epochs: int | None, options: dict[str, object]) -> dict[str, float]:
    """The mean of each figure over the folds that have it, and the score."""
    runs = fold_runs(out, seed, epochs=epochs, options=options)
    held_out = supplement_folds("cinc2017", None, FOLDS)
    folds = [measure(run, fold_people(run.info, strips)) for run, strips in zip(runs, held_out, strict=True)]
    names = dict.fromkeys(name for figures in folds for name in figures)
    means = {name: float(np.mean([each[name] for each in folds if name in each])) for name in names}
    return means | {"score": sum(worth * means[name] for name, worth in WORTH.items())}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--out", type=Path, required=True, help="for the runs; finished ones are used again")
    parser.add_argument("--seeds", type=int, nargs="+", default=[0, 1])
    parser.add_argument("--epochs", type=int)
    parser.add_argument("--option", action="append", default=[], metavar="NAME=VALUE", help="of the builder")
    given = parser.parse_args()
    options = {name: json.loads(value) for name, value in (each.split("=", 1) for each in given.option)}
    print_figures(
        {f"seed {seed}": cross_validate(given.out, seed, given.epochs, options) for seed in given.seeds}
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore", edgeecg.InputWarning)
    main()
