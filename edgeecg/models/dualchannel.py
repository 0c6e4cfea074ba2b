"""The weighted dual-channel model of Li et al. 2024: a CNN-LSTM beside a Transformer encoder.

Differences from the paper:
- A token is a patch of samples and not one sample, which would take a device many times too long.
- It gives no filter counts, kernel or pool sizes, encoder depth, or way of joining the channels. Here:
  those below, one encoder block, and concatenation.
- Each block pools before its separable convolution, and the shortcut has a 1x1 convolution, so that the two
  match in length and channels.
- The LSTM's whole sequence is brought to the global channel's width by a dense layer. Both channels are
  normalised before they are weighted.
- Class weights are softened to the fourth root of the inverse frequency. In full they would trade precision
  for sensitivity, and the paper's table 3 shows the opposite.
- Adam has a cosine schedule, and decoupled weight decay: 0.3, or under `--full` 0.03.
- A tenth of the training beats are set aside, and choose the epoch except under `--full`.
- Each split trains a fresh network on all 44 records. Its table 2 has the counts of 43, without record 209.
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
from edgeecg.models.outlines import WORDS

#: The full model, then the paper's four ablations.
VARIANTS = WORDS["variant"]
_WIDTH, _HEADS, _DROPOUT = 128, 8, 0.2
_SHORTENING = 3  # by each local block


def build(
    shapes: Shapes,
    classes: tuple[str, ...],
    *,
    variant: str = "full",
    patch: int = 30,
    filters: int = 8,
    local_weight: float = 0.9,
    strided: bool = False,
    sequence: bool = True,
) -> Any:
    """`patch` is the samples in each of the Transformer's tokens, `filters` the first block's width.

    `strided` shortens by the convolutions' stride and not by pooling. Without `sequence`, the LSTM hands on
    its last state alone, and that is not normalised.
    """
    if variant not in VARIANTS:
        raise InputError(f"dualchannel has no variant {variant!r}: choose one of {', '.join(VARIANTS)}")
    inputs = named_inputs(shapes)
    beat = inputs["beat"]
    if variant == "transformer":
        x = _global_channel(beat, patch)
    else:
        x = _local_channel(_local_blocks(beat, filters, strided), variant != "cnn", sequence)
    if variant in ("full", "unweighted"):
        fusion = WeightedFusion(local_weight if variant == "full" else 1.0, name="fusion")
        x = fusion([x, _global_channel(beat, patch)])
    x = layers.Dense(64, activation="relu", name="hidden")(x)
    x = layers.Dropout(_DROPOUT, name="hidden_dropout")(x)
    return keras.Model(inputs, probabilities(x, len(classes)), name="dualchannel")


def _local_blocks(x: Any, first_filters: int, strided: bool) -> Any:
    for number, kernel in enumerate((5, 5, 7), 1):
        name, filters = f"local{number}", first_filters * 2 ** (number - 1)
        shortcut = layers.MaxPooling1D(_SHORTENING, padding="same", name=f"{name}_pool")(x)
        shortcut = layers.Conv1D(2 * filters, 1, name=f"{name}_shortcut")(shortcut)
        x = conv_norm(x, filters, kernel, name, stride=_SHORTENING if strided else 1)
        if not strided:
            x = layers.MaxPooling1D(_SHORTENING, padding="same", name=f"{name}_shorter")(x)
        x = layers.SeparableConv1D(2 * filters, 3, padding="same", name=f"{name}_separable")(x)
        x = layers.Add(name=f"{name}_add")([x, shortcut])
    return x


def _local_channel(x: Any, lstm: bool, sequence: bool) -> Any:
    if not sequence:
        return (UnrolledLSTM(64, name="local") if lstm else layers.Flatten(name="local"))(x)
    if lstm:
        x = UnrolledLSTM(64, return_sequences=True, name="local_lstm")(x)
    x = layers.Dropout(_DROPOUT, name="local_dropout")(layers.Flatten(name="local_flat")(x))
    # As wide and as large as the global channel, so that the fusion's weight is a ratio between equals.
    x = layers.Dense(_WIDTH, use_bias=False, name="local")(x)
    return layers.BatchNormalization(momentum=0.9, name="local_norm")(x)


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
    revision=2,
    frontend="dualchannel",
    build=build,
    weight_exponent=0.25,
    class_cap=12_000,
    learning_rate=3e-3,
    weight_decay=0.3,
    epochs=12,
    search={"patch": (10, 20, 30)},
)
