"""What the tests of results and of reports share."""

import numpy as np
import pytest

from edgeecg.results.beats import Beats


@pytest.fixture(scope="session")
def beats_of():
    """Beats from their labels, a second apart unless `times_s` says otherwise. Q is an unjudged beat."""

    def make(labels, times_s=None, *, fs=100, unreadable=(), duration_s=None, confidence=0.9, classes="NSVF"):
        label = np.array(list(labels), dtype="U1")
        times_s = np.arange(1, len(label) + 1) if times_s is None else np.asarray(times_s)
        return Beats(
            sample=np.rint(times_s * fs).astype(np.int64),
            label=label,
            confidence=np.where(label == "Q", 0, confidence).astype(np.float32),
            unreadable=list(unreadable),
            fs=fs,
            duration_s=duration_s or float(times_s.max(initial=0)) + 1,
            classes=tuple(classes),
        )

    return make
