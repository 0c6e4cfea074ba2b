import numpy as np
import pytest
from scipy.io import loadmat

from edgeecg.datasets import (
    TRAINING_STRIPS,
    load_record,
    load_strip,
    load_strips,
    seen_records,
    split_records,
)
from edgeecg.errors import InputError


@pytest.fixture
def root(tmp_path):
    (folder := tmp_path / "cinc2017").mkdir()
    for name in ("A00004", "A00005", "A00006"):
        (folder / f"{name}.mat").write_bytes(bytes(30))
        (folder / f"{name}.hea").write_text(
            f"{name} 1 300 3 2014-05-08 05:05:15 \n{name}.mat 16+24 1000/mV 16 0 0 0 0 ECG \n"
        )
    (folder / "REFERENCE-v3.csv").write_text("A00003,N\r\nA00004,A\r\nA00005,~\r\nA00006,O\r\n")
    return tmp_path


def test_every_fifth_strip_is_for_testing(root):
    assert split_records("cinc2017", root) == (["A00004", "A00006"], ["A00005"])
    assert [strip.label for strip in load_strips("train", root)] == ["A", "O"]
    assert [(strip.id, strip.label) for strip in load_strips("test", root)] == [("cinc2017/A00005", "~")]
    assert seen_records([TRAINING_STRIPS], "cinc2017", root) == ["A00004", "A00006"]


def test_a_real_strip_holds_what_its_matlab_file_does(data):
    strip = load_strip("A00001", data)
    assert (strip.fs, strip.label) == (300, "N")
    np.testing.assert_array_equal(strip.signal, loadmat(data / "cinc2017" / "A00001.mat")["val"][0] / 1000)


def test_errors_name_the_cause(root):
    with pytest.raises(InputError, match="no side 'all'"):
        load_strips("all", root)
    with pytest.raises(InputError, match="Read it with load_strips"):
        load_record("cinc2017", "A00004", root)
    (labels := root / "cinc2017" / "REFERENCE-v3.csv").write_text("A00004,X\n")
    with pytest.raises(InputError, match="gives A00004 none of the labels"):
        load_strip("A00004", root)
    labels.unlink()
    with pytest.raises(InputError, match="is missing"):
        load_strip("A00004", root)
