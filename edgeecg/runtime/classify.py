"""Finding and labelling the beats of a whole recording."""

import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from edgeecg.dsp.kernels import Integers
from edgeecg.errors import InputError, InputWarning
from edgeecg.results.beats import Beats
from edgeecg.results.classes import NORMAL, group_of
from edgeecg.results.episodes import episodes_of
from edgeecg.results.findings import FAST_BPM, SLOW_BPM
from edgeecg.runtime.checks import check_peaks, check_rate, check_samples
from edgeecg.runtime.finder import BeatFinder, in_blocks
from edgeecg.runtime.labeller import Labelled, Labeller
from edgeecg.runtime.model import ModelSource
from edgeecg.runtime.timing import QrsTimer

_COLUMN_TYPES = ("i8", "i2", "f4", "f4")  # of the fields of Labelled


def classify(
    signal: ArrayLike,
    fs: float,
    *,
    model: ModelSource = None,
    peaks: ArrayLike | None = None,
    slow_bpm: float = SLOW_BPM,
    fast_bpm: float = FAST_BPM,
) -> Beats:
    """Find and label every beat of a single-lead ECG, and find its pauses, rhythms, rates and patterns.

    Args:
        signal: The samples, in any unit and either polarity. NaN is a missing sample.
        fs: The sampling rate in hertz.
        model: The path of a `.tflite` file from `edgeecg export`. By default, the bundled model.
        peaks: The R peaks to label, as sample numbers. By default they are detected.
        slow_bpm: A heart rate under this, for five beats or more, is a finding.
        fast_bpm: So is one over this, for ten seconds or more.

    Raises:
        InputError: The signal, the rate, the model or the peaks cannot be used.
    """
    samples = check_samples(signal)
    known = None if peaks is None else check_peaks(peaks, len(samples))
    labeller = Labeller(check_rate(fs), model, known, slow_bpm=slow_bpm, fast_bpm=fast_bpm)
    return _label_all([samples], labeller, peaks_given=known is not None)


def classify_blocks(
    blocks: Iterable[ArrayLike],
    fs: float,
    *,
    model: ModelSource = None,
    slow_bpm: float = SLOW_BPM,
    fast_bpm: float = FAST_BPM,
) -> Beats:
    """`classify` for a recording that comes in pieces, because it is too long to hold."""
    return _label_all(blocks, Labeller(check_rate(fs), model, slow_bpm=slow_bpm, fast_bpm=fast_bpm))


def detect(signal: ArrayLike, fs: float) -> Integers:
    """The R peaks of a single-lead ECG, as sample numbers: the beats of `classify`, without the labels."""
    finder = BeatFinder(check_rate(fs))
    times_s = np.concatenate([*map(finder.push, in_blocks(check_samples(signal))), finder.finish()])
    _check_outcome(finder, len(times_s) > 0, stacklevel=3)
    return finder.to_samples(times_s)


def _label_all(pieces: Iterable[Any], labeller: Labeller, peaks_given: bool = False) -> Beats:
    timer = QrsTimer(labeller.finder.conditioner.tape)
    normal = np.array([group_of(label) == NORMAL for label in labeller.labels])
    # These grow in place, where joining pieces would hold days of beats twice.
    columns = [bytearray() for _ in _COLUMN_TYPES]

    def keep(found: Labelled | None) -> None:
        if found is None:
            return
        if not peaks_given:
            fs = labeller.finder.fs
            shifts_s = timer.shifts_s((found.sample + found.subsample) / fs, normal[found.choice])
            found = found._replace(subsample=(found.subsample + shifts_s * fs).astype(np.float32))
        for column, values, dtype in zip(columns, found, _COLUMN_TYPES, strict=True):
            column += np.asarray(values, dtype).tobytes()

    for piece in pieces:
        for block in in_blocks(check_samples(piece)):
            keep(labeller.push(block))
    keep(labeller.finish())
    sample, choice, confidence, subsample = map(np.frombuffer, columns, _COLUMN_TYPES)
    finder, findings = labeller.finder, labeller.findings()
    _check_outcome(finder, bool(len(sample) or episodes_of(findings)), stacklevel=4)
    if labeller.objection:
        warnings.warn(labeller.objection, InputWarning, stacklevel=3)
    return Beats(
        sample=sample,
        label=np.array(labeller.labels)[choice],
        confidence=confidence,
        unreadable=labeller.unreadable(),
        fs=finder.fs,
        duration_s=finder.duration_s,
        classes=labeller.classes,
        findings=findings,
        judged_s=labeller.judged_s,
        subsample=subsample,
        is_ecg=labeller.is_ecg,
        has_rhythm_network=labeller.rhythm_model is not None,
        slow_bpm=labeller.slow_bpm,
        fast_bpm=labeller.fast_bpm,
        evidence=labeller.tracker.evidence(finder.unreadable()),
    )


def _check_outcome(finder: BeatFinder, found_any: bool, stacklevel: int) -> None:
    if not finder.sample_count:
        raise InputError("the signal has no samples: check that the recording is not empty")
    if not found_any and finder.unreadable():
        warnings.warn(
            f"no heartbeat found in {finder.duration_s:.1f} s of signal: "
            "check the electrodes, the lead and the sampling rate",
            InputWarning,
            stacklevel=stacklevel,
        )
