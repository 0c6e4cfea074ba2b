"""ptbxl and chapman, in PhysioNet's layouts."""

import shutil

import numpy as np
import pytest
from wearer_data import write_clinical

from edgeecg import InputError
from edgeecg.datasets import (
    Diagnosis,
    load_clinical_strip,
    load_record,
    patient_of,
    seen_records,
    split_records,
)
from edgeecg.synthesis.clinical_strips import clinical_leads


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    write_clinical(folder := tmp_path_factory.mktemp("clinical"))
    return folder


def test_ptbxl_is_split_by_its_own_folds_and_chapman_by_number(root):
    assert split_records("ptbxl", root) == (["00001_lr", "00002_lr", "00004_lr"], ["00003_lr"])
    assert split_records("chapman", root) == (["JS00001", "JS00002"], ["JS00004"])
    assert patient_of("ptbxl", "00002_lr", root) == "ptbxl/patient 102"
    for db in ("ptbxl", "chapman"):
        assert seen_records([f"{db}/train"], db, root) == split_records(db, root)[0]


def test_a_strip_has_four_leads_and_its_diagnoses(root):
    strip = load_clinical_strip("ptbxl", "00002_lr", root)
    assert (strip.fs, strip.diagnoses) == (100, {Diagnosis.SINUS, Diagnosis.VENTRICULAR_ECTOPY})
    sizes = np.ptp(strip.signals, axis=1)
    np.testing.assert_allclose(sizes / sizes[1], np.array([0.45, 0.4, 0.7, 0.9]) / 0.4, rtol=0.01)
    strip = load_clinical_strip("chapman", "JS00001", root)
    assert (strip.signals.shape, strip.diagnoses) == ((4, 5000), {Diagnosis.FIBRILLATION})


@pytest.mark.parametrize(
    "folder",
    [
        "physionet.org/files/ptb-xl/1.0.3",
        "ptb-xl-a-large-publicly-available-electrocardiography-dataset-1.0.3",
    ],
)
def test_a_copy_is_found_as_wget_or_the_zip_file_leaves_it(root, tmp_path, folder):
    shutil.copytree(root / "ptbxl", tmp_path / folder)
    assert split_records("ptbxl", tmp_path) == split_records("ptbxl", root)


def test_what_is_missing_or_misused_is_named(root, tmp_path):
    with pytest.raises(InputError, match=r"marks no beats\. Read it with load_clinical_strip"):
        load_record("chapman", "JS00001", root)
    shutil.copytree(root / "ptbxl", tmp_path / "ptbxl", ignore=shutil.ignore_patterns("*.csv"))
    with pytest.raises(InputError, match=r"ptbxl_database.csv is missing. Fetch it: edgeecg download ptbxl"):
        split_records("ptbxl", tmp_path)


@pytest.mark.parametrize(
    ("name", "pattern"), [("00001_lr", "NNNNNNNN"), ("00002_lr", "NNNVNNNV"), ("00004_lr", "NNNSNNNNS")]
)
def test_the_diagnoses_and_four_leads_give_each_beat_its_class(root, name, pattern):
    leads = clinical_leads(load_clinical_strip("ptbxl", name, root))
    assert len(leads) == 4
    assert pattern in "".join(leads[0].symbol)


def test_copies_with_four_leads_in_flac_are_read_too(data):
    assert load_clinical_strip("ptbxl", split_records("ptbxl", data)[0][0], data).signals.shape == (4, 1000)
    assert load_clinical_strip("chapman", "JS00001", data).diagnoses == {Diagnosis.FIBRILLATION}
