"""CLSM, the second step of He et al.: it tells S from N by rhythm alone, behind any other model.

Differences from the paper:
- It gives no NeRan, width or encoding. Here: 12 beats a side, and each interval as the log of its ratio
  to the central one. `twostep` and `clsm` also get its ratio to the wearer's long mean. Given seconds
  instead, it learns that S beats are fast, and misses a slow wearer's.
- The steps are one network whose probabilities multiply, where it passes on hard decisions.
"""

from dataclasses import replace
from functools import wraps
from typing import Any

from edgeecg.base.recipe import Recipe, Shapes, frontend_of
from edgeecg.errors import InputError
from edgeecg.models.blocks import keras, layers, probabilities
from edgeecg.models.layers import CentralLSTM, SecondStep

_RELATIVE_GAIN = 4.0  # a premature beat is about a quarter early


def normal_and_premature(classes: tuple[str, ...]) -> tuple[str, str]:
    """The two classes that rhythm tells apart: N and S, or N and A where classes are single symbols."""
    for premature in ("S", "A"):
        if {"N", premature} <= set(classes):
            return "N", premature
    raise InputError(f"CLSM tells N from S or A, and the classes {' '.join(classes)} hold no such pair")


def clsm_probabilities(rr: Any, units: int, level: bool) -> Any:
    """Of normal and of premature. With `level` it reads the intervals as they come, too."""
    central = layers.Cropping1D(rr.shape[1] // 2, name="clsm_central")(rr)
    x = layers.Subtract(name="clsm_relative")([rr, central])
    if level:
        x = layers.Concatenate(name="clsm_both")([x, rr])
    x = CentralLSTM(units, name="clsm")(layers.Rescaling(_RELATIVE_GAIN, name="clsm_gain")(x))
    x = layers.Dense(units, activation="relu", name="clsm_hidden")(x)
    return probabilities(x, 2, "clsm_classes")


def attach_clsm(
    model: Any,
    classes: tuple[str, ...],
    *,
    window: int = 25,
    units: int = 16,
    own_classes: tuple[str, ...] = (),
    level: bool = False,
) -> Any:
    """`model` with a CLSM behind it, which reads `window` intervals from the new input "rr".

    The model is not changed. If its outputs are not `classes`, `own_classes` names them.
    `level` suits intervals that are given in the wearer's mean interval, and not in seconds.
    """
    rr = keras.Input((window, 1), name="rr")
    joined = SecondStep(
        own_classes or classes, normal_and_premature(classes), classes, name="clsm_second_step"
    )
    output = joined([model.output, clsm_probabilities(rr, units, level)])
    return keras.Model({each.name: each for each in (*model.inputs, rr)}, output, name=f"{model.name}_clsm")


def with_clsm(recipe: Recipe) -> Recipe:
    """The recipe with a CLSM behind its network, both trained together."""
    if not recipe.network or "rr" in frontend_of(recipe).shapes:
        reason = "has one already" if recipe.network else "is no network"
        raise InputError(f"a CLSM cannot go behind {recipe.name}, which {reason}: leave out --clsm")

    @wraps(recipe.build)
    def build(shapes: Shapes, classes: tuple[str, ...], **options: Any) -> Any:
        own = {name: shape for name, shape in shapes.items() if name != "rr"}
        # Flags pass through as any class does that is not N or S.
        outputs = (*classes, *options.get("flags", recipe.flags))
        return attach_clsm(recipe.build(own, classes, **options), outputs, window=shapes["rr"][0])

    settings = {"inner": recipe.frontend, "inner_settings": dict(recipe.frontend_settings)}
    # `finish` was written for the bare network's outputs.
    return replace(recipe, frontend="with-rr", frontend_settings=settings, build=build, finish=None)
