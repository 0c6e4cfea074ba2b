"""What the rules were told about a recording, kept so that they can be asked again after a correction."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class RhythmEvidence:
    beats: NDArray[Any]
    """A record for each beat, as the rules received it: its group, its AF flag and so on."""
    verdicts: tuple[tuple[float, str, float, float, bool], ...]
    """Every `Verdict` on the signal, of whatever kind, in the order heard."""
    rules: dict[str, float]
    """The thresholds that were not the defaults."""
    unreadable: list[tuple[float, float]]
    """The stretches without usable beats, including those that VT or VF explains."""
