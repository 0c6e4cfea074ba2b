"""What every front end provides, and what it is given."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from edgeecg.dsp.kernels import Doubles, Floats, Integers
from edgeecg.dsp.tape import Tape

Inputs = dict[str, Floats]


class BeatContext(NamedTuple):
    """Consecutive beats, and the rhythm round each."""

    position: Doubles
    """Where R lies on the tape, in samples and fractions of one."""
    rr_s: Doubles
    """Shape (beats, beats_before + beats_after). Column `beats_before - 1` ends at the beat. NaN is unknown:
    past either end of the stream, across a gap, or ending more than `wait_s` after the beat."""
    overdue: NDArray[np.bool_]
    """True where the signal went on for `wait_s` without another beat."""

    @property
    def index(self) -> Integers:  # type: ignore[override]
        """The sample of the tape nearest to R."""
        return np.rint(self.position).astype(np.int64)


@dataclass
class FrontEnd(ABC):
    """A dataclass whose fields are its settings. One instance serves one stream.

    A beat's inputs may depend on the stretch that the attributes below declare, and on bounded state from
    the beats before it, but never on how beats are batched. The signal's unit and polarity are unknown.
    """

    name: ClassVar[str]
    rate_hz: ClassVar[float]
    conditioned: ClassVar[bool] = False
    """Read the detector's own filtered 128 Hz signal, in place of one that is only resampled."""
    also_conditioned: ClassVar[bool] = False
    """Read that signal as well, from the tape that `attach` hands over."""
    before_s: ClassVar[float]
    after_s: ClassVar[float]
    beats_before: ClassVar[int] = 1
    beats_after: ClassVar[int] = 0
    wait_s: ClassVar[float] = 1.6
    """The longest wait for the later beats. Up to 1.6 s, a label is out within 3 s of its beat."""
    learning_s: ClassVar[float] = 0.0
    """The beats this soon after the first one are shown to `learn` before any is extracted."""

    @property
    def settings(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self) if field.init}

    @property
    @abstractmethod
    def shapes(self) -> dict[str, tuple[int, ...]]:
        """The shape of each of the network's inputs for one beat, by name."""

    def attach(self, conditioned: Tape) -> None:  # noqa: B027 (optional for subclasses)
        """Called once, before any beat, with the tape of the detector's filtered signal."""

    def learn(self, tape: Tape, beats: BeatContext) -> None:  # noqa: B027 (optional for subclasses)
        """Get to know the wearer from the opening beats."""

    @abstractmethod
    def extract(self, tape: Tape, beats: BeatContext) -> Inputs:
        """The network's inputs for these beats, one row a beat."""
