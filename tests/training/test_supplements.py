"""Which of the further databases reach the default recipe's training beats, and which never may."""

import shutil
import warnings

import numpy as np
import pytest
from wearer_data import write_day, write_everything, write_holters, write_marks, write_materials, write_noise

from edgeecg.datasets import load_record
from edgeecg.datasets.patients import patient_of_id
from edgeecg.errors import InputError, InputWarning
from edgeecg.training import protocols
from edgeecg.training.data import prepare
from edgeecg.training.data.supplements import supplement_folds
from edgeecg.training.protocols import make_split
from edgeecg.training.settings import choose_settings

pytestmark = pytest.mark.trains

TEST_SIDE = {"mitdb/100", "svdb/800", "nsrdb/16272", "vfdb/420", "cinc2017/A00005", "cinc2017/A00010"}
TEST_SIDE |= {"ptbxl/00003_lr", "chapman/JS00004"}


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    return write_everything(tmp_path_factory.mktemp("everything"))


def split_of(root, earlier=None, **choices):
    return make_split(choose_settings("tiny", data=root, **choices), earlier)


def patients(beats):
    return set(map(patient_of_id, beats.records()))


def test_every_supplement_trains_but_no_test_or_validation_patient_does(root):
    split = split_of(root)
    trained = split.train.records()
    assert {
        "ptbxl/00001_lr",
        "chapman/JS00001",
        "qtdb/sel301",
        "vfdb/418",
        "cinc2017/A00001",
        "cinc2017/A00002",
    } <= set(trained)
    assert len(patients(split.validation)) == 1
    assert patients(split.train).isdisjoint(TEST_SIDE | patients(split.validation))
    assert split.timings == ("ltafdb/01", "nsr2db/nsr001", "afdb/04043")
    assert split.flags == ("AF", "noise")
    assert [name for name in split.run_records().train if "cinc" in name] == ["cinc2017/train"]


@pytest.mark.parametrize("fold", range(3))
def test_a_fold_holds_its_patients_out_of_every_database(root, fold):
    split = split_of(root, fold=(fold, 3))
    held = {
        patient_of_id(f"{db}/{name}")
        for db in ("ptbxl", "chapman", "qtdb", "vfdb", "cinc2017")
        for name in supplement_folds(db, root, 3)[fold]
    }
    supplemented = {patient_of_id(name) for name in split.train.records() if name[:4] not in ("mitd", "svdb")}
    assert min(len(held), len(supplemented)) >= 3
    assert supplemented.isdisjoint(held)
    assert patients(split.train).isdisjoint(
        TEST_SIDE | patients(split.validation) | patients(split.load_test())
    )


@pytest.mark.parametrize(
    "choices", [{"databases": ["mitdb"]}, {"protocol": "intra"}, {"limit": 100}], ids=str
)
def test_supplements_come_only_with_the_whole_recipe(root, choices):
    assert {name.split("/")[0] for name in split_of(root, **choices).train.records()} <= {"mitdb", "svdb"}


def test_what_is_missing_is_named_each_time_and_a_run_keeps_to_what_it_had(root, tmp_path):
    write_holters(tmp_path)
    for _ in ("prepared", "cached"):
        with pytest.warns(InputWarning) as caught:
            before = split_of(tmp_path)
        fetches = [str(each.message).split("edgeecg download ")[1].split()[0] for each in caught]
        assert sorted(fetches) == [
            "afdb",
            "chapman",
            "cinc2017",
            "ltafdb",
            "nsr2db",
            "nstdb",
            "ptbxl",
            "qtdb",
            "vfdb",
        ]
    assert "AF" not in before.flags
    after = split_of(root, before.run_records())
    assert (after.train.records(), after.flags) == (before.train.records(), before.flags)
    assert after.train.hints.shape[1] == 1 + len(before.flags)
    with (
        pytest.warns(InputWarning),
        pytest.raises(InputError, match="missing: chapman/train, cinc2017/train"),
    ):
        split_of(tmp_path, split_of(root).run_records())


@pytest.mark.parametrize("limit", [None, 3])
def test_a_run_keeps_its_sides_when_the_draw_would_differ(root, monkeypatch, limit):
    before = split_of(root, databases=["mitdb"], limit=limit)
    draw = protocols.choose_validation_patients
    monkeypatch.setattr(protocols, "choose_validation_patients", lambda *given: np.roll(draw(*given), 1))
    assert split_of(root, databases=["mitdb"], limit=limit).run_records() != before.run_records()
    assert (
        split_of(root, before.run_records(), databases=["mitdb"], limit=limit).run_records()
        == before.run_records()
    )


def test_a_held_out_patient_whose_beat_times_are_borrowed_is_warned_of(root, tmp_path):
    shutil.copytree(root / "mitdb", tmp_path / "ltafdb")
    with pytest.warns(InputWarning) as caught:
        split_of(tmp_path, databases=["ltafdb"])
    assert any("borrows the beat times of ltafdb/1" in str(each.message) for each in caught)


def mark_fibrillation(root):
    for name in ("101", "106"):
        record = load_record("mitdb", name, root)
        write_marks(root / "mitdb" / name, "atr", 128, record.sample, record.symbol, [(0, "AFIB")])


def refit_the_gate(monkeypatch):
    weights = prepare.bundled_weights()
    monkeypatch.setattr(prepare, "bundled_weights", lambda: weights + 1)


CHANGES = {
    "nothing": lambda root, _: None,
    "a test day": lambda root, _: write_day(root, "ltafdb/04", 0.7),
    "a new day": lambda root, _: write_day(root, "ltafdb/03", 0.7),
    "a changed day": lambda root, _: write_day(root, "ltafdb/01", 0.7),
    "lost days": lambda root, _: shutil.rmtree(root / "nsr2db"),
    "other noise": lambda root, _: write_noise(root, seed=1),
    "lost noise": lambda root, _: shutil.rmtree(root / "nstdb"),
    "rhythm marks": lambda root, _: mark_fibrillation(root),
    "the gate": lambda _, monkeypatch: refit_the_gate(monkeypatch),
}


@pytest.mark.parametrize("change", CHANGES)
def test_beats_are_prepared_anew_when_what_went_into_them_changes(tmp_path, monkeypatch, change):
    write_holters(tmp_path, seconds=15)
    write_materials(tmp_path)
    monkeypatch.setenv("EDGEECG_DATA", str(tmp_path))
    split_of(None, databases=["mitdb"])
    CHANGES[change](tmp_path, monkeypatch)
    viewed, view = [], prepare._viewed
    monkeypatch.setattr(prepare, "_viewed", lambda *given: viewed.append(given[2]) or view(*given))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        split_of(None, databases=["mitdb"])
    assert any(viewed) == (change not in ("nothing", "a test day"))
