"""The steps of `tiny`'s front end, with four more among them. `wave` is the same, and `features` longer."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from edgeecg.dsp.kernels import Doubles, Floats, Record, Records, compiled, inlined
from edgeecg.dsp.tape import Tape
from edgeecg.frontends.base import BeatContext, Inputs
from edgeecg.frontends.tiny import frontend as tiny_frontend
from edgeecg.frontends.tiny.frontend import TinyFrontEnd, compare_beat, learn_beat
from edgeecg.frontends.tiny.rhythm import describe_rhythm, reset_rhythm
from edgeecg.frontends.tiny.shape import COMPARISON, describe_shape, draw_waves
from edgeecg.frontends.tiny.waves import WAVE
from edgeecg.frontends.tiny2.atria import ATRIA, describe_atria, free_p_wave, learn_atria
from edgeecg.frontends.tiny2.features import TINY2_FEATURES
from edgeecg.frontends.tiny2.form import FORM, describe_form, follow_pace, learn_form
from edgeecg.frontends.tiny2.history import HISTORY, describe_history, is_hurried, learn_interval
from edgeecg.frontends.tiny2.noise import NOISE, describe_noise

# A beat whose slopes fit the usual ones this well came down the usual way, whichever template took it.
CONDUCTED_MISFIT = 0.2

STATE = np.dtype(
    [("tiny", tiny_frontend.STATE), ("history", HISTORY), ("atria", ATRIA), ("form", FORM), ("noise", NOISE)],
    align=True,
)
_WORKSPACE = np.dtype([("state", STATE), ("seen", COMPARISON)], align=True)
_FEATURES = TINY2_FEATURES.dtype


@inlined
def _describe(state: Record, seen: Record, tape: Floats, peak: int, features: Record) -> None:
    tiny, form, atria = state.tiny, state.form, state.atria
    bank = tiny.bank
    own, usual = bank[seen.own].wave, bank[seen.usual].wave
    follow_pace(form, bank, seen)
    describe_rhythm(tiny.rhythm, seen.before_s, seen.after_s, features.rhythm)
    describe_shape(bank, tiny.habits, seen, features.shape)
    describe_history(state.history, seen.before_s, seen.after_s, features.history)
    free_p_wave(seen.beat, seen.before_s, bank[form.last_own].wave, form.pace[form.last_own], atria.wave)
    free_p_wave(seen.next, seen.after_s, own, form.pace[seen.own], atria.scratch)
    describe_atria(atria, own, usual, features.atrial)
    describe_form(form, bank, seen, features.form)
    describe_noise(state.noise, tape, peak, seen, usual, features.noise)


@inlined
def _learn(state: Record, seen: Record) -> None:
    conducted = seen.own == seen.usual or state.form.misfit < CONDUCTED_MISFIT
    learn_atria(state.atria, conducted, is_hurried(state.history, seen.before_s))
    if seen.has_before:
        learn_interval(state.history, seen.before_s)
    learn_beat(state.tiny, seen)
    learn_form(state.form, state.tiny.bank, seen)


@compiled
def _extract(
    tape: Floats, positions: Doubles, rr_s: Doubles, overdue: np.ndarray, workspace: Records, start: int
) -> tuple[Floats, Records]:
    state, seen = workspace[0].state, workspace[0].seen
    tiny = state.tiny
    wave = np.empty((len(positions), WAVE, 2), np.float32)
    features = np.empty(len(positions), _FEATURES)
    for row in range(len(positions)):
        compare_beat(tiny, tape, start, positions[row], rr_s[row, 0], rr_s[row, 1], overdue[row], seen)
        _describe(state, seen, tape, int(np.floor(positions[row])) - start, features[row])
        no_after = np.isnan(rr_s[row, 1]) and not overdue[row]
        features[row].history.missing = (1.0 if no_after else 0.0) if seen.has_before else -1.0
        draw_waves(tiny.bank, tiny.habits, seen, wave[row])
        _learn(state, seen)
    return wave, features


@dataclass
class Tiny2FrontEnd(TinyFrontEnd):
    name: ClassVar[str] = "tiny2"
    before_s: ClassVar[float] = 0.75
    after_s: ClassVar[float] = 0.75

    def __post_init__(self) -> None:
        self._state = np.zeros(1, _WORKSPACE)
        reset_rhythm(self._state[0]["state"]["tiny"]["rhythm"])

    @property
    def shapes(self) -> dict[str, tuple[int, ...]]:
        return {"wave": (WAVE, 2), "features": (len(TINY2_FEATURES),)}

    def learn(self, tape: Tape, beats: BeatContext) -> None:
        self.extract(tape, beats)
        history = self._state[0]["state"]["history"]
        history["replayed"] = history["count"]

    def extract(self, tape: Tape, beats: BeatContext) -> Inputs:
        wave, features = _extract(tape.data, *beats, self._state, tape.start)
        return {"wave": wave, "features": TINY2_FEATURES.as_rows(features)}
