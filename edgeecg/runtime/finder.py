"""From raw samples to beat times: bridging, conditioning, detection and signal quality, in step."""

import math
from collections.abc import Iterator
from itertools import takewhile

import numpy as np
from numpy.typing import NDArray

from edgeecg.detector.lead_off import LEAD_WINDOW, leads_off_at, tapes_of
from edgeecg.detector.qrs import Detector, KnownPeaks
from edgeecg.detector.quality import LONGEST_PAUSE_S, SilenceJudge, Span, merge_spans
from edgeecg.detector.verdicts import Verdict
from edgeecg.dsp.conditioning import RATE_HZ, Conditioner
from edgeecg.dsp.gaps import GapBridge
from edgeecg.dsp.kernels import Doubles, Integers
from edgeecg.results.intervals import touched
from edgeecg.results.spans import as_spans

# Long inputs are worked through in blocks that stay in the processor's cache.
BLOCK_SAMPLES = 1 << 18
# What the detector's opening and delay add to whatever else the tapes must keep.
_SLACK_S = 10.0
_DETECTOR_TAIL_S = 1.2
# A detection this near to missing samples is their edge.
_IN_GAP_S = 0.02


def in_blocks(samples: Doubles) -> Iterator[Doubles]:
    for start in range(0, len(samples), BLOCK_SAMPLES):
        yield np.ascontiguousarray(samples[start : start + BLOCK_SAMPLES])


class BeatFinder:
    """Finds the beats of one stream, or follows `peaks` if the caller has them.

    `keep_s` is how far behind the beats returned a later stage may want to read the tapes.
    """

    def __init__(
        self, fs: float, keep_s: float = 0, peaks: Integers | None = None, snap: bool = False
    ) -> None:
        self.fs = fs
        self.keep_s = max(keep_s, LONGEST_PAUSE_S) + _SLACK_S
        self.sample_count = 0
        self.bridge = GapBridge(fs, self.keep_s)
        self.conditioner = Conditioner(self.bridge.tape, self.keep_s)
        tape = self.conditioner.tape
        self._source = Detector(tape) if peaks is None else KnownPeaks(tape, peaks / fs, snap)
        self._detects = peaks is None
        self._judge = SilenceJudge(self.bridge, tape, trust_beats=not self._detects)
        self._old_gaps: list[Span] = []
        self._ended = False

    @property
    def horizon_s(self) -> float:
        """Every beat before this time has been returned."""
        return math.inf if self._ended else self._source.horizon_s

    @property
    def duration_s(self) -> float:
        return self.sample_count / self.fs

    def go_on_from(self, earlier: "BeatFinder") -> None:
        """Start with what its detector learned of the wearer."""
        if isinstance(self._source, Detector) and isinstance(earlier._source, Detector):
            self._source.go_on_from(earlier._source)

    def push(self, block: Doubles) -> Doubles:
        """Take one non-empty block, and return the times of the beats newly decided, in seconds."""
        if self.bridge.gaps:
            self._old_gaps += self.bridge.take_gaps_before(self.duration_s - self.keep_s)
        self.sample_count += len(block)
        self.bridge.push(block)
        return self._advance()

    def finish(self, tail_s: float = 0) -> Doubles:
        """End the stream. The tapes are carried `tail_s` past it, for the last beats' sake."""
        self._ended = True
        self.bridge.hold(math.ceil((max(tail_s, _DETECTOR_TAIL_S) + 0.3) * self.fs))
        return self._advance()

    def to_samples(self, times_s: Doubles) -> Integers:
        return np.minimum(np.maximum(times_s * self.fs + 0.5, 0), self.sample_count - 1).astype(np.int64)

    def unreadable(self) -> list[Span]:
        """The unreadable stretches so far, in seconds."""
        open_span = self._judge.open_span(min(self.horizon_s, self.duration_s))
        return merge_spans(self._old_gaps + self.bridge.gaps + self._judge.spans + open_span)

    def interrupted(self, times_s: Doubles) -> NDArray[np.bool_] | bool:
        """Which of the intervals between these beats, the latest returned, are partly unreadable."""
        spans: list[Span] = []
        for closed in (self._old_gaps, self.bridge.gaps, self._judge.spans):
            spans += takewhile(lambda span: span[1] > times_s[0], reversed(closed))
        return touched(times_s, as_spans(spans)) if spans else False

    def take_verdicts(self) -> list[Verdict]:
        """Those on pauses and other stretches without beats, since the last call."""
        verdicts, self._judge.verdicts = self._judge.verdicts, []
        return verdicts

    def forget_unreadable(self, keep: int) -> None:
        """Drop all but the latest stretches, so that an endless stream needs no more memory."""
        del self._old_gaps[:-keep], self._judge.spans[:-keep]

    def _advance(self) -> Doubles:
        self.conditioner.advance()
        times_s = self._source.advance(self._ended)
        if not (self._detects and len(times_s)):
            lead_off = np.zeros(len(times_s), np.bool_)
        else:
            if self._ended:
                times_s = times_s[times_s < self.duration_s]
            if self.bridge.gaps:
                times_s = times_s[~self.bridge.overlaps(times_s - _IN_GAP_S, times_s + _IN_GAP_S)]
            tapes = tapes_of(self.bridge.tape, self.conditioner.tape)
            lead_off = leads_off_at(tapes, times_s, int(self.duration_s * RATE_HZ))
            if self.bridge.gaps:  # a bridged gap is flat, but is no rail
                reach_s = LEAD_WINDOW / 2 / RATE_HZ
                lead_off &= ~self.bridge.overlaps(times_s - reach_s, times_s + reach_s)
        return self._judge.follow(times_s, lead_off, min(self.horizon_s, self.duration_s), self._ended)
