from dataclasses import replace

import numpy as np
import pytest
from scripted_model import ScriptedModel, outputs_of
from synthetic import make_ecg

import edgeecg
from edgeecg.runtime.decision import Decision


def decide(outputs, **changes):
    decision = Decision(replace(ScriptedModel.info, **changes))
    choice, confidence = decision.choose(np.ascontiguousarray(outputs), np.zeros(len(outputs), bool))
    return "".join(decision.labels[each] for each in choice), confidence.tolist()


def test_noise_is_unjudged_and_no_beat_in_af_is_early():
    labels, confidence = decide(outputs_of("NSVFQnsvfq"))
    assert labels == "NSVFQNNVFQ"
    assert confidence == pytest.approx([0.9, 0.7, 0.9, 0.9, 0, 0.9, 0.95, 0.9, 0.9, 0])


def test_flags_are_found_by_name_and_strange_ones_are_ignored():
    outputs = outputs_of("sQ")
    assert decide(outputs[:, [0, 1, 2, 3, 5, 4]], flags=("noise", "AF"))[0] == "NQ"
    assert decide(outputs, flags=("paced", "noise"))[0] == "SQ"
    assert decide(outputs[:, :4], flags=())[0] == "SV"


def test_classify_follows_the_flags():
    beats = edgeecg.classify(make_ecg(20, 250, rhythm="N")[0], 250, model=ScriptedModel("NSsQVN"))
    assert "".join(beats.label[:7]) == "NSNQVNN"
    assert beats.classes == ("N", "S", "V", "F")
