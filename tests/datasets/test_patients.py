import pytest
from synthetic import write_record

from edgeecg.datasets import list_records, patient_of, seen_records, split_records


def write_records(folder, names, fs=250):
    for name in names.split():
        write_record(folder, name, seconds=2, fs=fs)
    return folder


@pytest.mark.parametrize(
    ("record", "patient"),
    [
        ("qtdb/sel114", "mitdb/114"),
        ("qtdb/sel803", "svdb/803"),
        ("qtdb/sel16265", "nsrdb/16265"),
        ("qtdb/sel14046", "ltdb/14046"),
        ("qtdb/sele0121", "edb/e0118"),
        ("edb/e0122", "edb/e0118"),
        ("renamed/sel232", "mitdb/232"),
        ("nstdb/118e24", "mitdb/118"),
        ("nstdb/119e_6", "mitdb/119"),
        ("mitdb/202", "mitdb/202"),
        ("ltafdb/114", "ltafdb/114"),
    ],
)
def test_a_patient_has_one_name_in_every_database(tmp_path, record, patient):
    db, name = record.split("/")
    write_records(tmp_path / db, name)
    assert patient_of(db, name, tmp_path) == patient


@pytest.mark.parametrize("folder", ["qtdb", "renamed"])
def test_an_excerpt_takes_the_side_of_its_source(tmp_path, folder):
    names = "sel102 sel103 sel116 sel803 sel808 sele0124 sele0126 sele0136"
    train, test = split_records(write_records(tmp_path / folder, names))
    assert (train, test) == (["sel116", "sel803", "sele0124", "sele0126"], ["sel103", "sel808", "sele0136"])


def test_test_patients_are_not_moved_to_fill_an_empty_training_side(tmp_path):
    names = "sel103 sel117 sel808 sel820"
    assert split_records(write_records(tmp_path, names)) == ([], names.split())


def test_the_noise_is_no_record(tmp_path):
    (write_records(tmp_path / "nstdb", "118e24 119e_6 em") / "em.atr").unlink()
    assert list_records("nstdb", tmp_path) == ["118e24", "119e_6"]


@pytest.mark.parametrize(
    ("trained_on", "seen"),
    [
        ("mitdb/114", ["sel114"]),
        ("qtdb/sele0122", ["sele0121"]),
        ("mine/sel301", ["sel301"]),  # as a model that did not recognise the folder stored it
        ("ltafdb/114", []),
    ],
)
def test_a_patient_is_seen_under_any_name(tmp_path, trained_on, seen):
    assert seen_records([trained_on], write_records(tmp_path / "mine", "sel114 sel301 sele0121")) == seen


def test_records_that_a_header_gives_to_one_patient_are_seen_together(tmp_path):
    folder = write_records(tmp_path / "incartdb", "I03 I04 I05")
    for name, patient in {"I03": 2, "I04": 2, "I05": 3}.items():
        with (folder / f"{name}.hea").open("a") as header:
            header.write(f"# patient {patient}\n")
    assert seen_records(["incartdb/I03"], folder) == ["I03", "I04"]
