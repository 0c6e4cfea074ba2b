"""A closer look at a doubtful candidate: the waves round it, and where else the usual QRS would fit.

Positions and lengths are in samples at 128 Hz.
"""

from typing import Any

import numpy as np

from edgeecg.detector.evidence import LEAD_IN, SHAPE, TAIL, TAIL_START, TAIL_STEP
from edgeecg.detector.features import CLOSE_POINTS, ENVELOPE_POINTS, FAR_POINTS, SEARCHES
from edgeecg.dsp.conditioning import BAND, ECG, ENVELOPE
from edgeecg.dsp.kernels import Floats, Record, clip, contrast, dot, inlined, outlined

# From R.
FAR_OFFSETS = np.concatenate([np.arange(-72, -12, 3), np.arange(15, 75, 3)])
# From the top of the envelope.
ENVELOPE_OFFSETS = np.concatenate([np.arange(-128, -40, 8), np.arange(-42, 0, 6), np.arange(6, 90, 6)])
SEARCH_EDGES = np.array([-26, -8, 9, 25, 49, 77])
assert (len(FAR_OFFSETS), len(ENVELOPE_OFFSETS), len(SEARCH_EDGES)) == (
    FAR_POINTS,
    ENVELOPE_POINTS,
    SEARCHES + 1,
)
P_SHAPE = 16  # the length of a P wave


@inlined
def _squash(value: Any) -> np.floating:
    return value / (np.float32(1) + abs(value))


@inlined
def _draw(candidate: Record, tape: Floats) -> None:
    peak, top, height, features = candidate.peak, candidate.top, candidate.height, candidate.features
    scale = np.float32((1.0 if tape[BAND, peak] >= 0 else -1.0) / (4 * height))
    level = np.float32(0.5) * (tape[ECG, peak - CLOSE_POINTS // 2] + tape[ECG, peak + CLOSE_POINTS // 2])
    for i in range(CLOSE_POINTS):
        features.close_wave[i] = _squash((tape[ECG, np.uint64(peak - CLOSE_POINTS // 2 + i)] - level) * scale)
    for i in range(FAR_POINTS):
        features.far_wave[i] = _squash((tape[ECG, np.uint64(peak + FAR_OFFSETS[i])] - level) * scale)
    for i in range(ENVELOPE_POINTS):
        value = tape[ENVELOPE, np.uint64(top + ENVELOPE_OFFSETS[i])]
        features.envelope[i] = (np.float32(2) * value - height) / (np.float32(2) * value + height)


@inlined
def _search(memory: Record, candidate: Record, tape: Floats) -> None:
    """Slide the usual QRS along each stretch, as a matched filter."""
    features, size = candidate.features, np.float32(memory.size)
    origin = BAND * tape.shape[1] + candidate.top - SHAPE // 2
    for stretch in range(SEARCHES):
        first, stop = SEARCH_EDGES[stretch], SEARCH_EDGES[stretch + 1]
        best, best_match, best_shared, best_energy = first, np.float32(-2), np.float32(0), np.float32(0)
        for offset in range(first, stop):
            shared = dot(tape, origin + offset, memory.usual, 0, SHAPE)
            energy = dot(tape, origin + offset, tape, origin + offset, SHAPE) + np.float32(1e-36)
            match = np.float32(2) * shared * size / (energy + size * size)
            if match > best_match:
                best, best_match, best_shared, best_energy = offset, match, shared, energy
        features.best_match[stretch] = best_match
        features.best_like[stretch] = best_shared / np.sqrt(best_energy + np.float32(1e-36))
        features.best_place[stretch] = 2 * (best - first) / (stop - 1 - first) - 1
        since = clip(candidate.since + candidate.top - candidate.peak + best, 1.0, 1000.0)
        features.best_off_rhythm[stretch] = min(4 * abs(contrast(since, memory.steady_rr)), 1.0)


@inlined
def _p_match(memory: Record, candidate: Record, tape: Floats) -> np.floating:
    at = BAND * tape.shape[1] + candidate.peak - P_SHAPE // 2
    energy, best = dot(tape, at, tape, at, P_SHAPE) + np.float32(1e-36), np.float32(0)
    for offset in range(LEAD_IN - P_SHAPE + 1):
        usual_energy = dot(memory.lead_in, offset, memory.lead_in, offset, P_SHAPE)
        best = max(
            best, np.float32(2) * dot(tape, at, memory.lead_in, offset, P_SHAPE) / (energy + usual_energy)
        )
    return best


@outlined
def describe_second_stage(memory: Record, candidate: Record, tape: Floats) -> None:
    """Fill the features that `is_plain_beat` and `describe` left."""
    features, height, since = candidate.features, candidate.height, min(candidate.since, 1000.0)
    known = 1.0 if memory.seen else 0.0
    _draw(candidate, tape)
    _search(memory, candidate, tape)
    features.p_match = _p_match(memory, candidate, tape)
    lag = int((since - TAIL_START) / TAIL_STEP + 0.5)
    features.height_vs_tail = contrast(height, memory.tail[lag]) if lag < TAIL else 1.0
    features.size_vs_usual = contrast(candidate.size, memory.size) * known
    intervals = since / memory.steady_rr
    features.since_vs_steady = clip(2 * contrast(since, memory.steady_rr), -1.0, 1.0)
    features.off_beat = min(4 * abs(intervals - max(1.0, np.floor(intervals + 0.5))), 2.0) - 1
    features.last_rr_vs_steady = clip(2 * contrast(memory.last_rr, memory.steady_rr), -1.0, 1.0)
    features.last_like_usual = memory.last_likeness
    features.last_sureness = memory.last_sureness
    features.last_vs_level = contrast(memory.last_height, memory.level)
    features.height_vs_passed = contrast(height, memory.passed)
    features.usual_sharpness = memory.sharpness
    features.seen = memory.seen / 8
