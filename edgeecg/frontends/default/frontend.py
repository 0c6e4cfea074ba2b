"""The default model's front end: each beat set against the wearer's own usual beat and rhythm.

`wave` holds the beat and the usual beat, scaled and turned by the usual QRS, so unit and polarity drop out.
`features` holds the blocks of features.py that the model names. All lie within -1 to 1.
"""

from dataclasses import dataclass
from functools import cache
from typing import Any, ClassVar

import numpy as np

from edgeecg.dsp.conditioning import RATE_HZ
from edgeecg.dsp.kernels import Doubles, Floats, Record, Records, compiled, inlined, outlined
from edgeecg.dsp.tape import Tape
from edgeecg.errors import InputError
from edgeecg.frontends import NAMED_BLOCKS
from edgeecg.frontends.base import BeatContext, FrontEnd, Inputs
from edgeecg.frontends.default.atria import ATRIA, describe_atria, free_p_wave, learn_atria
from edgeecg.frontends.default.features import BLOCKS, features_of
from edgeecg.frontends.default.form import FORM, describe_form, follow_pace, learn_form
from edgeecg.frontends.default.history import HISTORY, describe_history, is_hurried, learn_interval
from edgeecg.frontends.default.noise import NOISE, describe_noise
from edgeecg.frontends.default.rhythm import (
    LONGEST_RR_S,
    RHYTHM,
    describe_rhythm,
    earliness,
    remember_interval,
    reset_rhythm,
)
from edgeecg.frontends.default.shape import COMPARISON, HABITS, describe_shape, draw_waves, learn_shape
from edgeecg.frontends.default.templates import TEMPLATE, TEMPLATES, file_beat, usual_template
from edgeecg.frontends.default.waves import WAVE, copy_wave, cut_wave

WAIT_S = 1.6
# A beat whose slopes fit the usual ones this well came down the usual way, whichever template took it.
CONDUCTED_MISFIT = 0.2

# It starts as zeros, but for `reset_rhythm`.
STATE = np.dtype(
    [
        ("rhythm", RHYTHM),
        ("bank", TEMPLATE, TEMPLATES),
        ("habits", HABITS),
        ("history", HISTORY),
        ("atria", ATRIA),
        ("form", FORM),
        ("noise", NOISE),
    ],
    align=True,
)
# The comparison lasts for one beat only, and C keeps it on the stack. `wanted` says which blocks to fill.
_WORKSPACE = np.dtype(
    [("state", STATE), ("seen", COMPARISON), ("wanted", [(name, "?") for name in BLOCKS])], align=True
)
_ALL_FEATURES = features_of(tuple(BLOCKS))
_FEATURES = _ALL_FEATURES.dtype


@outlined
def compare_beat(
    state: Record,
    tape: Floats,
    start: int,
    position: float,
    before_s: float,
    after_s: float,
    overdue: bool,
    seen: Record,
) -> None:
    """Cut the next beat, file it under a template, and set `seen` up. An unknown interval is NaN."""
    rhythm, bank = state.rhythm, state.bank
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
        copy_wave(state.habits.previous, bank[seen.usual].wave)


@inlined
def _describe(state: Record, wanted: Record, seen: Record, tape: Floats, peak: int, features: Record) -> None:
    bank, form, atria = state.bank, state.form, state.atria
    own, usual = bank[seen.own].wave, bank[seen.usual].wave
    if wanted.form:
        follow_pace(form, bank, seen)
    describe_rhythm(state.rhythm, seen.before_s, seen.after_s, features.rhythm)
    describe_shape(bank, state.habits, seen, features.shape)
    if wanted.history:
        describe_history(state.history, seen.before_s, seen.after_s, features.history)
    if wanted.atrial:
        free_p_wave(seen.beat, seen.before_s, bank[form.last_own].wave, form.pace[form.last_own], atria.wave)
        free_p_wave(seen.next, seen.after_s, own, form.pace[seen.own], atria.scratch)
        describe_atria(atria, own, usual, features.atrial)
    if wanted.form:
        describe_form(form, bank, seen, features.form)
    if wanted.noise:
        describe_noise(state.noise, tape, peak, seen, usual, features.noise)


