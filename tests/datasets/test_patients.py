import pytest
from labelled_files import write_labelled
from synthetic import write_record

from edgeecg.datasets import list_records, patient_of, seen_records, split_records
from edgeecg.datasets.patient_ids import listed_entry
from edgeecg.datasets.splits import assumed_patients
from edgeecg.errors import InputError, InputWarning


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


VISITS = [f"p0{patient}_{visit}" for patient in range(1, 5) for visit in (1, 4)]


@pytest.mark.parametrize(
    "patient_list",
    [
        "record,patient\n" + "".join(f"{name},{name[:3]}\n" for name in VISITS),
        "Patient ID;File\n" + "".join(f"{name[:3].upper()};{name}.hea\n" for name in VISITS),
        "record\tpatient\n" + "".join(f"p0{patient}_*\tp0{patient}\n" for patient in range(1, 5)),
    ],
)
def test_a_patient_list_keeps_a_patients_records_together(tmp_path, patient_list):
    folder = write_records(tmp_path / "mine", " ".join(VISITS))
    assert (assumed_patients(folder), split_records(folder)[1]) == (VISITS, VISITS[1::2])
    (folder / "Patients.csv").write_text(patient_list, "utf-16")
    assert (assumed_patients(folder), split_records(folder)) == ([], (VISITS[:6], VISITS[6:]))
    assert seen_records(["mine/p02_1"], folder) == ["p02_1", "p02_4"]


@pytest.mark.parametrize(
    "comment",
    ["# Patient: A-7", "#patient : a-7\r", "# Patient ID: A-7  Age: 54", "# <patient>: A-7 <sex>: F"],
)
def test_a_header_may_say_whose_the_record_is(tmp_path, comment):
    folder = write_records(tmp_path / "mine", "a b")
    for name, line in (("a", comment), ("b", "# Patient:\n# Age: 54")):
        with (folder / f"{name}.hea").open("a") as header:
            header.write(f"{line}\n")
    other = write_labelled(tmp_path / "later", "c", heading="Patient: A-7,\n")
    assert (patient_of(folder, "a"), assumed_patients(folder)) == (patient_of(other, "c"), ["b"])


def test_a_bids_name_says_whose_the_record_is(tmp_path):
    folder = write_records(tmp_path / "mine", "sub-01_run-1 sub-01_run-2 sub-02_run-1")
    assert seen_records(["mine/sub-01_run-2"], folder) == ["sub-01_run-1", "sub-01_run-2"]


def test_a_patient_list_that_contradicts_itself_is_refused(tmp_path):
    folder = write_records(tmp_path / "mine", "007")
    (folder / "patients.csv").write_text("record,patient\n7,a\n007,b\n")
    with pytest.raises(InputError, match=r"patients\.csv, line 3: 007 already has another patient"):
        split_records(folder)
    (folder / "patients.csv").write_text("id,age\n7,54\n")
    with pytest.warns(InputWarning, match="needs record and patient"):
        assert assumed_patients(folder) == ["007"]


@pytest.mark.parametrize(
    ("cell", "fs"), [("1,000", 1000), ("2.048,00", 2048), ("1 000", 1000), ("130.500", 130.5), ("62,5", 62.5)]
)
def test_a_patient_lists_rate_may_have_its_thousands_marked(tmp_path, cell, fs):
    (tmp_path / "patients.csv").write_text(f"record;fs\na;{cell}\n")
    assert listed_entry(tmp_path, "a", tmp_path / "a.txt").fs == fs
