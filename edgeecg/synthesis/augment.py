"""Altered copies of a training record, as other leads, hearts and recorders might have given it."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d, uniform_filter1d
from scipy.signal import lfilter, oaconvolve

from edgeecg.datasets import AnnotatedRecord

Generator = np.random.Generator

_LONG_GAP_S = 1.0


def qrs_height(record: AnnotatedRecord) -> float:
    """The median peak-to-peak size of the record's QRS complexes."""
    reach = np.arange(-round(0.05 * record.fs), round(0.05 * record.fs) + 1)
    windows = record.signal[np.clip(record.sample[:300, None] + reach, 0, record.length - 1)]
    if not len(windows):  # unmarked, so go by the swing in each second
        second = min(round(record.fs), record.length)
        windows = record.signal[: record.length // second * second].reshape(-1, second)
    return float(np.median(np.ptp(windows, axis=1))) or 1.0


def excerpt(record: AnnotatedRecord, rng: Generator, seconds: float) -> AnnotatedRecord:
    """A stretch of the record, from anywhere in it."""
    length = min(round(seconds * record.fs), record.length)
    start = int(rng.integers(record.length - length + 1))
    return between(record, start, start + length)


def between(record: AnnotatedRecord, start: int, stop: int) -> AnnotatedRecord:
    """The stretch from sample `start` up to `stop`."""
    length = min(stop, record.length) - start
    inside = (record.sample >= start) & (record.sample < start + length)
    return replace(
        record,
        signal=record.signal[start : start + length],
        length=length,
        sample=record.sample[inside] - start,
        symbol=record.symbol[inside],
        ignored=tuple((first - start, last - start) for first, last in record.ignored),
        unreadable=tuple((first - start, last - start) for first, last in record.unreadable),
        rhythms=tuple((first - start, last - start, name) for first, last, name in record.rhythms),
    )


def mix_leads(leads: list[AnnotatedRecord], rng: Generator) -> AnnotatedRecord:
    """A lead at a random angle between the first two."""
    if len(leads) < 2:
        return leads[0]
    angle = rng.uniform(-1.2, 1.2)
    first, second = (lead.signal / qrs_height(lead) for lead in leads[:2])
    return replace(leads[0], signal=np.cos(angle) * first + np.sin(angle) * second)


def any_lead(leads: list[AnnotatedRecord], rng: Generator) -> AnnotatedRecord:
    """One of the leads, most often one of the first two, or a mixture of them all."""
    if rng.random() < 0.45:
        return leads[rng.integers(len(leads) if rng.random() < 0.4 else min(2, len(leads)))]
    weights = rng.normal(np.eye(len(leads))[0], 0.6)
    return replace(leads[0], signal=weights @ [lead.signal for lead in leads])


def change_speed(record: AnnotatedRecord, rng: Generator, slowest: float, fastest: float) -> AnnotatedRecord:
    """The same samples, played at another speed."""
    return replace(record, fs=record.fs * float(np.exp(rng.uniform(np.log(slowest), np.log(fastest)))))


def as_a_childs(record: AnnotatedRecord, rng: Generator) -> AnnotatedRecord:
    """A calm adult's recording, played so fast that its rate and its narrow QRS are those of an infant."""
    mean_s = np.diff(record.sample).mean() / record.fs if len(record.sample) > 1 else 0.8
    return change_speed(record, rng, 1.1, float(np.clip(mean_s / 0.34, 1.15, 2.3)))


def change_tone(record: AnnotatedRecord, rng: Generator) -> AnnotatedRecord:
    """Another recorder's filters, or taller P and T waves."""
    signal, choice = record.signal - np.median(record.signal), rng.random()
    if choice < 0.3:
        pole = np.exp(-2 * np.pi * rng.uniform(0.5, 4) / record.fs)
        signal = lfilter([1, -1], [1, -pole], signal)
    elif choice < 0.45:
        signal = gaussian_filter1d(signal, rng.uniform(0.004, 0.012) * record.fs)
    elif choice < 0.8 and not record.ignored:
        near_qrs = np.zeros(record.length)
        near_qrs[np.minimum(record.sample, record.length - 1)] = 1
        near_qrs = gaussian_filter1d(near_qrs, 0.06 * record.fs, truncate=3) * 0.06 * record.fs * 3.2
        slow = gaussian_filter1d(signal, 0.012 * record.fs)
        slow -= lfilter([2 / record.fs], [1, 2 / record.fs - 1], slow)
        signal = signal + rng.uniform(0.3, 2.2) * slow * np.clip(1 - near_qrs, 0, 1)
    return replace(record, signal=signal)


def roughen_qrs(record: AnnotatedRecord, rng: Generator) -> AnnotatedRecord:
    """Each QRS shrunk and made ragged in its own way, as pacing spikes, clipping or a low rate leave it."""
    signal, reach = record.signal.copy(), round(0.06 * record.fs)
    shrink, roughness, taper = (
        rng.uniform(0.3, 1),
        rng.uniform(0.1, 0.5) * qrs_height(record),
        np.hanning(2 * reach),
    )
    for peak in record.sample[(record.sample >= reach) & (record.sample < record.length - reach)]:
        qrs = signal[peak - reach : peak + reach]
        bulge = qrs - np.linspace(qrs[0], qrs[-1], len(qrs))
        qrs += taper * (roughness * rng.normal(size=len(qrs)) - shrink * bulge)
    return replace(record, signal=signal)


def reshape_ectopics(record: AnnotatedRecord, rng: Generator) -> AnnotatedRecord:
    """Ventricular beats made smoother, and smaller or larger, as another focus or lead would show them."""
    if "V" not in record.symbol:
        return record
    near = np.zeros(record.length)
    near[np.minimum(record.sample[record.symbol == "V"], record.length - 1)] = 0.4 * record.fs
    near = np.minimum(gaussian_filter1d(near, 0.08 * record.fs, truncate=2.5), 1)
    level = uniform_filter1d(record.signal, round(record.fs))
    smoothed = gaussian_filter1d(record.signal - level, rng.uniform(0.001, 0.018) * record.fs)
    reshaped = level + np.exp(rng.normal(0.1, 0.5)) * smoothed
    return replace(record, signal=record.signal + near * (reshaped - record.signal))


def resize_beats(record: AnnotatedRecord, rng: Generator) -> AnnotatedRecord:
    """A lead nearly square to the heart's axis: the QRS is small and wavers, and ectopic beats tower."""
    peaks = np.clip(record.sample, 0, record.length - 1)
    wide = np.isin(record.symbol, ("V", "F"))
    tower = np.exp(rng.uniform(0.3, 2.4)) if wide.any() and rng.random() < 0.7 else 1
    gains = np.where(wide, 1, rng.uniform(0.3, 1)) * rng.lognormal(0, rng.uniform(0, 0.55), len(peaks))
    signal = record.signal.copy()
    for peak, gain, is_wide in zip(peaks.tolist(), gains.tolist(), wide.tolist(), strict=True):
        before, after = (round(each * record.fs) for each in ((0.1, 0.42) if is_wide else (0.07, 0.08)))
        original = record.signal[max(0, peak - before) : peak + after]
        bulge = original - np.linspace(original[0], original[-1], len(original))
        signal[max(0, peak - before) : peak + after] += bulge * (gain * (tower if is_wide else 1) - 1)
    return replace(record, signal=signal)


def shift_st(record: AnnotatedRecord, rng: Generator) -> AnnotatedRecord:
    """An ST segment and a T wave that rise or sink over a minute or so, as in ischaemia or exercise."""
    time_s = np.arange(round(0.45 * record.fs)) / record.fs
    end_s = rng.uniform(0.25, 0.42)
    shape = np.clip(time_s / rng.uniform(0.02, 0.06), 0, 1) * np.clip((end_s - time_s) / 0.12, 0, 1)
    knots = np.arange(0, record.length + 60 * record.fs, rng.uniform(20, 60) * record.fs)
    sizes = np.zeros(record.length)
    peaks = record.sample[(record.sample >= 0) & (record.sample < record.length)]
    sizes[peaks] = np.interp(peaks, knots, rng.normal(0, 0.25, len(knots))) * qrs_height(record)
    return replace(record, signal=record.signal + oaconvolve(sizes, shape)[: record.length])


def change_posture(leads: list[AnnotatedRecord], rng: Generator) -> AnnotatedRecord:
    """A lead whose angle and gain change every half minute or so, at once or over some seconds."""
    record = leads[0]
    holds_s = rng.uniform(10, 60, round(record.length / record.fs / 10) + 2)
    knots = np.cumsum(np.column_stack([holds_s, rng.uniform(0.3, 8, len(holds_s))])) * record.fs
    signal = np.zeros(record.length)
    for lead, mean in zip(leads, (1, 0), strict=False):
        gains = np.repeat(rng.normal(mean, 0.3, len(holds_s) + 1), 2)[1:-1]
        centred = lead.signal - uniform_filter1d(lead.signal, round(2 * record.fs))
        signal += np.interp(np.arange(record.length), knots, gains) * centred / qrs_height(lead)
    return replace(record, signal=signal)


def excerpts(leads: list[AnnotatedRecord], rng: Generator, seconds: float) -> list[AnnotatedRecord]:
    """The same stretch of the first two leads."""
    seed = rng.integers(2**32)
    return [excerpt(lead, np.random.default_rng(seed), seconds) for lead in leads[:2]]


def bridged(record: AnnotatedRecord) -> AnnotatedRecord:
    """Missing samples filled in with straight lines, or every filter here would spread them."""
    missing = np.isnan(record.signal)
    if not missing.any() or missing.all():
        return record
    at = np.arange(record.length)
    gaps = np.flatnonzero(np.diff(missing, prepend=False, append=False)).reshape(-1, 2).tolist()
    # A beat that is marked in a long gap must not teach what a straight line is.
    long = tuple((start, stop - 1) for start, stop in gaps if stop - start > _LONG_GAP_S * record.fs)
    signal = np.interp(at, at[~missing], record.signal[~missing])
    return replace(record, signal=signal, unreadable=record.unreadable + long)
