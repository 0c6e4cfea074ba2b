"""What a leak would be worth: a paper's main network on its `--full` budget, stopped where it tests best.

    python firmware_bench/papers/picked_epoch.py he [--seeds 3] [--epochs N]

He et al. and Zubair et al. name no validation patients, so DS2 may have chosen their epoch. This trains as
`edgeecg reproduce --full` does, scores the test beats after every epoch, and keeps no network. Only the last
epoch's row is a fair figure.
"""

import argparse
from typing import Any

import numpy as np
from mistakes import Mistakes, mistakes, print_mistakes

from edgeecg.balance import balance_beats
from edgeecg.base.backend import keras
from edgeecg.fitting.loop import fit
from edgeecg.fitting.predicting import predictor
from edgeecg.reproduce.figures import named_figures
from edgeecg.reproduce.papers import PAPERS
from edgeecg.training.protocols import make_split
from edgeecg.training.settings import Settings, choose_settings


def scores_by_epoch(settings: Settings, names: list[str]) -> tuple[np.ndarray, Mistakes]:
    """The named figures on the test beats, a row an epoch, and the last epoch's mistakes."""
    recipe, split = settings.recipe(), make_split(settings)
    beats, weights = balance_beats(split.train, recipe, settings.seed)
    model, test, rows = settings.build(), split.load_test(), []
    predict = predictor(model)

    def score(*_: Any) -> None:
        figures = named_figures(test.label, predict(test.inputs), recipe.classes)
        rows.append([figures[name] or 0.0 for name in names])

    scoring = keras.callbacks.LambdaCallback(on_epoch_end=score)
    fit(model, recipe, beats, split.validation, weights, seed=settings.seed, callbacks=[scoring])
    return np.array(rows), mistakes(test, predict(test.inputs), recipe.classes)


def nearest_epoch(scores: np.ndarray, reported: list[float]) -> np.ndarray:
    """The row that falls least short of the reported figures, which are its first columns."""
    return scores[np.maximum(reported - scores[:, : len(reported)], 0).sum(axis=1).argmin()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("paper", choices=PAPERS)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--epochs", type=int, help="in place of the budget's")
    given = parser.parse_args()
    paper = PAPERS[given.paper]
    experiment = paper.experiments[0]
    choices = experiment.choices_on(full=True) | ({"epochs": given.epochs} if given.epochs else {})
    end_to_end = ("S F1", "V F1") if paper.protocol == "inter" else ()
    names, reported = [*dict.fromkeys([*experiment.reported, *end_to_end])], [*experiment.reported.values()]
    runs = [
        scores_by_epoch(
            choose_settings(experiment.model, protocol=paper.protocol, seed=seed, **choices), names
        )
        for seed in range(given.seeds)
    ]
    kept = {
        "the last": [scores[-1] for scores, _ in runs],
        "picked on the test": [nearest_epoch(scores, reported) for scores, _ in runs],
    }
    print(f"| epoch | {' | '.join(names)} |\n|---|{'---|' * len(names)}")
    for name, seeds in kept.items():
        cells = (f"{each.mean():.1f} ({each.min():.1f} to {each.max():.1f})" for each in np.transpose(seeds))
        print(f"| {name} | {' | '.join(cells)} |")
    print("\nAfter the last epoch:\n")
    print_mistakes([wrong for _, wrong in runs])


if __name__ == "__main__":
    main()
