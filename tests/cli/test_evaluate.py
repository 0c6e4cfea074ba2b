import json
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from command_line import run
from released.stored import FLAGGED_MODEL, MODEL
from synthetic import make_ecg, write_record

from edgeecg.detector import gate
from edgeecg.rhythms import ventricular_network
from edgeecg.runtime.model import load_model

RHYTHM = "NLNjNVNNANN/"
SYMBOLS = make_ecg(30, 360, rhythm=RHYTHM)[2].tolist()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    root = tmp_path_factory.mktemp("data")
    others = (
        "qtdb/sel114",
        "qtdb/sel803",
        "qtdb/sel308",
        "nstdb/118e24",
        "cudb/cu04",
        "vfdb/418",
        "ltafdb/00",
    )
    for name in ("ward/a", "ward/b", "ward/c", "mitdb/100", "mitdb/101", "mitdb/102", *others):
        write_record((root / name).parent, (root / name).name, seconds=30, rhythm=RHYTHM)
    (root / "ltafdb" / "00.dat").unlink()
    return root


@pytest.fixture
def evaluate(folder, monkeypatch):
    """Run the command on a model that gives every beat its last class."""

    def run_with(*options, db="ward", classes="NSFV", trained_on=(), as_json=True):
        info = replace(load_model().info, classes=tuple(classes), trained_on=trained_on, details={}, flags=())
        answer = np.eye(len(classes), dtype=np.float32)[-1]
        model = SimpleNamespace(
            info=info, predict=lambda inputs: np.tile(answer, (len(next(iter(inputs.values()))), 1))
        )
        monkeypatch.setattr("edgeecg.cli.evaluate.open_model", lambda *_: model)
        outcome = run("evaluate", "--db", db, "--data", folder, "--start", 0, *options, *["--json"] * as_json)
        return (json.loads(outcome.out) if as_json and not outcome.status else outcome.out), outcome.err

    return run_with


def count(symbols):
    return sum(symbol in symbols for symbol in SYMBOLS)


def test_detected_peaks_are_scored_by_ec57_gross_and_by_record(evaluate):
    result, _ = evaluate()
    assert (result["peaks"], result["grouping"], result["records"]) == ("detected", "ec57", ["a", "b", "c"])
    assert result["qrs_sensitivity"] == [3 * len(SYMBOLS)] * 2
    assert result["per_record"]["b"]["veb_positive_predictivity"] == [count("V"), count("NLjVA")]
    assert result["sveb_sensitivity"] == [0, 3 * count("jA")]


def test_reference_peaks_give_the_papers_figures(evaluate):
    result, _ = evaluate("--peaks", "reference", "--record", "a")
    assert (result["grouping"], result["beats_of_other_classes"]) == ("papers", count("/"))
    assert [row[-1] for row in result["confusion"]] == [count("NLj"), count("A"), 0, count("V")]
    assert (result["per_class"]["V"]["sensitivity"], result["per_class"]["V"]["specificity"]) == (100, 0)


def test_a_models_own_classes_are_kept_for_the_papers_and_grouped_for_ec57(evaluate):
    result, _ = evaluate("--peaks", "reference", "--record", "a", classes="NL/A")
    assert [row[-1] for row in result["confusion"]] == [count(symbol) for symbol in "NL/A"]
    assert (result["grouping"], result["beats_of_other_classes"]) == (None, count("jV"))
    assert evaluate("--record", "a", classes="NL/A")[0]["sveb_sensitivity"] == [count("jA")] * 2


def test_records_seen_in_training_are_left_out_and_named(evaluate, monkeypatch):
    monkeypatch.setattr(gate, "trained_on", lambda: ("ward/a", "ward/b"))
    result, err = evaluate(trained_on=("ward/a", "other/c"))
    assert (result["records"], result["left_out"]) == (
        ["c"],
        {"model": ["a"], "detector": ["b"], "VF judge": []},
    )
    assert "the model was trained on them: a\n" in err
    assert "the detector was trained on them: b\n" in err
    assert evaluate("--peaks", "reference", trained_on=("ward/a",))[0]["records"] == ["b", "c"]
    assert "Use --peaks reference" in evaluate("--record", "b")[1]
    assert "trained on every record" in evaluate("--record", "a", trained_on=("ward/a",))[1]


