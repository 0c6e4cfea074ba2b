"""`tiny`, the default model: the beat beside the wearer's usual beat, joined to its timing and history."""

from functools import partial
from typing import Any

from edgeecg.base.backend import keras
from edgeecg.base.recipe import Recipe, Shapes
from edgeecg.models.blocks import flagged_output, scale_temperature
from edgeecg.runtime.metadata import AF_FLAG, NOISE_FLAG
from edgeecg.synthesis import real_timing
from edgeecg.synthesis.augmented_copies import clinical_copies, strip_copies, tachycardia_copies, views

layers = keras.layers

FLAGS = (AF_FLAG, NOISE_FLAG)
# From cross-validation, where log loss wants 1.4 and the calibration of MIT-BIH's S labels wants 1. A run's
# few validation patients would set it far too high or too low.
TEMPERATURE = 1.2
HIDDEN_LAYERS = ("shape", "timing", "mix")
_SHAPE_DROPOUT, _JITTER = 0.3, 0.06


def build(
    shapes: Shapes,
    classes: tuple[str, ...],
    flags: tuple[str, ...] = FLAGS,
    *,
    shape_dropout: float = _SHAPE_DROPOUT,
    jitter: float = _JITTER,
) -> Any:
    """One output: the probability of each class, and then of each flag."""
    wave = keras.Input(shapes["wave"], name="wave")
    features = keras.Input(shapes["features"], name="features")
    output = flagged_output(describe(wave, features, shape_dropout, jitter), len(classes), len(flags))
    return keras.Model({"wave": wave, "features": features}, output)


def describe(
    wave: Any, features: Any, shape_dropout: float = _SHAPE_DROPOUT, jitter: float = _JITTER, prefix: str = ""
) -> Any:
    """The network up to its last hidden layer. `prefix` starts each layer's name."""
    shape = layers.Dense(24, "relu", name=f"{prefix}shape")(layers.Flatten(name=f"{prefix}flat")(wave))
    # The whole branch is hidden at times, because a wave's shape gives the patient away.
    shape = layers.Dropout(shape_dropout, noise_shape=(None, 1), name=f"{prefix}shape_dropout")(shape)
    timing = layers.Dense(112, "relu", name=f"{prefix}timing")(
        layers.GaussianNoise(jitter, name=f"{prefix}jitter")(features)
    )
    joined = layers.Concatenate(name=f"{prefix}joined")([shape, timing])
    return layers.Dense(48, "relu", name=f"{prefix}mix")(joined)


RECIPE = Recipe(
    name="tiny",
    revision=2,
    frontend="tiny2",
    build=build,
    flags=FLAGS,
    grouping="ec57",
    databases=("mitdb", "svdb"),
    peaks="detected",
    views=views,
    # The healthy people of nsrdb are all left out, so that false alarms can be counted on every one of them.
    supplements={
        "qtdb": views,
        "vfdb": tachycardia_copies,
        "cinc2017": strip_copies,
        **dict.fromkeys(("ptbxl", "chapman"), clinical_copies),
    },
    timings=tuple(real_timing.DATABASES),
    recorded_noise=True,
    record_cap=10_000,  # over an hour of beats
    # One patient: nothing is chosen by it, and each of the others may hold the only example of a rhythm.
    validation_fraction=0.02,
    weight_exponent=0.14,
    batch_size=1024,
    learning_rate=5e-3,
    weight_decay=0.2,
    epochs=12,
    keep_last=True,
    finish=partial(scale_temperature, TEMPERATURE),
)
