"""A stream of beats joined to a model: the one path behind `classify` and `Monitor`."""

from typing import NamedTuple

import numpy as np

from edgeecg.dsp.kernels import Doubles, Floats, Integers
from edgeecg.frontends import make_frontend
from edgeecg.runtime.decision import Decision
from edgeecg.runtime.model import ModelSource, as_predictor
from edgeecg.runtime.stream import Batch, BeatStream


class Labelled(NamedTuple):
    sample: Integers
    choice: Integers
    """Indices into `Labeller.labels`."""
    confidence: Floats


class Labeller:
    def __init__(self, fs: float, model: ModelSource, peaks: Integers | None = None) -> None:
        self._model = as_predictor(model)
        info = self._model.info
        self.classes = info.classes
        self._decision = Decision(info)
        self.labels = self._decision.labels
        self._stream = BeatStream(fs, make_frontend(info.frontend, info.frontend_settings), peaks)
        self.finder = self._stream.finder

    def push(self, block: Doubles) -> Labelled | None:
        return self._label(self._stream.push(block))

    def finish(self) -> Labelled | None:
        return self._label(self._stream.finish())

    def _label(self, batch: Batch | None) -> Labelled | None:
        if batch is None:
            return None
        outputs = np.ascontiguousarray(self._model.predict(batch.inputs), np.float32)
        return Labelled(batch.sample, *self._decision.choose(outputs, batch.damaged))
