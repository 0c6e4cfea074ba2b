"""The wearer's context: any network, with the default model's view of the wearer beside its own input.

The view is the default model itself, trained beforehand on millions of beats and then frozen. The network
learns a correction to the view's logits. That starts at zero and is penalised for its size, so the model
departs from the view only where the labels call for it.
"""

import inspect
from collections.abc import Callable
from dataclasses import replace
from functools import partial, wraps
from typing import Any

import numpy as np

from edgeecg.base.recipe import Recipe, Shapes, takes_flags
from edgeecg.errors import InputError
from edgeecg.frontends.with_wearer import PREFIX, WithWearerFrontEnd
from edgeecg.models import tiny
from edgeecg.models.blocks import classes_and_flags, keras, layers, named_inputs
from edgeecg.synthesis.augmented_copies import self_contained_copies
from edgeecg.synthesis.thinning import thinned

#: The default model as it is trained afresh for a view: with enough validation patients to report on.
VIEW = replace(tiny.RECIPE, validation_fraction=0.08)
REVISION = 2
#: From the view's last hidden layer, the layer that joins it to the network, and the number of classes.
Logits = Callable[[Any, Any, int], Any]

_AUGMENTED_SHARE = 0.15  # of the altered and made-up recordings that the default model trains on
_WIDTH, _OWN_DROPOUT = 32, 0.2
# In the loss, for each unit of a logit. Under a squared penalty the correction is never quite zero, and tips
# doubtful normal beats of recorders that it has not met.
_CORRECTION_PENALTY = 0.03


def corrected_logits(wearer: Any, both: Any, classes: int) -> Any:
    correction = layers.Dense(
        classes,
        kernel_initializer="zeros",
        activity_regularizer=keras.regularizers.L1(_CORRECTION_PENALTY),
        name=f"{PREFIX}correction",
    )
    views_own = layers.Dense(classes, name=f"{PREFIX}logits")(wearer)
    return layers.Add(name=f"{PREFIX}corrected")([views_own, correction(both)])


def has_view(recipe: Recipe) -> bool:
    """Whether the recipe's own front end shows it the wearer's usual beat and rhythm."""
    return recipe.frontend.startswith("tiny") or recipe.frontend == WithWearerFrontEnd.name


def with_wearer(recipe: Recipe, *, bundled: bool = True, logits: Logits = corrected_logits) -> Recipe:
    """The recipe's network and front end, with the default model's classes, flags and own databases."""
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
        wearer, both = _joined(read, view)
        output = classes_and_flags(logits(wearer, both, len(classes)), wearer, len(flags), PREFIX)
        return keras.Model({each.name: each for each in own.inputs} | view, output, name=f"{own.name}_wearer")

    build.__signature__ = _with_flags(inspect.signature(recipe.build))  # type: ignore[attr-defined]
    return Recipe(
        name=recipe.name,
        frontend=WithWearerFrontEnd.name,
        frontend_settings={"inner": recipe.frontend, "inner_settings": dict(recipe.frontend_settings)},
        build=build,
        search=recipe.search,
        classes=VIEW.classes,
        flags=VIEW.flags,
        grouping=VIEW.grouping,
        databases=VIEW.databases,
        peaks=VIEW.peaks,
        views=partial(thinned, self_contained_copies, _AUGMENTED_SHARE),
        record_cap=VIEW.record_cap,
        validation_fraction=VIEW.validation_fraction,
        weight_exponent=VIEW.weight_exponent,
        class_cap=20_000,
        cap_before_oversampling=True,
        batch_size=256,
        least_steps=100,  # or a few recordings could never overrule the view
        learning_rate=2e-3,
        weight_decay=0.05,
        epochs=6,
        keep_last=True,
    )


def _with_flags(signature: inspect.Signature) -> inspect.Signature:
    """A builder's options and flags are read from its signature."""
    given = [each for each in signature.parameters.values() if each.name != "flags"]
    flags = inspect.Parameter("flags", inspect.Parameter.KEYWORD_ONLY, default=())
    options = [each.replace(kind=flags.kind) for each in given[2:] if each.default is not each.empty]
    any_others = [each for each in given[2:] if each.kind is each.VAR_KEYWORD]
    return signature.replace(parameters=[*given[:2], *options, flags, *any_others])


def _joined(read: list[Any], view: dict[str, Any]) -> tuple[Any, Any]:
    """The view's last hidden layer, and a layer that reads both it and the network."""
    wearer = tiny.describe(view[f"{PREFIX}wave"], view[f"{PREFIX}features"], prefix=PREFIX)
    beat = read[0] if len(read) == 1 else layers.Concatenate(name=f"{PREFIX}own_steps")(read)
    beat = layers.Dense(_WIDTH, "relu", name=f"{PREFIX}own")(beat)
    # Hidden whole at times, as the view's own wave is: a shape gives the patient away.
    beat = layers.Dropout(_OWN_DROPOUT, noise_shape=(None, 1), name=f"{PREFIX}own_dropout")(beat)
    both = layers.Dense(_WIDTH, "relu", name=f"{PREFIX}both")(
        layers.Concatenate(name=f"{PREFIX}side_by_side")([wearer, beat])
    )
    return wearer, both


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


def freeze_view(model: Any) -> None:
    """Keep training from changing the view, and so the flags, which read nothing else."""
    names = {layer.name for layer in model.layers}
    # Without a correction, the logits are all that can learn from the network.
    logits = ("logits",) if f"{PREFIX}correction" in names else ()
    for name in names & {PREFIX + name for name in (*tiny.HIDDEN_LAYERS, *logits, "flag_logits")}:
        model.get_layer(name).trainable = False
