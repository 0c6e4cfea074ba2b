"""`tiny-1`: what `tiny` was in the first release, kept so that its runs still resume and export."""

from functools import partial
from typing import Any

from edgeecg.base.backend import keras
from edgeecg.base.recipe import Recipe, Shapes
from edgeecg.models.blocks import scale_temperature
from edgeecg.synthesis import real_timing
from edgeecg.synthesis.augmented_copies import views

layers = keras.layers

# The best log loss in cross-validation over all the training patients. A run's few validation patients
# would set it far too high or too low, depending on how hard they happen to be.
TEMPERATURE = 1.15


def build(shapes: Shapes, classes: tuple[str, ...], *, shape_dropout: float = 0.5) -> Any:
    """Sixty patients are few enough to learn by heart, so most of this guards against doing that."""
    wave = keras.Input(shapes["wave"], name="wave")
    features = keras.Input(shapes["features"], name="features")

    # Two dimensions from the start: TFLite has no 1-D convolution, and would reshape round each one.
    shape = layers.Reshape((1, *shapes["wave"]), name="row")(wave)
    shape = layers.Conv2D(8, (1, 8), strides=(1, 2), activation="relu", name="conv1")(shape)
    shape = layers.Conv2D(12, (1, 5), strides=(1, 3), activation="relu", name="conv2")(shape)
    shape = layers.Dense(12, "relu", name="shape")(layers.Flatten(name="flat")(shape))
    shape = layers.Dropout(0.2, name="unit_dropout")(shape)
    # The whole branch is hidden at times, because a wave's shape gives the patient away.
    shape = layers.Dropout(shape_dropout, noise_shape=(None, 1), name="shape_dropout")(shape)

    timing = layers.GaussianNoise(0.08, name="jitter")(features)
    timing = layers.Dropout(0.2, name="timing_dropout")(layers.Dense(128, "relu", name="timing")(timing))
    joined = layers.Dense(48, "relu", name="mix")(layers.Concatenate(name="joined")([shape, timing]))
    logits = layers.Dense(len(classes), name="logits")(joined)
    return keras.Model({"wave": wave, "features": features}, layers.Softmax(name="probabilities")(logits))


RECIPE = Recipe(
    name="tiny-1",
    frontend="tiny",
    build=build,
    grouping="ec57",
    databases=("mitdb", "svdb"),
    peaks="detected",
    views=views,
    timings=tuple(real_timing.DATABASES),
    recorded_noise=True,
    record_cap=10_000,
    validation_fraction=0.08,
    weight_exponent=0.2,
    class_cap=150_000,
    batch_size=512,
    learning_rate=4e-3,
    weight_decay=0.4,
    epochs=12,
    keep_last=True,
    finish=partial(scale_temperature, TEMPERATURE),
)
