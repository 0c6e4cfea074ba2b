"""Where training runs, and at what precision."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

from edgeecg.base.backend import keras, tf
from edgeecg.errors import InputError
from edgeecg.parallel.gpu_slots import take_slot
from edgeecg.training.arguments import GPU_HINT

# The GPUs that `keep_to` has left visible. TensorFlow numbers them from 0 again, and we do not.
_kept: list[str] = []


def choose_devices(wanted: str = "auto") -> str:
    """TensorFlow's names, joined by commas, for such as "cpu", "gpu:1" or "gpu:0,gpu:1".

    "gpu" is every GPU, and "auto" is that if there is one, and otherwise the CPU.
    """
    present = _present()
    if wanted.lower() == "auto":
        wanted = "gpu" if _gpus(present) else "cpu"
    chosen = []
    for name in wanted.replace(" ", "").upper().split(","):
        if not (matching := [device for device in present if name in (device, device.partition(":")[0])]):
            hint = f" {GPU_HINT}" * name.startswith("GPU")
            raise InputError(
                f"there is no device {name.lower()!r} here: choose auto, {', '.join(present).lower()}.{hint}"
            )
        chosen += matching
    return ",".join(dict.fromkeys(chosen))


def choose_device(wanted: str = "auto") -> str:
    """The first of `choose_devices`, for work that is not spread."""
    return choose_devices(wanted).partition(",")[0]


def keep_to(wanted: str) -> None:
    """Hide all other GPUs from TensorFlow, which otherwise starts every one as soon as it does anything.

    That lasts as long as the process, so it is for commands and their workers, and not for another's program.
    """
    # An absent device is reported where it is needed. A TensorFlow that has started cannot be changed.
    with suppress(InputError, RuntimeError):
        chosen, visible = _gpus(choose_devices(wanted).split(",")), tf.config.get_visible_devices("GPU")
        names = _gpus(_present())
        if len(chosen) < len(names) == len(visible):
            kept = {name: gpu for name, gpu in zip(names, visible, strict=True) if name in chosen}
            tf.config.set_visible_devices(list(kept.values()), "GPU")
            _kept[:] = kept


@cache
def share_of(wanted: str) -> str:
    """This process's share of the devices, where several train side by side: of GPUs, the least used one."""
    chosen = choose_devices(wanted)
    gpus = _gpus(chosen.split(","))
    return gpus[take_slot([_card(gpu) for gpu in gpus])] if gpus else chosen


def keep_to_share(wanted: str) -> None:
    with suppress(InputError):
        keep_to(share_of(wanted))


def precision_policy(devices: str, mixed: bool) -> str:
    """Keras's name for the arithmetic to train with. Processors are fast at bfloat16, never at float16."""
    if not mixed:
        return "float32"
    return "mixed_float16" if devices.startswith("GPU") else "mixed_bfloat16"


@contextmanager
def running_on(devices: str, policy: str = "float32") -> Iterator[None]:
    """Build and train models there, with this arithmetic. Several devices each take a share of a batch."""
    devices = ",".join(f"GPU:{_kept.index(name)}" if name in _kept else name for name in devices.split(","))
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


def _present() -> list[str]:
    """The logical devices. Asking TensorFlow for those would start them all."""
    counts: Counter[str] = Counter()
    for device in tf.config.get_visible_devices():
        counts[device.device_type] += len(tf.config.get_logical_device_configuration(device) or [device])
    names = [f"{kind}:{number}" for kind, count in counts.items() for number in range(count)]
    return [name for name in names if not name.startswith("GPU")] + (_kept or _gpus(names))


def _gpus(names: Iterable[str]) -> list[str]:
    return [name for name in names if name.startswith("GPU")]


def _card(gpu: str) -> str:
    """A name for the GPU that holds across processes, each of which may have been shown other cards."""
    shown, number = os.environ.get("CUDA_VISIBLE_DEVICES", "").split(","), int(gpu.partition(":")[2])
    return f"gpu-{shown[number].strip() if shown[0] and number < len(shown) else number}"
