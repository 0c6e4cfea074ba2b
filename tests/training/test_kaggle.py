from pathlib import Path

import numpy as np
import pytest
from command_line import run

from edgeecg.errors import InputError
from edgeecg.training.data.kaggle import read_heartbeats
from edgeecg.training.runs.storage import load_run


def write(path, count=100, newline="\n"):
    label = np.arange(count) % 5
    samples = np.random.default_rng(count).uniform(0, 0.1, (count, 187)) + label[:, None] / 5
    Path(path).parent.mkdir(exist_ok=True)
    np.savetxt(path, np.column_stack([samples, label]), delimiter=",", newline=newline)
    return Path(path)


@pytest.mark.parametrize("given", [["kaggle"], ["kaggle/mitbih_test.csv", "kaggle/mitbih_train.csv"]])
def test_the_files_own_split_is_kept(given):
    write("kaggle/mitbih_train.csv")
    write("kaggle/mitbih_test.csv", 35, "\r\n")
    status, out, _ = run("train", "--model", "svm", *(f"--db={each}" for each in given), "--out", "run")
    assert (status, "Test beats, intra-patient" in out) == (0, True)
    np.testing.assert_array_equal(load_run("run").metrics("test").confusion, 7 * np.eye(5))
    assert "mitdb/100" in load_run("run").info.trained_on  # so evaluate will not call DS2 unseen


@pytest.mark.parametrize(("separator", "encoding"), [(";", "utf-8-sig"), ("\t", "utf-16")])
def test_a_spreadsheets_copy_reads_the_same(separator, encoding):
    plain = write("plain.csv", 5)
    Path("saved.csv").write_text(
        (plain.read_text().replace("\n", ",\n") + ",,\n").replace(",", separator), encoding
    )
    np.testing.assert_array_equal(
        read_heartbeats(Path("saved.csv")).inputs["beat"], read_heartbeats(plain).inputs["beat"]
    )


def test_the_real_layout(shared):
    beats = read_heartbeats(shared / "data" / "kachuee" / "mitbih_train_sample.csv")
    assert beats.inputs["beat"].shape == (100, 187, 1)
    assert set(beats.label) == {0, 1, 2, 3, 4}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "has 0 rows"),
        ("0.5,0.5,1\n", "has 1 rows of 3 values"),
        ("time,ecg\n", "not a table of numbers"),
        ("0.5," * 187 + "1\n" + "0.5," * 90, "not a table of numbers"),
        ("0.5," * 187 + "7\n", "row 1 of beats.csv is out of range"),
        ("#N/A," * 187 + "1\n", "not a table of numbers"),
        ("nan," * 187 + "1\n", "row 1 of beats.csv is out of range"),
        ("900," * 187 + "1\n", "row 1 of beats.csv is out of range"),
    ],
    ids=range(8),
)
def test_another_table_is_refused(text, message):
    Path("beats.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_heartbeats(Path("beats.csv"))


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("mitbih_train.csv", ["--model", "dualchannel"], "187-sample beats, which dualchannel does not read"),
        ("mitbih_train.csv", ["--model", "svm", "--protocol", "inter"], "name no patients"),
        ("mitbih_train.csv", ["--model", "svm", "--db", "mitdb"], "cannot be mixed with WFDB records"),
        ("ptbdb_normal.csv", ["--model", "svm"], "are diagnoses, not kinds of beat"),
    ],
)
def test_a_use_that_would_mislead_is_refused(name, arguments, message):
    status, _, err = run("train", "--db", write(name), *arguments)
    assert (status, message in err) == (1, True)
