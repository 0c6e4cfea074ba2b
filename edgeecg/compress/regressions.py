"""Which step of an export lost a class, or more than a little accuracy."""

from itertools import pairwise

import numpy as np

from edgeecg.compress.compression import Compressed, Stage
from edgeecg.fitting.predicting import score_beats, steady_macro_f1

#: The points of macro F1 that all the steps together may cost before they earn a warning.
MOST_TOTAL_COST = 2.0
# A class is lost if the original labels this many of its beats rightly, and the file at most this share.
_LEAST_RIGHT, _LOST_SHARE = 5, 0.1
_LEAST_NAMED_COST = 0.5


def regressions(compressed: Compressed, stages: list[Stage]) -> list[str]:
    """A sentence for each lost class, and one for a loss of macro F1. The first stage is the original."""
    return [*_lost_classes(compressed, stages), *_lost_accuracy(compressed, stages)]


def _lost_classes(compressed: Compressed, stages: list[Stage]) -> list[str]:
    """The calibration beats count too, since the validation patients may lack a rare class."""
    classes, lines = compressed.info.classes, []
    true = np.concatenate([compressed.validation.label, compressed.calibration.label])
    labels = [
        np.vstack([each.validation, each.calibration])[:, : len(classes)].argmax(axis=1) for each in stages
    ]
    right = np.array([np.bincount(true[given == true], minlength=len(classes)) for given in labels])
    for name, counts in zip(classes, right.T, strict=True):
        if counts[0] >= _LEAST_RIGHT and counts[-1] <= _LOST_SHARE * counts[0]:
            step = stages[1 + np.argmin(np.diff(counts))].step
            lines.append(
                f"{step} lost the class {name}: the file finds {counts[-1]:,} of its beats, "
                f"and the original {counts[0]:,}"
            )
    return lines


def _lost_accuracy(compressed: Compressed, stages: list[Stage]) -> list[str]:
    beats, classes = compressed.validation, compressed.info.classes
    scores = [steady_macro_f1(score_beats(beats, each.validation, classes)) for each in stages]
    if (total := scores[0] - scores[-1]) <= MOST_TOTAL_COST:
        return []
    costs = zip((before - after for before, after in pairwise(scores)), stages[1:], strict=True)
    named = [f"{cost:.1f} in {stage.step}" for cost, stage in costs if cost >= _LEAST_NAMED_COST]
    return [f"the export loses {total:.1f} points of macro F1: {', and '.join(named)}"]
