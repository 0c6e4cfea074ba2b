"""`tiny`, the default model: a small CNN on the beat beside the wearer's usual beat, joined to its timing."""

from typing import Any

from edgeecg.training.backend import keras
from edgeecg.training.recipe import Recipe, Shapes
from edgeecg.training.tiny_views import views

layers = keras.layers


def build(shapes: Shapes, classes: tuple[str, ...], *, dropout: float = 0.3) -> Any:
    wave = keras.Input(shapes["wave"], name="wave")
    features = keras.Input(shapes["features"], name="features")

    # Two dimensions from the start: TFLite has no 1-D convolution, and would reshape round each one.
    shape = layers.Reshape((1, *shapes["wave"]), name="row")(wave)
    for number, (channels, kernel) in enumerate([(16, 7), (16, 5), (16, 5)], start=1):
        shape = layers.Conv2D(
            channels, (1, kernel), strides=(1, 2), padding="same", activation="relu", name=f"conv{number}"
        )(shape)
    shape = layers.Dense(24, "relu", name="shape")(layers.Flatten(name="flat")(shape))
    shape = layers.Dropout(dropout, name="shape_dropout")(shape)

    timing = layers.Dense(64, "relu", name="timing")(features)
    joined = layers.Concatenate(name="joined")([shape, timing])
    joined = layers.Dense(48, "relu", name="mix")(joined)
    logits = layers.Dense(len(classes), name="logits")(joined)
    return keras.Model({"wave": wave, "features": features}, layers.Softmax(name="probabilities")(logits))


RECIPE = Recipe(
    name="tiny",
    frontend="tiny",
    build=build,
    grouping="ec57",
    databases=("mitdb", "svdb"),
    peaks="detected",
    views=views,
    validation_fraction=0.15,
    weight_exponent=0.2,
    class_cap=150_000,
    batch_size=512,
    learning_rate=4e-3,
    weight_decay=0.05,
    epochs=12,
    patience=12,
)
