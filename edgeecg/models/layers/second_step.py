"""Two classifiers in a row as one network."""

from collections.abc import Sequence
from typing import Any

from edgeecg.base.backend import keras

ops = keras.ops


@keras.saving.register_keras_serializable("edgeecg")
class SecondStep(keras.layers.Layer):
    """Called on two steps' probabilities, shares out a bundle of the first's by the second's.

    `first`, `second` and `classes` name the columns of the inputs and of the output. The bundle is each
    column of `first` that is in `second`, or not in `classes`. The log of the product is a sum, so one
    cross-entropy trains the first step on the bundle, and the second on the bundle's beats alone.

    Training divides the odds of the second's first column by `odds`. The step learns to make up for that,
    so in use it leans to that class by as much, at no cost in ops, and fine-tuning keeps it so.
    """

    def __init__(
        self,
        first: Sequence[str],
        second: Sequence[str],
        classes: Sequence[str],
        *,
        odds: float = 1.0,
        **kwargs: Any,
    ) -> None:
        super().__init__(**{"dtype": "float32"} | kwargs)
        self.first, self.second, self.classes = tuple(first), tuple(second), tuple(classes)
        self.odds = odds

    def call(self, inputs: list[Any], training: bool = False) -> Any:
        fine = inputs[1]
        if training and self.odds != 1:
            fine = fine / ops.convert_to_tensor([self.odds, *[1.0] * (len(self.second) - 1)], fine.dtype)
            fine = fine / ops.sum(fine, axis=-1, keepdims=True)
        coarse = {name: inputs[0][:, at : at + 1] for at, name in enumerate(self.first)}
        bundled = [
            column for name, column in coarse.items() if name in self.second or name not in self.classes
        ]
        shared_out = sum(bundled[1:], bundled[0]) * fine
        columns = coarse | {name: shared_out[:, at : at + 1] for at, name in enumerate(self.second)}
        return ops.concatenate([columns[name] for name in self.classes], axis=-1)

    def get_config(self) -> dict[str, Any]:
        names = {"first": self.first, "second": self.second, "classes": self.classes}
        return super().get_config() | names | {"odds": self.odds}
