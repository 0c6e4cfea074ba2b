"""The default model's front end: each beat set against the wearer's own usual beat and rhythm.

`wave` holds the beat and the usual beat, scaled and turned by the usual QRS, so unit and polarity drop out.
`features` holds TINY_FEATURES. All lie within -1 to 1.

Each beat goes through `compare_beat`, then `describe_rhythm`, `describe_shape` and `draw_waves`, and last
`learn_beat`. Another front end can embed STATE, and take the same steps with its own among them.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from edgeecg.dsp.conditioning import RATE_HZ
from edgeecg.dsp.kernels import Doubles, Floats, Record, Records, compiled
from edgeecg.dsp.tape import Tape
from edgeecg.frontends.base import BeatContext, FrontEnd, Inputs
from edgeecg.frontends.tiny.features import TINY_FEATURES
from edgeecg.frontends.tiny.rhythm import (
    LONGEST_RR_S,
    RHYTHM,
    describe_rhythm,
    earliness,
    remember_interval,
    reset_rhythm,
)
from edgeecg.frontends.tiny.shape import COMPARISON, HABITS, describe_shape, draw_waves, learn_shape
from edgeecg.frontends.tiny.templates import TEMPLATE, TEMPLATES, file_beat, usual_template
from edgeecg.frontends.tiny.waves import WAVE, copy_wave, cut_wave

WAIT_S = 1.6

# It starts as zeros, but for `reset_rhythm`.
STATE = np.dtype([("rhythm", RHYTHM), ("bank", TEMPLATE, TEMPLATES), ("habits", HABITS)], align=True)
# The comparison lasts for one beat only. C keeps it on the stack.
_WORKSPACE = np.dtype([("tiny", STATE), ("seen", COMPARISON)], align=True)
_FEATURES = TINY_FEATURES.dtype


@compiled
def compare_beat(
    tiny: Record,
    tape: Floats,
    start: int,
    position: float,
    before_s: float,
    after_s: float,
    overdue: bool,
    seen: Record,
) -> None:
    """Cut the next beat, file it under a template, and set `seen` up. An unknown interval is NaN."""
    rhythm, bank = tiny.rhythm, tiny.bank
    # An unknown interval is taken to be an ordinary one, and an unknown neighbour the usual beat.
    seen.has_before, has_after = not np.isnan(before_s), not np.isnan(after_s)
    seen.before_s = min(before_s, LONGEST_RR_S) if seen.has_before else rhythm.short_mean
    seen.after_s = after_s if has_after else rhythm.short_mean
    if overdue:
        seen.after_s = max(WAIT_S + 0.1, rhythm.mean)

    cut_wave(tape, start, position, seen.beat)
    seen.own = file_beat(bank, seen.beat, earliness(rhythm, seen.before_s, seen.after_s))
    seen.usual = usual_template(bank)
    if has_after:
        cut_wave(tape, start, position + seen.after_s * RATE_HZ, seen.next)
    else:
        copy_wave(seen.next, bank[seen.usual].wave)
    if not seen.has_before:
        copy_wave(tiny.habits.previous, bank[seen.usual].wave)


@compiled
def learn_beat(tiny: Record, seen: Record) -> None:
    """Learn the habits and the rhythm from the beat just described."""
    learn_shape(tiny.habits, seen, seen.before_s >= tiny.rhythm.mean)
    if seen.has_before:
        remember_interval(tiny.rhythm, seen.before_s, tiny.habits.usual_run >= 3)


@compiled
def _extract(
    tape: Floats, positions: Doubles, rr_s: Doubles, overdue: np.ndarray, state: Records, start: int
) -> tuple[Floats, Records]:
    tiny, seen = state[0].tiny, state[0].seen
    wave = np.empty((len(positions), WAVE, 2), np.float32)
    features = np.empty(len(positions), _FEATURES)
    for row in range(len(positions)):
        compare_beat(tiny, tape, start, positions[row], rr_s[row, 0], rr_s[row, 1], overdue[row], seen)
        describe_rhythm(tiny.rhythm, seen.before_s, seen.after_s, features[row].rhythm)
        describe_shape(tiny.bank, tiny.habits, seen, features[row].shape)
        draw_waves(tiny.bank, tiny.habits, seen, wave[row])
        learn_beat(tiny, seen)
    return wave, features


@dataclass
class TinyFrontEnd(FrontEnd):
    name: ClassVar[str] = "tiny"
    rate_hz: ClassVar[float] = RATE_HZ
    conditioned: ClassVar[bool] = True
    before_s: ClassVar[float] = 0.35
    # The next beat is read too, but the detector's look ahead has already brought that in.
    after_s: ClassVar[float] = 0.5
    beats_after: ClassVar[int] = 1
    wait_s: ClassVar[float] = WAIT_S
    learning_s: ClassVar[float] = 6.0

    def __post_init__(self) -> None:
        self._state = np.zeros(1, _WORKSPACE)
        reset_rhythm(self._state[0]["tiny"]["rhythm"])

    @property
    def shapes(self) -> dict[str, tuple[int, ...]]:
        return {"wave": (WAVE, 2), "features": (len(TINY_FEATURES),)}

    def learn(self, tape: Tape, beats: BeatContext) -> None:
        self.extract(tape, beats)

    def extract(self, tape: Tape, beats: BeatContext) -> Inputs:
        wave, features = _extract(tape.data, *beats, self._state, tape.start)
        return {"wave": wave, "features": TINY_FEATURES.as_rows(features)}
