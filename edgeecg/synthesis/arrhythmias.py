"""Made-up timings of atria and ventricles apart: heart block, flutter, junctional rhythm and their mimics.

No training database has more than a few people in these rhythms. Each episode comes between stretches of
sinus rhythm, or fills its recording. The time of a P wave is that of the QRS that it would usually cause.
"""

from collections.abc import Callable

import numpy as np

from edgeecg.synthesis.rhythm_timings import Generator, Rhythm, Timing, log_uniform, sinus_intervals

_LEAST_RR_S = 0.24
# The usual time from a P wave's middle to the R peak.
_PR_S = 0.16
# A beat is in block if a P wave was dropped this many beats before it at most. Up to the second, it may be.
_BLOCK_SURE_BEATS, _BLOCK_POSSIBLE_BEATS = 4, 14
# How many flutter waves come to a beat. Each person draws from one of these.
_FLUTTER_RATIOS = (
    *([2], [2], [3], [4], [4]),
    *([2] * 9 + [3], [2] * 5 + [3], [2] * 7 + [4], [4] * 7 + [5], [4, 4, 4, 6]),
    *([2, 4], [2, 2, 2, 3, 4], [2, 3, 4], [3, 4, 4, 5]),
)


class Heart:
    """One person's habits, and the waves that they have given so far."""

    def __init__(self, rng: Generator) -> None:
        self.rng, self.now_s = rng, 0.0
        self.waves: list[tuple[float, str, Rhythm]] = []
        self.dropped_s: list[float] = []
        """The P waves that block kept from the ventricles."""
        self.cycle_s = log_uniform(rng, 0.5, 1.45) if rng.random() < 0.95 else rng.uniform(1.45, 1.9)
        self.cycles = sinus_intervals(rng, self.cycle_s, rng.choice([0.04, 0.08, 0.25]))
        self.delay_s = rng.uniform(0.03, 0.24) if rng.random() < 0.15 else rng.uniform(-0.015, 0.02)
        """What this AV node adds to the PR interval. Much of it is first-degree block."""
        self.delay_s = min(self.delay_s, 0.25 * self.cycle_s)
        self.ventricular_share = rng.choice([0, 0, 0, 0, 0.04, 0.15])

    def add(self, time_s: float, kind: str, rhythm: Rhythm = Rhythm.SINUS) -> None:
        self.waves.append((time_s, kind, rhythm))

    def beat(self, interval_s: float, kind: str, rhythm: Rhythm = Rhythm.SINUS) -> None:
        self.now_s += max(interval_s, _LEAST_RR_S)
        self.add(self.now_s, kind, rhythm)

    def sinus_beat(self, interval_s: float) -> None:
        self.beat(interval_s, "E")
        self.add(self.now_s - self.delay_s, "P")

    def maybe_ventricular(self, interval_s: float, rhythm: Rhythm) -> None:
        """Now and then, an early ventricular beat within a long interval to come."""
        if interval_s > 0.95 and self.rng.random() < self.ventricular_share:
            self.add(self.now_s + self.rng.uniform(0.42, 0.55), "V", rhythm)


def _sinus(heart: Heart, until_s: float) -> None:
    rng = heart.rng
    while heart.now_s < until_s:
        cycle_s = next(heart.cycles)
        if rng.random() < heart.ventricular_share:
            # The sinus node keeps time, and its P wave finds the ventricles refractory. That is no block.
            early_s = max(0.36, cycle_s * rng.uniform(0.5, 0.85))
            heart.add(heart.now_s + cycle_s - heart.delay_s, "P")
            heart.beat(early_s, "V")
            cycle_s = 2 * cycle_s - early_s
        heart.sinus_beat(cycle_s)


