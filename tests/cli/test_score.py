import json

import pytest
import wfdb
from command_line import run
from synthetic import write_record


@pytest.fixture
def record(tmp_path):
    """A record of ten beats, NNNNVNNNSN, and a test file that misses the first and calls the second V."""
    path = write_record(tmp_path / "mitdb", "100", seconds=8)
    truth = wfdb.read_annotations(path, annotator="atr")
    wfdb.wrann("100", "tst", truth.sample[1:] + 20, ["V", *truth.symbol[2:]], write_dir=str(path.parent))
    return path


@pytest.mark.parametrize("form", ["{}", "{}.hea", "{}.dat", "mitdb/100"])
def test_a_record_is_given_by_path_or_by_name(record, tmp_path, form):
    arguments = ["--test", f"{record}.tst", "--start", 0, "--data", tmp_path, "--json"]
    result = json.loads(run("score", form.format(record), *arguments).out)
    assert (result["qrs_sensitivity"], result["veb_positive_predictivity"]) == ([9, 10], [1, 2])
    assert (result["format_version"], result["record"], result["grouping"]) == (1, "100", "ec57")


def test_the_table_names_its_rules(record):
    out = run("score", record, "--test", f"{record}.tst", "--start", 0).out
    assert "EC57 beat by beat from 0 s, grouping ec57" in out
    assert ["QRS", "9", "1", "0", "90.00", "100.00", "94.74"] in [line.split() for line in out.splitlines()]


def test_a_file_without_beats_misses_them_all(record):
    record.with_suffix(".tst").write_bytes(b"\0\0")
    result = json.loads(run("score", record, "--test", f"{record}.tst", "--start", 0, "--json").out)
    assert (result["qrs_sensitivity"], result["qrs"]["positive_predictivity"]) == ([0, 10], None)


def test_beats_past_the_end_are_warned_of(record):
    longer = write_record(record.parent, "long", seconds=16)
    status, _, err = run("score", record, "--test", f"{longer}.atr", "--start", 0)
    assert status == 0
    assert "past the record's end" in err


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"sample,label\n100,N\n",
        "100 N\n".encode("utf-16"),
        b"\x64\x04\x64\x04",
        bytes(range(256)) + b"\0\0",
    ],
)
def test_what_is_no_annotation_file_is_refused(record, content):
    record.with_suffix(".tst").write_bytes(content)
    status, out, err = run("score", record, "--test", f"{record}.tst", "--start", 0)
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert "100.tst" in err


def test_other_errors_name_their_remedy(record):
    assert "For short records, pass --start 0" in run("score", record, "--test", f"{record}.tst").err
    assert "100.abc does not exist" in run("score", record, "--test", f"{record}.abc").err
    assert "There is no record nowhere" in run("score", "nowhere", "--test", f"{record}.tst").err
