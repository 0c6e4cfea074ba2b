import numpy as np
import pytest

from edgeecg.dsp.conditioning import ECG, RATE_HZ, Conditioner
from edgeecg.dsp.gaps import GapBridge
from edgeecg.dsp.resample import Resampler
from edgeecg.dsp.tape import Tape


def tone(frequency_hz, fs, seconds=8):
    return np.sin(2 * np.pi * frequency_hz * np.arange(round(seconds * fs)) / fs)


@pytest.mark.parametrize("fs", [100, 130, 249.89, 360, 513.625, 1000, 8000])
@pytest.mark.parametrize("rate_hz", [128, 360])
def test_a_tone_keeps_its_size_and_its_timing(fs, rate_hz):
    bridge, target = GapBridge(fs, 10), Tape(rate_hz, 10)
    bridge.push(tone(10, fs))
    Resampler(bridge.tape, target).advance()
    np.testing.assert_allclose(target.between(1, 7), tone(10, rate_hz)[rate_hz : 7 * rate_hz], atol=0.02)


@pytest.mark.parametrize("fs", [130, 360, 1000])
@pytest.mark.parametrize("mains_hz", [50, 60])
def test_mains_hum_is_cut_a_hundredfold(fs, mains_hz):
    bridge = GapBridge(fs, 10)
    conditioner = Conditioner(bridge.tape, 10)
    bridge.push(tone(mains_hz, fs))
    conditioner.advance()
    first = 2 * round(RATE_HZ) - conditioner.tape.start
    assert 0 < np.abs(conditioner.tape.data[ECG, first : first + 500]).max() < 0.01


def test_a_tape_keeps_its_past_and_refuses_what_it_has_lost():
    tape = Tape(10, keep_s=1)
    for first in range(0, 700, 7):
        at = tape.extend(7)
        tape.data[0, at : at + 7] = np.arange(first, first + 7)
    assert tape.cut([690], 5, 3).tolist() == [list(range(685, 693))]
    with pytest.raises(IndexError, match="not on the tape"):
        tape.cut([600], 5, 3)