def _conduct(heart: Heart, until_s: float, delays: Callable[[], list[float | None]], cycle_s: float) -> None:
    """Sinus P waves in groups. `delays` gives what the AV node adds to each in one, or None to drop it."""
    rng, p_s = heart.rng, heart.now_s - heart.delay_s
    # The P waves round a QRS come sooner than those without one.
    ventriculophasic, scale = rng.uniform(0, 0.2), cycle_s / heart.cycle_s
    # A surge of the vagus nerve slows the sinus node as it blocks the AV node.
    slowing, slowed = rng.choice([0, 0, rng.uniform(0.1, 0.45)]), 0.0
    while p_s < until_s:
        for delay_s in delays():
            slowed = slowing if delay_s is None else 0.6 * slowed
            p_s += next(heart.cycles) * scale * (1 + slowed - ventriculophasic * (delay_s is None))
            heart.add(p_s, "P")
            if delay_s is None:
                heart.dropped_s.append(p_s)
            else:
                heart.beat(p_s + delay_s - heart.now_s, "E")
    heart.sinus_beat(p_s + cycle_s + heart.delay_s - heart.now_s)


def _wenckebach(heart: Heart, until_s: float) -> None:
    rng, cycle_s = heart.rng, min(heart.cycle_s, heart.rng.uniform(0.9, 1.4))
    first_s = heart.delay_s * rng.uniform(0.3, 1) + rng.uniform(0, rng.choice([0.06, 0.16]) * cycle_s)
    growth_s, mean_beats = min(rng.uniform(0.05, 0.26), 0.3 * cycle_s), log_uniform(rng, 1.2, 7)

    def group() -> list[float | None]:
        beats = rng.geometric(1 / mean_beats) + (rng.random() < 0.75)
        steps = (np.arange(beats) / max(beats - 1, 1)) ** rng.uniform(0.5, 1.5)
        return [*(first_s + growth_s * rng.normal(1, 0.15) * steps).tolist(), None]

    _conduct(heart, until_s, group, cycle_s)


def _mobitz(heart: Heart, until_s: float) -> None:
    """A steady PR interval: 2:1 or 3:1, lone dropped beats, or a standstill."""
    rng, cycle_s = heart.rng, min(heart.cycle_s, heart.rng.uniform(0.7, 1.25))
    conducted, dropped = rng.choice([1, 1, 1, 1.3, 2.5, 6]), rng.choice([1, 1, 1, 1, 1.4, 3])
    least = 2 if cycle_s < 0.75 and rng.random() < 0.2 else 1

    def group() -> list[float | None]:
        missed = min(max(least, rng.geometric(1 / dropped)), int(7 / cycle_s))
        return [*[heart.delay_s] * rng.geometric(1 / conducted), *[None] * missed]

    _conduct(heart, until_s, group, cycle_s)


def _complete_block(heart: Heart, until_s: float) -> None:
    """The ventricles keep their own slow time. Now and then a P wave may still get through."""
    rng = heart.rng
    escape_s = log_uniform(rng, 1.1, 2.5)
    scale = min(1, escape_s * rng.uniform(0.35, 0.75) / heart.cycle_s)
    scale = max(scale, 0.45 / heart.cycle_s)
    kind, captures = rng.choice(["E", "E", "X"]), rng.choice([0, 0, 0.15])
    p_s, jitter = heart.now_s, rng.uniform(0.003, 0.03)
    while heart.now_s < until_s:
        interval_s = escape_s * rng.normal(1, jitter)
        heart.maybe_ventricular(interval_s, Rhythm.BLOCK)
        while p_s < heart.now_s + interval_s:
            p_s += next(heart.cycles) * scale
            heart.add(p_s, "P")
            if 0.75 < p_s + heart.delay_s - heart.now_s < interval_s and rng.random() < captures:
                heart.beat(p_s + heart.delay_s - heart.now_s, "E", Rhythm.BLOCK)
        heart.beat(interval_s, kind, Rhythm.BLOCK)
    heart.sinus_beat(max(p_s - heart.now_s, 0) + heart.cycle_s)


