"""Telling an ECG from a pulse, pressure or breathing wave, by the form of what the detector took for beats.

A QRS complex has corners, even a wide one: it bends sharply for its slope. A pulse is round, or rises much
faster than it falls. Flutter is round too, so a fast round wave is never refused. Bedside monitors mark
each breath with a spike up and a spike down, which are narrower than any QRS and mirror each other.
"""

import numpy as np
from numpy.typing import NDArray

from edgeecg.dsp.conditioning import RATE_HZ
from edgeecg.dsp.kernels import Doubles, Integers
from edgeecg.dsp.tape import Tape

# In conditioned samples either side of a beat: all that is read, its slopes, and its sharpest bend.
FORM_REACH, SLOPE_REACH, BEND_REACH = 64, 18, 14
# A wave is round if its sharpest bend, over its steepest slope, is under this. Its pace is the rate of a sine
# wave that would travel as far, up and down, at the same height.
ROUND_BEND, ROUND_PACE_BPM = 0.4, 105.0
# A faster one may be a tachycardia. If it is this round, and slow enough for a pulse, it raises a doubt.
FAST_PULSE_BEND, FASTEST_PULSE_BPM = 0.35, 175.0
# A slower one may bend more, if its steeper slope is under this share of its height, and the other is under
# this share of that.
LOPSIDED_BEND, LOPSIDED_PACE_BPM, LOPSIDED_STEEPER, LOPSIDED_GENTLER = 0.58, 95.0, 0.58, 0.62
# A breath's mark bends more than this, and at least this share as much as the last, the other way.
MARK_BEND, MARK_LIKENESS = 1.35, 0.45
# Each beat votes. At this lead the signal is no ECG, and the lead grows no further than the second.
NOT_ECG_LEAD, MOST_LEAD = 3, 8
# At this lead the other way it is an ECG for good, so that no later rhythm can be refused.
ECG_LEAD = 12
_TINY = 1e-30


class EcgCheck:
    """Follows the beats of one stream until it has shown itself to be an ECG.

    It is `trusted` from the start if the caller marked the beats.
    """

    def __init__(self, conditioned: Tape, trusted: bool = False) -> None:
        self._tape = conditioned
        self._votes = ECG_LEAD * trusted  # for an ECG, less those against
        self._last_corner = 0.0
        self._fast_and_round = 0  # such beats, less the others

    def move_to(self, conditioned: Tape) -> None:
        """Keep the votes, and read later beats from another tape."""
        self._tape = conditioned

    @property
    def is_ecg(self) -> bool:
        return self._votes > -NOT_ECG_LEAD

    @property
    def may_be_pulse(self) -> bool:
        """Whether it is fast round waves, which a ventricular tachycardia and a fast pulse both are."""
        return self._votes < ECG_LEAD and self._fast_and_round >= NOT_ECG_LEAD

    def refused(self, times_s: Doubles) -> NDArray[np.bool_]:
        """Take beats, and return those at which the signal counts as no ECG."""
        refused, beat = np.zeros(len(times_s), np.bool_), 0
        while self._votes < ECG_LEAD and beat < len(times_s):
            # So many beats cannot reach that lead before the last of them.
            for vote in self._votes_of(times_s[beat : beat + ECG_LEAD - self._votes]).tolist():
                self._fast_and_round += (vote == 0) - (vote > 0)
                # A fast round wave wears down the lead of either side.
                self._votes = max(self._votes + (vote or (self._votes < 0) - (self._votes > 0)), -MOST_LEAD)
                refused[beat] = not self.is_ecg
                beat += 1
        return refused

    def _votes_of(self, times_s: Doubles) -> Integers:
        """1 for a QRS complex, -1 for a wave that is none, and 0 for one that is fast and round."""
        waves = self._tape.cut((times_s * RATE_HZ + 0.5).astype(np.int64), FORM_REACH, FORM_REACH)
        slopes, height = waves[:, 3:] - waves[:, :-3], np.ptp(waves, axis=1) + _TINY
        near = slopes[:, FORM_REACH - SLOPE_REACH : FORM_REACH + SLOPE_REACH - 3]
        rise, fall = np.maximum(near.max(axis=1), _TINY), np.maximum(-near.min(axis=1), _TINY)
        gentler, steeper = np.minimum(rise, fall), np.maximum(rise, fall)
        core = waves[:, FORM_REACH - BEND_REACH : FORM_REACH + BEND_REACH]
        bends = core[:, 4:] - 2 * core[:, 2:-2] + core[:, :-4]
        corner = bends[np.arange(len(bends)), np.abs(bends).argmax(axis=1)]
        before, self._last_corner = np.append(self._last_corner, corner[:-1]), float(corner[-1])
        size, size_before = np.abs(corner), np.abs(before)
        bend, pace_bpm = size / steeper, np.abs(slopes).mean(axis=1) / height * (RATE_HZ / 3) * 60 / 2
        lopsided = (gentler < LOPSIDED_GENTLER * steeper) & (steeper < LOPSIDED_STEEPER * height)
        alike = np.minimum(size, size_before) > MARK_LIKENESS * np.maximum(size, size_before)
        no_qrs = (
            ((bend < ROUND_BEND) & (pace_bpm < ROUND_PACE_BPM))
            | (lopsided & (bend < LOPSIDED_BEND) & (pace_bpm < LOPSIDED_PACE_BPM))
            | (alike & ((corner < 0) != (before < 0)) & (bend > MARK_BEND))
        )
        return np.where(no_qrs, -1, (bend >= FAST_PULSE_BEND) | (pace_bpm >= FASTEST_PULSE_BPM))
