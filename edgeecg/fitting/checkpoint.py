"""All that training needs to carry on after an epoch as if it had never stopped, in one file."""

import json
import zipfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from edgeecg.errors import InputError
from edgeecg.files import written_whole

FORMAT_VERSION = 1
# Under float16, Keras wraps the optimiser in one that scales the loss, whose variables come first.
_LOSS_SCALE_SHAPES = [()] * 4


@dataclass
class Checkpoint:
    """The epochs so far, and the weights of the best."""

    history: list[dict[str, float]] = field(default_factory=list)
    best_epoch: int = 0  # counted from 1
    best_weights: list[np.ndarray] = field(default_factory=list)

    def save(self, path: Path, model: Any) -> None:
        state = {"format_version": FORMAT_VERSION, "history": self.history, "best_epoch": self.best_epoch}
        arrays: dict[str, Any] = {f"now_{i}": each.numpy() for i, each in enumerate(_variables(model))}
        arrays |= {f"best_{i}": weights for i, weights in enumerate(self.best_weights)}
        with written_whole(path) as scratch:
            np.savez(scratch, state=json.dumps(state), **arrays)


def restore_checkpoint(path: Path, model: Any) -> Checkpoint:
    """Put a compiled model back as it was when `path` was saved, whatever its precision was then."""
    try:
        with path.open("rb") as file, np.load(file) as stored:
            state = json.loads(str(stored["state"]))
            now = [stored[f"now_{i}"] for i in range(sum(key.startswith("now_") for key in stored))]
            best = [stored[f"best_{i}"] for i in range(sum(key.startswith("best_") for key in stored))]
        version, checkpoint = state["format_version"], Checkpoint(state["history"], state["best_epoch"], best)
    except (EOFError, ValueError, KeyError, TypeError, zipfile.BadZipFile) as error:
        raise InputError(f"{path} is damaged: delete it, and --resume starts from the first epoch") from error
    variables = _variables(model)
    if len(now) != len(variables):
        variables, now = _without_loss_scale(model, now)
    if version != FORMAT_VERSION or [each.shape for each in now] != [tuple(each.shape) for each in variables]:
        raise InputError(f"{path} is of another network or another edgeecg: train again in a new folder")
    for variable, values in zip(variables, now, strict=True):
        variable.assign(values)
    return checkpoint


def _without_loss_scale(model: Any, stored: list[np.ndarray]) -> tuple[list[Any], list[np.ndarray]]:
    """The variables and values to restore where only one side has a loss scale, which can start afresh."""
    of_layers = _layer_variables(model)
    if inner := getattr(model.optimizer, "inner_optimizer", None):
        return [*of_layers, *inner.variables], stored
    start, end = len(of_layers), len(of_layers) + len(_LOSS_SCALE_SHAPES)
    scaled = [each.shape for each in stored[start:end]] == _LOSS_SCALE_SHAPES
    return _variables(model), stored[:start] + stored[end:] if scaled else stored


def _variables(model: Any) -> list[Any]:
    return [*_layer_variables(model), *model.optimizer.variables]


def _layer_variables(model: Any) -> list[Any]:
    # Unlike a .keras file, these include the state of dropout's random numbers.
    return [variable for layer in model.layers for variable in layer.variables]
