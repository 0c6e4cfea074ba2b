"""From a network's outputs to a label and its confidence."""

import numpy as np
from numpy.typing import NDArray

from edgeecg.dsp.kernels import Floats, Integers, compiled
from edgeecg.runtime.metadata import AF_FLAG, NOISE_FLAG, ModelInfo

UNJUDGED = "Q"
# A beat is Q when its noise flag is above this.
NOISE_ABOVE = 0.5
# A beat is not S when its own AF flag is above this: in fibrillation, no beat is early.
AF_ABOVE = 0.5
# A network that is unsure of a wearer's N beats gives them false S labels too, and confidently. Its doubt
# is the running mean, over about so many N labels, of what their confidence lacks of 1. Above the usual
# doubt, an S label's confidence falls with the cube. All three are from patient folds of the training side.
DOUBT_BEATS = 256
USUAL_DOUBT = 0.05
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
def _withdraw(
    outputs: Floats, where: NDArray[np.bool_], early: int, normal: int, choice: Integers, confidence: Floats
) -> None:
    for beat in range(len(outputs)):
        if where[beat] and choice[beat] == early:
            choice[beat] = normal
            confidence[beat] = min(outputs[beat, normal] + outputs[beat, early], np.float32(1))


@compiled
def _discount(doubt: Floats, early: int, normal: int, choice: Integers, confidence: Floats) -> None:
    for beat in range(len(choice)):
        if choice[beat] == normal:
            doubt[0] += (np.float32(1) - confidence[beat] - doubt[0]) / np.float32(DOUBT_BEATS)
        elif choice[beat] == early and doubt[0] > np.float32(USUAL_DOUBT):
            trust = np.float32(USUAL_DOUBT) / doubt[0]
            confidence[beat] *= trust * trust * trust


class Decision:
    """Labels the beats of one stream from the outputs of one model. A choice is an index into `labels`."""

    def __init__(self, info: ModelInfo) -> None:
        self.labels = (*info.classes, UNJUDGED)
        self._classes = len(info.classes)
        column = {flag: self._classes + place for place, flag in enumerate(info.flags)}
        self.af_column, self.noise_column = column.get(AF_FLAG, ABSENT), column.get(NOISE_FLAG, ABSENT)
        self._doubt = np.zeros(1, np.float32)

    def choose(self, outputs: Floats, damaged: NDArray[np.bool_]) -> tuple[Integers, Floats]:
        """Each beat's choice and confidence, from its own outputs alone."""
        choice, confidence = _choose(outputs, damaged, self._classes, self.noise_column)
        if self.af_column != ABSENT:
            self.withdraw_s(outputs, outputs[:, self.af_column] > AF_ABOVE, choice, confidence)
        return choice, confidence

    def withdraw_s(
        self, outputs: Floats, in_af: NDArray[np.bool_], choice: Integers, confidence: Floats
    ) -> None:
        """Turn each S in fibrillation into N, in place. Its confidence is that of the two together."""
        _withdraw(outputs, in_af, self.labels.index("S"), self.labels.index("N"), choice, confidence)

    def discount_s(self, choice: Integers, confidence: Floats) -> None:
        """Lower each S label's confidence, in place, by the doubt about the N labels before it."""
        _discount(self._doubt, self.labels.index("S"), self.labels.index("N"), choice, confidence)

    def withdraw_conducted(self, in_vf: NDArray[np.bool_], choice: Integers, confidence: Floats) -> None:
        """Turn all but V and F into Q, in place: in ventricular fibrillation no beat is conducted."""
        withdrawn = in_vf & ~np.isin(self.labels, ["V", "F"])[choice]
        choice[withdrawn], confidence[withdrawn] = self._classes, 0
