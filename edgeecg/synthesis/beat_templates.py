"""One person's beats, cut out so that they can be laid down again at any times."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import gaussian_filter1d, map_coordinates

from edgeecg.datasets import AnnotatedRecord
from edgeecg.results.classes import beat_classes

Generator = np.random.Generator

CUT_HZ = 400.0
#: The time from R of each sample of a cut.
TIME_S = np.arange(-128, 224) / CUT_HZ
_FADE_S = 0.06
_MOST_CUTS, _LEAST_CUTS = 24, 5
# Any faster, and a beat's T wave runs into the next P wave.
_SHORTEST_RR_S = 0.6


@dataclass(frozen=True, eq=False)
class BeatTemplates:
    """Cuts over TIME_S, one a row, in units of the normal QRS's height. Each fades in and out."""

    normal: np.ndarray
    """Sinus beats less their median P wave, so that each keeps its own noise."""
    p_wave: np.ndarray
    ventricular: np.ndarray
    """May have no rows."""
    rr_s: float
    height: float = 1.0
    """Of the normal QRS, in the record's own unit."""


def templates_of(record: AnnotatedRecord, rng: Generator) -> BeatTemplates | None:
    """None if the record has too few steady sinus beats, as in fibrillation or at a fast rate."""
    record = centred(record)
    fs, peaks = record.fs, record.sample[1:-1]
    classes, intervals_s = beat_classes(record.symbol, "ec57"), np.diff(record.sample) / fs
    before_s, after_s = intervals_s[:-1], intervals_s[1:]
    inside = (peaks > 0.4 * fs) & (peaks < record.length - 0.7 * fs)
    sinus = (classes[:-2] == "N") & (classes[1:-1] == "N") & (classes[2:] == "N")
    steady = sinus & (np.abs(after_s - before_s) < 0.1 * before_s)
    usable = np.flatnonzero(steady & inside & (np.minimum(before_s, after_s) > _SHORTEST_RR_S))
    if len(usable) < _LEAST_CUTS or steady.sum() < 0.55 * sinus.sum():
        return None
    # Neighbours in time, because a person's beats drift.
    usable = usable[rng.integers(max(1, len(usable) - _MOST_CUTS)) :][:_MOST_CUTS]
    rr_s = float(np.median(before_s[usable]))
    normal = _cut(record, peaks[usable], min(0.32, 0.36 * rr_s), min(0.56, 0.64 * rr_s))
    # The noisiest would repeat their knocks over and over.
    normal = normal[np.argsort((normal - np.median(normal, axis=0)).std(axis=1))[: 3 + len(normal) * 2 // 3]]
    median = np.median(normal, axis=0)
    height = np.ptp(median[np.abs(TIME_S) < 0.06])
    if not height > 0:
        return None
    p_wave = gaussian_filter1d(median, 1.5) * np.clip((_qrs_onset_s(median) - TIME_S) / 0.03, 0, 1)
    alone = np.flatnonzero((classes[1:-1] == "V") & inside & (before_s > 0.36) & (after_s > 0.7))
    ventricular = _cut(record, peaks[rng.permutation(alone)[: 2 * _MOST_CUTS]], 0.16, 0.56)
    return BeatTemplates((normal - p_wave) / height, p_wave / height, ventricular / height, rr_s, height)


def _cut(record: AnnotatedRecord, peaks: np.ndarray, before_s: float, after_s: float) -> np.ndarray:
    if not len(peaks):
        return np.zeros((0, len(TIME_S)))
    reach = round(0.7 * record.fs)
    windows = record.signal[np.clip(peaks[:, None] + np.arange(-reach, reach + 1), 0, record.length - 1)]
    at = np.arange(len(peaks))[:, None] * windows.shape[1] + reach + TIME_S * record.fs
    cuts = map_coordinates(np.nan_to_num(windows).ravel(), at[None], order=3)
    first, last = (
        cuts[:, np.abs(TIME_S - edge_s) < 0.02].mean(axis=1) for edge_s in (0.02 - before_s, after_s - 0.02)
    )
    level = first[:, None] + (last - first)[:, None] * (TIME_S + before_s) / (before_s + after_s)
    return (cuts - level) * np.clip(np.minimum(TIME_S + before_s, after_s - TIME_S) / _FADE_S, 0, 1)


def centred(record: AnnotatedRecord) -> AnnotatedRecord:
    """The marks moved, all alike, to the tallest point of this lead's QRS. Some databases mark its start."""
    normal = record.sample[beat_classes(record.symbol, "ec57") == "N"]
    if len(normal) < _LEAST_CUTS:
        return record
    median = np.median(_cut(record, normal[:: 1 + len(normal) // _MOST_CUTS], 0.3, 0.4), axis=0)
    sharp = np.abs(gaussian_filter1d(median, 2) - gaussian_filter1d(median, 14))
    offset = round(TIME_S[np.argmax(sharp * (np.abs(TIME_S) < 0.09))] * record.fs)
    return replace(record, sample=np.clip(record.sample + offset, 0, record.length - 1))


def _qrs_onset_s(beat: np.ndarray) -> float:
    """Where the steep part before R begins."""
    slope = gaussian_filter1d(np.abs(np.gradient(gaussian_filter1d(beat, 1.5))), 3)
    calm = (TIME_S < -0.03) & (slope < 0.12 * slope[np.abs(TIME_S) < 0.06].max())
    return float(np.clip(TIME_S[calm].max(initial=-1), -0.11, -0.04))


def qrs_width_s(donor: BeatTemplates) -> float:
    """The normal QRS's size over its slope: about 0.015 s when narrow."""
    beat, qrs = np.median(donor.normal, axis=0), np.abs(TIME_S) < 0.1
    slope = np.gradient(gaussian_filter1d(beat, 2), TIME_S)
    return float(np.linalg.norm(beat[qrs]) / np.linalg.norm(slope[qrs]))


def bump(centre_s: float, width_s: float, sharpness: float = 2) -> np.ndarray:
    """A wave of height 1: a bell, or with a `sharpness` nearer 1, a tent."""
    return np.exp(-0.5 * np.abs((TIME_S - centre_s) / width_s) ** sharpness)


def stretched(cuts: np.ndarray, source_s: np.ndarray) -> np.ndarray:
    """Cuts that show at each time what these show at `source_s`."""
    return np.array([np.interp(source_s, TIME_S, cut, 0, 0) for cut in cuts]).reshape(-1, len(TIME_S))


def made_up_p_wave(rng: Generator, height: float) -> np.ndarray:
    """A P wave of one or two lobes, of either sign."""
    centre_s, width_s = rng.uniform(-0.22, -0.12), rng.uniform(0.011, 0.028)
    wave = bump(centre_s, width_s) + rng.uniform(-1, 0.6) * bump(centre_s + 2 * width_s, width_s)
    return rng.choice([-1, 1, 1]) * height * wave / np.ptp(wave)


def made_up_ventricular(rng: Generator) -> np.ndarray:
    """A wide QRS of up to three lobes, and a T wave that points the other way."""
    width_s = rng.uniform(0.017, 0.05)
    lean = np.where(TIME_S < 0, rng.uniform(0.8, 1.4), rng.uniform(0.7, 1.3))
    wave = np.exp(-0.5 * np.abs(TIME_S / (width_s * lean)) ** rng.uniform(1.4, 2.2))
    wave += rng.uniform(-0.3, 0.15) * bump(-1.8 * width_s - 0.01, rng.uniform(0.008, 0.02))
    wave += rng.uniform(-0.95, 0.5) * bump(1.5 * width_s + 0.02, rng.uniform(0.5, 1.1) * width_s)
    wave -= rng.uniform(0, 0.55) * bump(rng.uniform(0.2, 0.3), rng.uniform(0.04, 0.075))
    wave -= rng.uniform(0, 0.2) * bump(0.14, 0.04)
    return rng.choice([-1, 1]) * np.exp(rng.normal(0.15, 0.45)) * wave / np.ptp(wave)


def ventricular_focus(donor: BeatTemplates, rng: Generator) -> np.ndarray:
    """Cuts of one shape of ventricular beat: the donor's own if there are some, or else made up."""
    if len(donor.ventricular) >= 3 and rng.random() < 0.75:
        seed = donor.ventricular[rng.integers(len(donor.ventricular))]
        distance = np.linalg.norm(donor.ventricular - seed, axis=1)
        own = donor.ventricular[distance <= 0.6 * np.linalg.norm(seed)]
        return stretched(own, TIME_S / rng.uniform(0.95, 1.2)) * np.exp(rng.normal(0, 0.3))
    # With the noise of the donor's own beats, or its absence would give a made-up beat away.
    noise = donor.normal - np.median(donor.normal, axis=0)
    return made_up_ventricular(rng) + noise


def paced_beats(donor: BeatTemplates, rng: Generator) -> np.ndarray:
    """A wide QRS behind a pacing spike, which a recorder's filters have widened and given a tail."""
    # A unipolar lead's spike may dwarf the QRS.
    at_s, size = rng.uniform(-0.13, -0.06), rng.choice([-1, 1]) * np.exp(rng.uniform(-1.5, 1.4))
    after_s = np.maximum(TIME_S - at_s, 0)
    tail = (
        rng.uniform(-0.3, 1.3) * np.minimum(after_s / 0.008, 1) * np.exp(-after_s / rng.uniform(0.015, 0.06))
    )
    spike = size * (bump(at_s, rng.uniform(0.003, 0.008)) * rng.uniform(0.4, 1) + tail * (rng.random() < 0.7))
    wide = stretched(made_up_ventricular(rng)[None], TIME_S / rng.uniform(1, 1.25))
    # Nothing of the QRS comes before its spike.
    wide = wide / np.ptp(wide) * np.minimum(after_s / 0.03, 1)
    noise = donor.normal - np.median(donor.normal, axis=0)
    gain = np.exp(rng.normal(0.1, 0.35)) / max(1, 0.7 * abs(size))
    return (wide + spike * rng.normal(1, 0.12, (len(noise), 1))) * gain + 0.6 * noise


def with_bundle_branch_block(donor: BeatTemplates, rng: Generator) -> BeatTemplates:
    """Sinus beats as wide as ventricular ones. They keep their P waves, and often a brisk onset."""
    wide = made_up_ventricular(rng)
    wide = wide / np.ptp(wide)
    wide -= np.sign(wide @ bump(0, 0.01)) * rng.uniform(0, 0.5) * bump(rng.uniform(-0.07, -0.04), 0.008)
    p_wave = stretched(donor.p_wave[None], TIME_S + 0.04)[0] * rng.uniform(0.4, 1)
    return replace(donor, normal=wide + 0.7 * (donor.normal - np.median(donor.normal, axis=0)), p_wave=p_wave)


def with_changed_qrs(donor: BeatTemplates, rng: Generator) -> np.ndarray:
    """Normal cuts as a fast rate may leave them: of another size, a little wider, and with a sunken ST."""
    median = np.median(donor.normal, axis=0)
    late = rng.normal(0, 0.22) * bump(rng.uniform(0.02, 0.05), rng.uniform(0.008, 0.018))
    sunken = rng.normal(0, 0.1) * bump(0.15, 0.07) + rng.normal(0, 0.3) * median * (TIME_S > 0.12)
    wider = stretched(donor.normal, TIME_S / rng.uniform(1, 1.25))
    return wider * np.exp(rng.normal(0, 0.2)) + late + gaussian_filter1d(sunken, 6)


def with_aberrant_qrs(donor: BeatTemplates, rng: Generator) -> np.ndarray:
    """Normal cuts with one bundle branch blocked. The QRS starts as it does, and gains a broad, late lobe."""
    lobe = rng.choice([-1, 1]) * rng.uniform(0.25, 0.7)
    late = bump(rng.uniform(0.04, 0.07), rng.uniform(0.016, 0.028)) - rng.uniform(0.1, 0.4) * bump(
        0.27, 0.055
    )
    return donor.normal * rng.uniform(0.6, 1.1) + lobe * late


def with_other_waves(donor: BeatTemplates, rng: Generator, chance: float) -> BeatTemplates:
    """The donor as another heart: each of a peaked T, a tall P and a wide QRS comes with this chance."""
    normal, p_wave = donor.normal, donor.p_wave
    median = np.median(normal, axis=0)
    if rng.random() < chance:
        t_wave = (TIME_S > 0.17) & (TIME_S < 0.36)
        top = np.argmax(np.abs(median) * t_wave)
        peaked = bump(TIME_S[top] + rng.normal(0, 0.01), rng.uniform(0.016, 0.05), rng.uniform(1.1, 2))
        normal = normal + np.sign(median[top]) * rng.uniform(0.15, 1) * peaked
    if rng.random() < chance:
        height = rng.uniform(0.1, 0.4)
        tall = p_wave * min(4, height / (np.ptp(p_wave) + 1e-9))
        p_wave = tall if rng.random() < 0.6 else made_up_p_wave(rng, height)
        if rng.random() < 0.4:  # brisker, which makes it stand out as a QRS does
            centre_s = TIME_S[np.argmax(np.abs(p_wave))]
            p_wave = stretched(p_wave[None], centre_s + (TIME_S - centre_s) * rng.uniform(1, 1.7))[0]
    if rng.random() < chance / 2:
        # Conduction block: the QRS is drawn out, and the rest moves aside.
        extra_s = rng.uniform(0.01, 0.035)
        source_s = TIME_S - extra_s * np.clip(TIME_S / (0.05 + extra_s), -1, 1)
        normal, p_wave = stretched(normal, source_s), stretched(p_wave[None], source_s)[0]
    return replace(donor, normal=normal, p_wave=p_wave)
