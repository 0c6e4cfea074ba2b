import json
from dataclasses import replace
from types import SimpleNamespace

import pytest
from command_line import run
from labelled_files import FS, SAMPLES, beat_rows, write_labelled, write_table
from synthetic import make_arrest, make_ecg, write_record

from edgeecg.runtime.model import load_model


@pytest.mark.parametrize("peaks", ["detected", "reference"])
def test_the_unlabelled_rest_of_a_recording_is_not_scored(tmp_path, peaks):
    _, samples, symbols = make_ecg(20, FS, rhythm="N")
    write_labelled(tmp_path, "a", beat_rows(samples[:15], symbols[:15]), signal=make_arrest(FS))
    result = json.loads(run("evaluate", "--db", tmp_path, "--peaks", peaks, "--json").out)
    assert (result["start_s"], result["records"], result.get("episodes")) == (0, ["a"], None)
    if peaks == "detected":
        assert result["qrs_sensitivity"] == result["qrs_positive_predictivity"] == [15, 15]
        assert result["veb_positive_predictivity"] == [0, 0]
        assert "a table of beats marks no rhythm" in run("evaluate", "--db", tmp_path).out


def test_evaluate_says_when_it_has_to_assume_that_patients_differ(tmp_path, monkeypatch):
    for name in ("p1_1", "p1_2", "p2_1"):
        write_labelled(tmp_path / "mine", name)
    model = load_model()
    trained = SimpleNamespace(info=replace(model.info, trained_on=("mine/p1_1",)), predict=model.predict)
    monkeypatch.setattr("edgeecg.cli.evaluate.open_model", lambda *_: trained)
    outcome = run("evaluate", "--db", tmp_path / "mine")
    assert "assumed to be one person" in outcome.err
    assert "inter-patient if each record is another person's" in outcome.out
    (tmp_path / "mine" / "patients.csv").write_text("record,patient\np1_*,1\np2_*,2\n")
    outcome = run("evaluate", "--db", tmp_path / "mine", "--json")
    assert (json.loads(outcome.out)["records"], "assumed" in outcome.err) == (["p2_1"], False)


def test_score_takes_a_table_on_either_side(tmp_path):
    write_labelled(tmp_path, "a", beat_rows()[:20])
    write_record(tmp_path, "w", seconds=30, fs=FS)
    test = write_table(tmp_path / "theirs.csv", beat_rows()[1:])

    def found(record, test, *options):
        result = json.loads(run("score", tmp_path / record, "--test", test, "--json", *options).out)
        return result["qrs_sensitivity"], result["qrs_positive_predictivity"]

    assert found("a.csv", test) == found("a.beats.csv", test) == ([19, 20], [19, 19])
    assert found("a.csv", tmp_path / "w.atr") == ([20, 20], [20, 20])
    assert found("w", test, "--start", 0)[0] == [len(SAMPLES) - 1, len(SAMPLES)]
    assert "the reference itself" in run("score", tmp_path / "a.csv", "--test", tmp_path / "a.beats.csv").err
