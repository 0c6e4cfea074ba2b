"""Clinical strips, which carry diagnoses and no beats, as records to train on.

Four leads at once show a strip's beats and their shapes far more surely than one does, and the diagnoses
say which classes to expect. The marks are model-labelled. Where they are unsure, the signal is `ignored`.
"""

from dataclasses import replace
from fractions import Fraction

import numpy as np
from scipy.signal import butter, resample_poly, sosfiltfilt

from edgeecg.datasets import AnnotatedRecord, ClinicalStrip, Diagnosis
from edgeecg.datasets.clinical import CLINICAL_LEADS
from edgeecg.runtime.finder import BeatFinder

# The first that a strip has names its rhythm. SINUS promises that no beat is ectopic.
_RHYTHMS = (
    (Diagnosis.PACED, "P"),
    (Diagnosis.FIBRILLATION, "AFIB"),
    (Diagnosis.FLUTTER, "AFL"),
    (Diagnosis.SUPRAVENTRICULAR_TACHYCARDIA, "SVTA"),
    (Diagnosis.HIGHER_DEGREE_BLOCK, "BII"),
    (Diagnosis.OTHER_ARRHYTHMIA, "OTHER"),
    (Diagnosis.PRE_EXCITATION, "OTHER"),
    (Diagnosis.ATRIAL_ECTOPY, "N"),
    (Diagnosis.VENTRICULAR_ECTOPY, "N"),
    (Diagnosis.SINUS, "SINUS"),
    (Diagnosis.SINUS_ARRHYTHMIA, "SINUS"),
)
_RATE_HZ = 200
_SAME_BEAT_S, _QRS_REACH_S, _MARGIN_S = 0.11, 0.1, 0.15
# A QRS's match with the strip's typical one, over all leads. Above the first it is conducted, and below
# the second it is not.
_CONDUCTED_MATCH, _VENTRICULAR_MATCH = 0.88, 0.6
# An interval against the sinus one: early under the first, and on time over the second.
_EARLY_SHARE, _PUNCTUAL_SHARE = 0.82, 0.93
_UNSURE = "?"


def clinical_leads(strip: ClinicalStrip) -> list[AnnotatedRecord]:
    """The strip's leads, all with the same marks."""
    strip = _at_working_rate(strip)
    signals, length = strip.signals, strip.signals.shape[1]
    rhythm = next((name for diagnosis, name in _RHYTHMS if diagnosis in strip.diagnoses), "OTHER")
    beats, agreed = _agreed_beats(signals, strip.fs)
    symbol = np.full(len(beats), _UNSURE)
    if rhythm in ("SINUS", "N", "AFIB", "AFL") and agreed.sum() >= 5:
        symbol[agreed] = _classes(signals, strip, beats[agreed], rhythm)
    sure, margin = symbol != _UNSURE, round(_MARGIN_S * strip.fs)
    ignored = [(beat - margin, beat + margin) for beat in beats[~sure].tolist()]
    # A beat that an end of the strip cuts may be found in one lead alone.
    ends = [(0, beats[0] - margin), (beats[-1] + margin, length)] if sure.any() else [(0, length)]
    return [
        AnnotatedRecord(
            fs=strip.fs,
            length=length,
            sample=beats[sure],
            symbol=symbol[sure],
            ignored=(*ignored, *ends),
            rhythms=((0, length, rhythm),),
            id=strip.id,
            signal=signal,
            lead=lead,
            leads=CLINICAL_LEADS,
        )
        for lead, signal in zip(CLINICAL_LEADS, signals, strict=True)
    ]


def _at_working_rate(strip: ClinicalStrip) -> ClinicalStrip:
    """Fast enough to be slowed down and to place a beat finely, and no faster, which would only cost time."""
    ratio = Fraction(_RATE_HZ, round(strip.fs))
    signals = resample_poly(np.nan_to_num(strip.signals), *ratio.as_integer_ratio(), axis=1, padtype="edge")
    return replace(strip, signals=signals, fs=strip.fs * ratio.numerator / ratio.denominator)


def _agreed_beats(signals: np.ndarray, fs: float) -> tuple[np.ndarray, np.ndarray]:
    """Every detection in two leads or more, at its time in the first of them, and which are in three."""
    found = []
    for lead, signal in enumerate(signals):
        finder = BeatFinder(fs)
        found += [(time_s, lead) for time_s in (*finder.push(signal.astype(float)), *finder.finish())]
    times_s, leads = np.array(sorted(found)).reshape(-1, 2).T
    groups = np.split(np.arange(len(times_s)), np.flatnonzero(np.diff(times_s) > _SAME_BEAT_S) + 1)
    groups = [group for group in groups if len(group) >= 2]
    beats = [round(times_s[group[leads[group].argmin()]] * fs) for group in groups]
    return np.array(beats, np.int64), np.array([len(group) >= 3 for group in groups], bool)


def _classes(signals: np.ndarray, strip: ClinicalStrip, beats: np.ndarray, rhythm: str) -> np.ndarray:
    if rhythm == "SINUS":
        return np.full(len(beats), "N")
    intervals = np.diff(beats, prepend=np.nan)
    match = _matches(signals, strip.fs, beats, intervals)
    conducted = match > _CONDUCTED_MATCH
    symbol = np.where(conducted, "N", _UNSURE)
    if Diagnosis.VENTRICULAR_ECTOPY in strip.diagnoses and Diagnosis.ATRIAL_ECTOPY not in strip.diagnoses:
        symbol[match < _VENTRICULAR_MATCH] = "V"
    if Diagnosis.ATRIAL_ECTOPY in strip.diagnoses and rhythm == "N":
        share = intervals / np.nanmedian(intervals)
        symbol[~(share > _PUNCTUAL_SHARE)] = _UNSURE
        # The beat after a pause is not early, though its interval is shorter than the pause.
        symbol[conducted & (share < _EARLY_SHARE) & (intervals < 0.85 * np.roll(intervals, 1))] = "S"
    return symbol


def _matches(signals: np.ndarray, fs: float, beats: np.ndarray, intervals: np.ndarray) -> np.ndarray:
    """Each QRS against the median of the beats that came late, at its best shift. 1 is the same QRS."""
    band = sosfiltfilt(butter(2, (3, 25), "bandpass", fs=fs, output="sos"), signals)
    reach, shifts = round(_QRS_REACH_S * fs), np.arange(-round(0.04 * fs), round(0.04 * fs) + 1)
    at = beats[:, None, None] + shifts[:, None] + np.arange(-reach, reach + 1)
    cuts = np.moveaxis(band[:, np.clip(at, 0, band.shape[1] - 1)], 0, 2).reshape(len(beats), len(shifts), -1)
    typical = np.median(cuts[intervals >= np.nanmedian(intervals), len(shifts) // 2], axis=0)
    return (2 * cuts @ typical / ((cuts**2).sum(axis=2) + typical @ typical + 1e-30)).max(axis=1)
