"""The loss of a network that has flags after its classes, and learns from weak labels."""

from collections.abc import Callable
from typing import Any

from edgeecg.base.backend import keras

_TINY = 1e-7


def flagged_loss(classes: int) -> Callable[[Any, Any], Any]:
    """Cross-entropy against `BeatSet.targets`. Any mix of the classes allowed costs nothing."""
    ops = keras.ops

    def loss(targets: Any, outputs: Any) -> Any:
        outputs = ops.cast(outputs, "float32")
        allowed = ops.sum(targets[:, :classes] * outputs[:, :classes], axis=1)
        wanted, flags = targets[:, classes:], outputs[:, classes:]
        agreement = ops.where(wanted > 0, flags, 1 - flags)
        flag_losses = ops.where(wanted < 0, 0.0, -ops.log(agreement + _TINY))
        return ops.sum(flag_losses, axis=1) - ops.log(allowed + _TINY)

    return loss
