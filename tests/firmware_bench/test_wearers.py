"""Floors and ceilings just beside the false alarms of docs/model-card.md."""

import importlib
from pathlib import Path

import pytest

from edgeecg.runtime.model import load_model

DATABASES = ("mitdb", "svdb", "qtdb", "nsrdb", "cinc2017", "ltafdb", "running", "cpsc2019")
AT_MOST = {
    "healthy: false ectopic beats an hour": 1,
    "healthy: false runs": 0,
    "healthy: Q beats, %": 0.05,
    "healthy: episodes of any kind": 0,
    "exercise: beats falsely ectopic, %": 0.1,
    "exercise: recordings given a false run": 0,
    "exercise: Q beats, %": 0.4,
    "exercise: episodes of any kind": 0,
    "strips: normal ones with an ectopic label, %": 5.6,
    "strips: usable ones mostly unreadable, %": 0.3,
    "strips: Q beats in usable ones, %": 0.8,
    "strips: normal and AF ones with VT or VF, %": 0.6,  # three V beats are VT
}
AT_LEAST = {
    "strips: other ones with an ectopic label, %": 57,
    "strips: AF F1": 85,
    "cpsc2019: score": 0.77,
    "mitdb without 232: S F1": 42,
    "mitdb: AF time found, %": 97,
    "mitdb: other time left alone, %": 99.2,
    "synthetic strips, partly AF: F1": 80,
    "synthetic onsets of AF: reported within 30 s, %": 95,
}


@pytest.mark.filterwarnings("ignore::edgeecg.InputWarning")
def test_the_bundled_model_keeps_its_figures(data, monkeypatch):
    if missing := [db for db in DATABASES if not (data / db).is_dir()]:
        pytest.skip(f"needs {', '.join(missing)} under EDGEECG_DATA")
    monkeypatch.setenv("EDGEECG_DATA", str(data))
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "firmware_bench" / "accuracy")
    wearers, model = importlib.import_module("wearers"), load_model()
    people = wearers.tested_people(model.info)
    if (len(people.strips), len(people.holters["nsrdb"])) != (1705, 8):
        pytest.skip("the floors are for the people of the model card")
    figures = wearers.measure(model, people)
    assert {name: figures[name] for name, most in AT_MOST.items() if not figures[name] <= most} == {}
    assert {name: figures[name] for name, least in AT_LEAST.items() if not figures[name] >= least} == {}
