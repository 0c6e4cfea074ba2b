"""`train --model rhythm` and its export, on made-up databases."""

import json
from dataclasses import replace

import numpy as np
import pytest
from command_line import run
from synthetic import make_ecg
from wearer_data import write_everything

import edgeecg
from edgeecg.base.beats import BeatSet
from edgeecg.datasets import AnnotatedRecord
from edgeecg.rhythms.network_inputs import SHAPES
from edgeecg.runtime.inspection import inspect_network
from edgeecg.runtime.model import load_model
from edgeecg.runtime.rhythm_model import load_rhythm_model
from edgeecg.training.rhythm import targets


def test_a_beat_may_be_in_the_rhythms_that_its_marks_allow():
    sample = 100 * np.arange(1, 21)
    marks = ((0, 850, "N"), (851, 1450, "AFIB"), (1451, 1750, "VF"), (1751, 2100, "P"))
    symbol = np.array([*"N" * 18, "/", "V"])
    record = AnnotatedRecord(100, 2100, sample, symbol, rhythms=marks, id="", signal=None, lead="", leads=())
    allowed, other, af = targets.allowed_rhythms(record, sample).tolist(), targets.OTHER, targets.AF
    assert allowed[:14] == [other] * 8 + [other | af] * 2 + [af] * 4
    assert allowed[14:] == [targets.ANY & ~targets.PACED] * 3 + [other | af, targets.PACED, other | af]


def test_a_fast_run_of_s_beats_is_svt_though_no_rhythm_was_marked():
    sample, symbol = np.cumsum([80] * 8 + [40] * 10 + [80] * 8), np.array([*"N" * 8, *"S" * 10, *"N" * 8])
    record = AnnotatedRecord(
        100, 2000, sample, symbol, rhythms=((0, 2000, "N"),), id="", signal=None, lead="", leads=()
    )
    allowed = targets.allowed_rhythms(record, sample)
    assert (set(allowed[:9]), set(allowed[15:18]), set(allowed[21:])) == (
        {targets.OTHER},
        {targets.SVT},
        {targets.OTHER},
    )
    assert set(targets.allowed_rhythms(replace(record, rhythms=()), sample)[15:18]) == {targets.SVT}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--balance smote", "no choice of balance"),
        ("--folds 2", "no choice of folds"),
        ("--resume --out .", "no run of the rhythm"),
    ],
)
def test_a_beat_models_choices_are_refused(arguments, cause):
    status, _, err = run("train", "--model", "rhythm", *arguments.split())
    assert (status, cause in err) == (1, True)


@pytest.mark.trains
def test_batches_give_each_beat_the_context_that_a_device_would():
    from edgeecg.models import rhythm
    from edgeecg.training.rhythm.batches import RunBatches, RunReader
    from edgeecg.training.rhythm.fitting import keras_predictor, probabilities_of

    rng, counts = np.random.default_rng(0), np.r_[np.arange(5), np.arange(150), np.arange(30)]
    inputs = {name: rng.integers(-127, 128, (len(counts), *shape), np.int8) for name, shape in SHAPES.items()}
    beats = BeatSet(inputs, np.arange(1, len(counts) + 1, dtype=np.uint8), counts, counts)
    network = rhythm.build()
    reader = RunReader(network)
    batch, rows = next(iter(RunBatches([beats], reader.context).epoch(0, 1)))
    rows, outputs = rows.numpy()[0], reader(batch).numpy()[0]
    assert set(rows) == set(range(len(counts) + 1))
    expected = probabilities_of(keras_predictor(network), reader.context, beats)
    np.testing.assert_allclose(outputs[rows > 0], expected[rows[rows > 0] - 1], atol=1e-5)


@pytest.mark.trains
def test_it_trains_resumes_prunes_and_goes_with_a_beat_model(tmp_path, monkeypatch):
    monkeypatch.setenv("EDGEECG_DATA", str(write_everything(tmp_path / "data")))
    monkeypatch.chdir(tmp_path)
    status, out, _ = run("train", "--model", "rhythm", "--db", "ptbxl", "--db", "chapman", "--epochs", 1)
    assert (status, "AVB" in out) == (0, True)
    assert run("train", "--resume", "--epochs", 2).status == 0
    (folder,) = (tmp_path / "runs").iterdir()
    assert [each["epoch"] for each in json.loads((folder / "results.json").read_text())["history"]] == [1, 2]
    assert "is a run of the rhythm network" in run("evaluate", folder).err
    assert "export it to int8" in run("export", "--tflite", "float16").err

    status, out, _ = run("export", "--prune-channels", 0.5, "--prune", 0.3, "--tune-epochs", 1, "--json")
    assert (status, list(json.loads(out)["stages"])) == (0, ["Keras", "pruned", "int8"])
    model = load_model(None, "model.tflite")
    ours, bundled = (inspect_network(each.content) for each in (model.rhythms, load_rhythm_model()))
    assert (ours.macs < 0.6 * bundled.macs, ours.float_ops) == (True, ())
    assert {"ptbxl/train", "chapman/train", "ltafdb/01"} <= set(model.rhythms.info.trained_on)
    assert len(edgeecg.classify(make_ecg(20, 250)[0], 250, model=model)) == 25