def _junctional(heart: Heart, until_s: float) -> None:
    """The atria follow backwards, lie hidden in the QRS, or drift through it at nearly the same rate.

    Now and then an atrial beat may get through early, and the node starts its count again.
    """
    rng = heart.rng
    escapes = rng.random() < 0.6
    node_s = float(
        np.clip(heart.cycle_s * (rng.uniform(1, 1.7) if escapes else rng.uniform(0.7, 1)), 0.58, 2)
    )
    atria, jitter = (
        rng.choice(["hidden", "backwards", "drifting"], p=[0.45, 0.25, 0.3]),
        rng.uniform(0.003, 0.03),
    )
    p_after_s = rng.uniform(0.05, 0.2) if rng.random() < 0.7 else rng.uniform(-0.08, -0.04)
    lag_s, drift_s = rng.uniform(-0.1, -0.05), log_uniform(rng, 0.002, 0.04)
    captures = rng.choice([0, 0, 0, rng.uniform(0.1, 0.7)]) * (node_s > 1)
    interval_s, kind = node_s * rng.uniform(1, 1.2), rng.choice(["J", "J", "J", "K"])
    for _ in range(max(3, round((until_s - heart.now_s) / node_s))):
        heart.maybe_ventricular(interval_s, Rhythm.JUNCTIONAL)
        heart.beat(interval_s, kind, Rhythm.JUNCTIONAL)
        if atria == "backwards":
            heart.add(heart.now_s + p_after_s + _PR_S, "R")
        elif atria == "drifting":
            lag_s += drift_s
            drift_s = -abs(drift_s) if lag_s > 0.12 else abs(drift_s) if lag_s < -0.05 else drift_s
            heart.add(heart.now_s + lag_s + _PR_S, "P")
        if rng.random() < captures:
            heart.beat(rng.uniform(0.45, 0.75), "S", Rhythm.JUNCTIONAL)
        interval_s = node_s * rng.normal(1, jitter)


def _supraventricular_tachycardia(heart: Heart, until_s: float) -> None:
    """Re-entry through the AV node, which is very regular, or an atrial focus, which is less so."""
    rng, opens = heart.rng, not heart.waves
    fast_s = log_uniform(rng, 0.26, 0.44 if opens else float(np.clip(0.76 * heart.cycle_s, 0.36, 0.57)))
    focal = rng.random() < (0.15 if opens else 0.55)
    jitter = rng.uniform(0.005, 0.09) if focal else rng.uniform(0.002, 0.015)
    p_after_s = rng.choice([0.0, rng.uniform(0.04, 0.14)])
    # With no sinus beat to compare, a wide tachycardia has to pass for a ventricular one.
    kind = "J" if opens else rng.choice(["J", "J", "J", "K", "K", "B"])
    warming = rng.uniform(0, 0.25) if focal else 0
    for beat in range(max(4, round((until_s - heart.now_s) / fast_s))):
        heart.beat(fast_s * rng.normal(1 + warming * 0.6**beat, jitter), kind, Rhythm.TACHYCARDIA)
        if focal or not beat:
            heart.add(heart.now_s, "A")
        if p_after_s and not focal:
            heart.add(heart.now_s + p_after_s + _PR_S, "R")
    heart.sinus_beat(heart.cycle_s * rng.uniform(0.9, 1.6))


def _flutter(heart: Heart, until_s: float) -> None:
    rng, wave_s = heart.rng, heart.now_s
    cycle_s = rng.uniform(0.175, 0.28)
    ratio, delay_s = _FLUTTER_RATIOS[rng.integers(len(_FLUTTER_RATIOS))], rng.uniform(0, cycle_s)
    jitter_s, recovery = rng.uniform(0.002, 0.03 if len(ratio) > 1 else 0.008), rng.uniform(0, 0.4)
    while heart.now_s < until_s:
        for _ in range(rng.choice(ratio)):
            wave_s += cycle_s * rng.normal(1, 0.006)
            heart.add(wave_s, "f")
        heart.maybe_ventricular(wave_s - heart.now_s, Rhythm.FLUTTER)
        # The AV node conducts faster after a longer rest, which evens the pulse out.
        rested_s = recovery * (wave_s + delay_s - heart.now_s - np.mean(ratio) * cycle_s)
        beat_s = wave_s + delay_s - rested_s + rng.normal(0, jitter_s)
        heart.beat(beat_s - heart.now_s, "E", Rhythm.FLUTTER)
    heart.sinus_beat(heart.cycle_s * rng.uniform(1, 1.6))


