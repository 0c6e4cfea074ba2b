"""The signals that the detector and the default model work on, all at 128 Hz."""

import numpy as np

from edgeecg.dsp.kernels import Floats, compiled
from edgeecg.dsp.resample import Resampler
from edgeecg.dsp.tape import Tape

RATE_HZ = 128.0
# The resampler's stop band then starts below 50 Hz, so mains hum needs no filter of its own.
LOW_PASS_HZ = 37.0
HIGH_PASS_HZ = 0.6

# The rows of the tape.
ECG = 0  # 0.6 to 37 Hz
BAND = 1  # about 6 to 25 Hz, where a QRS stands out from P and T waves and from motion
ENVELOPE = 2  # the size of BAND, smoothed over one QRS
RESAMPLED = 3  # before the high-pass

# Rounding leaves a flat line with ripples of up to this share of its level, plus this much.
ROUNDING_SHARE, ROUNDING_FLOOR = 2e-6, 1e-15

# Both filters are centred, so BAND stops REACH samples short of the tape's end, and ENVELOPE twice that.
REACH = 8
_TAPS = 2 * REACH + 1


def _bell(sigma: float) -> np.ndarray:
    bell = np.exp(-0.5 * (np.arange(-REACH, REACH + 1) / sigma) ** 2)
    return bell / bell.sum()


BAND_TAPS = (_bell(0.8) - _bell(3.2)).astype(np.float32)
ENVELOPE_TAPS = _bell(3.6).astype(np.float32)
HIGH_PASS_POLE = np.float32(np.exp(-2 * np.pi * HIGH_PASS_HZ / RATE_HZ))
# Added on every step, so that a flat line never decays into denormal numbers, which are slow.
_TRICKLE = np.float32(1e-20)


@compiled
def _condition(tape: Floats, stop: int, count: int) -> None:
    at = stop - count
    resampled, ecg = tape[RESAMPLED, at - 1 : stop], tape[ECG, at:stop]
    level = tape[ECG, at - 1]
    for i in range(count):
        level = HIGH_PASS_POLE * level + (resampled[i + 1] - resampled[i] + _TRICKLE)
        ecg[i] = level

    source, target = tape[ECG, at - 2 * REACH : stop], tape[BAND, at - REACH : stop]
    for i in range(count):
        total = np.float32(0)
        for k in range(_TAPS):
            total += BAND_TAPS[k] * source[i + k]
        target[i] = total

    source, target = tape[BAND, at - 3 * REACH : stop], tape[ENVELOPE, at - 2 * REACH : stop]
    for i in range(count):
        total = np.float32(0)
        for k in range(_TAPS):
            total += ENVELOPE_TAPS[k] * abs(source[i + k])
        target[i] = total


class Conditioner:
    """Follows a tape of raw samples, and fills `tape` with the rows above."""

    def __init__(self, raw: Tape, keep_s: float) -> None:
        self.tape = Tape(RATE_HZ, keep_s, rows=4)
        self._resampler = Resampler(raw, self.tape, LOW_PASS_HZ, row=RESAMPLED)

    def advance(self) -> None:
        if count := self._resampler.advance():
            _condition(self.tape.data, self.tape.end - self.tape.start, count)
