"""Training a compressed network a little further, to win back what compression cost."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from edgeecg.base.beats import BeatSet
from edgeecg.base.recipe import Recipe
from edgeecg.fitting.loop import fit

_RATE_FRACTION = 0.3
_STEPS_PER_EXECUTION = 10  # few, since a pruning mask can change only between executions


@dataclass(frozen=True)
class Tuning:
    """The beats and the budget for fine-tuning."""

    recipe: Recipe
    train: BeatSet  # already balanced
    validation: BeatSet
    class_weights: np.ndarray
    epochs: int
    seed: int

    def run(self, model: Any, callbacks: Sequence[Any] = (), first_eligible: int = 1) -> None:
        """Fine-tune in place, and keep the best epoch from `first_eligible` on."""
        rate = _RATE_FRACTION * self.recipe.learning_rate
        fit(
            model,
            replace(self.recipe, epochs=self.epochs, patience=self.epochs, learning_rate=rate),
            self.train,
            self.validation,
            self.class_weights,
            seed=self.seed,
            callbacks=callbacks,
            first_eligible=first_eligible,
            steps_per_execution=_STEPS_PER_EXECUTION,
        )
