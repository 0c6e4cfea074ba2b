"""How much lies between the beats that is not ECG. Lengths are in samples at 128 Hz."""

import numpy as np

from edgeecg.dsp.conditioning import ECG, RATE_HZ
from edgeecg.dsp.kernels import Floats, Record, contrast, inlined, outlined
from edgeecg.frontends.default.waves import QRS_AT, QRS_LENGTH, steepest

FURTHEST = 90  # from R, either way
BEFORE_QRS, AFTER_QRS = 13, 17  # how far a QRS reaches

NOISE = np.dtype(
    [
        ("rough", "f8"),  # the ordinary roughness
        ("swing", "f8"),  # and the ordinary swing
        ("last_rough", "f8"),
        ("beats", "f8"),  # counted up to 12
    ],
    align=True,
)


@inlined
def _survey(tape: Floats, first: int, stop: int) -> tuple[np.floating, np.floating, np.floating]:
    """The mean bend, the sharpest bend, and the range."""
    total = sharpest = np.float32(0)
    highest = lowest = here = tape[ECG, np.uint64(first)]
    earlier, count = tape[ECG, np.uint64(first - 2)], 0
    for i in range(first, stop, 2):
        later = tape[ECG, np.uint64(i + 2)]
        bend = abs(earlier + later - here - here)
        total, sharpest, count = total + bend, max(sharpest, bend), count + 1
        highest, lowest, earlier, here = max(highest, here), min(lowest, here), here, later
    return total / count, sharpest, highest - lowest


@outlined
def describe_noise(
    noise: Record, tape: Floats, peak: int, seen: Record, usual: Floats, features: Record
) -> None:
    """Fill a record of NOISE_FEATURES for the beat at column `peak`, and learn from it."""
    behind = max(BEFORE_QRS + 2, min(FURTHEST, int(seen.before_s * RATE_HZ) - AFTER_QRS))
    ahead = max(AFTER_QRS + 2, min(FURTHEST, int(seen.after_s * RATE_HZ) - BEFORE_QRS))
    rough_before, sharpest_before, swing_before = _survey(tape, peak - behind, peak - BEFORE_QRS)
    rough_after, sharpest_after, swing_after = _survey(tape, peak + AFTER_QRS, peak + ahead)
    slope, top, bottom = steepest(usual) + 1e-30, usual[QRS_AT], usual[QRS_AT]
    for i in range(QRS_AT, QRS_AT + QRS_LENGTH):
        top, bottom = max(top, usual[i]), min(bottom, usual[i])
    height = top - bottom + 1e-30
    rough, swing = max(rough_before, rough_after) / slope, swing_before / height
    if not noise.beats:
        noise.rough, noise.swing = rough, swing

    features.rough_before = contrast(rough_before / slope, 0.12)
    features.rough_after = contrast(rough_after / slope, 0.12)
    features.sharpest_before = contrast(sharpest_before / slope, 0.6)
    features.sharpest_after = contrast(sharpest_after / slope, 0.6)
    features.rough_vs_own = contrast(min(rough_before, rough_after), 0.12 * steepest(seen.beat))
    features.rough_vs_ordinary = contrast(rough, noise.rough)
    features.ordinary_rough = contrast(noise.rough, 0.12)
    features.swing_before = contrast(swing, 0.5)
    features.swing_after = contrast(swing_after / height, 0.5)
    features.ordinary_swing = contrast(noise.swing, 0.5)
    features.swing_vs_ordinary = contrast(swing, noise.swing)
    features.last_rough = noise.last_rough

    noise.beats, noise.last_rough = min(noise.beats + 1, 12), features.rough_before
    noise.rough += (min(rough, 3 * noise.rough + 0.02) - noise.rough) / noise.beats
    noise.swing += (min(swing, 3 * noise.swing + 0.05) - noise.swing) / noise.beats
