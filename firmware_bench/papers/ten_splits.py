"""What a leak would be worth: one `dualchannel` carried through ten random splits of the beats.

    python firmware_bench/papers/ten_splits.py [--splits 10] [--epochs 3] [--full] [--first-seed 0]

Li et al. give both 10 epochs a split and 100 epochs. Both would be true of a network that is not made afresh
for each split, and so is tested on beats that it has learned. Only the first row is a fair figure.
"""

import argparse

import numpy as np

from edgeecg.balance import balance_beats
from edgeecg.fitting.loop import fit
from edgeecg.fitting.predicting import predictor, score_beats
from edgeecg.reproduce.papers import PAPERS
from edgeecg.training.protocols import make_split
from edgeecg.training.settings import choose_settings


def carried_scores(splits: int, epochs: int, full: bool, first_seed: int = 0) -> list[tuple[float, float]]:
    """Accuracy and macro F1 on each split's test beats. Each split takes the next seed."""
    model, scores = choose_settings("dualchannel", protocol="intra", seed=first_seed).build(), []
    budget = PAPERS["li"].experiments[0].choices_on(full) | {"epochs": epochs}
    for seed in range(first_seed, first_seed + splits):
        settings = choose_settings("dualchannel", protocol="intra", seed=seed, **budget)
        recipe, split = settings.recipe(), make_split(settings)
        beats, weights = balance_beats(split.train, recipe, seed)
        fit(model, recipe, beats, split.validation, weights, seed=seed)
        test = split.load_test()
        metrics = score_beats(test, predictor(model)(test.inputs), recipe.classes)
        scores.append((metrics.accuracy or 0.0, metrics.macro_f1 or 0.0))
    return scores


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--splits", type=int, default=10)
    parser.add_argument("--epochs", type=int, default=3, help="on each split")
    parser.add_argument("--full", action="store_true", help="each epoch as in `reproduce --full`")
    parser.add_argument("--first-seed", type=int, default=0, help="10 or 20 gives ten other splits")
    given = parser.parse_args()
    scores = carried_scores(given.splits, given.epochs, given.full, given.first_seed)
    print("| split | accuracy | macro F1 |\n|---|---:|---:|")
    for name, (accuracy, macro_f1) in [*enumerate(scores, 1), ("mean", np.mean(scores, axis=0))]:
        print(f"| {name} | {accuracy:.2f} | {macro_f1:.1f} |")


if __name__ == "__main__":
    main()
