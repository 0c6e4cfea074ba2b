"""Giving a user's Keras model the form that the rest relies on: functional, with the front end's names."""

from typing import Any

from edgeecg.base.recipe import Shapes
from edgeecg.errors import InputError
from edgeecg.models.blocks import keras, named_inputs


def conformed(model: Any, shapes: Shapes) -> Any:
    """The same layers, on inputs named as in `shapes`, with one output. It may leave some inputs unread."""
    if isinstance(model, keras.Function):
        return _functional(model, shapes)
    if isinstance(model, keras.Sequential):
        stated = model.inputs if model.built and model.layers else ()
        if not stated and len(shapes) > 1:
            raise InputError(f"expected an Input that picks one of {_listed(shapes)}, and it has none")
        (name,) = _names_for(stated, [None], shapes) if stated else shapes
        inputs = named_inputs({name: shapes[name]})
        output = inputs[name]
        for layer in model.layers:
            output = layer(output)
    else:  # a subclass, which says nothing of its inputs
        inputs = named_inputs(shapes)
        output = model(inputs if len(inputs) > 1 else next(iter(inputs.values())))
    return keras.Model(inputs, _only(output))


def _functional(model: Any, shapes: Shapes) -> Any:
    keyed = model.input if isinstance(model.input, dict) else {}
    keys = [next((key for key in keyed if keyed[key] is each), None) for each in model.inputs]
    names, output = _names_for(model.inputs, keys, shapes), _only(model.output)
    pairs = list(zip(model.inputs, names, strict=True))
    if all(
        (each.name, each.shape, each.dtype) == (name, (None, *shapes[name]), "float32")
        for each, name in pairs
    ):
        return keras.Model({name: each for each, name in pairs}, output, name=model.name)
    inputs = named_inputs({name: shapes[name] for name in names})
    in_order = keras.Model(list(model.inputs), output)
    again = keras.models.clone_model(
        in_order, input_tensors=list(inputs.values()), clone_function=lambda same: same
    )
    return keras.Model(inputs, _only(again.output), name=model.name)


def _names_for(tensors: Any, keys: list[str | None], shapes: Shapes) -> list[str]:
    """The front end's input that each tensor stands for: by its name, its key, or else its shape."""
    stated = [
        next((name for name in (each.name, key) if name in shapes), None)
        for each, key in zip(tensors, keys, strict=True)
    ]
    names = []
    for each, name in zip(tensors, stated, strict=True):
        candidates = [name] if name else [other for other in shapes if other not in stated]
        fitting = [other for other in candidates if _fits(each.shape[1:], shapes[other])]
        names += fitting if len(fitting) == 1 else []
    if len(set(names)) != len(tensors):
        got = ", ".join(f"{each.name!r} of shape {tuple(each.shape[1:])}" for each in tensors)
        example = next(iter(shapes))
        raise InputError(
            f"expected inputs among {_listed(shapes)}, and got {got}. "
            f"Write keras.Input(shapes[{example!r}], name={example!r})"
        )
    return names


def _fits(stated: tuple[int | None, ...], shape: tuple[int, ...]) -> bool:
    return len(stated) == len(shape) and all(a in (None, b) for a, b in zip(stated, shape, strict=True))


def _listed(shapes: Shapes) -> str:
    return ", ".join(f"{name!r} of shape {shape}" for name, shape in shapes.items())


def _only(outputs: Any) -> Any:
    if len(flat := keras.tree.flatten(outputs)) != 1:
        raise InputError(f"expected one output, of probabilities, and got {len(flat)} outputs")
    return flat[0]
