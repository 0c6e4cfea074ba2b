"""Which kinds of finding may be said not to have been found."""

from collections.abc import Iterable, Sequence

import numpy as np

from edgeecg.results.episodes import enough_judged
from edgeecg.results.intervals import PAUSE_S, trusted_intervals_s
from edgeecg.results.kinds import KINDS, SILENT_KINDS
from edgeecg.results.series import BeatSeries


def kinds_not_found(beats: BeatSeries) -> tuple[str, ...]:
    """Those that were looked for, in enough clear signal, and not found. The gravest come first."""
    judged_s = float(np.nansum(trusted_intervals_s(beats))) if beats.judged_s is None else beats.judged_s
    if not (beats.is_ecg and enough_judged(judged_s, beats.duration_s)):
        return ()
    undenied = {*beats.not_looked_for, *(finding.kind for finding in beats.findings)}
    if could_hide_a_pause(beats.unreadable):
        undenied |= set(SILENT_KINDS)
    return tuple(kind for kind in KINDS if kind not in undenied)


def could_hide_a_pause(unreadable: Iterable[Sequence[float]]) -> list[Sequence[float]]:
    """The unreadable stretches that are as long as a pause."""
    return [span for span in unreadable if round(span[1] - span[0], 3) >= PAUSE_S]
