"""The student that takes a large network's place: the default model's layers, with the run's outputs."""

from dataclasses import replace
from typing import Any

import numpy as np

from edgeecg.base.recipe import build_model
from edgeecg.frontends.base import Inputs
from edgeecg.frontends.with_wearer import PREFIX
from edgeecg.models import tiny
from edgeecg.runtime.metadata import ModelInfo
from edgeecg.runtime.model import load_model
from edgeecg.training.bundled import bundled_network

#: Of an output that the starting weights lack: it begins as rare, and not as an even chance.
_NEW_OUTPUT_BIAS = -4.0


def make_student(teacher: Any, info: ModelInfo) -> tuple[Any, ModelInfo]:
    """An undistilled student, and its description.

    It starts from the teacher's own view of the wearer, or from the bundled model if the teacher has none.
    It has then seen the bundled model's training records too.
    """
    student = build_model(replace(tiny.RECIPE, classes=info.classes, flags=info.flags))
    if _has_view(teacher, student):
        start, start_info, prefix = teacher, info, PREFIX
    else:
        start, start_info, prefix = bundled_network(), load_model().info, ""
    for name in tiny.HIDDEN_LAYERS:
        student.get_layer(name).set_weights(start.get_layer(prefix + name).get_weights())
    heads = {"logits": (info.classes, start_info.classes), "flag_logits": (info.flags, start_info.flags)}
    for name, (outputs, known) in heads.items():
        if outputs:
            _copy_outputs(student.get_layer(name), outputs, start.get_layer(prefix + name), known)
    return student, replace(
        info,
        recipe=f"{info.recipe}-student",
        frontend=tiny.RECIPE.frontend,
        frontend_settings=load_model().info.frontend_settings,
        trained_on=tuple(sorted({*info.trained_on, *start_info.trained_on})),
        details=info.details | {"distilled_from": info.recipe},
    )


def is_student_shaped(network: Any) -> bool:
    """Whether it is the default model's own network, of which a student would only be a copy."""
    weighted = {layer.name for layer in network.layers if layer.weights}
    inputs = {each.name for each in network.inputs}
    return inputs == {"wave", "features"} and weighted - {"flag_logits"} == {*tiny.HIDDEN_LAYERS, "logits"}


def student_inputs(inputs: Inputs) -> Inputs:
    """Of the inputs of `Original.with_wearer_inputs`, those that the student reads, by its names."""
    view = {name.removeprefix(PREFIX): values for name, values in inputs.items() if name.startswith(PREFIX)}
    return view or inputs


def _has_view(teacher: Any, student: Any) -> bool:
    shapes = {layer.name: layer.weights[0].shape for layer in teacher.layers if layer.weights}
    hidden = all(
        shapes.get(PREFIX + name) == student.get_layer(name).kernel.shape for name in tiny.HIDDEN_LAYERS
    )
    return hidden and f"{PREFIX}logits" in shapes


def _copy_outputs(layer: Any, outputs: tuple[str, ...], source: Any, known: tuple[str, ...]) -> None:
    """Each output takes the weights of its namesake, whose first rows are for the view's units."""
    kernel, bias = np.zeros(layer.kernel.shape), np.full(len(outputs), _NEW_OUTPUT_BIAS)
    source_kernel, source_bias = source.get_weights()
    for place, name in enumerate(outputs):
        if name in known:
            column = known.index(name)
            kernel[:, place], bias[place] = source_kernel[: len(kernel), column], source_bias[column]
    layer.set_weights([kernel, bias])
