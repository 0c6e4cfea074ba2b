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


def s_confidences(script, model=ScriptedModel):
    signal = make_ecg(len(script) / 2 + 2, 250, rhythm="N", rr_s=0.5)[0]
    beats = edgeecg.classify(signal, 250, model=model(script + "N"))
    assert beats.confidence[beats.label == "N"] == pytest.approx(0.9)
    return beats.confidence[beats.label == "S"].tolist()


def test_doubt_about_the_normal_beats_lowers_the_confidence_of_s():
    doubt = 0.1 * (1 - (255 / 256) ** 400)  # after 400 N labels of confidence 0.9
    lowered = 0.7 * (0.05 / doubt) ** 3
    assert s_confidences("N" * 100 + "S" + "N" * 300 + "S") == pytest.approx([0.7, lowered], rel=1e-3)


def test_many_s_labels_raise_no_doubt():
    assert s_confidences("S" * 400) == pytest.approx([0.7] * 400)


def test_a_model_without_the_af_flag_keeps_its_confidence():
    class Unflagged(ScriptedModel):
        info = replace(ScriptedModel.info, flags=("other", "noise"))

    assert s_confidences("N" * 400 + "S", Unflagged) == pytest.approx([0.7])
