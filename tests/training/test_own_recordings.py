import json

import pytest
from command_line import run
from labelled_files import write_labelled

from edgeecg.errors import InputError
from edgeecg.training.runs.storage import load_run

pytestmark = pytest.mark.trains

NAMES = [f"p0{patient}_{visit}" for patient in (1, 2, 3) for visit in (1, 2, 3, 4)]
PATIENT_LIST = "record,patient\n" + "".join(f"p0{patient}_*,{patient}\n" for patient in (1, 2, 3))


@pytest.fixture
def visits(tmp_path):
    for name in NAMES:
        write_labelled(tmp_path / "visits", name)
    return tmp_path / "visits"


def train_on(folder):
    outcome = run("train", "--model", "toy", "--db", folder, "--epochs", 1, "--out", "run")
    assert outcome.status == 0, outcome.err
    return " ".join((outcome.out + outcome.err).split()), load_run("run")


def test_named_patients_stay_on_one_side(visits):
    (visits / "patients.csv").write_text(PATIENT_LIST)
    said, trained = train_on(visits)
    assert "no patient is on two sides" in said
    assert "assumed" not in said
    assert "Too few patients to keep one for testing" in said
    split = trained.load_split()
    train, validation = ({name[:-2] for name in side.records()} for side in (split.train, split.validation))
    assert train
    assert train.isdisjoint(validation)


def test_the_advice_leads_to_the_folders_own_test_patients(visits):
    write_labelled(visits, "p04_1")
    (visits / "patients.csv").write_text(f"{PATIENT_LIST}p04_1,4\n")
    advised = train_on(visits)[0].partition("Score it on unseen patients: edgeecg ")[2].split()[:4]
    assert json.loads(run(*advised, "--json").out)["records"] == ["p04_1"]


def test_unnamed_patients_are_said_to_be_assumed_and_naming_them_keeps_the_run(visits):
    said, trained = train_on(visits)
    assert "no patient is on two sides" not in said
    assert "assumed to be one person: p01_1, p01_2, p01_3 and 9 more" in said
    before = trained.load_split().run_records()

    (visits / "patients.csv").write_text(PATIENT_LIST)
    after = trained.load_split()
    assert after.run_records() == before
    assert "before its patients were named" in after.assumptions[0]

    (visits / f"{before.train[0].partition('/')[2]}.beats.csv").unlink()
    with pytest.raises(InputError, match="no longer hold the records"), pytest.warns(match="passed over"):
        trained.load_split()
