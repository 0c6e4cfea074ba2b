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


@compiled
def _withdraw_s(
    outputs: Floats, af: int, early: int, normal: int, choice: Integers, confidence: Floats
) -> None:
    for beat in range(len(outputs)):
        if choice[beat] == early and outputs[beat, af] > AF_ABOVE:
            choice[beat] = normal
            confidence[beat] = min(outputs[beat, normal] + outputs[beat, early], np.float32(1))


class Decision:
    """Labels the beats of one stream from the outputs of one model. A choice is an index into `labels`."""

    def __init__(self, info: ModelInfo) -> None:
        self.labels = (*info.classes, UNJUDGED)
        self._classes = len(info.classes)
        column = {flag: self._classes + place for place, flag in enumerate(info.flags)}
        self.af_column, self.noise_column = column.get(AF_FLAG, ABSENT), column.get(NOISE_FLAG, ABSENT)

    def choose(self, outputs: Floats, damaged: NDArray[np.bool_]) -> tuple[Integers, Floats]:
        """Each beat's choice and confidence, from its own outputs alone."""
        choice, confidence = _choose(outputs, damaged, self._classes, self.noise_column)
        if self.af_column != ABSENT:
            _withdraw_s(
                outputs,
                self.af_column,
                *map(self.labels.index, (SUPRAVENTRICULAR, NORMAL)),
                choice,
                confidence,
            )
        return choice, confidence

    def as_normal(self, outputs: Floats) -> Floats:
        """The confidence of an S beat that fibrillation turns into N, which is that of the two together."""
        return np.minimum(
            outputs[:, self.labels.index(NORMAL)] + outputs[:, self.labels.index(SUPRAVENTRICULAR)], 1
        )
