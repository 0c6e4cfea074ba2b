"""Where training runs, and at what precision."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from edgeecg.base.backend import keras, tf
from edgeecg.errors import InputError


def choose_devices(wanted: str = "auto") -> str:
    """TensorFlow's names, joined by commas, for such as "cpu", "gpu:1" or "gpu:0,gpu:1".

    "gpu" is every GPU, and "auto" is that if there is one, and otherwise the CPU.
    """
    present = [device.name.removeprefix("/device:") for device in tf.config.list_logical_devices()]
    if wanted.lower() == "auto":
        wanted = "gpu" if "GPU:0" in present else "cpu"
    chosen = []
    for name in wanted.replace(" ", "").upper().split(","):
        if not (matching := [device for device in present if name in (device, device.partition(":")[0])]):
            hint = (
                ' An NVIDIA GPU needs its driver and pip install ".[gpu]".' if name.startswith("GPU") else ""
            )
            raise InputError(
                f"there is no device {name.lower()!r} here: choose auto, {', '.join(present).lower()}.{hint}"
            )
        chosen += matching
    return ",".join(dict.fromkeys(chosen))


def choose_device(wanted: str = "auto") -> str:
    """The first of `choose_devices`, for work that is not spread."""
    return choose_devices(wanted).partition(",")[0]


def precision_policy(devices: str, mixed: bool) -> str:
    """Keras's name for the arithmetic to train with. Processors are fast at bfloat16, never at float16."""
    if not mixed:
        return "float32"
    return "mixed_float16" if devices.startswith("GPU") else "mixed_bfloat16"


@contextmanager
def running_on(devices: str, policy: str = "float32") -> Iterator[None]:
    """Build and train models there, with this arithmetic. Several devices each take a share of a batch."""
    before = keras.config.dtype_policy()
    keras.config.set_dtype_policy(policy)
    try:
        with _mirrored(devices).scope() if "," in devices else tf.device(devices):
            yield
    finally:
        keras.config.set_dtype_policy(before)


@cache
def _mirrored(devices: str) -> Any:
    return tf.distribute.MirroredStrategy(devices.split(","))
