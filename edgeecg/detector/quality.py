"""Which stretches are unreadable: gaps, and stretches without beats that are not a pause of the heart."""

import numpy as np

from edgeecg.dsp.kernels import Doubles
from edgeecg.dsp.tape import Tape

Span = tuple[float, float]

SHORTEST_FLAT_S = 2.0
SHORTEST_SILENCE_S = 3.0
# Past this, a still heart cannot be told from a lost electrode.
LONGEST_PAUSE_S = 10.0
# The parts of a silence that belong to the beats on either side of it.
AFTER_BEAT_S, BEFORE_BEAT_S = 0.4, 0.2


def merge_spans(spans: list[Span]) -> list[Span]:
    """The same stretches in order, with those that touch joined."""
    merged: list[Span] = []
    for start, end in sorted(spans):
        if merged and start <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(merged[-1][1], end))
        else:
            merged.append((start, end))
    return merged


class SilenceJudge:
    """Looks at each long interval between beats. The tapes must keep LONGEST_PAUSE_S and some more."""

    def __init__(self, raw: Tape, conditioned: Tape) -> None:
        self._raw, self._conditioned = raw, conditioned
        self._last_beat_s: float | None = None

    def judge(self, times_s: Doubles) -> list[Span]:
        """The unreadable stretches that these new beats bring to an end."""
        spans = []
        previous_s = self._last_beat_s
        for time_s in times_s.tolist():
            if previous_s is None:
                if time_s > SHORTEST_SILENCE_S:
                    spans.append((0.0, time_s - BEFORE_BEAT_S))
            elif time_s - previous_s > SHORTEST_FLAT_S and not self._is_pause(previous_s, time_s):
                spans.append((previous_s + AFTER_BEAT_S, time_s - BEFORE_BEAT_S))
            previous_s = time_s
        self._last_beat_s = previous_s
        return spans

    def open_span(self, now_s: float, ended: bool) -> list[Span]:
        """The silence since the last beat, once it is sure to be unreadable."""
        limit_s = SHORTEST_SILENCE_S if ended else LONGEST_PAUSE_S
        if self._last_beat_s is None:
            return [(0.0, now_s)] if now_s > (0 if ended else SHORTEST_SILENCE_S) else []
        return [(self._last_beat_s + AFTER_BEAT_S, now_s)] if now_s - self._last_beat_s > limit_s else []

    def _is_pause(self, beat_s: float, next_beat_s: float) -> bool:
        if next_beat_s - beat_s > LONGEST_PAUSE_S:
            return False
        inside = (beat_s + 0.8, next_beat_s - 0.4)
        steps = np.abs(np.diff(self._raw.between(*inside)))
        steps_before = np.abs(np.diff(self._raw.between(beat_s - 1.5, beat_s + 0.4)))
        qrs_height = np.ptp(self._conditioned.between(beat_s - 0.1, beat_s + 0.1))
        if np.ptp(self._raw.between(beat_s + 0.45, next_beat_s - 0.15)) > 1.2 * qrs_height:
            return False  # the amplifier was thrown, and may have hidden a beat
        if next_beat_s - beat_s <= SHORTEST_SILENCE_S:
            return bool(steps.any() or not np.median(steps_before))
        # In a pause the background stays as it was. A lead that comes off goes flat, or hums, or thrashes.
        background, background_before = np.percentile(steps, 70), np.percentile(steps_before, 70)
        same_background = background_before / 8 <= background <= 3 * background_before
        return bool(same_background and np.ptp(self._conditioned.between(*inside)) < 0.7 * qrs_height)
