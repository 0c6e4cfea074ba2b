from dataclasses import replace

import numpy as np
import pytest
from synthetic import make_arrest, make_ecg, make_rhythms

from edgeecg import InputError, classify
from edgeecg.corrections.apply import REMOVED, Corrections, corrected
from edgeecg.results.changes import Changes

FS = 250


@pytest.fixture(scope="module")
def sinus():
    return classify(make_ecg(40, FS, rhythm="N", rr_s=0.55)[0], FS)


@pytest.fixture(scope="module")
def arrest():
    return classify(make_arrest(FS), FS)


@pytest.fixture(scope="module")
def eventful():
    signal = make_rhythms([("N", 20), ("AF", 30), ("VT", 4), ("ectopy", 20), ("noise", 8), ("N", 20)], FS)[0]
    signal[12 * FS : 15 * FS] = np.nan
    signal[90 * FS : 94 * FS] = np.random.default_rng(0).normal(0, 0.008, 4 * FS)
    return classify(signal, FS)


def kinds(beats):
    return [finding.kind for finding in beats.findings]


def labelled(beats, where, label):
    return Corrections(dict.fromkeys(beats.sample[where].tolist(), label))


@pytest.mark.parametrize("name", ["arrest", "eventful"])
def test_no_corrections_change_nothing(name, request):
    beats = request.getfixturevalue(name)
    again = corrected(beats, Corrections())
    assert beats.findings
    assert again.summary() == beats.summary()
    assert again.hrv().to_dict() == beats.hrv().to_dict()
    assert list(again) == list(beats)


def test_relabelled_beats_make_the_findings_of_their_labels(sinus):
    beats = corrected(sinus, labelled(sinus, slice(20, 25), "V"))
    [vt] = [finding for finding in beats.findings if finding.kind == "VT"]
    assert (vt.start_s, vt.end_s, vt.beats) == (sinus.time[20], sinus.time[24], 5)
    assert beats.changes == Changes(relabelled=5)
    assert beats.changes.in_words() == "A person changed 5 labels."


def test_removed_beats_leave_a_pause_and_an_added_beat_ends_one(sinus, eventful):
    beats = corrected(sinus, labelled(sinus, slice(20, 24), REMOVED))
    assert [each[:3] for each in beats.findings if each.kind == "pause"] == [("pause", *sinus.time[[19, 24]])]
    assert beats.changes == Changes(removed=4)
    [pause] = [finding for finding in eventful.findings if finding.kind == "pause"]
    times_s = np.linspace(pause.start_s, pause.end_s, 6)[1:-1]
    filled = corrected(eventful, Corrections({round(time_s * FS): "N" for time_s in times_s}))
    assert "pause" not in kinds(filled)
    assert (len(filled), filled.changes) == (len(eventful) + 4, Changes(added=4))


def test_a_label_finds_a_beat_that_another_model_placed_a_little_apart(sinus):
    beats = corrected(sinus, Corrections({int(sinus.sample[9]) + 3: "S"}))
    assert (beats.label[9], len(beats)) == ("S", len(sinus))


def test_dismissed_findings_of_the_signal_are_gone(arrest):
    dismissed = tuple(each[:3] for each in arrest.findings if each.kind in ("VT", "VF"))
    beats = corrected(arrest, Corrections(dismissed=dismissed))
    assert "VF" in kinds(arrest)
    assert "VF" not in kinds(beats)
    assert not set(dismissed) & {each[:3] for each in beats.findings}
    assert beats.changes == Changes(dismissed=("VT", "VF"))


def test_an_unreadable_stretch_loses_its_beats_and_its_findings(arrest):
    beats = corrected(arrest, Corrections(unreadable=((18.0, 64.0),)))
    assert not {"VT", "VF", "pause"} & set(kinds(beats))
    assert not np.any((beats.time > 18) & (beats.time < 64))
    assert beats.readable_s <= arrest.duration_s - 46
    assert "pause" not in beats.summary().not_found


def test_beats_without_evidence_are_refused(sinus):
    with pytest.raises(InputError, match="take them from classify"):
        corrected(replace(sinus, evidence=None), Corrections())
