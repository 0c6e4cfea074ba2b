"""The signals on which C is compared with Python, at 360 Hz unless they take a rate."""

import numpy as np
from synthetic import make_ecg, make_rhythms

import edgeecg
from edgeecg.demo import RECORD


def real_ecg(seconds=300):
    return edgeecg.read(RECORD).signal[: seconds * 360].copy()


def troubled_ecg():
    """Gaps of many lengths, a jump, a pause, a flat line, noise, and an electrode that moves."""
    signal, random = real_ecg(), np.random.default_rng(1)
    for start in random.integers(0, 100 * 360, 40):
        signal[start : start + random.choice([1, 5, 21, 22, 60, 400])] = np.nan
    signal[110 * 360 : 125 * 360] = np.inf
    signal[125 * 360 :] += 40
    signal[140 * 360 : 142 * 360 + 180] = signal[140 * 360]
    signal[160 * 360 : 180 * 360] = 45
    signal[200 * 360 : 220 * 360] += random.normal(0, 0.4, 20 * 360)
    signal[250 * 360 :] = 40 - 0.2 * (signal[250 * 360 :] - 40)
    return signal


def changing_rhythms():
    """It begins in VT, and then has more, AF, a sudden fast rate that lasts, and a very slow one."""
    parts = [("N", 1), ("VT", 8), ("N", 30), ("VT", 8), ("AF", 30), ("N", 20)]
    fast, slow = (make_ecg(60, 360, rhythm="N", rr_s=rr_s)[0] for rr_s in (0.4, 2.9))
    return np.concatenate([make_rhythms(parts, 360)[0], fast, slow])


def extreme_sizes():
    """From nearly the smallest signal that is detected to nearly the largest that is taken, and back."""
    signal = real_ecg(30)
    signal -= np.linspace(signal[0], signal[-1], len(signal))
    return np.concatenate([1e-13 * signal, 1e14 * signal, np.zeros(30 * 360), 1e-13 * signal])


def silenced(fs, seconds, filling, at_s=15.6):
    """A steady pulse, cut open between two beats."""
    signal, peaks, _ = make_ecg(40, fs, rhythm="N", rr_s=1.0)
    cut = peaks[np.searchsorted(peaks, at_s * fs)] - round(0.4 * fs)
    time_s = np.arange(round(seconds * fs)) / fs
    signal = np.insert(signal, cut, np.random.default_rng(0).normal(signal[cut], 0.008, len(time_s)))
    inside = signal[cut : cut + len(time_s)]
    inside[:] = {
        "pause": inside,
        "flat": inside[0],
        "missing": np.nan,
        "hum": inside + 0.3 * np.sin(2 * np.pi * 50 * time_s),
        "thrown": inside + 3 * np.sin(np.pi * time_s / seconds) ** 2,
    }[filling]
    return signal
