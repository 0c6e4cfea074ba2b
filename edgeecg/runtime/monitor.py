"""Labelling a live stream, beat by beat."""

import warnings
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from edgeecg.errors import InputError, InputWarning
from edgeecg.results.beats import Beat
from edgeecg.results.episodes import Episode, RhythmStatus, episodes_of, rhythm_status
from edgeecg.results.findings import FAST_BPM, SLOW_BPM, Finding
from edgeecg.results.kinds import EPISODE_KINDS, kinds_not_looked_for
from edgeecg.rhythms.tracker import Listener
from edgeecg.runtime.checks import check_rate, check_samples
from edgeecg.runtime.finder import in_blocks
from edgeecg.runtime.labeller import Labelled, Labeller
from edgeecg.runtime.model import ModelSource

# Small chunks are gathered up to this length, because a pass costs much the same however short it is.
_GATHER_S = 0.35
_KEPT = 1000


class Monitor:
    """Labels a single-lead ECG as it arrives, with the same result as `classify`, in constant memory.

    With the bundled model a label comes at most 3 s after its beat. The first beats come together,
    about 10 s in, once the wearer's usual beat is learned.

    Args:
        fs: The sampling rate in hertz.
        model: The path of a `.tflite` file from `edgeecg export`. By default, the bundled model.
        on_finding: Called from `push` and `flush` with a `Finding` and True when it opens, and with False
            when it closes. One that is withdrawn closes with its end at its start.
        on_episode: The same for AF, VT and VF alone, each as an `Episode`.
        slow_bpm: A heart rate under this, for five beats or more, is a finding.
        fast_bpm: So is one over this, for ten seconds or more.
    """

    def __init__(
        self,
        fs: float,
        *,
        model: ModelSource = None,
        on_finding: Listener | None = None,
        on_episode: Callable[[Episode, bool], None] | None = None,
        slow_bpm: float = SLOW_BPM,
        fast_bpm: float = FAST_BPM,
    ) -> None:
        def listen(finding: Finding, ongoing: bool) -> None:
            if on_finding:
                on_finding(finding, ongoing)
            if on_episode and finding.kind in EPISODE_KINDS:
                on_episode(Episode(*finding[:3]), ongoing)

        self.fs = check_rate(fs)
        self._labeller = Labeller(
            self.fs, model, None, listen, keep=_KEPT, slow_bpm=slow_bpm, fast_bpm=fast_bpm
        )
        self._gathered = np.empty(round(_GATHER_S * self.fs))
        self._filled = 0
        self._flushed = self._warned = False

    @property
    def unreadable(self) -> list[tuple[float, float]]:
        """The latest stretches without a usable signal (up to about 1,000), as (start, end) in seconds."""
        return self._labeller.unreadable()

    @property
    def findings(self) -> list[Finding]:
        """The latest findings (up to about 1,000 of each kind) in time order, the open ones included."""
        return self._labeller.findings()

    @property
    def episodes(self) -> list[Episode]:
        """The findings of AF, VT and VF. See `rhythm_status` if there are none."""
        return episodes_of(self._labeller.findings(EPISODE_KINDS))

    @property
    def not_looked_for(self) -> tuple[str, ...]:
        """The kinds of finding that this model cannot give."""
        return kinds_not_looked_for(self._labeller.classes, self._labeller.judged_s is not None)

    @property
    def is_ecg(self) -> bool:
        """False while the signal seems to be a pulse or a breathing wave. It then has no findings."""
        return self._labeller.is_ecg

    @property
    def heart_rate_bpm(self) -> float | None:
        """The mean rate over the last eight intervals. None in VF, and while no beats come."""
        return self._labeller.tracker.heart_rate_bpm if self.is_ecg else None

    @property
    def rhythm_status(self) -> RhythmStatus:
        """Of the stream so far: "judged", "not_judged" (too short or too noisy) or "not_looked_for"."""
        if not self._labeller.is_ecg:
            return RhythmStatus.NOT_JUDGED
        return rhythm_status(self.episodes, self._labeller.judged_s, self._labeller.finder.duration_s)

    def push(self, chunk: ArrayLike) -> list[Beat]:
        """Take any number of samples, NaN for a missing one, and return the beats newly labelled."""
        if self._flushed:
            raise InputError("this Monitor's stream was ended by flush(): make a new Monitor to go on")
        samples = check_samples(chunk)
        filled = self._filled + len(samples)
        if filled < len(self._gathered):
            self._gathered[self._filled : filled] = samples
            self._filled = filled
            return []
        if self._filled:
            samples = np.concatenate((self._gathered[: self._filled], samples))
            self._filled = 0
        return self._label(samples)

    def flush(self) -> list[Beat]:
        """End the stream, and return the beats still pending."""
        if self._flushed:
            return []
        self._flushed = True
        return self._label(self._gathered[: self._filled]) + self._as_beats(self._labeller.finish())

    def _label(self, samples: np.ndarray) -> list[Beat]:
        beats = []
        for block in in_blocks(samples):
            beats += self._as_beats(self._labeller.push(block))
        return beats

    def _as_beats(self, labelled: Labelled | None) -> list[Beat]:
        if labelled is None:
            return []
        if not self._warned and self._labeller.objection:
            self._warned = True
            warnings.warn(self._labeller.objection, InputWarning, stacklevel=4)
        rows = zip(
            labelled.sample.tolist(), labelled.choice.tolist(), labelled.confidence.tolist(), strict=True
        )
        labels = self._labeller.labels
        return [
            Beat(sample, sample / self.fs, labels[choice], confidence) for sample, choice, confidence in rows
        ]
