"""Made-up timings, for the rhythms that the training records have too little of.

Without these, a network learns that the commoner interval and the commoner shape are the normal ones. That
is wrong in exercise, in heart block, and where a tachycardia outnumbers the sinus beats.
"""

from collections.abc import Callable, Iterator
from enum import IntEnum
from typing import NamedTuple

import numpy as np

Generator = np.random.Generator
#: Beats without end, as (kind, interval before it in seconds).
Scene = Iterator[tuple[str, float]]


#: Each kind of beat, and its WFDB symbol.
BEAT_KINDS = {
    **{kind: kind for kind in "NSVF"},
    "W": "V",  # from a second focus
    "E": "N",  # conducted, with no P wave of its own
    "X": "E",  # a ventricular escape beat
    "J": "S",  # from above the ventricles, with no P wave of its own
    "K": "S",  # the same, with a QRS that has changed a little
    "B": "S",  # the same, with a bundle branch block
    "M": "/",  # paced
}
#: The kinds of atrial wave without a beat: sinus, ectopic, low atrial, retrograde, and a cycle of flutter.
ATRIAL_KINDS = ("P", "A", "L", "R", "f")


class Rhythm(IntEnum):
    SINUS = 0
    FIBRILLATION = 1
    FLUTTER = 2
    TACHYCARDIA = 3  # supraventricular
    JUNCTIONAL = 4
    BLOCK = 5  # of the second or third degree
    UNSURE_BLOCK = 6  # some beats away from a dropped one
    UNSURE_CLASS = 7  # a steady atrial focus, whose beats may be called N or S
    PACED = 8

    @property
    def mark(self) -> str:
        """WFDB's name for it, where there is one."""
        return ("N", "AFIB", "AFL", "SVTA", "NOD", "BII", "BII?", "EAR", "P")[self]


class Timing(NamedTuple):
    """When each wave comes, which of BEAT_KINDS or ATRIAL_KINDS it is, and a beat's Rhythm."""

    time_s: np.ndarray
    kind: np.ndarray
    rhythm: np.ndarray

    @property
    def fibrillating(self) -> np.ndarray:
        return self.rhythm == Rhythm.FIBRILLATION

    @property
    def is_beat(self) -> np.ndarray:
        return ~np.isin(self.kind, ATRIAL_KINDS)


