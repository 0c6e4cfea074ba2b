"""What a user's recipe and network must be, found out before any beat is read."""

import json
import tempfile
from collections.abc import Mapping
from dataclasses import fields, replace
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np

from edgeecg.base.backend import keras
from edgeecg.base.recipe import Recipe, frontend_of
from edgeecg.errors import InputError
from edgeecg.fitting.predicting import predictor
from edgeecg.frontends import FRONT_ENDS
from edgeecg.models.blocks import scale_temperature
from edgeecg.results.classes import BEAT_SYMBOLS, CLASSES, RHYTHM_CLASSES
from edgeecg.runtime.metadata import AF_FLAG, NOISE_FLAG
from edgeecg.training.custom.files import describe_failure
from edgeecg.training.custom.registry import REGISTER, unknown_objects

_ABOVE_ZERO = ("batch_size", "epochs", "class_cap", "record_cap", "learning_rate", "oversample")
_SHARES = ("validation_fraction", "test_fraction")
_TRIAL_BEATS, _TOLERANCE = 8, 1e-3


def checked_recipe(recipe: Recipe) -> Recipe:
    """The recipe with its lists as tuples, its numbers plain, and a lone database or lead in a tuple."""
    plain = {
        each.name: _plain(each.name, getattr(recipe, each.name), each.default) for each in fields(recipe)
    }
    recipe = replace(recipe, **plain)
    if not (isinstance(recipe.name, str) and recipe.name.strip()):
        raise InputError(f"expected a name, and got {recipe.name!r}")
    if not callable(recipe.build) or isinstance(recipe.build, keras.Layer):
        raise InputError(f"expected a function as build, and got a {type(recipe.build).__name__}")
    _among("frontend", [recipe.frontend], FRONT_ENDS)
    _among("grouping", [recipe.grouping], ("papers", "ec57", "symbols"))
    _among("classes", recipe.classes, BEAT_SYMBOLS if recipe.grouping == "symbols" else CLASSES)
    _among("flags", recipe.flags, (AF_FLAG, NOISE_FLAG))
    if len(set(recipe.classes)) < max(2, len(recipe.classes)):
        raise InputError(f"expected two classes or more, each once, and got {recipe.classes}")
    if AF_FLAG in recipe.flags and not set(RHYTHM_CLASSES) <= set(recipe.classes):
        raise InputError(f"expected the classes N, S and V beside the AF flag, and got {recipe.classes}")
    try:
        json.dumps(frontend_of(recipe).settings)
    except (InputError, TypeError) as error:
        known = ", ".join(frontend_of(replace(recipe, frontend_settings={})).settings) or "none"
        raise InputError(
            f"expected plain frontend_settings of {recipe.frontend} ({known}), "
            f"and got {recipe.frontend_settings}"
        ) from error
    return recipe


def _plain(name: str, value: Any, default: Any) -> Any:
    if isinstance(default, tuple):
        letters = name == "classes" and isinstance(value, str)
        return tuple(map(str, value if letters or isinstance(value, list | tuple | np.ndarray) else [value]))
    whole = type(default) is int or (name in ("class_cap", "record_cap") and value is not None)
    if not (whole or type(default) is float):
        return dict(value) if isinstance(value, Mapping) else value
    positive, share = name in _ABOVE_ZERO, name in _SHARES
    if not isinstance(value, Integral if whole else Real) or not (
        0 < float(value) < 1 if share else float(value) > 0 if positive else float(value) >= 0
    ):
        bound = "between 0 and 1" if share else "above 0" if positive else "from 0"
        raise InputError(f"expected a {'whole ' * whole}number {bound} as {name}, and got {value!r}")
    return int(value) if whole else float(value)  # type: ignore[call-overload]


def _among(name: str, values: Any, known: Any) -> None:
    for value in values:
        if value not in [*known]:
            raise InputError(f"expected {name} among {', '.join(sorted(known))}, and got {value!r}")


def check_output_shape(model: Any, classes: tuple[str, ...], flags: tuple[str, ...]) -> None:
    names = (*classes, *flags)
    if (shape := tuple(model.output.shape[1:])) != (len(names),):
        raise InputError(
            f"expected an output of shape ({len(names)},), for {' '.join(names)}, and got {shape}. "
            'End in a vector, and then Dense(len(classes), activation="softmax")'
            + ", with a sigmoid for each of `flags` after it"
            * bool(flags)
        )


def check_finish(model: Any, recipe: Recipe) -> None:
    """A recipe made from a bundled one may have kept a `finish` that was written for that one's layers."""
    names = [each.name for each in model.layers]
    if getattr(recipe.finish, "func", None) is scale_temperature and "logits" not in names:
        raise InputError(
            'expected a layer named "logits" for the finish of the bundled recipe, and got none. '
            "Name the last dense layer so, or set finish=None"
        )


def check_network(model: Any, classes: int) -> None:
    """It must give probabilities, have something to learn, and be the same once saved and opened."""
    if not model.trainable_weights:
        raise InputError("expected weights to train, and got none")
    rng = np.random.default_rng(0)
    # Above zero, as intervals are, since a network may divide by them.
    beats = {
        each.name: rng.uniform(0.1, 1, (_TRIAL_BEATS, *each.shape[1:])).astype(np.float32)
        for each in model.inputs
    }
    outputs = predictor(model)(beats)
    sums = outputs[:, :classes].sum(axis=1)
    if not (
        np.all((outputs >= 0) & (outputs <= 1 + _TOLERANCE)) and np.allclose(sums, 1, atol=10 * _TOLERANCE)
    ):
        raise InputError(
            f"expected probabilities that sum to 1, and got outputs from {outputs.min():.2f} to "
            f"{outputs.max():.2f} that sum to {sums[np.argmax(np.abs(sums - 1))]:.2f}. "
            'If those are logits, end in a softmax: Dense(len(classes), activation="softmax")'
        )
    if not np.allclose(predictor(_saved_and_opened(model))(beats), outputs, atol=_TOLERANCE):
        raise InputError(
            "expected the same outputs once it is saved and opened, and got others. "
            "Have each layer of your own return all of its arguments from get_config"
        )


def _saved_and_opened(model: Any) -> Any:
    for layer in model._flatten_layers():
        if isinstance(layer, keras.layers.Lambda) and getattr(layer.function, "__name__", "") == "<lambda>":
            raise InputError(
                f"expected layers that a run can store, and got the Lambda {layer.name!r}, which is code. "
                f"Apply keras.ops to the tensor itself, or subclass keras.Layer and {REGISTER}"
            )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "trial.keras"
        try:
            model.save(path)
            return keras.saving.load_model(path, compile=False, safe_mode=True)
        except Exception as error:  # a user's get_config or from_config may raise anything
            if unknown := unknown_objects(path):
                raise InputError(
                    f"expected layers and functions that a run can open again, and got the unregistered "
                    f"{', '.join(unknown)}. Use Keras's own, or {REGISTER}"
                ) from error
            raise InputError(
                f"expected a network that Keras can save and open again, and got {describe_failure(error)}"
            ) from error
