"""The first formats with rhythms: a model with flags, rhythm marks, and the keys that came with them."""

import json

import numpy as np
from released.stored import EVERY_RHYTHM, FLAGGED_MODEL, RHYTHMS, output_of
from synthetic import make_rhythms

from edgeecg.datasets.annotations import read_annotations
from edgeecg.frontends import make_frontend
from edgeecg.runtime.model import load_model
from edgeecg.runtime.stream import extract_beats
from edgeecg.scoring.episodes import marked_episodes

SIGNAL, PEAKS, _, _ = make_rhythms(EVERY_RHYTHM, 250)
RECEIPT = json.loads((RHYTHMS / "results" / ".finished" / "strip.json").read_text())


def test_a_model_with_flags_gives_what_it_gave():
    model = load_model(FLAGGED_MODEL)
    today = model.predict(extract_beats(SIGNAL, 250, make_frontend(model.info.frontend), PEAKS).inputs)
    assert model.info.flags == ("AF", "noise")
    assert np.abs(today - json.loads((RHYTHMS / "outputs.json").read_text())).mean() < 0.001


def test_stored_rhythm_marks_are_read_as_their_episodes():
    episodes = marked_episodes(read_annotations(RHYTHMS / "results" / "strip.edge", 250, len(SIGNAL)))
    assert [episode.to_dict() for episode in episodes] == RECEIPT["outcome"]["summaries"][0]["episodes"] != []


def keys_of(value, path=""):
    """The path of every key, through the first item of each list."""
    if isinstance(value, list):
        yield from (found for each in value[:1] for found in keys_of(each, path))
    elif isinstance(value, dict):
        for key, each in value.items():
            yield f"{path}.{key}"
            yield from keys_of(each, f"{path}.{key}")


def test_the_results_keep_their_keys(tmp_path):
    np.save(tmp_path / "strip.npy", SIGNAL)
    output_of("classify --fs 250", tmp_path / "strip.npy", "--model", FLAGGED_MODEL, "--out", tmp_path)
    today = json.loads((tmp_path / ".finished" / "strip.json").read_text())
    assert set(keys_of(RECEIPT)) <= set(keys_of(today))
