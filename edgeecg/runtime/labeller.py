"""A stream of beats joined to a model: the one path behind `classify` and `Monitor`."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from edgeecg.dsp.kernels import Doubles, Floats, Integers, compiled
from edgeecg.frontends import make_frontend
from edgeecg.runtime.model import ModelSource, as_predictor
from edgeecg.runtime.stream import Batch, BeatStream

UNJUDGED = "Q"


class Labelled(NamedTuple):
    sample: Integers
    choice: Integers
    """Indices into `Labeller.labels`."""
    confidence: Floats


@compiled
def _choose(probabilities: Floats, damaged: NDArray[np.bool_]) -> tuple[Integers, Floats]:
    count, classes = probabilities.shape
    choice, confidence = np.empty(count, np.int64), np.empty(count, np.float32)
    for beat in range(count):
        best = 0
        for other in range(1, classes):
            if probabilities[beat, other] > probabilities[beat, best]:
                best = other
        choice[beat] = classes if damaged[beat] else best
        confidence[beat] = 0 if damaged[beat] else probabilities[beat, best]
    return choice, confidence


class Labeller:
    def __init__(self, fs: float, model: ModelSource, peaks: Integers | None = None) -> None:
        self._model = as_predictor(model)
        info = self._model.info
        self.classes = info.classes
        self.labels = (*info.classes, UNJUDGED)
        self._stream = BeatStream(fs, make_frontend(info.frontend, info.frontend_settings), peaks)
        self.finder = self._stream.finder

    def push(self, block: Doubles) -> Labelled | None:
        return self._label(self._stream.push(block))

    def finish(self) -> Labelled | None:
        return self._label(self._stream.finish())

    def _label(self, batch: Batch | None) -> Labelled | None:
        if batch is None:
            return None
        probabilities = np.ascontiguousarray(self._model.predict(batch.inputs), np.float32)
        return Labelled(batch.sample, *_choose(probabilities, batch.damaged))
