"""Handheld strips, which carry one label each, as records to train on.

In a normal strip, a matched filter that sees the whole strip and expects a steady rhythm marks the beats far
more surely than a live detector can. These marks are model-labelled. Where it is unsure, and in every other
strip, the signal is `ignored`, and only the rhythm says what a beat there may be.
"""

import warnings

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d
from scipy.signal import butter, correlate, find_peaks, resample_poly, sosfiltfilt

from edgeecg.datasets import AnnotatedRecord, Strip
from edgeecg.errors import InputWarning
from edgeecg.runtime.classify import detect

#: A strip's label as a rhythm. SINUS promises that no beat is ectopic, which WFDB's N does not.
RHYTHMS = {"N": "SINUS", "A": "AFIB", "O": "OTHER", "~": "NOISE"}
_QRS_REACH_S = 0.09
_SURE_MATCH, _LEAST_MATCH = 0.8, 0.35


def strip_record(strip: Strip) -> AnnotatedRecord:
    """The strip at half its rate, which is ample and halves the work."""
    fs, signal = strip.fs / 2, resample_poly(np.nan_to_num(strip.signal), 1, 2, padtype="edge")
    beats, sure = _steady_beats(signal, fs) if strip.label == "N" else (np.zeros(0, np.int64), np.zeros(0))
    # Between two sure intervals lies an ignored stretch, as at either end.
    edges = np.flatnonzero(np.diff(sure, prepend=0, append=0)).reshape(-1, 2)
    margin = round(0.15 * fs)
    bounds = [0, *(beats[edges] + [-margin, margin]).ravel().tolist(), len(signal)]
    marked = np.flatnonzero(np.append(sure, 0) + np.append(0, sure))
    return AnnotatedRecord(
        fs=fs,
        length=len(signal),
        sample=beats[marked],
        symbol=np.full(len(marked), "N"),
        ignored=tuple(zip(bounds[::2], bounds[1::2], strict=True)),
        rhythms=((0, len(signal), RHYTHMS[strip.label]),),
        id=strip.id,
        signal=signal,
        lead="I",
        leads=("I",),
    )


def _steady_beats(signal: np.ndarray, fs: float) -> tuple[np.ndarray, np.ndarray]:
    """The beats, and for each interval 1 if it surely holds no other beat."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        found = detect(signal, fs)
    reach = round(_QRS_REACH_S * fs)
    found = found[(found >= reach) & (found < len(signal) - reach)]
    nothing = np.zeros(0, np.int64), np.zeros(0)
    if len(found) < 8:
        return nothing
    band = sosfiltfilt(butter(2, (5, 30), "bandpass", fs=fs, output="sos"), signal)
    template = np.median(band[found[:, None] + np.arange(-reach, reach + 1)], axis=0)
    energy = uniform_filter1d(band**2, len(template)) * len(template)
    match = 2 * correlate(band, template, "same") / (energy + template @ template + 1e-30)
    anchors = find_peaks(match, height=_SURE_MATCH, distance=0.3 * fs)[0]
    if len(anchors) < 8:
        return nothing
    gaps = np.diff(anchors)
    usual = np.minimum(median_filter(gaps, 7, mode="mirror"), 1.2 * np.median(gaps))
    beats, sure = [anchors[0]], []
    for end, gap, interval in zip(anchors[1:], gaps, usual, strict=True):
        steps, start = max(1, round(gap / interval)), beats[-1]
        steady = steps <= 5 and abs(gap / steps / interval - 1) < 0.2
        slack = round(0.1 * interval)
        due = [start + gap * step // steps - slack for step in range(1, steps)] if steady else []
        between = [at + np.argmax(match[at : at + 2 * slack + 1]) for at in due]
        steady = steady and all(match[at] > _LEAST_MATCH for at in between)
        beats += [*between, end] if steady else [end]
        sure += [1] * steps if steady else [0]
    return np.array(beats), np.array(sure)