def _fibrillation(heart: Heart, until_s: float) -> None:
    rng = heart.rng
    # With an AV node that is diseased or drugged, the pulse may be very slow and not very uneven.
    mean_s = log_uniform(rng, 0.33, 1.3) if rng.random() < 0.7 else rng.uniform(1.3, 2.4)
    spread = rng.uniform(0.1, 0.4) if mean_s < 1.3 else log_uniform(rng, 0.05, 0.4)
    while heart.now_s < until_s:
        interval_s = 0.55 * mean_s + 0.45 * mean_s * rng.lognormal(0, 1.4 * spread)
        heart.beat(interval_s, "V" if rng.random() < heart.ventricular_share else "E", Rhythm.FIBRILLATION)
    heart.sinus_beat(heart.cycle_s * rng.uniform(1, 1.8))


def _paced(heart: Heart, until_s: float) -> None:
    """The pacemaker keeps strict time, or follows each P wave. The heart's own beats may come between."""
    rng = heart.rng
    paced_s, follows, own_share = rng.uniform(0.65, 1.2), rng.random() < 0.3, rng.choice([0, 0, 0.1, 0.4])
    has_p_waves, p_s = rng.random() < 0.6, heart.now_s
    while heart.now_s < until_s:
        if rng.random() < heart.ventricular_share:
            heart.beat(paced_s * rng.uniform(0.55, 0.85), "V", Rhythm.PACED)
        for _ in range(rng.geometric(0.5) * (rng.random() < own_share)):
            heart.beat(paced_s * rng.uniform(0.55, 0.97), "E", Rhythm.PACED)
        heart.beat(
            max(next(heart.cycles), 0.55) if follows else paced_s * rng.normal(1, 0.002), "M", Rhythm.PACED
        )
        if follows:
            heart.add(heart.now_s - 0.08, "P")
        while not follows and has_p_waves and p_s < heart.now_s:
            p_s += next(heart.cycles)
            heart.add(p_s, "P")


def _ectopic_atrial(heart: Heart, until_s: float) -> None:
    """A P wave of another shape at the usual distance, and at an ordinary rate."""
    scale = max(heart.rng.uniform(0.7, 1.15), 0.65 / heart.cycle_s)
    while heart.now_s < until_s:
        heart.beat(next(heart.cycles) * scale, "E", Rhythm.UNSURE_CLASS)
        heart.add(heart.now_s - heart.delay_s, "L")


def _atrial_ectopy(heart: Heart, until_s: float) -> None:
    """Early P waves at all distances, and some too early to be conducted. That is neither AF nor block."""
    rng = heart.rng
    share, blocked, wobble = rng.uniform(0.1, 0.6), rng.choice([0, 0, 0.3, 1]), rng.uniform(0.02, 0.2)
    while heart.now_s < until_s:
        cycle_s = next(heart.cycles)
        if rng.random() < share:
            if rng.random() < blocked:
                early_s = cycle_s * rng.uniform(0.35, 0.55)
                heart.add(heart.now_s + max(early_s, 0.33), "A")
                cycle_s += early_s
            else:
                for _ in range(1 + (rng.random() < 0.2)):
                    heart.beat(max(0.36, cycle_s * min(rng.normal(0.65, wobble), 0.82)), "S")
        heart.sinus_beat(cycle_s * rng.uniform(1, 1 + wobble))


