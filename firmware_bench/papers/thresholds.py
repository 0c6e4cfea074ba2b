"""What a threshold between two classes trades: scores with one's odds against the other multiplied.

    python firmware_bench/papers/thresholds.py RUN... --favour S --over V [--on svdb] [--exported]

Runs of one seed, such as folds, are pooled, and the seeds are averaged. Se is among the two classes alone,
and F1 is of the whole model. Choose odds on folds or with --on, never on a test set.
"""

import argparse
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from edgeecg.base.beats import BeatSet, join
from edgeecg.datasets.patients import patient_of_id
from edgeecg.runtime.model import Predictor, load_model
from edgeecg.scoring.metrics import class_metrics
from edgeecg.training.data.sources import load_beats, record_sources
from edgeecg.training.runs.storage import Run

ODDS = (0.25, 0.5, 1, 2, 4, 8, 16, 32, 64)


def favoured(probabilities: np.ndarray, pair: list[int], odds: float) -> np.ndarray:
    """The first of `pair` gains at the second's cost. Their sum stays, as a first step's answer would."""
    moved = probabilities.astype(np.float64)
    before, after = moved[:, pair], moved[:, pair] * [odds, 1]
    total = after.sum(axis=1, keepdims=True)
    moved[:, pair] = after * before.sum(axis=1, keepdims=True) / np.where(total > 0, total, 1)
    return moved


def scores(
    label: np.ndarray, probabilities: np.ndarray, classes: Sequence[str], names: Sequence[str], odds: float
) -> list[float]:
    """In percent: the Se of the two `names`, their F1, and macro F1. NaN where there is nothing to count."""
    pair = [classes.index(name) for name in names]
    moved, of_pair = favoured(probabilities[:, : len(classes)], pair, odds), np.isin(label, pair)
    apart = class_metrics((label[of_pair] == pair[1]).astype(int), moved[of_pair][:, pair].argmax(1), names)
    whole = class_metrics(label, moved.argmax(axis=1), classes)
    figures = [*(apart[name].sensitivity for name in names), *(whole[name].f1 for name in names)]
    return [np.nan if figure is None else figure for figure in (*figures, whole.macro_f1)]


def unseen_beats(run: Run, database: str | None) -> BeatSet:
    """The run's test beats, or those of another database's training patients."""
    if not database:
        return run.load_split().load_test()
    data = run.settings.data_folder
    beats = join(load_beats(run.settings.recipe(), record_sources([database], data)[0], data))
    if seen := set(map(patient_of_id, run.info.trained_on)) & set(map(patient_of_id, beats.records())):
        raise SystemExit(f"{run.path} was trained on {min(seen)}: name another database with --on")
    return beats


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("runs", type=Path, nargs="+")
    parser.add_argument("--favour", required=True, metavar="CLASS", help="the class whose odds are raised")
    parser.add_argument("--over", required=True, metavar="CLASS", help="the class that it gains from")
    parser.add_argument("--on", metavar="DATABASE", help="score on its training patients, not the test beats")
    parser.add_argument("--exported", action="store_true", help="score RUN.tflite in place of each RUN")
    given = parser.parse_args()
    runs, names = [Run(path) for path in given.runs], (given.favour, given.over)
    classes = runs[0].info.classes
    if len({*names} & {*classes}) < 2 or any(run.info.classes != classes for run in runs):
        parser.error(f"give runs of the same classes, and two of them: the first has {' '.join(classes)}")

    by_seed: dict[int, list[tuple[np.ndarray, np.ndarray]]] = defaultdict(list)
    for run in runs:
        model: Predictor = load_model(Path(f"{run.path}.tflite")) if given.exported else run
        beats = unseen_beats(run, given.on)
        by_seed[run.settings.seed].append((beats.label, model.predict(beats.inputs)))
    pooled = [[np.concatenate(column) for column in zip(*parts, strict=True)] for parts in by_seed.values()]

    columns = [f"{name} {figure}" for figure in ("Se", "F1") for name in names]
    print(f"| odds | {' | '.join(columns)} | macro F1 |\n{'|---:' * 6}|")
    for odds in ODDS:
        means = np.mean([scores(label, outputs, classes, names, odds) for label, outputs in pooled], axis=0)
        print(f"| {odds:g} | {' | '.join(f'{mean:.1f}' for mean in means)} |")


if __name__ == "__main__":
    main()
