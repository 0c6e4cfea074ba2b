"""A stand-in for a network with flags, whose outputs a test writes out beat by beat."""

import numpy as np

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

    def __init__(self, script):
        self._script = script

    def predict(self, inputs):
        count = len(next(iter(inputs.values())))
        script = self._script.ljust(count + 1, self._script[-1])
        self._script = script[count:]
        return outputs_of(script[:count])
