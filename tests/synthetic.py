"""Small made-up ECGs with known beats, for tests that need no database."""

from itertools import cycle

import numpy as np

# Each wave is a bell: (seconds from R, width in seconds, height in mV).
_QRS_T = [(-0.025, 0.008, -0.12), (0, 0.011, 1.2), (0.028, 0.009, -0.25), (0.26, 0.05, 0.28)]
_NORMAL = [(-0.17, 0.022, 0.14), *_QRS_T]
_VENTRICULAR = [(0, 0.032, -1.5), (0.07, 0.03, 0.3), (0.28, 0.065, 0.55)]
_WAVES = {
    "N": _NORMAL,
    "S": [(-0.13, 0.018, -0.09), *_QRS_T],
    "V": _VENTRICULAR,
    "F": [(at, width, 0.7 * height) for at, width, height in _NORMAL] + [(0.03, 0.03, -0.5)],
}
# The interval before a beat of this kind, and the one after it, in usual intervals.
_TIMING = {"S": (0.62, 1.1), "V": (0.62, 1.38)}


def make_ecg(seconds, fs, *, seed=0, rhythm="NNNNVNNNSNNNNF", rr_s=0.8):
    """Return the signal in mV, the R peaks as samples, and their symbols. Unknown symbols look like N."""
    timing, noise = np.random.default_rng(seed).spawn(2)
    time_s = np.arange(round(seconds * fs)) / fs
    signal = 0.05 * np.sin(2 * np.pi * 0.25 * time_s) + noise.normal(0, 0.008, len(time_s))
    beats_s, symbols = [], []
    beat_s, next_interval = 0.5 - rr_s, 1.0
    for symbol in cycle(rhythm):
        interval, next_interval = _TIMING.get(symbol, (next_interval, 1.0))
        beat_s += rr_s * interval * timing.normal(1, 0.015)
        if beat_s > seconds - 0.3:
            break
        near = slice(max(0, round((beat_s - 0.4) * fs)), round((beat_s + 0.6) * fs))
        for at_s, width_s, height in _WAVES.get(symbol, _NORMAL):
            signal[near] += height * np.exp(-0.5 * ((time_s[near] - beat_s - at_s) / width_s) ** 2)
        beats_s.append(beat_s)
        symbols.append(symbol)
    return signal, np.round(np.array(beats_s) * fs).astype(np.int64), np.array(symbols, dtype="U1")


def write_record(folder, name, seconds=60, fs=360, seed=0, leads=("MLII", "V5"), **ecg_options):
    """Write an annotated WFDB record, and return its path without a suffix."""
    import wfdb

    signal, samples, symbols = make_ecg(seconds, fs, seed=seed, **ecg_options)
    folder.mkdir(parents=True, exist_ok=True)
    wfdb.wrsamp(
        str(name),
        fs=fs,
        units=["mV"] * len(leads),
        sig_name=list(leads),
        p_signal=np.column_stack([signal * (-0.8) ** index for index in range(len(leads))]),
        fmt=["16"] * len(leads),
        adc_gain=[1000] * len(leads),
        baseline=[0] * len(leads),
        write_dir=str(folder),
    )
    wfdb.wrann(str(name), "atr", samples, symbol=list(symbols), write_dir=str(folder))
    return folder / str(name)
