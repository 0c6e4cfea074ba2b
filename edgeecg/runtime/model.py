"""A `.tflite` model, run by LiteRT on one thread."""

import os
import threading
from functools import cache
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from edgeecg.dsp.kernels import Floats, compiled
from edgeecg.errors import InputError
from edgeecg.frontends import make_frontend
from edgeecg.frontends.base import Inputs
from edgeecg.runtime.metadata import ModelInfo, read_info
from edgeecg.stderr import stderr_held_back

BUNDLED_MODEL = Path(__file__).with_name("tiny.tflite")
#: What a command calls the bundled model, in place of a path.
BUNDLED_NAME = "tiny"
LARGEST_MODEL_BYTES = 1 << 29
# Integer networks give each beat the same result in a batch as alone, and a batch is much cheaper.
_BATCHES = (128, 32)


class Predictor(Protocol):
    """Anything that labels beats: a `Model`, or a training run."""

    @property
    def info(self) -> ModelInfo: ...

    def predict(self, inputs: Inputs) -> Floats: ...


ModelSource = str | os.PathLike[str] | Predictor | None


@compiled
def _quantise(values: Floats, scale: float, zero_point: int, limit: int, out: np.ndarray) -> None:
    factor = np.float32(1 / scale)
    for i in range(len(values)):
        level = np.rint(values[i] * factor) + np.float32(zero_point)
        out[i] = min(max(level, np.float32(-limit - 1)), np.float32(limit))


class _Session:
    """One interpreter, sized for a fixed number of beats."""

    _announced = False

    def __init__(self, content: bytes, batch: int) -> None:
        from ai_edge_litert.interpreter import Interpreter

        self.batch = batch
        interpreter = Interpreter(model_content=content, num_threads=1)
        # The runner is let go at once: the interpreter refuses to run while one is held.
        self.inputs = interpreter.get_signature_runner().get_input_details()
        self.resizable = all(tensor["shape_signature"][0] == -1 for tensor in self.inputs.values())
        if batch > 1:
            for tensor in self.inputs.values():
                interpreter.resize_tensor_input(tensor["index"], [batch, *tensor["shape"][1:]])
        if _Session._announced:
            interpreter.allocate_tensors()
        else:
            with stderr_held_back():  # LiteRT announces its CPU delegate, once
                interpreter.allocate_tensors()
            _Session._announced = True
        self.output = interpreter.get_output_details()[0]
        self._interpreter = interpreter

    def run(self, encoded: list[tuple[int, np.ndarray]], out: np.ndarray, first: int) -> None:
        interpreter, rows = self._interpreter, slice(first, first + self.batch)
        for index, values in encoded:
            interpreter.set_tensor(index, values[rows])
        interpreter.invoke()
        out[rows] = interpreter.get_tensor(self.output["index"])


class Model:
    """An exported network and its description. It may be shared between streams and threads."""

    def __init__(self, content: bytes, path: Path | None = None) -> None:
        name = str(path or "the model")
        self.content, self.path = content, path
        self.info = read_info(content, name)
        try:
            self._single = _Session(content, 1)
        except (ValueError, RuntimeError, IndexError) as error:
            raise InputError(f"{name} is cut short or damaged: copy or export it again") from error
        shapes = {key: tuple(tensor["shape"][1:]) for key, tensor in self._single.inputs.items()}
        expected = make_frontend(self.info.frontend, self.info.frontend_settings).shapes
        fits = shapes and shapes.items() <= expected.items()  # a network need not read every input
        if not fits or tuple(self._single.output["shape"]) != (1, self.info.output_count):
            raise InputError(f"the network in {name} does not fit its front end and classes: export it again")
        self._can_batch = self._single.resizable and self.info.precision == "int8"
        self._batched: dict[int, _Session] = {}
        self._lock = threading.Lock()
        self._input_formats = [
            (key, tensor["index"], tensor["dtype"], *tensor["quantization"], 2 ** (bits - 1) - 1)
            for key, tensor in self._single.inputs.items()
            for bits in [8 * np.dtype(tensor["dtype"]).itemsize]
        ]

    def __reduce__(self) -> tuple[Any, ...]:
        return Model, (self.content, self.path)

    def predict(self, inputs: Inputs) -> Floats:
        """One row a beat: the probabilities of the classes, then of the flags."""
        encoded = []
        for key, index, dtype, scale, zero_point, limit in self._input_formats:
            values = np.ascontiguousarray(inputs[key], np.float32)
            if scale:
                levels = np.empty(values.shape, dtype)
                _quantise(values.ravel(), scale, zero_point, limit, levels.ravel())
                values = levels
            encoded.append((index, values))
        count = len(values)
        out = np.empty((count, self.info.output_count), np.float32)
        with self._lock:
            session = self._single
            if self._can_batch and (batch := next((size for size in _BATCHES if count >= size), 0)):
                session = self._batched[batch] = self._batched.get(batch) or _Session(self.content, batch)
            for first in range(0, count, session.batch):
                session.run(encoded, out, min(first, count - session.batch))
        scale, zero_point = self._single.output["quantization"]
        return (out - zero_point) * scale if scale else out


@cache
def _bundled() -> Model:
    return load_model(BUNDLED_MODEL)


def load_model(path: str | os.PathLike[str] | None = None) -> Model:
    """Open a `.tflite` file made by `edgeecg export`, or the bundled model, which is also called "tiny"."""
    if path is None or (os.fspath(path) == BUNDLED_NAME and not os.path.isfile(path)):
        return _bundled()
    path = Path(path)
    if path.is_dir():
        raise InputError(
            f"{path} is a folder, not a .tflite file: if it is a run, use `edgeecg export` first"
        )
    try:
        with path.open("rb") as file:
            too_large = os.fstat(file.fileno()).st_size > LARGEST_MODEL_BYTES
            content = file.read(8)
            if too_large:
                raise InputError(f"{path} is too large to be a model: give a file made by `edgeecg export`")
            if content[4:] == b"TFL3":
                content += file.read()
    except OSError as error:
        raise InputError(f"cannot open the model {path}: {error.strerror}. Check the path") from error
    return Model(content, path)


def as_predictor(model: ModelSource) -> Predictor:
    if model is None or isinstance(model, str | os.PathLike):
        return load_model(model)
    if not (hasattr(model, "info") and hasattr(model, "predict")):
        raise InputError(f"model must be the path of a .tflite file, not a {type(model).__name__}")
    return model
