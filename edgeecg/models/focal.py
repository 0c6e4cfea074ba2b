"""The ResNet-LSTM of Boulif et al., with focal modulation (`focal`) or attention (`lstm-attention`).

Differences from the paper:
- It gives no widths. Here the twelve convolutions end in 8 steps of 64 channels: those are its 512
  features, and the sequence that the LSTMs read. The first convolution takes four samples a step.
- Validation beats are set aside before oversampling, not after, and a beat's two leads stay together.
- Rare classes are raised to a tenth of the largest by default. `--oversample 1` evens them, as it does.
- It gives no optimiser or batch size. Here: Adam with decoupled weight decay and a cosine schedule, and 128.
- By default an epoch draws at most 8,000 beats of a class, weighted up to match. `--full` takes all.
- See also `frontends/focal.py` and `balance/dtw_smote.py`.
"""

from dataclasses import replace
from typing import Any

from edgeecg.base.recipe import Recipe, Shapes
from edgeecg.models.blocks import conv_norm, keras, layers, named_inputs, patches, probabilities, residual
from edgeecg.models.layers import FocalModulation, SelfAttention, UnrolledLSTM

_PADDED_LENGTH = 512
_BLOCKS = [(16, 5, 2), (32, 3, 2), (32, 3, 2), (48, 3, 2), (48, 3, 1)]  # filters, kernel, stride


def build(shapes: Shapes, classes: tuple[str, ...], *, units: int = 48, levels: int = 2) -> Any:
    return _network(shapes, classes, units, FocalModulation(levels, name="focal"), "focal")


def build_attention(shapes: Shapes, classes: tuple[str, ...], *, units: int = 48) -> Any:
    return _network(shapes, classes, units, SelfAttention(1, name="attention"), "lstm_attention")


def _network(
    shapes: Shapes,
    classes: tuple[str, ...],
    units: int,
    mixer: Any,
    name: str,
    steps: int = 8,
    lstms: int = 2,
) -> Any:
    """The blocks stop halving the sequence at `steps`."""
    inputs = named_inputs(shapes)
    x = layers.ZeroPadding1D((0, _PADDED_LENGTH - shapes["beat"][0]), name="padding")(inputs["beat"])
    x = conv_norm(patches(x, 4), 16, 3, "stem")
    for number, (filters, kernel, stride) in enumerate(_BLOCKS, 1):
        x = residual(x, filters, kernel, f"block{number}", stride=stride if x.shape[1] > steps else 1)
    x = conv_norm(x, 64, 1, "features")
    for number in range(1, lstms + 1):
        x = UnrolledLSTM(units, return_sequences=True, name=f"lstm{number}")(x)
    x = layers.Dropout(0.1, name="dropout")(mixer(x))
    x = layers.Flatten(name="flat")(layers.BatchNormalization(momentum=0.9, name="norm")(x))
    return keras.Model(inputs, probabilities(x, len(classes)), name=name)


RECIPE = Recipe(
    name="focal",
    revision=2,
    frontend="focal",
    frontend_settings={"steady": True},  # a beat keeps its size beside the wearer's others
    build=build,
    classes=("N", "L", "R", "V", "A", "/", "F", "f"),
    grouping="symbols",
    extra_leads=("V5",),
    paced=True,
    balance="dtw-smote",
    oversample=0.1,
    weight_exponent=0.5,
    class_cap=8_000,
    learning_rate=3e-3,
    weight_decay=0.05,
    epochs=8,
    search={"units": (32, 48, 64)},
)
ATTENTION = replace(RECIPE, name="lstm-attention", build=build_attention)
