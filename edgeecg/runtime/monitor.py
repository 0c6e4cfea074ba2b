"""Labelling a live stream, beat by beat."""

import warnings
from collections import defaultdict, deque
from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import ArrayLike

from edgeecg.errors import InputError, InputWarning
from edgeecg.results.beats import Beat
from edgeecg.results.episodes import Episode, RhythmStatus, episodes_of, rhythm_status
from edgeecg.results.findings import FAST_BPM, SLOW_BPM, Finding, in_time_order
from edgeecg.results.kinds import EPISODE_KINDS, KINDS
from edgeecg.rhythms.tracker import Listener
from edgeecg.runtime.checks import check_rate, check_samples, check_skip
from edgeecg.runtime.finder import in_blocks
from edgeecg.runtime.labeller import Labelled, Labeller
from edgeecg.runtime.model import ModelSource

# Small chunks are gathered up to this length, because a pass costs much the same however short it is.
_GATHER_S = 0.35
_KEPT = 1000
# Less than this between two pushes goes in as missing samples, so that a lost packet ends no finding.
SHORTEST_SKIP_S = 2.0


class Monitor:
    """Labels a single-lead ECG as it arrives, with the same result as `classify`, in constant memory.

    With the bundled model a label comes at most 3 s after its beat. The first beats come together,
    about 10 s in, once the wearer's usual beat is learned.

    Args:
        fs: The sampling rate in hertz.
        model: The path of a `.tflite` file from `edgeecg export`. By default, the bundled model.
        on_finding: Called from `push`, `skip` and `flush` with a `Finding` and True when it opens, and with
            False when it closes. One that is withdrawn closes with its end at its start.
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
            finding = self._in_callers_time(finding)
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
        # A skip ends a segment of the stream, and the labeller counts its time from the start of the next.
        self._origin = self._skipped = 0  # in samples: that start, and a skip that is too short so far
        self._earlier_findings: dict[str, deque[Finding]] = defaultdict(lambda: deque(maxlen=_KEPT))
        self._earlier_unreadable: deque[tuple[float, float]] = deque(maxlen=_KEPT)
        self._earlier_s = self._earlier_judged_s = 0.0

    @property
    def unreadable(self) -> list[tuple[float, float]]:
        """The latest stretches without a usable signal (up to about 1,000), as (start, end) in seconds."""
        return [*self._earlier_unreadable, *self._unreadable_in_segment()]

    @property
    def findings(self) -> list[Finding]:
        """The latest findings (up to about 1,000 of each kind) in time order, the open ones included."""
        return self._findings(KINDS)

    @property
    def episodes(self) -> list[Episode]:
        """The findings of AF, VT and VF. See `rhythm_status` if there are none."""
        return episodes_of(self._findings(EPISODE_KINDS))

    @property
    def not_looked_for(self) -> tuple[str, ...]:
        """The kinds of finding that this model cannot give."""
        return self._labeller.not_looked_for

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
        judged_s = self._labeller.judged_s
        return rhythm_status(
            self.episodes,
            None if judged_s is None else self._earlier_judged_s + judged_s,
            self._earlier_s + self._labeller.finder.duration_s,
        )

    def push(self, chunk: ArrayLike) -> list[Beat]:
        """Take any number of samples, NaN for a missing one, and return the beats newly labelled."""
        self._check_running()
        samples = check_samples(chunk)
        if self._skipped and len(samples):
            samples, self._skipped = np.concatenate((np.full(self._skipped, np.nan), samples)), 0
        filled = self._filled + len(samples)
        if filled < len(self._gathered):
            self._gathered[self._filled : filled] = samples
            self._filled = filled
            return []
        if self._filled:
            samples = np.concatenate((self._gathered[: self._filled], samples))
            self._filled = 0
        return self._label(samples)

    def skip(self, seconds: float) -> list[Beat]:
        """Pass over time that was not recorded, keep what was learned, and return the beats still pending.

        The open findings close, and later beats keep their true times. The time is neither judged nor
        unreadable. Under 2 s between two pushes counts as missing samples.
        """
        self._check_running()
        count, beats = round(check_skip(seconds) * self.fs), []
        if self._has_samples:
            count += self._skipped
            if count < int(SHORTEST_SKIP_S * self.fs + 0.5):
                self._skipped = count
                return []
            beats, self._skipped = self._end_segment(), 0
            self._start_segment()
        self._origin += count
        return beats

    def flush(self) -> list[Beat]:
        """End the stream, and return the beats still pending."""
        if self._flushed:
            return []
        self._flushed = True
        return self._end_segment() if self._has_samples else []

    def _check_running(self) -> None:
        if self._flushed:
            raise InputError("this Monitor's stream was ended by flush(): make a new Monitor to go on")

    @property
    def _has_samples(self) -> bool:
        return bool(self._filled or self._labeller.finder.sample_count)

    def _end_segment(self) -> list[Beat]:
        samples, self._filled = self._gathered[: self._filled], 0
        return self._label(samples) + self._as_beats(self._labeller.finish())

    def _start_segment(self) -> None:
        labeller = self._labeller
        for finding in labeller.tracker.findings():
            self._earlier_findings[finding.kind].append(self._in_callers_time(finding))
        self._earlier_unreadable += self._unreadable_in_segment()
        self._earlier_s += labeller.finder.duration_s
        self._earlier_judged_s += labeller.judged_s or 0
        self._origin += labeller.finder.sample_count
        labeller.resume()

    def _in_callers_time(self, finding: Finding) -> Finding:
        origin_s = self._origin / self.fs
        return finding._replace(start_s=origin_s + finding.start_s, end_s=origin_s + finding.end_s)

    def _unreadable_in_segment(self) -> list[tuple[float, float]]:
        origin_s = self._origin / self.fs
        return [(origin_s + start_s, origin_s + end_s) for start_s, end_s in self._labeller.unreadable()]

    def _findings(self, kinds: Iterable[str]) -> list[Finding]:
        latest = self._labeller.findings(kinds)
        if not (self._origin and self.is_ecg):
            return latest
        earlier = [finding for kind in kinds for finding in self._earlier_findings[kind]]
        return in_time_order([*earlier, *map(self._in_callers_time, latest)])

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
            (self._origin + labelled.sample).tolist(),
            labelled.choice.tolist(),
            labelled.confidence.tolist(),
            strict=True,
        )
        labels = self._labeller.labels
        return [
            Beat(sample, sample / self.fs, labels[choice], confidence) for sample, choice, confidence in rows
        ]
