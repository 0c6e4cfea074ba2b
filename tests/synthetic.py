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
        _add_beat(signal, fs, beat_s, _WAVES.get(symbol, _NORMAL))
        beats_s.append(beat_s)
        symbols.append(symbol)
    return signal, np.round(np.array(beats_s) * fs).astype(np.int64), np.array(symbols, dtype="U1")


def make_rhythms(parts, fs, seed=0):
    """As `make_ecg`, and also each beat's part. `parts` pairs N, ectopy, AF, VT or noise with its seconds."""
    random, ends_s = np.random.default_rng(seed), np.cumsum([seconds for _, seconds in parts])
    signal, beats, beat_s = random.normal(0, 0.008, round(ends_s[-1] * fs)), [], 0.5
    while beat_s < ends_s[-1] - 0.3:
        kind = parts[np.searchsorted(ends_s, beat_s)][0]
        early = kind == "ectopy" and len(beats) % 4 == 0
        symbol = "V" if kind == "VT" else "S" if early else "N"
        beat_s -= 0.3 * early
        _add_beat(signal, fs, beat_s, _QRS_T if kind == "AF" else _WAVES[symbol])
        beats.append((round(beat_s * fs), symbol, kind))
        beat_s += {"AF": random.uniform(0.4, 1), "VT": 0.4}.get(kind, random.normal(0.8, 0.012))
    for (kind, seconds), end_s in zip(parts, ends_s, strict=True):
        if kind == "noise":
            stretch = signal[round((end_s - seconds) * fs) : round(end_s * fs)]
            stretch += random.normal(0, 0.2, len(stretch))
    return signal, *map(np.array, zip(*beats, strict=True))


def make_conduction(rhythm, seconds, fs, onset_s=0.0):
    """Sinus rhythm, and from `onset_s` another in which atria and ventricles part. Just the signal."""
    random, time_s = np.random.default_rng(0), np.arange(round(seconds * fs)) / fs
    signal = 0.03 * np.sin(2 * np.pi * 0.25 * time_s) + random.normal(0, 0.008, len(time_s))
    sinus_s = 0.5 + np.cumsum(random.normal(0.8, 0.012, round(seconds / 0.8)))
    before_s, p_s = sinus_s[sinus_s < onset_s], sinus_s[sinus_s >= onset_s]
    later_s = np.arange(p_s[0] + 0.3, seconds, 0.001)
    beats_s, waves = {
        "2:1 block": (p_s[1::2], _QRS_T),
        "Wenckebach": ((p_s + np.resize([0, 0.08, 0.13, np.nan], len(p_s))), _QRS_T),
        "complete block": (later_s[::1730], _QRS_T),
        "flutter": (later_s[::840], _QRS_T),
        "junctional": (later_s[::1250] + random.normal(0, 0.01, len(later_s[::1250])), _QRS_T),
        "paced": (later_s[::857], [(-0.09, 0.005, 1.1), *_VENTRICULAR]),
        "sinus": (p_s, _QRS_T),
    }[rhythm]
    has_p_waves = rhythm not in ("flutter", "junctional", "paced")
    for times_s, drawn in (
        (before_s, _NORMAL),
        (p_s[: len(p_s) * has_p_waves], _NORMAL[:1]),
        (beats_s, waves),
    ):
        for beat_s in times_s[times_s < seconds - 0.3]:
            _add_beat(signal, fs, beat_s, drawn)
    phase = 2 * np.pi * time_s / 0.21
    return signal + (rhythm == "flutter") * (time_s > p_s[0] - 0.3) * 0.1 * np.sin(
        phase + 0.6 * np.sin(phase)
    )


def with_pacing_spikes(signal, peaks, fs, lead_s=0.2):
    """A spike of one sample before each R peak, as an atrial pacemaker gives."""
    paced = signal.copy()
    paced[peaks - round(lead_s * fs)] += 0.6
    return paced


def make_fibrillation(seconds, fs, rate_hz=5.0, disorder=0.2, seed=0):
    """A smooth wave in mV whose rate and size wander by `disorder`. With little of that, it is flutter."""
    random, time_s = np.random.default_rng(seed), np.arange(round(seconds * fs)) / fs
    knots_s = np.arange(0, seconds + 1, 0.3)
    pace, size = (np.interp(time_s, knots_s, random.normal(1, k * disorder, len(knots_s))) for k in (1, 1.5))
    phase = 2 * np.pi * rate_hz * np.cumsum(pace) / fs
    return 0.5 * size * (np.sin(phase) + 0.2 * np.sin(2 * phase + 1)) + random.normal(0, 0.008, len(time_s))


def make_arrest(fs):
    """Sinus rhythm, slow flutter from 20 s, fibrillation from 40 to 60 s, and sinus rhythm again to 85 s."""
    before, after = (make_ecg(seconds, fs, rhythm="N")[0] for seconds in (20, 25))
    return np.r_[before, make_fibrillation(20, fs, 3, 0.03), make_fibrillation(20, fs), after]


def _add_beat(signal, fs, beat_s, waves):
    near = np.arange(max(0, round((beat_s - 0.4) * fs)), min(round((beat_s + 0.6) * fs), len(signal)))
    for at_s, width_s, height in waves:
        signal[near] += height * np.exp(-0.5 * ((near / fs - beat_s - at_s) / width_s) ** 2)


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


def read_with_wfdb(record, **options):
    """A record's physical samples, a column for each lead, as the wfdb package reads them."""
    import wfdb

    return wfdb.read_record(record, layout="uniform", **options).signals.values
