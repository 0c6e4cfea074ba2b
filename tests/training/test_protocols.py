from dataclasses import replace

import numpy as np
import pytest
from synthetic import write_record
from training_data import TEST_RECORDS, TRAINING_RECORDS, register

from edgeecg.datasets import DS1, DS2, load_record
from edgeecg.errors import InputError
from edgeecg.training.protocols import choose_validation_patients, make_split
from edgeecg.training.settings import choose_settings


def split_of(db, **choices):
    return make_split(choose_settings("toy", databases=[db], **choices))


def identities(beats):
    return set(zip(beats.record.tolist(), beats.sample.tolist(), strict=True))


def each_lead_and_a_copy(leads, rng, data):
    return [*leads, replace(leads[0], signal=leads[0].signal + rng.normal(0, 0.02, len(leads[0].signal)))]


def test_inter_keeps_each_patient_on_one_side(clinic):
    split = split_of(clinic)
    assert sorted(split.train.records() + split.validation.records()) == TRAINING_RECORDS
    assert len(split.validation.records()) == 1
    assert split.load_test().records() == TEST_RECORDS


def test_inter_on_mitdb_never_trains_on_ds2(tmp_path):
    for name in (*DS1[:3], *DS2[:2], "102"):
        write_record(tmp_path / "mitdb", name, seconds=20)
    split = split_of("mitdb", data=tmp_path)
    assert sorted(split.train.records() + split.validation.records()) == [f"mitdb/{n}" for n in DS1[:3]]
    assert split.load_test().records() == [f"mitdb/{name}" for name in DS2[:2]]


def test_intra_puts_each_beat_on_one_side_and_each_class_on_all(clinic):
    split = split_of(clinic, protocol="intra")
    sides = [split.train, split.validation, split.load_test()]
    total = sum(len(load_record(clinic, str(number)).sample) for number in range(1, 7))
    assert sum(map(len, sides)) == len(set().union(*map(identities, sides))) == total
    assert [len(side) / total for side in sides] == pytest.approx([0.63, 0.07, 0.3], abs=0.01)
    assert all(set(side.label) == {0, 1, 2, 3} for side in sides)


def test_a_beats_two_leads_stay_on_one_side(clinic, monkeypatch):
    single = split_of(clinic, protocol="intra")
    register(monkeypatch, extra_leads=("V5",))
    both = split_of(clinic, protocol="intra")
    assert len(both.train) == 2 * len(single.train)
    assert identities(both.train).isdisjoint(identities(both.load_test()) | identities(both.validation))


def test_paced_records_join_only_under_intra(tmp_path, monkeypatch):
    for name in (*DS1[:2], "102"):
        write_record(tmp_path / "mitdb", name, seconds=20)
    register(monkeypatch, paced=True)
    assert "mitdb/102" in split_of("mitdb", data=tmp_path, protocol="intra").train.records()
    inter = split_of("mitdb", data=tmp_path)
    assert "mitdb/102" not in inter.train.records() + inter.validation.records()


def test_two_records_of_one_patient_stay_together(tmp_path):
    for number, patient in enumerate([1, 2, 3, 1, 2, 3], 1):
        header = write_record(tmp_path / "incartdb", f"I0{number}", seconds=20, seed=number).with_suffix(
            ".hea"
        )
        header.write_text(f"{header.read_text()}# patient {patient}\n")
    first, second = split_of("incartdb", data=tmp_path).validation.records()
    assert int(second[-1]) - int(first[-1]) == 3


def test_the_seed_decides_the_split(clinic):
    first, again, other = (identities(split_of(clinic, protocol="intra", seed=n).train) for n in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize(("protocol", "copies"), [("inter", 3), ("intra", 1)])
def test_views_reach_only_the_training_side_of_inter(clinic, monkeypatch, protocol, copies):
    plain = split_of(clinic, protocol=protocol)
    register(monkeypatch, views=each_lead_and_a_copy)
    augmented = split_of(clinic, protocol=protocol)
    assert len(augmented.train) == copies * len(plain.train)
    np.testing.assert_array_equal(augmented.validation.inputs["beat"], plain.validation.inputs["beat"])
    np.testing.assert_array_equal(augmented.load_test().inputs["beat"], plain.load_test().inputs["beat"])


def test_detected_beats_get_the_label_of_their_reference_beat(clinic):
    reference, detected = (split_of(clinic, peaks=peaks).train for peaks in ("reference", "detected"))
    truth = dict(zip(zip(reference.record, reference.sample, strict=True), reference.label, strict=True))
    assert len(detected) > 0.97 * len(reference)
    assert detected.label.tolist() == [
        truth[key] for key in zip(detected.record, detected.sample, strict=True)
    ]
    depth = detected.inputs["beat"][:, 90:110, 0].min(axis=1)
    assert np.median(depth[detected.label == 2]) < -0.5 < np.median(depth[detected.label == 0])


def test_a_limit_keeps_every_class(clinic):
    beats = split_of(clinic, limit=40).train
    assert beats.counts("NSVF") == {"N": 10, "S": 10, "V": 10, "F": 10}


def test_validation_patients_leave_the_only_holder_of_a_class_in_training():
    counts = np.array([[1000, 0]] * 9 + [[1000, 400]])
    for seed in range(20):
        held = choose_validation_patients(counts, 0.2, seed)
        assert held.sum() == 2
        assert not held[-1]


def test_one_record_cannot_be_split_by_patient(tmp_path):
    write_record(tmp_path / "alone", "1", seconds=20)
    with pytest.raises(InputError, match=r"needs two training patients or more.*--protocol intra"):
        split_of(tmp_path / "alone")


def test_one_class_is_not_enough(tmp_path):
    for name in "12":
        write_record(tmp_path / "healthy", name, seconds=20, rhythm="N")
    with pytest.raises(InputError, match="two classes or more"):
        split_of(tmp_path / "healthy")


def test_a_record_in_two_databases_is_refused(tmp_path):
    folders = [write_record(tmp_path / site / "ward", "1", seconds=20).parent for site in "ab"]
    with pytest.raises(InputError, match="both hold ward/1"):
        make_split(choose_settings("toy", databases=folders))
