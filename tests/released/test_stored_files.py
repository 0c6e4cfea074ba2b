"""What 0.1.0 stored beside its models still opens: runs, checkpoints, results, receipts and benchmarks."""

import json
import runpy
import shutil
from pathlib import Path

import numpy as np
import pytest
from released.stored import CHECKOUT, MODEL, RELEASE, output_of, recorded

import edgeecg.models.layers  # noqa: F401 (as the docs say to do before loading a .keras file)
from edgeecg.base.backend import keras
from edgeecg.training.runs.storage import load_run


def test_every_layer_loads_and_computes_what_it_did():
    network, stored = keras.saving.load_model(RELEASE / "layers.keras"), recorded("layers")
    probabilities = network([np.array(each) for each in stored["inputs"]])
    np.testing.assert_allclose(probabilities, stored["probabilities"], atol=1e-4)


def test_a_run_with_our_own_layers_predicts_what_it_did(scratch):
    stored = load_run(RELEASE / "run")
    (labels, probabilities), test = stored.test_predictions(), stored.load_split().load_test()
    np.testing.assert_array_equal(test.label, labels)
    np.testing.assert_allclose(stored.predict(test.inputs), probabilities, atol=1e-3)


def test_a_run_with_our_own_layers_exports(scratch):
    figures = json.loads(output_of("export --json", RELEASE / "run"))
    assert (figures["float_ops"], figures["agreement"] > 90) == ([], True)
    assert json.loads(output_of("classify mitdb/100 --model model.tflite --json"))["beats"] > 70


def test_training_carries_on_from_a_checkpoint(scratch):
    shutil.copytree(RELEASE / "run", "run")
    output_of("train --resume --out run --epochs 2")
    first, second = load_run("run").results["history"]
    assert [first] == load_run(RELEASE / "run").results["history"]
    assert second["loss"] < first["loss"]


def test_a_baseline_is_fitted_again_to_the_same_result(scratch):
    stored = load_run(RELEASE / "baseline")
    validation = stored.load_split().validation
    accuracy = 100 * np.mean(stored.predict(validation.inputs).argmax(axis=1) == validation.label)
    assert accuracy == pytest.approx(stored.results["validation"]["accuracy"], abs=2)


def test_stored_annotations_score_as_they_did(scratch):
    today = json.loads(output_of("score mitdb/100 --start 0 --json --test", RELEASE / "results" / "100.edge"))
    released = recorded("score")
    assert [today[key] for key in ("matrix", "qrs")] == [released[key] for key in ("matrix", "qrs")]


def test_a_receipt_keeps_another_recording_off_its_results(scratch):
    shutil.copytree(RELEASE / "results", "results")
    output_of("classify mitdb/100.hea --out results")
    assert Path("results/100-2.beats.csv").is_file()
    assert Path("results/100.beats.csv").read_bytes() == (RELEASE / "results" / "100.beats.csv").read_bytes()


def test_a_rerun_over_released_results_reports_all_that_a_fresh_run_does(scratch):
    shutil.copytree(RELEASE / "results", "results")
    receipt, files = (
        Path("results/.finished/100.json"),
        [scratch / "mitdb/100.hea", scratch / "mitdb/100.dat"],
    )
    here = {
        "source": str(files[0].resolve()),
        "files": [[file.stat().st_size, file.stat().st_mtime_ns] for file in files],
    }
    receipt.write_text(json.dumps(json.loads(receipt.read_text()) | here))
    again, fresh = (
        json.loads(output_of(f"classify mitdb/100.hea --json --out {out} --model", MODEL))
        for out in ("results", "fresh")
    )
    assert again.keys() == fresh.keys()
    assert not Path("results/100-2.beats.csv").exists()


def test_a_boards_benchmark_file_merges(tmp_path, capsys):
    merge = runpy.run_path(str(CHECKOUT / "firmware_bench" / "merge.py"))
    merge["main"]([str(RELEASE / "board.json"), "--plot", str(tmp_path / "latency.png")])
    p50_ms = recorded("board")["results"][0]["network"]["p50_ms"]
    assert f"| desk | tiny.tflite | {p50_ms:.3f} /" in capsys.readouterr().out