def _ventricular_ectopy(heart: Heart, until_s: float) -> None:
    """So many ventricular beats, from two foci and at any distance, that the pulse is wholly irregular."""
    rng = heart.rng
    share, wobble, p_s = rng.uniform(0.25, 0.75), rng.uniform(0.02, 0.14), heart.now_s
    while heart.now_s < until_s:
        cycle_s, last_s = next(heart.cycles), heart.now_s
        for _ in range(rng.geometric(0.75) * (rng.random() < share)):
            heart.beat(max(0.34, min(cycle_s, 1) * rng.normal(0.66, wobble)), rng.choice(["V", "V", "W"]))
        p_s += cycle_s
        while heart.now_s > last_s and p_s < heart.now_s + 0.5:
            heart.add(p_s - heart.delay_s, "P")
            p_s += cycle_s
        heart.sinus_beat(p_s - heart.now_s)


def _sinus_pauses(heart: Heart, until_s: float) -> None:
    """The sinus node itself falters, so that no P wave lies in the pause."""
    rng = heart.rng
    share = rng.uniform(0.08, 0.4)
    while heart.now_s < until_s:
        lasts = rng.choice([2, rng.uniform(1.3, 3)]) if rng.random() < share else 1
        heart.sinus_beat(next(heart.cycles) * lasts)


#: Each kind of episode, and how often it is drawn.
EPISODES: dict[str, tuple[Callable[[Heart, float], None], float]] = {
    "sinus": (_sinus, 13),
    "Wenckebach": (_wenckebach, 10),
    "Mobitz II": (_mobitz, 12),
    "complete block": (_complete_block, 9),
    "junctional": (_junctional, 15),
    "supraventricular tachycardia": (_supraventricular_tachycardia, 8),
    "flutter": (_flutter, 10),
    "fibrillation": (_fibrillation, 12),
    "paced": (_paced, 7),
    "ectopic atrial": (_ectopic_atrial, 4),
    "atrial ectopy": (_atrial_ectopy, 7),
    "ventricular ectopy": (_ventricular_ectopy, 5),
    "sinus pauses": (_sinus_pauses, 3),
}
#: Only visible P waves tell these from a slow or a pausing sinus node.
BLOCKS = ("Wenckebach", "Mobitz II", "complete block")
# These last for minutes, and the others may be over in a few beats.
_LASTING = ("flutter", "fibrillation", "complete block", "paced")


def draw_episode(rng: Generator) -> str:
    shares = np.array([share for _, share in EPISODES.values()])
    return str(rng.choice(list(EPISODES), p=shares / shares.sum()))


def episode_timing(rng: Generator, seconds: float, episode: str) -> Timing:
    """About this many seconds with one of the EPISODES in them, once or several times."""
    heart, lasting = Heart(rng), episode in _LASTING
    if rng.random() < (0.65 if lasting else 0.35):
        EPISODES[episode][0](heart, seconds)
    elif rng.random() < 0.2:
        EPISODES[episode][0](heart, rng.uniform(0.2, 0.7) * seconds)
    while heart.now_s < seconds:
        _sinus(heart, heart.now_s + rng.uniform(2, 16))
        lasts_s = log_uniform(rng, 6 if lasting else 2, max(seconds, 12))
        EPISODES[episode][0](heart, min(heart.now_s + lasts_s, seconds))
    waves = sorted(wave for wave in heart.waves if wave[0] < seconds)
    time_s, kind, rhythm = (np.array(column) for column in zip(*waves, strict=True))
    timing = Timing(time_s - time_s[0], kind, rhythm.astype(np.int8))
    _mark_block(timing, np.array(heart.dropped_s) - time_s[0])
    return timing


def _mark_block(timing: Timing, dropped_s: np.ndarray) -> None:
    beats = np.flatnonzero(timing.is_beat)
    after = np.searchsorted(timing.time_s[beats], dropped_s).tolist()
    for first in after:  # the P wave may already show behind the beat before
        timing.rhythm[beats[max(first - 1, 0) : first + _BLOCK_POSSIBLE_BEATS]] = Rhythm.UNSURE_BLOCK
    for first in after:
        timing.rhythm[beats[first : first + _BLOCK_SURE_BEATS]] = Rhythm.BLOCK