def test_mit_bih_means_ds2_and_a_partial_copy_is_pointed_out(evaluate):
    result, err = evaluate(db="mitdb")
    assert (result["records"], len(result["absent"])) == (["100"], 21)
    assert "not the whole of DS2" in err


@pytest.mark.parametrize(
    ("peaks", "phrases"),
    [
        ("detected", ["inter-patient, detected peaks, EC57", "escape beats are S", "gross", "average"]),
        ("reference", ["inter-patient, reference peaks", "escape beats are N", "specificity", "macro F1"]),
    ],
)
def test_the_printout_names_protocol_and_grouping(evaluate, peaks, phrases):
    out, _ = evaluate("--peaks", peaks, as_json=False)
    assert [phrase for phrase in phrases if phrase not in out] == []


def test_errors_name_their_remedy(evaluate):
    assert "no record z. Choose from a b c" in evaluate("--record", "z")[1]
    assert "no lead 'aVF'" in evaluate("--lead", "aVF")[1]


def test_the_real_model_needs_long_records_and_a_real_file(folder):
    assert "pass --start 0" in run("evaluate", "--db", folder / "ward").err
    assert "pass --start 0" in run("evaluate", FLAGGED_MODEL, "--db", folder / "vfdb", "--allow-seen").err
    assert "not a TFLite model" in run("evaluate", folder / "ward" / "a.dat", "--db", folder / "ward").err


def test_a_patient_seen_in_another_database_is_left_out(evaluate, monkeypatch):
    monkeypatch.setattr(gate, "trained_on", lambda: ("svdb/803",))
    result, _ = evaluate(db="qtdb", trained_on=("mitdb/114",))
    assert result["records"] == ["sel308"]
    assert result["left_out"] == {"model": ["sel114"], "detector": ["sel803"], "VF judge": []}


def test_the_vf_judges_records_are_seen_with_every_model(folder, monkeypatch):
    monkeypatch.setattr(ventricular_network, "trained_on", lambda: ("ward/a",))
    arguments = "--db", folder / "ward", "--start", "0"
    assert "the VF judge was trained on them: a\n" in run("evaluate", FLAGGED_MODEL, *arguments).err
    assert "The VF judge" in run("evaluate", FLAGGED_MODEL, *arguments, "--record", "a").err
    assert "VF judge" in run("evaluate", MODEL, *arguments).err


def test_the_noise_stress_records_are_scored_on_request_and_never_as_unseen(evaluate):
    assert "--allow-seen" in evaluate(db="nstdb")[1]
    result, err = evaluate("--allow-seen", db="nstdb")
    assert (result["protocol"], result["seen"], result["qrs"]["true"]) == ("seen", ["118e24"], len(SYMBOLS))
    assert "used in training" in err
    assert "inter-patient" not in evaluate("--allow-seen", db="nstdb", as_json=False)[0]


def test_beats_without_classes_are_scored_for_qrs_alone(evaluate):
    result, _ = evaluate(db="cudb")
    assert (result["classes_scored"], result["qrs"]["true"]) == (False, len(SYMBOLS))
    assert result["veb_positive_predictivity"] == result["veb_sensitivity"] == [0, 0]
    out, _ = evaluate(db="cudb", as_json=False)
    assert "only QRS is scored" in out
    assert "V Se" not in out
    assert "neither teach nor test classes" in evaluate("--peaks", "reference", db="cudb")[1]


def test_a_database_without_beats_or_signals_is_refused(evaluate):
    assert "vfdb marks rhythms and no beats" in evaluate("--peaks", "reference", db="vfdb")[1]
    assert "annotations and no signals" in evaluate(db="ltafdb")[1]
