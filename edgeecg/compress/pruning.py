"""Gradual magnitude pruning (Zhu and Gupta 2017), on tfmot's schedule.

tfmot's wrappers reject Keras 3 models, so a callback sets the masks and the optimiser applies them.
"""

import math
import os
import warnings
from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np

from edgeecg.base.backend import keras, tf
from edgeecg.errors import InputError
from edgeecg.stderr import stderr_held_back

# A smaller kernel saves next to nothing, and each of its weights matters.
_LEAST_KERNEL_SIZE = 512
_MOST_SPARSITY = 0.99


class FineTuning(Protocol):
    """Some more epochs of training, on whatever the network learns from."""

    @property
    def epochs(self) -> int: ...

    def run(self, model: Any, callbacks: Sequence[Any] = (), first_eligible: int = 1) -> None: ...


def prune(model: Any, fraction: float, tuning: FineTuning) -> None:
    """Zero `fraction` of the kernel weights, in place: step by step for half the epochs, then recover.

    The masks stay on the kernels, so any later fine-tuning keeps the zeros.
    """
    kernels = [weight for weight in model.trainable_weights if weight.name.endswith("kernel")]
    if not kernels:
        raise InputError("this network has no trainable kernel to prune: leave out --prune")
    sizes = np.array([math.prod(kernel.shape) for kernel in kernels])
    chosen = sizes >= min(_LEAST_KERNEL_SIZE, sizes.max())
    # The large kernels make up for those that are spared.
    sparsity = min(fraction * sizes.sum() / sizes[chosen].sum(), _MOST_SPARSITY)
    ramp_epochs = math.ceil(tuning.epochs / 2)
    masks = [_Mask(kernel) for kernel, is_chosen in zip(kernels, chosen, strict=True) if is_chosen]
    tuning.run(model, [_Pruner(masks, sparsity, ramp_epochs)], first_eligible=ramp_epochs)


class _Mask(keras.constraints.Constraint):
    """Holds one kernel's smallest weights at zero after every step, on top of any constraint of its own."""

    def __init__(self, kernel: Any) -> None:
        self.kernel, self._own = kernel, kernel.constraint
        self._keep = tf.Variable(tf.ones(kernel.shape), trainable=False)
        kernel.constraint = self

    def __call__(self, weights: Any) -> Any:
        kept = weights * self._keep
        return self._own(kept) * self._keep if self._own else kept

    def set_sparsity(self, sparsity: float) -> None:
        weights = self.kernel.numpy()
        keep = np.ones(weights.size, np.float32)
        keep[np.argsort(np.abs(weights), axis=None)[: math.ceil(sparsity * weights.size)]] = 0
        self._keep.assign(keep.reshape(weights.shape))
        self.kernel.assign(self(weights))


class _Pruner(keras.callbacks.Callback):
    def __init__(self, masks: list[_Mask], sparsity: float, ramp_epochs: int) -> None:
        super().__init__()
        self._masks, self._sparsity, self._ramp_epochs = masks, sparsity, ramp_epochs
        self._polynomial_decay = _import_tfmot().sparsity.keras.PolynomialDecay

    def on_epoch_begin(self, epoch: int, logs: Any = None) -> None:
        self._epoch = epoch
        end = self._ramp_epochs * self.params["steps"]
        # With a single epoch, its second half is all the time there is to recover.
        self._end = max(1, end if self._ramp_epochs > 1 else end // 2)
        self._schedule = self._polynomial_decay(0.0, float(self._sparsity), 0, self._end, frequency=1)

    def on_train_batch_begin(self, batch: int, logs: Any = None) -> None:
        if self._epoch < self._ramp_epochs:
            self._set(float(self._schedule(self._epoch * self.params["steps"] + batch)[1]))

    def on_epoch_end(self, epoch: int, logs: Any = None) -> None:
        if epoch + 1 == self._ramp_epochs:
            self._set(self._sparsity)

    def _set(self, sparsity: float) -> None:
        for mask in self._masks:
            mask.set_sparsity(sparsity)


def _import_tfmot() -> Any:
    """Importing tfmot sets a variable that turns `tf.keras` into Keras 2, here and in child processes."""
    before = os.environ.get("TF_USE_LEGACY_KERAS")
    try:
        with stderr_held_back(), warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)
            import tensorflow_model_optimization
    finally:
        os.environ.pop("TF_USE_LEGACY_KERAS", None)
        if before is not None:
            os.environ["TF_USE_LEGACY_KERAS"] = before
    return tensorflow_model_optimization
