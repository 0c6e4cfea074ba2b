"""`rhythm`, the network that names each beat's rhythm from its signal and that of the beats before it.

It is convolutional in both its axes, which are beats and time within a beat's window. So it takes any number
of beats at once, and a device computes one row of each layer for each new beat.
"""

from typing import Any

from edgeecg.base.backend import keras
from edgeecg.rhythms.network_inputs import SHAPES
from edgeecg.rhythms.network_outputs import RHYTHMS

layers = keras.layers

#: The last layer that reads one beat alone.
BEAT_LAYER = "beat"
# Channels, kernel and stride, along a beat's window.
_WAVE_LAYERS = ((16, 6, 2), (24, 6, 4), (32, 3, 2))
_WINDOW_UNITS, _INTERVAL_UNITS, _PATTERN_UNITS, _MIX_UNITS = 64, 24, 64, 48
# A pattern spans so many beats, and the patterns of so many are pooled.
_PATTERN_BEATS, _POOLED_BEATS = 3, 12


def build() -> Any:
    """From rows of beats to a row of probabilities for each that has a full context."""
    wave = keras.Input((None, *SHAPES["wave"]), name="wave")
    timing = keras.Input((None, 1, *SHAPES["timing"]), name="timing")
    seen = wave
    for place, (channels, kernel, stride) in enumerate(_WAVE_LAYERS, 1):
        seen = _convolution(f"wave_{place}", channels, (1, kernel), (1, stride))(seen)
    seen = _convolution("window", _WINDOW_UNITS, (1, seen.shape[2]))(seen)
    beat = layers.Concatenate(name=BEAT_LAYER)(
        [seen, _convolution("intervals", _INTERVAL_UNITS, (1, 1))(timing)]
    )
    patterns = _convolution("patterns", _PATTERN_UNITS, (_PATTERN_BEATS, 1))(beat)
    # It starts as a mean, and each channel learns how much the latest beats should count.
    mean = keras.initializers.Constant(1 / _POOLED_BEATS)
    pooled = layers.DepthwiseConv2D((_POOLED_BEATS, 1), depthwise_initializer=mean, name="pooled")(patterns)
    mixed = _convolution("mix", _MIX_UNITS, (1, 1))(pooled)
    output = layers.Conv2D(len(RHYTHMS), 1, activation="softmax", name="rhythms")(mixed)
    return keras.Model({"wave": wave, "timing": timing}, output, name="rhythm")


def context_beats(model: Any) -> int:
    """How many beats one row of the output reads."""
    return 1 + sum(getattr(layer, "kernel_size", (1,))[0] - 1 for layer in model.layers)


def _convolution(name: str, channels: int, kernel: tuple[int, int], strides: Any = 1) -> Any:
    return layers.Conv2D(
        channels, kernel, strides, activation="relu", kernel_initializer="he_normal", name=name
    )
