"""Labelled beats: one at a time from a `Monitor`, or a whole recording's from `classify`."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from edgeecg.results.absence import kinds_not_found
from edgeecg.results.highlights import highlights_of
from edgeecg.results.hrv import Hrv, measure_hrv
from edgeecg.results.intervals import preceding_intervals_ms
from edgeecg.results.series import BeatSeries
from edgeecg.results.summary import Summary, summarise

if TYPE_CHECKING:
    from pandas import DataFrame


class Beat(NamedTuple):
    """One labelled beat."""

    sample: int
    """The R peak, counted at the caller's rate from the start of the stream."""
    time: float
    """The same, in seconds."""
    label: str
    confidence: float
    """The model's probability for the label. It is 0 for a beat that could not be judged."""


@dataclass(frozen=True, eq=False, repr=False)
class Beats(BeatSeries):
    """A recording's beats, as arrays with the same meaning as the fields of `Beat`."""

    def summary(self) -> Summary:
        """The findings, readable time, heart rate and beats by class. Print it, or read its fields."""
        return summarise(self)

    def hrv(self) -> Hrv:
        """Heart-rate variability between normal beats: `.rmssd_ms`, `.sdnn_ms` and more."""
        return measure_hrv(self)

    def to_frame(self) -> "DataFrame":
        """One row a beat, with the columns of `STEM.beats.csv`."""
        try:
            from pandas import DataFrame
        except ImportError:
            raise ImportError("to_frame() needs pandas: pip install pandas") from None

        columns = {"sample": self.sample, "time_s": self.time, "label": self.label}
        return DataFrame(columns | {"confidence": self.confidence, "rr_ms": preceding_intervals_ms(self)})

    def __iter__(self) -> Iterator[Beat]:
        columns = (self.sample, self.time, self.label, self.confidence)
        return map(Beat, *(column.tolist() for column in columns))

    def __repr__(self) -> str:
        labels, counts = np.unique(self.label, return_counts=True)
        tally = "".join(f", {count} {label}" for label, count in zip(labels, counts, strict=True))
        found = [f"{each.kind.name} ({each.number:,})" for each in highlights_of(self.findings)]
        none = "none marked" if kinds_not_found(self) else "could not be judged"
        findings = (", ".join(found) or none) if self.is_ecg else "none, as this is no ECG"
        findings += f". Not looked for: {', '.join(self.not_looked_for)}" * bool(self.not_looked_for)
        return f"<Beats: {len(self)} in {self.duration_s:.1f} s{tally}. Findings: {findings}>"
