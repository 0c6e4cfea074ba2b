"""Stand-ins for a network with flags: outputs that a test writes out beat by beat, and random ones."""

from types import SimpleNamespace

import numpy as np

from edgeecg.detector.verdicts import Verdict
from edgeecg.runtime.metadata import ModelInfo

# The probabilities of N, S, V and F, then the flags AF and noise. Lower case is the same beat in AF.
OUTPUTS = {
    "N": (0.9, 0.05, 0.03, 0.02, 0, 0),
    "S": (0.25, 0.7, 0.03, 0.02, 0, 0),
    "V": (0.05, 0.03, 0.9, 0.02, 0, 0),
    "F": (0.05, 0.02, 0.03, 0.9, 0, 0),
    "Q": (0.05, 0.03, 0.9, 0.02, 0, 1),
}
OUTPUTS |= {label.lower(): (*row[:4], 1, row[5]) for label, row in OUTPUTS.items()}


def outputs_of(script):
    return np.array([OUTPUTS[letter] for letter in script], np.float32).reshape(-1, 6)


class ScriptedModel:
    """Gives one stream's beats the outputs of `script` in turn, and those of its last letter from then on."""

    info = ModelInfo("scripted", "tiny", {}, ("N", "S", "V", "F"), (), "none", "float32", {}, ("AF", "noise"))
    rhythms = None

    def __init__(self, script):
        self._script = script

    def predict(self, inputs):
        count = len(next(iter(inputs.values())))
        script = self._script.ljust(count + 1, self._script[-1])
        self._script = script[count:]
        return outputs_of(script[:count])


def random_stream(seed, fs=250):
    """Labelled beats and verdicts, in stretches of every rhythm, with gaps between some."""
    random, beats, verdicts, now_s = np.random.default_rng(seed), [], [], 0.0
    for _ in range(12):
        labels, rr_s = [("NNNNS", 0.8), ("NNSQ", 0.6), ("VVVVVVFQ", 0.4), ("Q", 0.7)][random.integers(4)]
        flag, start_s = random.choice([0.1, 0.5, 0.9]), now_s
        for label in random.choice(list(labels), random.integers(1, 40)):
            now_s += rr_s * random.uniform(0.6, 1.4)
            beats.append((round(now_s * fs), label, random.uniform(0.55, 1), random.normal(flag, 0.2)))
        now_s += random.choice([0, 0, 0, 3, 20])
        if random.random() < 0.3 and now_s - start_s > 6:
            kind, onset_s = random.choice(["VT", "VF"]), max(0, start_s - random.uniform(0, 3))
            verdicts.append(Verdict(start_s + 4, str(kind), onset_s, start_s + 4, True))
            verdicts.append(Verdict(now_s, str(kind), onset_s, now_s - 2, False))
    sample, label, confidence, flag = map(np.array, zip(*beats, strict=True))
    levels = {"confidence": confidence, "flag": flag.clip(0, 1)}
    return SimpleNamespace(
        fs=fs,
        length=round((now_s + 0.5) * fs),
        sample=sample,
        label=label,
        verdicts=verdicts,
        **{name: (np.rint(values * 256) / 256).astype(np.float32) for name, values in levels.items()},
    )
