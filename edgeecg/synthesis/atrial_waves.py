"""What the atria show when the sinus node does not drive them."""

import numpy as np

from edgeecg.synthesis.beat_templates import TIME_S, BeatTemplates, Generator, made_up_p_wave, stretched


def ectopic_p_waves(donor: BeatTemplates, rng: Generator) -> np.ndarray:
    """Another focus gives a P wave of another size, sign and distance from the QRS, or none to be seen."""
    waves = []
    for _ in range(rng.choice([1, 1, 3])):
        moved = stretched(donor.p_wave[None], TIME_S - rng.uniform(-0.05, 0.04))[0]
        other = made_up_p_wave(rng, np.ptp(donor.p_wave) * rng.uniform(0, 0.9))
        waves.append(rng.uniform(-0.8, 1.1) * moved + other * (rng.random() < 0.5))
    return np.array(waves)


def retrograde_p_wave(donor: BeatTemplates, rng: Generator, centre_s: float) -> np.ndarray:
    """Atria that are driven from below give the sinus P wave upside down, and often narrower."""
    weights = donor.p_wave**2 + 1e-12
    source_s = np.average(TIME_S, weights=weights) + (TIME_S - centre_s) * rng.uniform(0.9, 1.5)
    return -rng.uniform(0.6, 1.3) * stretched(donor.p_wave[None], source_s)


def fibrillatory_waves(count: int, rate_hz: float, rng: Generator) -> np.ndarray:
    """A ripple of 4 to 10 Hz that wanders in rate, size and shape, about 1 high. Some is nearly flutter."""
    wander = rng.uniform(0.3, 1)
    knots = np.arange(0, count + rate_hz, 0.25 * rate_hz)
    rate, size = (
        np.interp(np.arange(count), knots, rng.normal(1, by, len(knots)))
        for by in (0.2 * wander, 0.45 * wander)
    )
    phase = 2 * np.pi * rng.uniform(4, 10) * np.cumsum(rate) / rate_hz
    return 0.5 * size * np.sin(phase + rng.uniform(0, 1) * np.sin(phase))


def flutter_waves(count: int, rate_hz: float, cycles_s: np.ndarray, rng: Generator) -> np.ndarray:
    """One wave of height 1 for each cycle: a sawtooth, or a bump with a flat line after it."""
    turn = np.linspace(0, 2 * np.pi, 65)
    if rng.random() < 0.65:
        lean = rng.uniform(-0.9, 0.9)
        shape = np.sin(turn + lean * np.sin(turn + rng.uniform(0, 7)))
        shape += rng.uniform(0, 0.3) * np.sin(3 * turn + rng.uniform(0, 7))
    else:
        sharpness = rng.uniform(1, 4)
        shape = np.exp(sharpness * np.cos(turn)) - rng.uniform(0, 0.7) * np.exp(
            sharpness * np.cos(turn - 1.7)
        )
    shape = rng.choice([-1, 1]) * (shape - shape.mean()) / np.ptp(shape)
    time_s = np.arange(count) / rate_hz
    phase = np.interp(time_s, cycles_s, np.arange(len(cycles_s)))
    # Between two episodes, the phase would crawl through one cycle.
    during = np.gradient(phase) * rate_hz > 2
    return during * np.interp(2 * np.pi * (phase % 1), turn, shape)
