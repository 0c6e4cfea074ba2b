"""A recording's beats as bare arrays: all that intervals, events and the summary are computed from."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from edgeecg.results.changes import Changes
from edgeecg.results.classes import group_of
from edgeecg.results.episodes import Episode, RhythmStatus, episodes_of, rhythm_status
from edgeecg.results.evidence import RhythmEvidence
from edgeecg.results.findings import FAST_BPM, SLOW_BPM, Finding
from edgeecg.results.kinds import kinds_not_looked_for


@dataclass(frozen=True, eq=False, repr=False)
class BeatSeries:
    """The fields of `Beats`. They stand apart so that what `Beats` calls need not import it back."""

    sample: NDArray[np.int64]
    label: NDArray[np.str_]
    confidence: NDArray[np.float32]
    unreadable: list[tuple[float, float]]
    """Stretches without a usable signal, as (start, end) in seconds."""
    fs: float
    duration_s: float
    classes: tuple[str, ...]
    """The model's classes. A beat that cannot be judged is Q, whether or not that is one of them."""
    findings: list[Finding] = field(default_factory=list)
    """In time order. `not_looked_for`, `rhythm_status` and `unreadable` say what their absence means."""
    judged_s: float | None = None
    """The time that judged beats cover. None if the model has no AF flag."""
    subsample: NDArray[np.float32] | None = None
    """What to add to each sample to time its beat finely. Only heart-rate variability uses it."""
    slow_bpm: float = SLOW_BPM
    """The heart rate under which a slow rate is reported."""
    fast_bpm: float = FAST_BPM
    is_ecg: bool = True
    """False if the signal is smooth waves with no QRS complex, as a pulse is. It then has no findings."""
    has_rhythm_network: bool = False
    """Whether one read these beats. Without it, flutter, block and some others were not looked for."""
    evidence: RhythmEvidence | None = None
    """What the findings were made from. Corrected labels get their findings from it."""
    changes: Changes = field(default_factory=Changes)
    """How much a person has corrected."""

    @property
    def episodes(self) -> list[Episode]:
        """The findings of AF, VT and VF, which never overlap one another."""
        return episodes_of(self.findings)

    @property
    def not_looked_for(self) -> tuple[str, ...]:
        """The kinds of finding that the model cannot give."""
        return kinds_not_looked_for(self.classes, self.judged_s is not None, self.has_rhythm_network)

    @property
    def rhythm_status(self) -> RhythmStatus:
        """One of "judged", "not_judged" (too short or too noisy) and "not_looked_for"."""
        if not self.is_ecg:
            return RhythmStatus.NOT_JUDGED
        return rhythm_status(self.episodes, self.judged_s, self.duration_s)

    @property
    def groups(self) -> NDArray[np.str_]:
        """Each beat's AAMI class, whatever classes the model has."""
        groups = np.empty(len(self), "U1")
        for label in np.unique(self.label).tolist():
            groups[self.label == label] = group_of(label)
        return groups

    @property
    def readable_s(self) -> float:
        return max(0.0, self.duration_s - sum(end - start for start, end in self.unreadable))

    @property
    def time(self) -> NDArray[np.float64]:
        return self.sample / self.fs

    def __len__(self) -> int:
        return len(self.sample)
