"""Which rhythms each detection of a record may be in, however weak the record's labels."""

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter, minimum_filter1d

from edgeecg.datasets import AnnotatedRecord
from edgeecg.datasets.annotations import within
from edgeecg.results.classes import SUPRAVENTRICULAR, beat_classes
from edgeecg.results.matching import match_beats, match_window
from edgeecg.rhythms.network_outputs import RHYTHMS
from edgeecg.rhythms.rules import SVT_BEATS, TACHYCARDIA_INTERVAL_S

OTHER, AF, AFL, SVT, AVB, JR, PACED = (1 << RHYTHMS.index(name) for name in RHYTHMS)
ANY = (1 << len(RHYTHMS)) - 1
# What each of WFDB's rhythm marks allows. Any other says nothing.
_ALLOWED = {
    **dict.fromkeys(("N", "SINUS", "NOISE", "SBR", "BI", "AB", "B", "T", "IVR", "VT", "EAR", "PREX"), OTHER),
    **dict.fromkeys(("AFIB", "AF"), AF),
    "AFL": AFL,
    "SVTA": SVT,
    **dict.fromkeys(("BII", "B3"), AVB),
    "BII?": OTHER | AVB,
    "NOD": JR,
    "P": OTHER | AF | PACED,
    "OTHER": ANY & ~AF,
}
# So many beats after a change of rhythm may still be read as the rhythm before, or as no special one.
_SETTLING_BEATS = 2


def allowed_rhythms(record: AnnotatedRecord, found: np.ndarray) -> np.ndarray:
    """For the detections at the samples `found`: a bit for each of RHYTHMS that it may be in."""
    early = np.zeros(len(found), bool)
    reference, rows = match_beats(record.sample, found, match_window(record.fs))
    early[rows] = beat_classes(record.symbol[reference], "ec57") == SUPRAVENTRICULAR
    intervals_s = np.diff(found, prepend=-np.inf) / record.fs
    allowed = np.full(len(found), ANY) if record.rhythms else _without_marks(record, found, early)
    for first, last, name in record.rhythms:
        allowed[within(found, ((first, last),))] = _ALLOWED.get(name, ANY)
    # Annotators and made-up timings mark short runs of S beats as no rhythm of their own.
    fast = early & (intervals_s < TACHYCARDIA_INTERVAL_S) & (allowed == OTHER)
    allowed[fast & np.roll(fast, 1)] |= SVT
    allowed[minimum_filter1d(fast, SVT_BEATS + 1, origin=SVT_BEATS // 2, mode="constant")] = SVT
    slow_run = early & np.roll(early, 1) & ~fast & (allowed == OTHER)
    allowed[slow_run] |= JR
    allowed[within(found, record.unreadable)] = ANY
    settled = allowed.copy()
    for back in range(1, _SETTLING_BEATS + 1):
        before = np.concatenate([np.full(back, OTHER), allowed[:-back]])[: len(found)]
        # Second-degree block has marks of its own for the beats that are unsure.
        settled |= np.where((before != ANY) & (allowed != AVB), before, 0)
    settled[:_SETTLING_BEATS] |= OTHER
    # Each beat of a pacemaker's wearer is paced or not, whatever those before it were.
    marked, paced = np.zeros(len(found), bool), np.zeros(len(found), bool)
    marked[rows], paced[rows] = True, record.symbol[reference] == "/"
    settled[marked] &= ~PACED
    settled[paced] = PACED
    return settled.astype(np.uint8)


def _without_marks(record: AnnotatedRecord, found: np.ndarray, early: np.ndarray) -> np.ndarray:
    """Beats alone were marked. Only where the pulse is steady, or S beats are marked, is there no AF."""
    if len(found) < 4 or not len(record.sample):
        return np.full(len(found), ANY)
    intervals = np.diff(found)
    change = np.pad(np.abs(np.diff(intervals)) / intervals[1:], 1, "edge")
    sure = (median_filter(change, 21) < 0.04) | maximum_filter1d(early, 13)
    return np.where(sure, OTHER, OTHER | AF | AFL)
