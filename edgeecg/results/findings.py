"""What was found in a recording: pauses, rhythms, rates and patterns, each with its length and its rate."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from edgeecg.results.kinds import KINDS
from edgeecg.results.limits import FAST_BPM as FAST_BPM
from edgeecg.results.limits import SLOW_BPM as SLOW_BPM

# Ventricular tachycardia is called sustained from this length.
SUSTAINED_S = 30.0


class Finding(NamedTuple):
    """One finding, in seconds from the start of the stream."""

    kind: str
    start_s: float
    end_s: float
    beats: int | None
    """How many beats it holds. None for VF and for a stretch without beats."""
    rate_bpm: float | None
    """The mean rate of those beats. None where there is none to measure."""

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s

    @property
    def sustained(self) -> bool:
        """Whether this is ventricular tachycardia of 30 s or more."""
        return self.kind == "VT" and self.duration_s >= SUSTAINED_S

    def to_dict(self) -> dict[str, Any]:
        """As plain data, to the millisecond and to a tenth of a beat a minute."""
        return self._asdict() | {
            "start_s": round(self.start_s, 3),
            "end_s": round(self.end_s, 3),
            "rate_bpm": None if self.rate_bpm is None else round(self.rate_bpm, 1),
        }


def in_time_order(findings: Iterable[Finding]) -> list[Finding]:
    """Of two that start together, the graver comes first."""
    return sorted(findings, key=lambda finding: (finding.start_s, -KINDS[finding.kind].rank))
