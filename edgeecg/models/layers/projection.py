"""One matrix applied to every token of a sequence."""

from typing import Any

from edgeecg.base.backend import keras

ops = keras.ops


def project(tokens: Any, kernel: Any, bias: Any) -> Any:
    """`tokens @ kernel + bias`, as one flat product: a broadcast one has a gradient several times as dear."""
    _, length, width = tokens.shape
    flat = ops.matmul(ops.reshape(tokens, (-1, width)), kernel) + bias
    return ops.reshape(flat, (-1, length, kernel.shape[-1]))
