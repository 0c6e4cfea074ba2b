"""Where training runs, and at what precision."""

from collections.abc import Iterator
from contextlib import contextmanager

from edgeecg.errors import InputError
from edgeecg.training.backend import keras, tf


def choose_device(wanted: str = "auto") -> str:
    """TensorFlow's name for "cpu", "gpu", "gpu:1", or "auto": the first GPU if there is one."""
    present = [device.name.removeprefix("/device:") for device in tf.config.list_logical_devices()]
    name = wanted.upper()
    if name == "AUTO":
        name = "GPU" if "GPU:0" in present else "CPU"
    name = name if ":" in name else f"{name}:0"
    if name not in present:
        hint = ' An NVIDIA GPU needs its driver and pip install ".[gpu]".' if name.startswith("GPU") else ""
        raise InputError(
            f"there is no device {wanted!r} here: choose auto, {', '.join(present).lower()}.{hint}"
        )
    return name


def precision_policy(device: str, mixed: bool) -> str:
    """Keras's name for the arithmetic to train with. Processors are fast at bfloat16, never at float16."""
    if not mixed:
        return "float32"
    return "mixed_float16" if device.startswith("GPU") else "mixed_bfloat16"


@contextmanager
def running_on(device: str, policy: str = "float32") -> Iterator[None]:
    """Build and train models on this device, with this arithmetic."""
    before = keras.config.dtype_policy()
    keras.config.set_dtype_policy(policy)
    try:
        with tf.device(device):
            yield
    finally:
        keras.config.set_dtype_policy(before)
