"""Version 1 of the rhythm network's file, of its inputs and of its run."""

import json
from pathlib import Path

import numpy as np
from synthetic import make_conduction

from edgeecg.datasets import AnnotatedRecord
from edgeecg.models.rhythm import context_beats
from edgeecg.runtime.classify import classify
from edgeecg.runtime.model import load_model
from edgeecg.training.rhythm.data import rhythm_beats
from edgeecg.training.rhythm.fitting import keras_predictor, probabilities_of
from edgeecg.training.rhythm.plan import read_plan
from edgeecg.training.rhythm.train import load_rhythm_network

FOLDER = Path(__file__).with_name("rhythm-network-1")
SIGNAL = np.concatenate([make_conduction(name, 30, 250, 10) for name in ("Wenckebach", "flutter", "paced")])


def by_the_file():
    return classify(SIGNAL, 250, model=load_model(None, FOLDER / "rhythm.tflite")).evidence.beats["rhythms"]


def by_the_run():
    network, none = load_rhythm_network(FOLDER / "run"), np.zeros(0, int)
    record = AnnotatedRecord(
        250, len(SIGNAL), none, none.astype(str), id="", signal=SIGNAL, lead="", leads=()
    )
    return probabilities_of(keras_predictor(network), context_beats(network), rhythm_beats(record))


def test_the_file_gives_what_it_gave():
    assert np.abs(by_the_file() - json.loads((FOLDER / "expected.json").read_text())["file"]).mean() < 0.003


def test_the_run_opens_and_gives_what_it_gave():
    settings, trained_on = read_plan(FOLDER / "run")
    assert (settings.epochs, settings.databases[0], "ptbxl/train" in trained_on) == (8, "ptbxl", True)
    assert np.abs(by_the_run() - json.loads((FOLDER / "expected.json").read_text())["run"]).mean() < 0.003
