"""What `focal`'s and `lstm-attention`'s mixing layers are worth: their network with each, and with neither.

    python firmware_bench/papers/mixers.py [DESIGN...] [--seeds 0 1 2] [--out runs/mixers]

A design is a mixer and any changes, such as `focal`, `focal,levels=3` or `attention,steps=16,skip=1`.
Each gets the budget of `reproduce boulif`, and is scored on a quarter of the training side, never on the
test beats. Finished runs are kept in --out, and not trained again.
"""

import argparse
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from edgeecg.balance import balance_beats
from edgeecg.base.beats import BeatSet
from edgeecg.base.recipe import Recipe, Shapes, build_model
from edgeecg.fitting.loop import fit
from edgeecg.fitting.predicting import predictor
from edgeecg.models import focal
from edgeecg.models.blocks import keras, layers
from edgeecg.models.layers import FocalModulation, SelfAttention
from edgeecg.reproduce.papers import PAPERS
from edgeecg.scoring.metrics import class_metrics
from edgeecg.training.protocols import Split, make_split
from edgeecg.training.settings import choose_settings

MIXERS = ("none", "focal", "attention")
CHANGES = {"levels": (1, 2, 3, 4), "steps": (8, 16, 32), "skip": (0, 1), "lstms": (0, 1, 2)}


@dataclass(frozen=True)
class Design:
    """The defaults are the bundled networks'. `skip` is a pre-norm residual path round the mixer."""

    mixer: str
    levels: int = 2
    steps: int = 8
    skip: int = 0
    lstms: int = 2

    def mix(self, tokens: Any) -> Any:
        if self.mixer == "none":
            return tokens
        layer = FocalModulation(self.levels) if self.mixer == "focal" else SelfAttention(1)
        return tokens + layer(layers.LayerNormalization()(tokens)) if self.skip else layer(tokens)

    def build(self, shapes: Shapes, classes: tuple[str, ...]) -> Any:
        return focal._network(shapes, classes, 48, self.mix, self.mixer, steps=self.steps, lstms=self.lstms)


def read_design(text: str) -> Design:
    mixer, *changes = text.split(",")
    known = {f"{name}={value}": (name, value) for name, values in CHANGES.items() for value in values}
    if mixer not in MIXERS or not set(changes) <= set(known):
        raise SystemExit(
            f"{text} is no design: give one of {', '.join(MIXERS)}, then any of {','.join(known)}"
        )
    return Design(mixer, **dict(known[change] for change in changes))


@cache
def prepared(seed: int) -> tuple[Recipe, Split, BeatSet, np.ndarray]:
    """The recipe, the fold, its balanced beats and their class weights: the same for every design."""
    budget = next(each for each in PAPERS["boulif"].experiments if each.name == "focal").choices_on(False)
    settings = replace(choose_settings("focal", protocol="intra", seed=seed, **budget), fold=(0, 4))
    recipe, split = settings.recipe(), make_split(settings)
    return recipe, split, *balance_beats(split.train, recipe, seed)


def held_out_answers(design: Design, seed: int) -> np.ndarray:
    """Train the design. Returns the true and the predicted class of each held-out beat, as two rows."""
    recipe, split, beats, weights = prepared(seed)
    keras.utils.set_random_seed(seed)
    model = build_model(replace(recipe, build=design.build))
    fit(model, recipe, beats, split.validation, weights, seed=seed)
    held = split.load_test()
    return np.stack([held.label, predictor(model)(held.inputs).argmax(axis=1)])


def table_row(name: str, runs: list[np.ndarray]) -> str:
    """Means over the runs: macro F1 with its range, the count of wrong beats, and each class's F1."""
    classes = focal.RECIPE.classes
    scores = [class_metrics(label, predicted, classes) for label, predicted in runs]
    macro = [score.macro_f1 or 0.0 for score in scores]
    cells = [
        name,
        f"{np.mean(macro):.1f} ({min(macro):.1f} to {max(macro):.1f})",
        f"{np.mean([(label != predicted).sum() for label, predicted in runs]):.0f}",
        *(f"{np.mean([score[each].f1 or 0.0 for score in scores]):.1f}" for each in classes),
    ]
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("designs", nargs="*", default=MIXERS, metavar="DESIGN")
    parser.add_argument("--seeds", type=int, nargs="+", default=[0, 1, 2])
    parser.add_argument("--out", type=Path, default=Path("runs/mixers"))
    given = parser.parse_args()
    designs = {text: read_design(text) for text in given.designs}
    given.out.mkdir(parents=True, exist_ok=True)
    rows = []
    for text, design in designs.items():
        files = {seed: given.out / f"{text}-seed-{seed}.npy" for seed in given.seeds}
        for seed, file in files.items():
            if not file.exists():
                np.save(file, held_out_answers(design, seed))
        rows.append(table_row(text, [np.load(file) for file in files.values()]))
    columns = ["macro F1", "wrong beats", *focal.RECIPE.classes]
    print(f"| design | {' | '.join(columns)} |", f"|---{'|---:' * len(columns)}|", *rows, sep="\n")


if __name__ == "__main__":
    main()
