"""The residual CNN with RR-normalised attention of Zubair et al., used twice: N or ectopic, then S or V.

Differences from the paper:
- It gives only the 32 maps of the first convolution. The rest of the sizes are ours.
- The two steps are one network whose probabilities multiply, where it passes on hard decisions.
- Dropout comes once, before the dense layer, and weight decay is decoupled as in AdamW.
- It balances each batch by translation alone. Here S and V are raised towards a fifth of N, and class weights
  do most of the rest. Their power sets the first step's threshold, and was chosen by cross-validation on DS1.
- Its second step takes the likelier of S and V. Ours multiplies the odds of S by `s_odds`, which was chosen
  in the same way. That finds more S beats, and calls more V beats S. 1 is the paper's, and `--full` has it.
- It gives no epochs. A fifth of DS1's patients are set aside for validation, and the last epoch is kept.
- See also `balance/translate.py` and `frontends/rr_attention.py`.
"""

import math
from typing import Any

import numpy as np

from edgeecg.base.recipe import Recipe, Shapes
from edgeecg.errors import InputError
from edgeecg.frontends.base import Inputs
from edgeecg.models.blocks import conv_norm, keras, layers, named_inputs, patches, probabilities, residual
from edgeecg.models.layers import RRAttention, SecondStep
from edgeecg.results.classes import RHYTHM_CLASSES

STEPS = {"ectopic": ("N", "S+V"), "origin": ("S", "V")}


def build(
    shapes: Shapes,
    classes: tuple[str, ...],
    *,
    alpha: float = 0.01,
    dropout: float = 0.5,
    s_odds: float = 32.0,
) -> Any:
    if not 0 < s_odds < math.inf:
        raise InputError(f"the option s_odds cannot be {s_odds:g}: give a number above 0, or 1 for even odds")
    inputs = named_inputs(shapes)
    beat = patches(inputs["beat"], 4)
    steps = [_step(beat, inputs["interval"], alpha, dropout, name) for name in STEPS]
    output = SecondStep(STEPS["ectopic"], STEPS["origin"], classes, odds=s_odds, name="two_steps")(steps)
    model = keras.Model(inputs, output, name="rr_attention")
    # It starts with the lean that training takes away, so it learns the same at any odds.
    model.get_layer("origin").bias.assign([math.log(s_odds), 0.0])
    return model


def _step(beat: Any, interval: Any, alpha: float, dropout: float, name: str) -> Any:
    x = RRAttention(alpha, name=f"{name}_attention")([conv_norm(beat, 32, 3, f"{name}_first"), interval])
    for number in (1, 2):
        x = residual(x, 32, 3, f"{name}_block{number}", stride=2)
    x = layers.Dropout(dropout, name=f"{name}_dropout")(layers.Flatten(name=f"{name}_flat")(x))
    return probabilities(x, 2, name)


def attention_masks(model: Any, inputs: Inputs, step: str = "ectopic") -> np.ndarray:
    """The weight that a step's attention gives each of its 32 maps, one row a beat."""
    attention = model.get_layer(f"{step}_attention")
    return np.asarray(attention.channel_mask(*keras.Model(model.input, attention.input)(inputs)))


RECIPE = Recipe(
    name="rr-attention",
    revision=2,
    frontend="rr-attention",
    build=build,
    classes=RHYTHM_CLASSES,
    balance="translate-rr",
    oversample=0.2,
    weighted_after_oversampling=True,
    weight_exponent=0.75,
    class_cap=10_000,
    weight_decay=0.001,
    epochs=8,
    keep_last=True,
    search={"alpha": (0.003, 0.01, 0.03)},
)
