"""A file to label, and what became of it. A file that cannot be used is an outcome, so a batch goes on."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from edgeecg.results.findings import FAST_BPM, SLOW_BPM

if TYPE_CHECKING:
    from edgeecg.runtime.model import Model

# Told the share of a file that is done, from 0 to 1.
Progress = Callable[[float], None]


@dataclass(frozen=True)
class Job:
    """Its results go to the folder `out`, if there is one, under the name `stem`."""

    path: Path
    stem: str
    model: "Model | None"  # None: whichever labelled it before, or else the bundled one
    fs: float | None = None
    lead: str | None = None
    out: Path | None = None
    report: bool = False
    title: str = ""  # of the report, in place of the file's name
    note: str = ""  # for the report
    slow_bpm: float = SLOW_BPM
    fast_bpm: float = FAST_BPM
    raw: str | None = None  # the type of the samples, if the file has nothing else
    labels: Path | None = None  # a corrected table, or a file of corrections
    fresh: bool = False  # earlier corrections are set aside
    only_if_corrected: bool = False  # merely looking at a recording leaves no tables beside it

    def network(self) -> "Model":
        from edgeecg.runtime.model import load_model

        return self.model or load_model()

    def stem_of(self, number: int) -> str:
        """The stem of one recording's results. `number` is 0 if the file held no other."""
        return f"{self.stem}-rec{number}" if number else self.stem


@dataclass
class Outcome:
    summaries: list[dict[str, Any]] = field(default_factory=list)  # one for each recording in the file
    written: list[str] = field(default_factory=list)  # names in the job's `out`
    warnings: list[str] = field(default_factory=list)
    error: str | None = None
    skipped: bool = False  # an earlier run did the work


def recording_title(file: str, recording: int | None, member: str) -> str:
    """Such as "export.zip, recording 2, ecg_2024-03-01.csv"."""
    return ", ".join(filter(None, [file, f"recording {recording}" if recording else "", member]))
