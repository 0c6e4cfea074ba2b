"""The weighted dual-channel model of Li et al. 2024: a CNN-LSTM beside a Transformer encoder.

Differences from the paper:
- A token is a patch of samples and not one sample, which would take a device many times too long.
- It gives no filter counts, kernel or pool sizes, encoder depth, or way of joining the channels. Here:
  those below, one encoder block, and concatenation.
- The shortcut has a 1x1 convolution, to match the doubled channels.
- Class weights are softened to the square root of the inverse frequency.
"""

from typing import Any

from edgeecg.base.recipe import Recipe, Shapes
from edgeecg.errors import InputError
from edgeecg.models.blocks import conv_norm, keras, layers, named_inputs, patches, probabilities
from edgeecg.models.layers import (
    IntegerLayerNorm,
    PositionalEncoding,
    SelfAttention,
    UnrolledLSTM,
    WeightedFusion,
)

#: The full model, then the paper's four ablations.
VARIANTS = ("full", "unweighted", "cnn-lstm", "cnn", "transformer")
_WIDTH, _HEADS, _DROPOUT = 128, 8, 0.2


def build(
    shapes: Shapes, classes: tuple[str, ...], *, variant: str = "full", patch: int = 30, filters: int = 8
) -> Any:
    """`patch` is the samples in each of the Transformer's tokens, `filters` the first block's width."""
    if variant not in VARIANTS:
        raise InputError(f"dualchannel has no variant {variant!r}: choose one of {', '.join(VARIANTS)}")
    inputs = named_inputs(shapes)
    beat = inputs["beat"]
    if variant == "transformer":
        x = _global_channel(beat, patch)
    elif variant == "cnn":
        x = layers.Flatten(name="local")(_local_blocks(beat, filters))
    else:
        x = UnrolledLSTM(64, name="local")(_local_blocks(beat, filters))
    if variant in ("full", "unweighted"):
        x = WeightedFusion(0.9 if variant == "full" else 1.0, name="fusion")(
            [x, _global_channel(beat, patch)]
        )
    x = layers.Dense(64, activation="relu", name="hidden")(x)
    x = layers.Dropout(_DROPOUT, name="hidden_dropout")(x)
    return keras.Model(inputs, probabilities(x, len(classes)), name="dualchannel")


def _local_blocks(x: Any, first_filters: int) -> Any:
    for number, (kernel, stride) in enumerate([(5, 3), (5, 3), (7, 3)], 1):
        name, filters = f"local{number}", first_filters * 2 ** (number - 1)
        shortcut = layers.MaxPooling1D(stride, padding="same", name=f"{name}_pool")(x)
        shortcut = layers.Conv1D(2 * filters, 1, name=f"{name}_shortcut")(shortcut)
        x = conv_norm(x, filters, kernel, name, stride=stride)
        x = layers.SeparableConv1D(2 * filters, 3, padding="same", name=f"{name}_separable")(x)
        x = layers.Add(name=f"{name}_add")([x, shortcut])
    return x


def _global_channel(beat: Any, patch: int) -> Any:
    x = layers.Conv1D(_WIDTH, 1, name="embedding")(patches(beat, patch))
    # As in the original Transformer, so that the positions do not drown the signal.
    x = PositionalEncoding(name="positions")(layers.Rescaling(_WIDTH**0.5, name="embedding_scale")(x))

    normed = IntegerLayerNorm(name="attention_norm")(x)
    attended = SelfAttention(_HEADS, name="attention")(normed)
    x = layers.Add(name="attention_add")([x, layers.Dropout(_DROPOUT, name="attention_dropout")(attended)])

    fed = layers.Conv1D(_WIDTH, 1, activation="relu", name="feed_in")(IntegerLayerNorm(name="feed_norm")(x))
    fed = layers.Conv1D(_WIDTH, 1, name="feed_out")(fed)
    x = layers.Add(name="feed_add")([x, layers.Dropout(_DROPOUT, name="feed_dropout")(fed)])
    return IntegerLayerNorm(name="global")(layers.GlobalAveragePooling1D(name="global_pool")(x))


RECIPE = Recipe(
    name="dualchannel",
    frontend="dualchannel",
    build=build,
    weight_exponent=0.5,
    class_cap=12_000,
    learning_rate=3e-3,
    epochs=12,
    search={"patch": (10, 20, 30)},
)
