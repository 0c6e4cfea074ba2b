import numpy as np
import pytest
import wfdb
from synthetic import make_ecg, write_record

from edgeecg.datasets import (
    DS1,
    DS2,
    PACED,
    list_records,
    load_noise,
    load_record,
    patient_of,
    record_id,
    split_records,
)
from edgeecg.datasets.annotations import END_OF_TIME, read_annotations
from edgeecg.errors import InputError


def write_records(folder, names):
    for name in names:
        write_record(folder, name, seconds=3)


def test_the_three_lists_cover_mit_bih_once(data):
    assert sorted(DS1 + DS2 + PACED) == list_records("mitdb", data)
    assert split_records("mitdb", data) == (list(DS1), list(DS2))


def test_lead_ii_is_found_by_name(data):
    record = load_record("mitdb", "114", data)
    assert (record.id, record.lead, record.leads, record.fs) == ("mitdb/114", "MLII", ("V5", "MLII"), 360)
    assert (record.signal[0], len(record.sample)) == (pytest.approx(0.015), 1879)
    assert load_record("mitdb", "102", data).lead == "V5"


def test_ludb_counts_nothing_outside_its_annotated_beats(data):
    record = load_record("ludb", "1", data, lead="I")
    assert (record.lead, set(record.symbol)) == ("i", {"N"})
    assert record.ignored == ((0, record.sample[0] - 75), (record.sample[-1] + 75, END_OF_TIME))


def test_the_halves_of_the_noise_do_not_overlap(data):
    halves = [load_noise("em", half, data)[0] for half in ("train", "test")]
    assert len(halves[0]) == len(halves[1])
    np.testing.assert_array_equal(np.concatenate(halves), wfdb.rdsamp(str(data / "nstdb" / "em"))[0])


def test_a_partial_copy_lists_what_is_whole_and_splits_as_a_full_one(tmp_path):
    folder = tmp_path / "svdb"
    write_records(folder, ["801", "804", "805", "806", "808"])
    (folder / "805.dat").unlink()
    (folder / "806.atr").unlink()
    assert split_records("svdb", tmp_path) == (["801"], ["804", "808"])


def test_incart_keeps_a_patient_on_one_side(tmp_path):
    for name, patient in {"I03": 2, "I04": 2, "I07": 4, "I08": 4}.items():
        with write_record(tmp_path / "incartdb", name, seconds=3).with_suffix(".hea").open("a") as header:
            header.write(f"# patient {patient}\n")
    assert split_records("incartdb", tmp_path) == (["I03", "I04"], ["I07", "I08"])
    assert [patient_of("incartdb", name, tmp_path) for name in ("I03", "I04")] == ["incartdb/patient 2"] * 2


@pytest.mark.parametrize(
    "names", [["a", "b", "c", "d"], ["1", "3", "5", "7"], ["10_0", "11_0", "12_0", "13_0"]]
)
def test_any_folder_is_a_database(tmp_path, names):
    write_records(tmp_path / "ward", names)
    assert split_records(tmp_path / "ward") == (names[:3], names[3:])
    assert record_id("ward", names[0], tmp_path) == f"ward/{names[0]}"


def test_a_renamed_copy_cannot_pass_for_unseen_records(tmp_path):
    (tmp_path / "101.hea").write_text("101 1 360 650000\n101.dat 212 200 11 1024 0 0 0 MLII\n")
    write_record(tmp_path, "103", seconds=3)
    assert [record_id(tmp_path, name) for name in ("101", "103")] == ["mitdb/101", f"{tmp_path.name}/103"]


def test_a_record_comes_in_millivolts_with_its_beats(tmp_path):
    header = write_record(tmp_path, "a", seconds=10, leads=("V1", "V2")).with_suffix(".hea")
    header.write_text(header.read_text().replace("/mV", "/uV"))
    signal, samples, symbols = make_ecg(10, 360)
    record = load_record(tmp_path, "a")
    np.testing.assert_allclose(record.signal, signal / 1000, atol=1e-6)
    assert (record.sample.tolist(), record.symbol.tolist()) == (samples.tolist(), symbols.tolist())


def test_flutter_and_shutdowns_are_read_as_stretches(tmp_path):
    marks = [(100, "N", 0), (150, "+", 0), (200, "[", 0), (250, "V", 0), (300, "]", 0), (400, "~", -1)]
    marks += [(500, "~", 0), (600, "A", 0), (650, "~", 1), (700, "~", -1), (900, "N", 0), (950, "[", 0)]
    sample, symbol, subtype = zip(*marks, strict=True)
    wfdb.wrann("a", "atr", np.array(sample), list(symbol), np.array(subtype), write_dir=str(tmp_path))
    beats = read_annotations(tmp_path / "a.atr", 100, 1000)
    assert (beats.sample.tolist(), beats.symbol.tolist()) == ([100, 600, 900], ["N", "A", "N"])
    assert beats.ignored == ((200, 300), (950, END_OF_TIME))
    assert beats.unreadable == ((400, 500), (615, 885))


def test_annotations_at_another_rate_are_converted(tmp_path):
    wfdb.wrann("a", "tst", np.array([1000, 2500]), ["N", "V"], fs=1000, write_dir=str(tmp_path))
    assert read_annotations(tmp_path / "a.tst", 360, 1000).sample.tolist() == [360, 900]


def test_errors_name_the_cause(tmp_path):
    write_record(tmp_path / "ward", "a", seconds=3)
    write_record(tmp_path / "ward", "cut", seconds=3).with_suffix(".dat").write_bytes(b"\0" * 40)
    (tmp_path / "nstdb").mkdir()
    cases = {
        r"no lead 'aVR'\. Choose from MLII, V5": lambda: load_record("ward", "a", tmp_path, "aVR"),
        r"b\.hea does not exist": lambda: load_record("ward", "b", tmp_path),
        "cut is not a readable WFDB record": lambda: load_record("ward", "cut", tmp_path),
        "'clinic' is neither a folder": lambda: list_records("clinic", tmp_path),
        "holds no annotated WFDB record": lambda: list_records(tmp_path),
        "em holds noise and no beats": lambda: load_record("nstdb", "em", tmp_path),
        "no noise 'hum'": lambda: load_noise("hum", "train", tmp_path),
        "no half 'all'": lambda: load_noise("em", "all", tmp_path),
    }
    for message, call in cases.items():
        with pytest.raises(InputError, match=message):
            call()