def log_uniform(rng: Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def sinus_intervals(rng: Generator, mean_s: float, deepest: float = 0.08) -> Iterator[float]:
    """Intervals that follow the breath, and wander."""
    depth, breath_s = rng.uniform(0, deepest) * min(1, mean_s**2), rng.uniform(2.5, 9)
    jitter = rng.uniform(0.003, 0.02) * min(1, mean_s) + depth / 8
    phase = wander = 0.0
    while True:
        phase += 2 * np.pi * mean_s / breath_s * rng.normal(1, 0.15)
        wander += rng.normal(0, jitter / 2) - wander / 12
        # The heart slows more abruptly than it quickens.
        yield mean_s * (
            1 + depth * (np.sin(phase) + 0.3 * np.sin(2 * phase)) + wander + rng.normal(0, jitter)
        )


def _breathing(rng: Generator) -> Scene:
    yield from (("N", interval_s) for interval_s in sinus_intervals(rng, rng.uniform(0.7, 1.4), deepest=0.22))


def _young(rng: Generator) -> Scene:
    """A child's heart is fast, and still swings with each quick breath."""
    mean_s, depth, breath_s = rng.uniform(0.34, 0.7), rng.uniform(0.02, 0.12), rng.uniform(1.2, 4)
    phase, jitter = 0.0, rng.uniform(0.005, 0.035)
    while True:
        phase += 2 * np.pi * mean_s / breath_s * rng.normal(1, 0.2)
        yield "N", mean_s * (1 + depth * np.sin(phase) + rng.normal(0, jitter))


def _arousals(rng: Generator) -> Scene:
    """Standing up or waking: the rate leaps within a few beats, and after a while it falls as fast."""
    rest_s = rng.uniform(0.7, 1.35)
    sinus, share = sinus_intervals(rng, rest_s, deepest=0.12), 1.0
    while True:
        aroused = max(rng.uniform(0.5, 0.85), 0.45 / rest_s)
        for goal, speed in ((1, rng.uniform(0.15, 0.7)), (aroused, rng.uniform(0.1, 0.4))):
            for _ in range(rng.integers(6, 45)):
                share += np.clip(speed * (goal - share), -0.13 * share, 0.35 * share)
                yield "N", share * (rest_s + (next(sinus) - rest_s) * share**2)


def _slow(rng: Generator) -> Scene:
    yield from (("N", interval_s) for interval_s in sinus_intervals(rng, rng.uniform(1.4, 3.2), deepest=0.04))


def _brisk(rng: Generator) -> Scene:
    yield from (("N", interval_s) for interval_s in sinus_intervals(rng, rng.uniform(0.45, 0.65)))


def _fast(rng: Generator) -> Scene:
    yield from (("N", interval_s) for interval_s in sinus_intervals(rng, rng.uniform(0.24, 0.45)))


def _exercise(rng: Generator) -> Scene:
    """The rate climbs and falls, by up to 4 a minute each second."""
    rate_bpm, ectopic = log_uniform(rng, 55, 175), rng.choice([0, 0, 0.02])
    while True:
        goal_bpm = np.clip(rate_bpm + rng.normal(10, 45), 50, 205)
        climb, lasts_s = log_uniform(rng, 0.3, 4), rng.uniform(15, 90)
        while lasts_s > 0:
            interval_s = 60 / rate_bpm
            rate_bpm += np.clip((goal_bpm - rate_bpm) / 3, -climb, climb) * interval_s
            lasts_s -= interval_s
            if rng.random() < ectopic and interval_s > 0.4:
                kind, early = rng.choice(["S", "V"]), rng.uniform(0.65, 0.82)
                yield from [(kind, early * interval_s), ("N", (2 - early) * interval_s)]
            yield "N", interval_s * rng.normal(1, 0.025 * interval_s)


def _ectopy(rng: Generator, kind: str, between: Callable[[], int], run: Callable[[], int]) -> Scene:
    sinus_s = log_uniform(rng, 0.55, 1.9 if kind == "S" else 1.4)
    sinus, wobble = sinus_intervals(rng, sinus_s), rng.uniform(0.005, 0.04 if kind == "V" else 0.07)
    early_s = max(0.33, sinus_s * rng.uniform(0.35 if sinus_s > 1 else 0.5, 0.84 if kind == "S" else 0.92))
    second_focus, interpolated = rng.choice([0, 0, 0.4]), rng.choice([0, 0, 0.7])
    for _ in range(rng.choice([0, 0, 1, 3, 20])):
        yield "N", next(sinus)
    while True:
        beats, cycle_s = run(), next(sinus)
        for _ in range(beats):
            focus = "W" if kind == "V" and rng.random() < second_focus else kind
            yield focus, early_s * rng.normal(1, wobble)
        if kind == "S" or beats > 1:
            yield "N", cycle_s * rng.normal(1.12, 0.07)
        elif cycle_s - early_s > 0.38 and rng.random() < interpolated:
            yield "N", 1.06 * cycle_s - early_s
        else:
            yield "N", 2 * cycle_s - early_s
        for _ in range(between()):
            yield "N", next(sinus)


def _singles(rng: Generator, kind: str) -> Scene:
    chance = log_uniform(rng, 0.04, 0.5)
    return _ectopy(rng, kind, lambda: rng.geometric(chance) - 1, lambda: rng.geometric(0.88))


def _patterned(rng: Generator, kind: str) -> Scene:
    period = int(rng.integers(3))
    return _ectopy(rng, kind, lambda: period + (rng.random() < 0.1), lambda: 1)


def _runs(rng: Generator, kind: str) -> Scene:
    mean_run, mean_rest = log_uniform(rng, 1.5, 10), rng.choice([1.2, 2, 8, 20])
    return _ectopy(rng, kind, lambda: rng.geometric(1 / mean_rest) - 1, lambda: rng.geometric(1 / mean_run))


def _tachycardia(rng: Generator, kind: str) -> Scene:
    """Long runs that start and stop abruptly. A ventricular one may open the recording, or fill it."""
    sinus_s = rng.uniform(0.6, 1.3)
    sinus = sinus_intervals(rng, sinus_s)
    fast_s = rng.uniform(0.235, 0.6) if kind == "V" else rng.uniform(0.28, min(0.55, 0.68 * sinus_s))
    foci = [kind, "W" if kind == "V" and rng.random() < 0.3 else kind]
    # With no other beat to go by, one wide shape under 125 a minute is far likelier a bundle branch block.
    unmistakable = kind == "V" and (fast_s < 0.48 or foci[1] != kind)
    rest = 0 if unmistakable and rng.random() < 0.7 else rng.integers(6, 40)
    while True:
        yield from (("N", next(sinus)) for _ in range(rest))
        wobble = rng.uniform(0, 0.03)
        for beat in range(round(log_uniform(rng, 8, 400 if kind == "V" else 90))):
            yield foci[beat % 2], fast_s * rng.normal(1, wobble)
        yield "N", sinus_s * rng.uniform(0.9, 1.4)
        rest = rng.integers(8, 50)


def _sick_sinus(rng: Generator) -> Scene:
    """The sinus node is slow and erratic, and an atrial focus fills in with bursts at an ordinary rate."""
    pause_s, early_s = rng.uniform(1.3, 2.6), rng.uniform(0.45, 0.85)
    erratic, wobble, mean_run = rng.uniform(0.05, 0.25), rng.uniform(0.01, 0.06), rng.uniform(1.5, 14)
    # Overdrive suppression: the node is slowest straight after a burst, and then recovers.
    suppression = rng.choice([0, rng.uniform(0, 0.8)])
    while True:
        for beat in range(rng.geometric(0.85 - suppression / 2)):
            slowing = 1 + suppression if beat == 0 else 1 - suppression / 2
            yield "N", max(1.5 * early_s, pause_s * slowing * rng.lognormal(0, erratic))
        yield from (("S", early_s * rng.normal(1, wobble)) for _ in range(rng.geometric(1 / mean_run)))


def _junctional(rng: Generator) -> Scene:
    """The AV node takes over, with no P wave: after a pause, or faster than the sinus node."""
    sinus_s = rng.uniform(0.65, 1.1)
    sinus, chance = sinus_intervals(rng, sinus_s, deepest=0.04), log_uniform(rng, 0.05, 0.4)
    node_s = sinus_s * (rng.uniform(1.25, 1.8) if rng.random() < 0.7 else rng.uniform(0.6, 0.82))
    yield from (("N", next(sinus)) for _ in range(12))
    while True:
        for _ in range(rng.geometric(0.25)):
            yield "J", node_s * rng.normal(1, 0.015)
            yield from [("S", sinus_s * rng.uniform(0.55, 0.75))] * (node_s > sinus_s and rng.random() < 0.2)
        yield from (("N", next(sinus)) for _ in range(rng.geometric(chance)))


def _idioventricular(rng: Generator) -> Scene:
    """A ventricular focus that takes over for a while at about the sinus rate."""
    sinus_s = rng.uniform(0.7, 1.3)
    sinus = sinus_intervals(rng, sinus_s)
    # It may be under way already, but a sinus beat must soon show that it is no bundle branch block.
    opening_s = sinus_s * rng.uniform(0.4, 0.95)
    yield from [("V", opening_s)] * rng.integers(int(4 / opening_s))
    while True:
        yield from (("N", next(sinus)) for _ in range(round(log_uniform(rng, 1, 30))))
        yield from [("F", 0.97 * sinus_s)] * rng.integers(2)
        yield from (("V", sinus_s * rng.normal(0.92, 0.02)) for _ in range(rng.integers(3, 16)))


def _block(rng: Generator) -> Scene:
    """Some P waves are not conducted: one at a time, or so many that the heart stands still."""
    sinus = sinus_intervals(rng, rng.uniform(0.6, 1.15))
    conducted, blocked = log_uniform(rng, 1.1, 20), rng.choice([1, 1, 2, 8])
    while True:
        yield from (("N", next(sinus)) for _ in range(rng.geometric(1 / conducted) + 6 * (blocked > 2)))
        yield from (("P", next(sinus)) for _ in range(rng.integers(blocked) + 1))


def _complete_block(rng: Generator) -> Scene:
    """The atria and the ventricles each keep their own time."""
    atria, escape = (
        sinus_intervals(rng, rng.uniform(0.55, 1.1)),
        sinus_intervals(rng, rng.uniform(1.3, 2.6), deepest=0.01),
    )
    to_p_s, to_beat_s = rng.uniform(0, 1), 0.0
    while True:
        step_s = min(to_p_s, to_beat_s)
        to_p_s, to_beat_s = to_p_s - step_s, to_beat_s - step_s
        if to_beat_s == 0:
            yield "E", step_s
            to_beat_s = next(escape)
        else:
            yield "P", step_s
            to_p_s = next(atria)


#: Each scene, and how often it is drawn.
SCENES: dict[str, tuple[Callable[[Generator], Scene], float]] = {
    "breathing": (_breathing, 8),
    "young": (_young, 4),
    "arousals": (_arousals, 7),
    "slow": (_slow, 3),
    "brisk": (_brisk, 4),
    "fast": (_fast, 3),
    "exercise": (_exercise, 14),
    "single S": (lambda rng: _singles(rng, "S"), 7),
    "patterned S": (lambda rng: _patterned(rng, "S"), 5),
    "runs of S": (lambda rng: _runs(rng, "S"), 10),
    "supraventricular tachycardia": (lambda rng: _tachycardia(rng, "S"), 3),
    # Heart block also has short intervals between pauses, with N beats. A beat's features cannot see the
    # dropped P wave, so this must be as common as all kinds of block together, or its S beats are lost.
    "sick sinus": (_sick_sinus, 20),
    "junctional": (_junctional, 3),
    "single V": (lambda rng: _singles(rng, "V"), 8),
    "patterned V": (lambda rng: _patterned(rng, "V"), 4),
    "runs of V": (lambda rng: _runs(rng, "V"), 3),
    "ventricular tachycardia": (lambda rng: _tachycardia(rng, "V"), 16),
    "idioventricular": (_idioventricular, 3),
    "block": (_block, 7),
    "complete block": (_complete_block, 3),
}


def made_up_timing(rng: Generator, seconds: float, scene: str | None = None) -> Timing:
    """About this many seconds of one of the SCENES, by default drawn at random."""
    shares = np.array([share for _, share in SCENES.values()])
    scene = scene or str(rng.choice(list(SCENES), p=shares / shares.sum()))
    kinds: list[str] = []
    times_s, now_s = [], 0.0
    for kind, interval_s in SCENES[scene][0](rng):
        now_s += interval_s
        if now_s > seconds and len(kinds) > 2:
            break
        times_s.append(now_s)
        kinds.append(kind)
    return Timing(np.array(times_s) - times_s[0], np.array(kinds), np.zeros(len(kinds), np.int8))
