"""The three networks that Shchetinin et al. compare on 187-sample beats: `cnn`, `lstm` and `bilstm`.

Differences from the paper:
- The default widths are half those of its table 4, and the LSTMs are two deep, where it has two or five.
  The options restore them, and so does `reproduce --full`. Batches hold 128, not 32.
- It gives no epochs, optimiser or dropout. Here: Adam with a cosine schedule, from a higher rate than its
  0.001. A tenth of the training beats choose the epoch, which draws at most 12,000 of a class.
- The beats are cut from the records, unless `--db` names the Kaggle CSVs. See `frontends/kachuee.py`.
- The dense layers read every step of the last LSTM.
- The LSTMs take a patch of samples a step, since 187 steps would take a device too long.
"""

from dataclasses import replace
from functools import partial
from typing import Any

from edgeecg.base.recipe import Recipe, Shapes
from edgeecg.models.blocks import conv_norm, keras, layers, named_inputs, patches, probabilities
from edgeecg.models.layers import UnrolledLSTM
from edgeecg.results.classes import CLASSES


def build_cnn(
    shapes: Shapes,
    classes: tuple[str, ...],
    *,
    filters: int = 64,
    kernel: int = 6,
    depth: int = 3,
    dense: int = 64,
) -> Any:
    inputs = named_inputs(shapes)
    x = inputs["beat"]
    for number in range(1, depth + 1):
        x = conv_norm(x, filters, kernel, f"conv{number}", stride=2)
        x = layers.MaxPooling1D(2, padding="same", name=f"pool{number}")(x)
    return keras.Model(inputs, _head(x, dense, classes), name="cnn")


def build_lstm(
    shapes: Shapes,
    classes: tuple[str, ...],
    *,
    units: int = 64,
    depth: int = 2,
    dense: int = 64,
    patch: int = 17,
    both_ways: bool = False,
) -> Any:
    inputs = named_inputs(shapes)
    # Values from 0 to 1 barely move an LSTM's gates: centre and widen them.
    x = patches(layers.Rescaling(6.0, -1.5, name="widen")(inputs["beat"]), patch)
    for number in range(1, depth + 1):
        read = UnrolledLSTM(units, return_sequences=True, name=f"forth{number}")(x)
        if both_ways:
            back = UnrolledLSTM(units, return_sequences=True, backwards=True, name=f"back{number}")(x)
            read = layers.Concatenate(name=f"both{number}")([read, back])
        x = layers.Dropout(0.1, name=f"dropout{number}")(read)
    return keras.Model(inputs, _head(x, dense, classes), name="bilstm" if both_ways else "lstm")


def _head(x: Any, dense: int, classes: tuple[str, ...]) -> Any:
    x = layers.Flatten(name="flat")(x)
    for number in (1, 2):
        x = layers.Dense(dense, activation="relu", name=f"dense{number}")(x)
    return probabilities(x, len(classes))


CNN = Recipe(
    name="cnn",
    revision=2,
    frontend="kachuee",
    frontend_settings={"each_beat": True},  # from 0 to 1, as the rows of the Kaggle CSVs are
    build=build_cnn,
    classes=CLASSES,
    paced=True,
    test_fraction=0.2,
    balance="none",
    weight_exponent=0.5,
    class_cap=12_000,
    learning_rate=3e-3,
    epochs=10,
    search={"filters": (32, 64, 128), "kernel": (3, 6), "depth": (2, 3, 4), "dense": (64, 128)},
)
LSTM = replace(
    CNN,
    name="lstm",
    build=build_lstm,
    learning_rate=5e-3,
    search={"units": (32, 64, 128), "depth": (2, 3, 5), "dense": (64, 128)},
)
BILSTM = replace(LSTM, name="bilstm", build=partial(build_lstm, units=32, both_ways=True))
