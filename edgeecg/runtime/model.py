"""A beat model's `.tflite` file."""

import hashlib
import os
import threading
from functools import cache, cached_property
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from edgeecg.dsp.kernels import Floats, compiled
from edgeecg.errors import InputError
from edgeecg.frontends import make_frontend
from edgeecg.frontends.base import Inputs
from edgeecg.runtime.metadata import RHYTHM_FRONTEND, ModelInfo, read_info
from edgeecg.runtime.rhythm_model import RhythmModel, RhythmSource, load_rhythm_model
from edgeecg.runtime.session import Session, read_model_file

BUNDLED_MODEL = Path(__file__).with_name("tiny.tflite")
#: What a command calls the bundled model, in place of a path.
BUNDLED_NAME = "tiny"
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


class Model:
    """An exported network, its description, and the rhythm network that goes with it.

    It may be shared between streams and threads.
    """

    def __init__(self, content: bytes, path: Path | None = None, rhythm_model: RhythmSource = True) -> None:
        name = str(path or "the model")
        self.content, self.path = content, path
        self._rhythm_model = (
            rhythm_model if isinstance(rhythm_model, bool) else load_rhythm_model(rhythm_model)
        )
        self.info = read_info(content, name)
        if self.info.frontend == RHYTHM_FRONTEND:
            raise InputError(f"{name} names rhythms, and labels no beats: give it as --rhythm-model")
        try:
            self._single = Session(content)
        except (ValueError, RuntimeError, IndexError) as error:
            raise InputError(f"{name} is cut short or damaged: copy or export it again") from error
        shapes = {key: tuple(tensor["shape"][1:]) for key, tensor in self._single.inputs.items()}
        expected = make_frontend(self.info.frontend, self.info.frontend_settings).shapes
        fits = shapes and shapes.items() <= expected.items()  # a network need not read every input
        if not fits or tuple(self._single.output["shape"]) != (1, self.info.output_count):
            raise InputError(f"the network in {name} does not fit its front end and classes: export it again")
        self._can_batch = self._single.resizable and self.info.precision == "int8"
        self._batched: dict[int, Session] = {}
        self._lock = threading.Lock()
        self._input_formats = [
            (key, tensor["index"], tensor["dtype"], *tensor["quantization"], 2 ** (bits - 1) - 1)
            for key, tensor in self._single.inputs.items()
            for bits in [8 * np.dtype(tensor["dtype"]).itemsize]
        ]

    def __reduce__(self) -> tuple[Any, ...]:
        return Model, (self.content, self.path, self._rhythm_model)

    @property
    def rhythms(self) -> RhythmModel | None:
        """None if the rhythm network is left out."""
        return load_rhythm_model(self._rhythm_model) if self._rhythm_model else None

    @cached_property
    def digest(self) -> str:
        """The same for the same two networks, wherever their files are."""
        return hashlib.sha256(self.content + (self.rhythms.content if self.rhythms else b"")).hexdigest()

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
                session = self._batched[batch] = self._batched.get(batch) or Session(self.content, batch)
            for step in range(0, count, session.batch):
                rows = slice(min(step, count - session.batch), step + session.batch)
                out[rows] = session.invoke([(index, values[rows]) for index, values in encoded])
        scale, zero_point = self._single.output["quantization"]
        return (out - zero_point) * scale if scale else out


@cache
def _bundled() -> Model:
    return load_model(BUNDLED_MODEL)


def load_model(path: str | os.PathLike[str] | None = None, rhythm_model: RhythmSource = True) -> Model:
    """Open a `.tflite` file made by `edgeecg export`, or the bundled model, which is also called "tiny".

    `rhythm_model` is the file of a rhythm network to go with it, True for the bundled one, or False for none.
    """
    if path is None or (os.fspath(path) == BUNDLED_NAME and not os.path.isfile(path)):
        return _bundled() if rhythm_model is True else load_model(BUNDLED_MODEL, rhythm_model)
    return Model(read_model_file(Path(path)), Path(path), rhythm_model)


class WithoutRhythms:
    """A model whose labels no rhythm network revises, so that it can be scored on its own."""

    rhythms = None

    def __init__(self, model: Predictor) -> None:
        self.info, self.predict = model.info, model.predict


def rhythms_of(model: Predictor) -> RhythmModel | None:
    """A training run goes with the bundled rhythm network."""
    return model.rhythms if hasattr(model, "rhythms") else load_rhythm_model()


def as_predictor(model: ModelSource) -> Predictor:
    if model is None or isinstance(model, str | os.PathLike):
        return load_model(model)
    if not (hasattr(model, "info") and hasattr(model, "predict")):
        raise InputError(f"model must be the path of a .tflite file, not a {type(model).__name__}")
    return model