@inlined
def _learn(state: Record, wanted: Record, seen: Record) -> None:
    if wanted.atrial:
        conducted = seen.own == seen.usual or state.form.misfit < CONDUCTED_MISFIT
        learn_atria(state.atria, conducted, is_hurried(state.history, seen.before_s))
    if wanted.history and seen.has_before:
        learn_interval(state.history, seen.before_s)
    learn_shape(state.habits, seen, seen.before_s >= state.rhythm.mean)
    if seen.has_before:
        remember_interval(state.rhythm, seen.before_s, state.habits.usual_run >= 3)
    if wanted.form:
        learn_form(state.form, state.bank, seen)


@compiled
def _extract(
    tape: Floats,
    positions: Doubles,
    rr_s: Doubles,
    overdue: np.ndarray,
    workspace: Records,
    start: int,
) -> tuple[Floats, Records]:
    wave = np.empty((len(positions), WAVE, 2), np.float32)
    features = np.empty(len(positions), _FEATURES)
    state, seen, wanted = workspace[0].state, workspace[0].seen, workspace[0].wanted
    for row in range(len(positions)):
        compare_beat(state, tape, start, positions[row], rr_s[row, 0], rr_s[row, 1], overdue[row], seen)
        _describe(state, wanted, seen, tape, int(np.floor(positions[row])) - start, features[row])
        no_after = np.isnan(rr_s[row, 1]) and not overdue[row]
        features[row].history.missing = (1.0 if no_after else 0.0) if seen.has_before else -1.0
        draw_waves(state.bank, state.habits, seen, wave[row])
        _learn(state, wanted, seen)
    return wave, features


@cache
def _columns_of(blocks: tuple[str, ...]) -> np.ndarray:
    return np.isin(_ALL_FEATURES.names, features_of(blocks).names)


@dataclass
class DefaultFrontEnd(FrontEnd):
    """`blocks` are those of features.py. Every list has `rhythm` and `shape`."""

    name: ClassVar[str] = "default"
    rate_hz: ClassVar[float] = RATE_HZ
    conditioned: ClassVar[bool] = True
    before_s: ClassVar[float] = 0.75
    # The next beat is read too, but the detector's look ahead has already brought that in.
    after_s: ClassVar[float] = 0.75
    beats_after: ClassVar[int] = 1
    wait_s: ClassVar[float] = WAIT_S
    learning_s: ClassVar[float] = 6.0

    blocks: tuple[str, ...] = NAMED_BLOCKS["tiny2"]

    def __post_init__(self) -> None:
        chosen = {*self.blocks}
        needed = {"rhythm", "shape", *(("history", "form") if "atrial" in chosen else ())}
        if not needed <= chosen <= BLOCKS.keys():
            raise InputError(
                f"the feature blocks {list(self.blocks)} cannot be used: choose among {', '.join(BLOCKS)}, "
                f"and include {', '.join(sorted(needed))}. A stored model may need a newer edgeecg"
            )
        self.blocks = tuple(name for name in BLOCKS if name in chosen)
        self._state = np.zeros(1, _WORKSPACE)
        self._state["wanted"] = tuple(name in chosen for name in BLOCKS)
        reset_rhythm(self._state[0]["state"]["rhythm"])

    @property
    def shapes(self) -> dict[str, tuple[int, ...]]:
        return {"wave": (WAVE, 2), "features": (len(features_of(self.blocks)),)}

    def learn(self, tape: Tape, beats: BeatContext) -> None:
        self.extract(tape, beats)
        history = self._state[0]["state"]["history"]
        history["replayed"] = history["count"]

    def extract(self, tape: Tape, beats: BeatContext) -> Inputs:
        wave, features = _extract(tape.data, *beats, self._state, tape.start)
        rows = _ALL_FEATURES.as_rows(features)
        return {
            "wave": wave,
            "features": rows if self.blocks == (*BLOCKS,) else rows.compress(_columns_of(self.blocks), 1),
        }


class NamedFrontEnd(DefaultFrontEnd):
    """One whose name stands for its blocks, so that a model's file need not list them."""

    @property
    def settings(self) -> dict[str, Any]:
        return {}
