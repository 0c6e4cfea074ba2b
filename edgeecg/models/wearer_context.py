"""`--context wearer`: any network, with the default model's view of the wearer beside its own input.

It learns in two stages, because a paper's network would need hours for the millions of beats that the default
model sees. First that view trains alone, on all of them. Then it is held still, while the network and the
layers that join the two train on a share.
"""

import inspect
from dataclasses import replace
from functools import partial, wraps
from typing import Any

import numpy as np

from edgeecg.base.recipe import Recipe, Shapes, takes_flags
from edgeecg.errors import InputError
from edgeecg.frontends.with_wearer import PREFIX, WithWearerFrontEnd
from edgeecg.models import tiny
from edgeecg.models.blocks import flagged_output, keras, layers, named_inputs, soften
from edgeecg.synthesis.thinning import thinned
from edgeecg.synthesis.tiny_views import views

#: The default model as the first stage trains it: with enough validation patients to report on.
VIEW = replace(tiny.RECIPE, validation_fraction=0.08)
_VIEW_SHARE = 0.2  # of the altered and made-up recordings, in the second stage
_WIDTH, _OWN_DROPOUT = 32, 0.2


def with_wearer(recipe: Recipe, *, bundled: bool = True) -> Recipe:
    """The recipe's network and front end, with the default model's classes, flags and training data."""
    if not recipe.network:
        raise InputError(f"{recipe.name} is no network, so it cannot take a context: leave out --context")
    if recipe.build is tiny.build:
        return VIEW
    if recipe.frontend == WithWearerFrontEnd.name:
        raise InputError(f"{recipe.name} has the view of the wearer already: leave out --context")

    @wraps(recipe.build)
    def build(shapes: Shapes, classes: tuple[str, ...], flags: tuple[str, ...] = (), **options: Any) -> Any:
        own_shapes = {name: shape for name, shape in shapes.items() if not name.startswith(PREFIX)}
        no_flags = {"flags": ()} if takes_flags(recipe) else {}
        own = recipe.build(own_shapes, recipe.classes, **no_flags | options)
        view = named_inputs({name: shapes[name] for name in shapes if name not in own_shapes})
        read = _read_by_its_classifiers(own) if bundled else [_read_by_its_last_layer(own)]
        return _joined(own, read, view, len(classes), len(flags))

    build.__signature__ = _with_flags(inspect.signature(recipe.build))  # type: ignore[attr-defined]
    return replace(
        VIEW,
        name=recipe.name,
        frontend=WithWearerFrontEnd.name,
        frontend_settings={"inner": recipe.frontend, "inner_settings": dict(recipe.frontend_settings)},
        build=build,
        search=recipe.search,
        views=partial(thinned, views, _VIEW_SHARE),
        supplements={db: partial(thinned, own, _VIEW_SHARE) for db, own in VIEW.supplements.items()},
        class_cap=20_000,
        batch_size=256,
        learning_rate=2e-3,
        weight_decay=0.05,
        finish=partial(soften, tiny.TEMPERATURE, prefix=PREFIX),
    )


def _with_flags(signature: inspect.Signature) -> inspect.Signature:
    """A builder's options and flags are read from its signature."""
    given = [each for each in signature.parameters.values() if each.name != "flags"]
    flags = inspect.Parameter("flags", inspect.Parameter.KEYWORD_ONLY, default=())
    options = [each.replace(kind=flags.kind) for each in given[2:] if each.default is not each.empty]
    any_others = [each for each in given[2:] if each.kind is each.VAR_KEYWORD]
    return signature.replace(parameters=[*given[:2], *options, flags, *any_others])


def _joined(own: Any, read: list[Any], view: dict[str, Any], classes: int, flags: int) -> Any:
    wearer = tiny.describe(view[f"{PREFIX}wave"], view[f"{PREFIX}features"], prefix=PREFIX)
    beat = read[0] if len(read) == 1 else layers.Concatenate(name=f"{PREFIX}own_steps")(read)
    beat = layers.Dense(_WIDTH, "relu", name=f"{PREFIX}own")(beat)
    # Hidden whole at times, as the view's own wave is: a shape gives the patient away.
    beat = layers.Dropout(_OWN_DROPOUT, noise_shape=(None, 1), name=f"{PREFIX}own_dropout")(beat)
    both = layers.Dense(_WIDTH, "relu", name=f"{PREFIX}both")(
        layers.Concatenate(name=f"{PREFIX}side_by_side")([wearer, beat])
    )
    x = layers.Concatenate(name=f"{PREFIX}all")([wearer, both])
    inputs = {each.name: each for each in own.inputs} | view
    output = flagged_output(x, classes, flags, prefix=PREFIX, flags_from=wearer)
    return keras.Model(inputs, output, name=f"{own.name}_wearer")


def _read_by_its_classifiers(own: Any) -> list[Any]:
    """What goes into each softmax layer of a network, or failing that its output."""
    softmax = keras.activations.softmax
    read = [
        each.input for each in own.layers if isinstance(each, layers.Dense) and each.activation is softmax
    ]
    return [each for each in read if len(each.shape) == 2] or own.outputs


def _read_by_its_last_layer(own: Any) -> Any:
    """What goes into the dense layer that makes a user's logits, or failing that the logits or the output."""
    tensor = own.outputs[0]
    while True:
        layer, use, _ = tensor._keras_history
        read = layer._inbound_nodes[use].input_tensors
        if len(read) != 1 or len(read[0].shape) != 2 or isinstance(layer, keras.Model):
            return tensor
        if isinstance(layer, layers.Dense):
            return read[0]
        tensor = read[0]


def adopt_view(model: Any, view: Any) -> None:
    """Make an untrained `model` say just what the trained `view` says."""
    for layer in view.layers:
        if layer.weights:
            twin, (kernel, bias) = model.get_layer(PREFIX + layer.name), layer.get_weights()
            twin.set_weights([np.pad(kernel, [(0, twin.kernel.shape[0] - len(kernel)), (0, 0)]), bias])


def hold_view(model: Any) -> None:
    """Keep training from changing the view, and the flags, which read nothing else."""
    held = {PREFIX + name for name in (*tiny.HIDDEN_LAYERS, "flag_logits")}
    for layer in model.layers:
        layer.trainable = layer.trainable and layer.name not in held
