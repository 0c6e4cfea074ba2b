"""What each detection of a record should teach a network with flags, however weak the record's labels."""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter

from edgeecg.base.beats import UNKNOWN
from edgeecg.datasets import AnnotatedRecord
from edgeecg.datasets.annotations import within
from edgeecg.results.classes import beat_classes
from edgeecg.results.matching import match_beats, match_window

#: Where beats are not marked, the classes that a rhythm allows. In any other they teach nothing.
_ALLOWED = {
    **dict.fromkeys(("SINUS", "NOISE"), "N"),
    **dict.fromkeys(("AFIB", "AFL"), "NVF"),
    **dict.fromkeys(("SVTA", "EAR"), "NS"),
    **dict.fromkeys(("OTHER", "NOD"), "NSVF"),
    "VT": "V",
}
_FIBRILLATION = ("AFIB", "AF")
# Flutter is neither taught as fibrillation nor against it.
_UNDECIDED = ("AFL",)
# A rhythm's marks are a beat or two off, and these may hide other beats at their edges.
_MARGIN_S = 1.0


def targets_of(
    record: AnnotatedRecord, found: np.ndarray, classes: Sequence[str], flags: Sequence[str]
) -> tuple[np.ndarray, np.ndarray]:
    """For the detections at the samples `found`: the classes that each may be of, if any, and its flags."""
    reference, rows = match_beats(record.sample, found, match_window(record.fs))
    # A false detection is taught as N, so that even where the noise flag fails it raises no alarm.
    label = np.full(len(found), "N")
    label[rows] = beat_classes(record.symbol, "ec57")[reference]
    noise = np.ones(len(found))
    noise[rows] = record.symbol[reference] == "Q"
    allowed = (label[:, None] == np.array(classes)) | (noise[:, None] * (label[:, None] == "Q") > 0)

    unmarked = within(found, record.ignored + record.unreadable)
    allowed[unmarked], noise[unmarked] = False, UNKNOWN
    fibrillation = np.full(len(found), UNKNOWN) if record.rhythms else _surely_not_fibrillating(found, label)
    for first, last, name in record.rhythms:
        fibrillation[within(found, ((first, last),))] = (
            UNKNOWN if name in _UNDECIDED else name in _FIBRILLATION
        )
        margin = round(_MARGIN_S * record.fs)
        inside = within(found, ((first + margin * (first > 0), last - margin * (last < record.length - 1)),))
        allowed[unmarked & inside] = [each in _ALLOWED.get(name, "") for each in classes]
        if name == "VT":
            noise[unmarked & inside] = 0
    columns = {"AF": fibrillation, "noise": noise}
    return allowed, np.column_stack([columns[flag] for flag in flags])


def _surely_not_fibrillating(found: np.ndarray, label: np.ndarray) -> np.ndarray:
    """Without rhythm marks: 0 where the pulse is steady or S beats are marked, or else UNKNOWN."""
    if len(found) < 4:
        return np.full(len(found), UNKNOWN)
    intervals = np.diff(found)
    change = np.pad(np.abs(np.diff(intervals)) / intervals[1:], 1, "edge")
    steady, atrial = median_filter(change, 21) < 0.04, maximum_filter1d(label == "S", 13)
    return np.where(steady | atrial, 0, UNKNOWN)
