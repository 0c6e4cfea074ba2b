"""Describing a few seconds of the conditioned ECG without looking for beats."""

import math

import numpy as np

from edgeecg.dsp.kernels import Floats, Record, compiled, contrast, dot, inlined, outlined
from edgeecg.rhythms.waveform_features import SHORT_LAGS

# The bands are FINE samples at 64 Hz, and the wave and the spikes COARSE samples at 32 Hz: four seconds.
FINE, COARSE = 256, 128
# The filters use up this many samples at 64 Hz on either side.
MARGIN = 15
WINDOW = 2 * (FINE + 2 * MARGIN) + 2  # in samples of the tape
HALF_SECONDS = 8
# Likeness is taken at lags below this, in samples at 32 Hz. Spikes are looked for from 210 a minute down.
LAGS, SHORTEST_SPIKE_LAG = 40, 9
NEGLIGIBLE = 1e-12

WORKSPACE = np.dtype(
    [
        ("smooth", "f4", FINE + 2 * MARGIN),
        ("band", "f4", FINE),
        ("wave", "f4", COARSE),
        ("spikes", "f4", COARSE),
        ("wave_likeness", "f4", LAGS),
        ("spike_likeness", "f4", LAGS),
    ],
    align=True,
)


@outlined
def _describe_band(band: Floats, features: Record) -> None:
    """Leaves `share` as the RMS, and `skew` unturned."""
    sizes = squares = cubes = fourths = usual_fullness = 0.0
    weakest = lowest_peak = math.inf
    strongest = highest_peak = peak = 0.0
    length = FINE // HALF_SECONDS
    for part in range(HALF_SECONDS):
        size = square = NEGLIGIBLE
        for value in band[part * length : (part + 1) * length]:
            size += abs(value)
            square += value * value
            cubes += value * value * value
            fourths += (value * value) * (value * value)
            peak = max(peak, abs(value))
        sizes, squares = sizes + size, squares + square
        usual_fullness += size / math.sqrt(length * square) / HALF_SECONDS
        weakest, strongest = min(weakest, size), max(strongest, size)
        if part % 2:
            lowest_peak, highest_peak, peak = min(lowest_peak, peak), max(highest_peak, peak), 0.0
    rms = math.sqrt(squares / FINE)
    skew = cubes / (squares * rms)
    features.share = rms
    features.fullness = sizes / (FINE * rms)
    features.usual_fullness = usual_fullness
    features.flatness = squares / math.sqrt(FINE * fourths + NEGLIGIBLE)
    features.skew = skew / (1 + abs(skew))
    features.steadiness = weakest / strongest
    features.even_peaks = lowest_peak / (highest_peak + NEGLIGIBLE)


@outlined
def _split_band(work: Record, reach: int, features: Record) -> None:
    """Smooth `smooth` over `reach` samples either way, and describe what that takes off, left in `band`.

    Each smoothing moves the signal `reach` samples towards the start of the array.
    """
    smooth, first = work.smooth, MARGIN - (2 * reach - 1)
    before, at, after = smooth[first:], smooth[first + reach :], smooth[first + 2 * reach :]
    for i in range(FINE):
        work.band[i] = np.float32(0.5) * at[i] - np.float32(0.25) * (before[i] + after[i])
    at, after = smooth[reach:], smooth[2 * reach :]
    for i in range(FINE + 2 * first):
        smooth[i] = np.float32(0.5) * at[i] + np.float32(0.25) * (smooth[i] + after[i])
    _describe_band(work.band, features)


@inlined
def _add_to_wave(work: Record) -> None:
    for i in range(COARSE):
        work.wave[i] += work.band[2 * i]


@inlined
def _describe_bands(ecg: Floats, work: Record, features: Record) -> None:
    size = 0.0
    for i in range(FINE + 2 * MARGIN):
        size += abs(ecg[2 * i + 1])
    # Brought near to one, so that fourth powers fit a float32 whatever the unit.
    scale = np.float32(0.25 * FINE / (size + 1e-30))
    for i in range(FINE + 2 * MARGIN):
        work.smooth[i] = scale * (2 * ecg[2 * i + 1] + ecg[2 * i] + ecg[2 * i + 2])
    for i in range(FINE):
        work.band[i] = 4 * scale * ecg[2 * (i + MARGIN) + 1] - work.smooth[i + MARGIN]
    _describe_band(work.band, features.above_23_hz)
    _split_band(work, 1, features.above_11_hz)
    for i in range(COARSE):
        work.wave[i] = 0
        work.spikes[i] = abs(work.band[2 * i]) + abs(work.band[2 * i + 1])
    _split_band(work, 2, features.above_6_hz)
    _split_band(work, 4, features.above_3_hz)
    _add_to_wave(work)
    _split_band(work, 8, features.above_1_hz)
    _add_to_wave(work)

    bands = (
        features.above_23_hz,
        features.above_11_hz,
        features.above_6_hz,
        features.above_3_hz,
        features.above_1_hz,
    )
    power = 0.0
    for band in bands:
        power += band.share * band.share
    lean = features.above_6_hz.skew + features.above_3_hz.skew
    for band in bands:
        band.share /= math.sqrt(power)
        band.skew *= lean / (abs(lean) + 0.05)
    features.drift = contrast(math.sqrt(dot(work.smooth, 0, work.smooth, 0, FINE) / FINE), math.sqrt(power))


