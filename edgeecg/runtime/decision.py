"""From a network's outputs to a label and its confidence."""

import numpy as np
from numpy.typing import NDArray

from edgeecg.dsp.kernels import Floats, Integers, compiled
from edgeecg.results.classes import NORMAL, SUPRAVENTRICULAR, UNJUDGED
from edgeecg.runtime.metadata import AF_FLAG, NOISE_FLAG, ModelInfo

# A beat is Q when its noise flag is above this.
NOISE_ABOVE = 0.5
# A beat is not S when its own AF flag is above this: in fibrillation, no beat is early.
AF_ABOVE = 0.5
ABSENT = -1


@compiled
def _choose(outputs: Floats, damaged: NDArray[np.bool_], classes: int, noise: int) -> tuple[Integers, Floats]:
    choice, confidence = np.empty(len(outputs), np.int64), np.empty(len(outputs), np.float32)
    for beat in range(len(outputs)):
        best = 0
        for other in range(1, classes):
            if outputs[beat, other] > outputs[beat, best]:
                best = other
        unjudged = damaged[beat] or (noise != ABSENT and outputs[beat, noise] > NOISE_ABOVE)
        choice[beat] = classes if unjudged else best
        confidence[beat] = 0 if unjudged else min(outputs[beat, best], np.float32(1))
    return choice, confidence


class Decision:
    """Labels the beats of one stream from the outputs of one model. A choice is an index into `labels`."""

    def __init__(self, info: ModelInfo) -> None:
        self.labels = (*info.classes, UNJUDGED)
        self._classes = len(info.classes)
        column = {flag: self._classes + place for place, flag in enumerate(info.flags)}
        self.af_column, self.noise_column = column.get(AF_FLAG, ABSENT), column.get(NOISE_FLAG, ABSENT)
        self._columns = [
            self.labels.index(name) for name in (SUPRAVENTRICULAR, NORMAL) if name in info.classes
        ]
        self.normal = self.labels.index(NORMAL if NORMAL in info.classes else UNJUDGED)
        """The choice for a beat that its rhythm shows to be no ectopic one."""

    def choose(self, outputs: Floats, damaged: NDArray[np.bool_]) -> tuple[Integers, Floats]:
        """Each beat's choice and confidence, from its own outputs alone."""
        choice, confidence = _choose(outputs, damaged, self._classes, self.noise_column)
        if self.af_column != ABSENT:
            withdrawn = (choice == self._columns[0]) & (outputs[:, self.af_column] > AF_ABOVE)
            if withdrawn.any():
                choice[withdrawn], confidence[withdrawn] = self.normal, self.as_normal(outputs[withdrawn])
        return choice, confidence

    def as_normal(self, outputs: Floats) -> Floats:
        """The confidence of an S beat that its rhythm turns into N, which is that of the two together."""
        return np.minimum(sum((outputs[:, column] for column in self._columns), np.float32(0)), 1)
