"""He et al.'s deep dual-channel CNN, alone (`ddcnn`) and with a CLSM behind it (`twostep`).

`clsm` is the second step alone, on N and S beats, as in its table 5.

Differences from the paper, besides those of `clsm.py` and `balance/rr_rules.py`:
- It gives no layer sizes, rhythm features, optimiser or epochs, so these are ours.
- The two steps train together, on one loss.
- The default balance is `rr-rules-af`. Its algorithm as written is `rr-rules`.
- It trains on all of DS1. `twostep` and `clsm` set one patient aside, to report on, and keep the last epoch.
  `ddcnn` chooses its epoch on a fifth of the patients.
"""

from dataclasses import replace
from typing import Any

from edgeecg.base.recipe import Recipe, Shapes
from edgeecg.models.blocks import conv_norm, keras, layers, named_inputs, probabilities
from edgeecg.models.clsm import attach_clsm, clsm_probabilities
from edgeecg.results.classes import CLASSES

_KERNELS = {"small": 3, "large": 9}


def build_ddcnn(
    shapes: Shapes, classes: tuple[str, ...], *, concat: bool = True, dropout: float = 0.5
) -> Any:
    """`concat=False` is the paper's ablation without the rhythm features."""
    inputs = named_inputs(shapes)
    channels = [_channel(inputs["beat"], kernel, name) for name, kernel in _KERNELS.items()]
    x = layers.Dropout(dropout, name="dropout")(layers.Concatenate(name="channels")(channels))
    # Without them the input stays, as zeros, so that the network still fits its front end.
    rhythm = layers.Rescaling(4.0 if concat else 0.0, name="rhythm_gain")(inputs["rhythm"])
    x = layers.Concatenate(name="concat")([x, rhythm])
    for number, units in enumerate((64, 32), 1):
        x = layers.Dense(units, activation="relu", name=f"dense{number}")(x)
    return keras.Model(inputs, probabilities(x, len(classes)), name="ddcnn")


def build(
    shapes: Shapes,
    classes: tuple[str, ...],
    *,
    units: int = 16,
    dropout: float = 0.5,
    neran: int = 12,
    level: bool = True,
) -> Any:
    """The CLSM reads `neran` intervals on each side of a beat, and so delays its label by as many beats."""
    bundled = ("N+S", *(name for name in classes if name not in ("N", "S")))
    first = build_ddcnn({name: shapes[name] for name in ("beat", "rhythm")}, bundled, dropout=dropout)
    return attach_clsm(first, classes, window=shapes["rr"][0], units=units, own_classes=bundled, level=level)


def build_clsm(
    shapes: Shapes, classes: tuple[str, ...], *, units: int = 16, neran: int = 12, level: bool = True
) -> Any:
    inputs = named_inputs(shapes)
    return keras.Model(inputs, clsm_probabilities(inputs["rr"], units, level), name="clsm_alone")


def _channel(x: Any, kernel: int, name: str) -> Any:
    for number, filters in enumerate((8, 16, 16), 1):
        x = conv_norm(x, filters, kernel, f"{name}{number}", stride=2)
    return layers.Flatten(name=name)(layers.MaxPooling1D(4, name=f"{name}_pool")(x))


DDCNN = Recipe(
    name="ddcnn",
    frontend="ddcnn",
    build=build_ddcnn,
    classes=CLASSES,
    balance="none",
    weight_exponent=0.5,
    class_cap=12_000,
    learning_rate=3e-3,
    weight_decay=0.1,
    epochs=10,
    search={"dropout": (0.2, 0.5)},
)
RECIPE = Recipe(
    name="twostep",
    revision=2,
    frontend="with-rr",
    frontend_settings={"relative": True},
    frontend_options={"neran": "reach"},
    build=build,
    classes=CLASSES,
    validation_fraction=0.05,
    balance="rr-rules-af",
    oversample=0.5,
    weight_exponent=0.5,
    class_cap=12_000,
    learning_rate=3e-3,
    weight_decay=0.1,
    epochs=30,
    keep_last=True,
    search={"dropout": (0.2, 0.5)},
)
CLSM = replace(
    RECIPE,
    name="clsm",
    revision=1,
    frontend_settings={"inner": "nothing", "relative": True},
    build=build_clsm,
    classes=("N", "S"),
    search={"neran": (4, 8, 12)},
)