@outlined
def _correlation(one: Floats, other: Floats, lag: int) -> float:
    """Of `one` with `other` so many samples later."""
    length = (COARSE - lag) // 8 * 8
    powers = dot(one, 0, one, 0, length) * dot(other, lag, other, lag, length)
    return dot(one, 0, other, lag, length) / math.sqrt(powers + NEGLIGIBLE * NEGLIGIBLE)


@inlined
def _highest(likeness: Floats, first: int) -> int:
    """The lag from `first` on with the highest likeness. A multiple of a cycle must be clearly better."""
    best = first
    for lag in range(first, LAGS - 1):
        if likeness[lag] - 0.002 * lag > likeness[best] - 0.002 * best:
            best = lag
    return best


@inlined
def _between(likeness: Floats, lag: float) -> float:
    """The likeness at a fractional lag, on the parabola through the nearest three."""
    nearest = min(max(int(lag + 0.5), 1), LAGS - 2)
    before, at, after = likeness[nearest - 1], likeness[nearest], likeness[nearest + 1]
    offset = min(lag - nearest, 1.0)
    return at + offset * ((after - before) + offset * (after + before - 2 * at)) / 2


@inlined
def _refine(likeness: Floats, lag: int) -> float:
    """The fractional lag of the peak at `lag`."""
    before, at, after = likeness[lag - 1], likeness[lag], likeness[lag + 1]
    return lag + min(max((after - before) / max(4 * at - 2 * (before + after), 1e-6), -0.5), 0.5)


@inlined
def _describe_spikes(spikes: Floats, features: Record) -> None:
    """Leaves them as roots less their mean, so that one knock does not hide the beats."""
    mean, tallest, mean_root, ordinary = NEGLIGIBLE, NEGLIGIBLE, 0.0, 0
    for value in spikes:
        mean, tallest = mean + value / COARSE, max(tallest, value)
    for i in range(COARSE):
        ordinary += spikes[i] > mean / 2
        spikes[i] = math.sqrt(spikes[i])
        mean_root += spikes[i] / COARSE
    for i in range(COARSE):
        spikes[i] -= mean_root
    features.tallest_spike = mean / tallest
    features.ordinary_spike = ordinary / COARSE


@inlined
def _describe_repetition(work: Record, features: Record) -> None:
    wave, spikes = work.wave_likeness, work.spike_likeness
    for lag in range(LAGS):
        wave[lag] = _correlation(work.wave, work.wave, lag)
        spikes[lag] = _correlation(work.spikes, work.spikes, lag)
    for place in range(SHORT_LAGS):
        features.short_likeness[place] = wave[2 + place + place // 3]
    trough = 1
    while trough < LAGS - 3 and wave[trough + 1] < wave[trough]:
        trough += 1
    peak = trough + 1
    while peak < LAGS - 2 and wave[peak + 1] > wave[peak]:
        peak += 1
    cycle, best = _refine(wave, peak), _refine(wave, _highest(wave, trough + 1))
    spike_cycle = _refine(spikes, _highest(spikes, SHORTEST_SPIKE_LAG))
    features.opposition = wave[trough]
    features.regularity = _between(wave, cycle)
    features.cycle_s = cycle / 32
    features.second_regularity = _between(wave, 2 * cycle)
    features.best_regularity = _between(wave, best)
    features.spike_regularity = _between(spikes, spike_cycle)
    features.spike_cycle_s = spike_cycle / 32
    features.spikes_at_cycle = _between(spikes, cycle)
    features.wave_at_spike_cycle = _between(wave, spike_cycle)
    locking = 0.0
    for lag in range(5):
        locking = max(locking, abs(_correlation(work.wave, work.spikes, lag)))
        locking = max(locking, abs(_correlation(work.spikes, work.wave, lag)))
    features.locking = locking


@inlined
def _describe_half_waves(wave: Floats, features: Record) -> None:
    count, uneven_cycles, uneven_heights = 0, 0.0, 0.0
    start = height = last_length = last_height = earlier_length = earlier_height = 0.0
    for i in range(1, COARSE):
        if (wave[i] > 0) != (wave[i - 1] > 0):
            crossing = i - wave[i] / (wave[i] - wave[i - 1])
            count += 1
            if count > 3:  # the first is not whole
                uneven_cycles += abs(contrast(crossing - start, earlier_length))
                uneven_heights += abs(contrast(height, earlier_height))
            earlier_length, earlier_height = last_length, last_height
            last_length, last_height = crossing - start, height
            start, height = crossing, 0.0
        height = max(height, abs(wave[i]))
    features.crossings = count / 40
    features.uneven_cycles = uneven_cycles / max(count - 3, 1)
    features.uneven_heights = uneven_heights / max(count - 3, 1)


@inlined
def _impurity(wave: Floats) -> float:
    """In a steady tone, the sum of two samples is a fixed multiple of the one midway between them."""
    middles = sums = products = NEGLIGIBLE
    for i in range(3, COARSE - 3):
        outer = wave[i - 3] + wave[i + 3]
        middles, sums, products = (
            middles + wave[i] * wave[i],
            sums + outer * outer,
            products + wave[i] * outer,
        )
    return contrast(math.sqrt(max(sums - products * products / middles, 0.0) / middles), 0.2)


@compiled
def describe_waveform(ecg: Floats, work: Record, features: Record) -> None:
    """Fill a record of WAVEFORM_FEATURES from WINDOW samples of the ECG row."""
    _describe_bands(ecg, work, features)
    _describe_spikes(work.spikes, features)
    _describe_repetition(work, features)
    _describe_half_waves(work.wave, features)
    features.impurity = _impurity(work.wave)
