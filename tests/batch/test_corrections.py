import json
import os
import shutil

import pytest
from command_line import run
from labelled_files import write_recording


@pytest.fixture
def classify(tmp_path):
    """Label a recording at some rate, and return the warnings and the tables by name."""
    write_recording(tmp_path / "a.csv")

    def at(fs):
        outcome = run("classify", tmp_path / "a.csv", "--out", tmp_path, "--fs", fs)
        return outcome.err, {path.name: path.read_text() for path in tmp_path.glob("a.beats*")}

    return at


@pytest.mark.parametrize("has_digests", [True, False])
def test_a_corrected_table_survives_labelling_again(tmp_path, classify, has_digests):
    table, receipt = tmp_path / "a.beats.csv", tmp_path / ".finished" / "a.json"

    def as_an_older_release_wrote_it():
        if not has_digests:
            receipt.write_text(json.dumps(json.loads(receipt.read_text()) | {"tables": None}))

    classify(250)
    as_an_older_release_wrote_it()
    assert list(classify(251)[1]) == ["a.beats.csv"]
    for fs, name in ((250, "a.beats.edited.csv"), (251, "a.beats.edited-2.csv")):
        as_an_older_release_wrote_it()
        table.write_text(corrected := table.read_text().replace(",N,", ",S,", 1))
        os.utime(table, (receipt.stat().st_mtime + 1,) * 2)
        err, tables = classify(fs)
        assert (tables[name], f"kept as {name}" in err) == (corrected, True)
    assert run("classify", tmp_path, "--json").out.count("\n") == 1  # a copy is no recording


def test_the_same_labels_need_no_copy(tmp_path, classify):
    before = classify(250)
    shutil.rmtree(tmp_path / ".finished")
    assert classify(250) == before


def test_a_straps_own_intervals_are_kept_and_are_no_recording(tmp_path, classify):
    (tmp_path / "a.rr.txt").write_text("812\n")
    assert "kept as a.rr.edited.txt" in classify(250)[0]
    assert (tmp_path / "a.rr.edited.txt").read_text() == "812\n"
    assert "kept as" not in classify(251)[0]
    assert run("classify", tmp_path, "--json").status == 0
