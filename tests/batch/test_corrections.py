"""Corrections stay in force, results never go stale in silence, and nobody else's file is overwritten."""

import csv
import json
import os
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pytest
from command_line import run
from labelled_files import FS, SIGNAL, write_recording
from released.stored import FLAGGED_MODEL
from synthetic import make_ecg

from edgeecg.corrections.review import Action, Edit, Review, load_review, save_review
from edgeecg.datasets.records import load_record

pytestmark = pytest.mark.slow

TABLE, REVIEW = Path("out/a.beats.csv"), Path("out/a.corrections.json")
SINUS, OTHER = (make_ecg(30, FS, rhythm="N", rr_s=rr_s)[0] for rr_s in (0.55, 0.9))


@pytest.fixture(autouse=True)
def _labelled(tmp_path, monkeypatch):
    (tmp_path / "home").mkdir()
    monkeypatch.chdir(tmp_path / "home")
    write_recording(Path("in/a.csv"), SINUS)
    classify()


def classify(*options, file="in/a.csv", out="out"):
    status, printed, err = run("classify", file, "--json", *(["--out", out] if out else []), *options)
    assert status == 0, err
    summaries = list(map(json.loads, printed.splitlines()))
    return summaries[0] | {"err": err, "all": summaries}


def relabel(rows, label="V", table=TABLE, to=None):
    """As a spreadsheet saves it, with a column of the person's own."""
    lines = [[*line.split(",")[:5], "mine"] for line in table.read_text().replace(";", ",").splitlines()]
    for row in rows:
        lines[row][2] = label
    (to or table).write_bytes("".join(";".join(line) + "\r\n" for line in lines if line[2] != "-").encode())
    return (to or table).read_bytes()


def cohort(out="out"):
    return list(csv.DictReader(Path(out, "cohort.summary.csv").read_text().splitlines()))


@pytest.mark.parametrize("options", [[], ["--fast-bpm", 150], ["--fs", 250], ["--model", FLAGGED_MODEL]])
def test_an_edited_table_stays_in_force_and_in_place(options):
    edited = relabel(range(20, 25))
    for _ in range(2):
        summary = classify("--report", *options, file="in")
        assert (summary["counts"]["V"], summary["corrections"]["relabelled"]) == (5, 5)
        assert [each["beats"] for each in summary["findings"] if each["kind"] == "VT"] == [5]
    assert TABLE.read_bytes() == edited
    assert "VT," in Path("out/a.findings.csv").read_text()
    assert (cohort()[0]["labels_changed"], cohort()[0]["count_V"]) == ("5", "5")
    for text in (Path("out/a.html").read_text(), Path("out/index.html").read_text()):
        assert "A person changed 5 labels." in text
    assert (load_record("out", "a").symbol == "V").sum() == 5


def test_a_second_edit_adds_to_the_first_and_may_take_it_back():
    hrv = classify()["hrv"]
    relabel([10, 20])
    assert classify()["hrv"]["intervals"] == hrv["intervals"] - 4
    relabel([10], "N")
    relabel([30], "-")
    assert list(classify()["corrections"].values())[:3] == [1, 0, 1]


def test_an_edit_from_the_viewer_reaches_training_and_spares_the_persons_table():
    edited = relabel([10])
    classify()
    sample = int(TABLE.read_text().splitlines()[30].split(";")[0])
    save_review(REVIEW, load_review(REVIEW).plus(Edit(Action.LABEL, {"S": [sample]})))
    assert "kept as a.beats.edited.csv" in classify()["err"]
    assert Path("out/a.beats.edited.csv").read_bytes() == edited
    # This one is saved, but the viewer was killed before it wrote the table.
    review = load_review(REVIEW).plus(Edit(Action.LABEL, {"F": [sample]}))
    save_review(REVIEW, review.plus(Edit(Action.UNREADABLE, start_s=1, end_s=2)))
    record = load_record("out", "a")
    assert [symbol for symbol in record.symbol if symbol != "N"] == ["V", "F"]
    assert (250, 500) in record.ignored
    assert "model's own" not in run("evaluate", "--db", "out").err


def test_a_table_of_a_part_removes_no_beats_and_stays_a_part():
    beats = classify()["beats"]
    relabel([5])
    relabel(range(21, beats + 1), "-")
    summary = classify()
    assert (summary["beats"], summary["counts"]["V"]) == (beats, 1)
    assert f"says nothing of {beats - 20} beats" in summary["err"]
    save_review(REVIEW, load_review(REVIEW).plus(Edit(Action.LABEL, {"S": [125]})))
    classify()
    assert sum(row["label"] != "" for row in csv.DictReader(TABLE.read_text().splitlines())) == 20


def test_labels_names_a_table_and_fresh_starts_again():
    relabel([10, 11], to=Path("mine.csv"))
    assert classify("--labels", "mine.csv", out=None)["counts"]["V"] == 2
    classify("--labels", "mine.csv")
    save_review(REVIEW, load_review(REVIEW).plus(Edit(Action.NOTE, start_s=3, text="dizzy")))
    assert classify()["counts"]["V"] == 2
    assert "kept as a.corrections.discarded.json" in classify("--fresh")["err"]
    assert (classify()["counts"]["V"], classify()["notes"]) == (0, [{"time_s": 3, "text": "dizzy"}])
    assert classify("--labels", "out/a.corrections.discarded.json")["counts"]["V"] == 2


def test_without_out_the_corrections_beside_a_recording_count():
    classify(out="in")
    relabel([10], table=Path("in/a.beats.csv"))
    assert classify(out=None)["counts"]["V"] == 1
    classify(out="in")
    assert [classify(out=out)["counts"]["V"] for out in (None, "out")] == [1, 1]
    assert [classify("--fresh", out=out)["counts"]["V"] for out in (None, "out")] == [0, 0]
    assert [classify(out=out)["counts"]["V"] for out in (None, "out")] == [1, 0]


@pytest.mark.parametrize(
    ("file", "content", "words"),
    [
        (TABLE, "time_s,label\n0.5,X\n", "line 2: 'X' is no label"),
        (
            TABLE,
            "time_s,label\n" + "".join(f"{0.2 + at * 0.83},N\n" for at in range(30)),
            "another recording",
        ),
        (REVIEW, '{"format_version": 1, "edi', "is damaged"),
        (REVIEW, '{"format_version": 99}', "upgrade edgeecg"),
    ],
)
def test_corrections_that_cannot_be_used_stop_the_file_and_are_not_touched(file, content, words):
    file.write_text(content)
    status, _, err = run("classify", "in/a.csv", "--out", "out")
    assert (status, words in err, file.read_text()) == (1, True, content)
    assert classify("--fresh")["beats"]
    assert content in [each.read_text() for each in Path("out").glob("a.*") if each.suffix != ".edge"]


@pytest.mark.parametrize("how", ["move all", "copy all", "move results", "rename", "lose receipts"])
def test_a_moved_folder_keeps_its_corrections_and_makes_no_duplicates(how, tmp_path, monkeypatch):
    relabel([10])
    classify(file="in")
    out = "out"
    if how.endswith("all"):
        (shutil.move if how == "move all" else shutil.copytree)(tmp_path / "home", tmp_path / "new")
        monkeypatch.chdir(tmp_path / "new")
    elif how == "move results":
        out = shutil.move("out", tmp_path / "results")
    elif how == "rename":
        os.rename("in/a.csv", "in/b.csv")
    else:
        shutil.rmtree("out/.finished")
    assert classify(file="in", out=out)["counts"]["V"] == 1
    assert [row["results"] for row in cohort(out)] == ["a"]
    assert sorted(path.name for path in Path(out).glob("*.txt")) == ["a.rr.txt"]


def test_a_recording_that_changes_under_its_corrections_is_noticed_and_gets_a_new_report():
    edited = relabel([10])
    classify("--report")
    write_recording(Path("in/a.csv"), OTHER)
    for _ in range(2):
        summary = classify()
        assert (summary["counts"]["V"], "the recording has changed" in summary["err"]) == (0, True)
    assert f"{summary['beats']} heartbeats were found" in Path("out/a.html").read_text()
    assert Path("out/a.beats.edited.csv").read_bytes() == edited
    write_recording(Path("in/a.csv"), SINUS, heading="Saved again\n")
    assert (classify()["counts"]["V"], classify()["err"]) == (1, "")


def test_a_newer_export_leaves_each_recording_its_stem():
    def export(*names):
        with zipfile.ZipFile("export.zip", "w") as archive:
            for name in names:
                archive.write(write_recording(Path(name), {"1": SIGNAL, "2": SINUS, "3": OTHER}[name[0]]))
        return classify(file="export.zip")

    export("2.csv", "3.csv")
    relabel([10], table=Path("out/export-rec1.beats.csv"))
    now = export("1.csv", "2.csv")
    assert [(each["member"], each["results"], each["corrections"]["relabelled"]) for each in now["all"]] == [
        ("1.csv", "export-rec3", 0),
        ("2.csv", "export-rec1", 1),
    ]
    assert "export-rec2 are of a recording that this file no longer holds" in now["err"]
    np.testing.assert_allclose(load_record("out", "export-rec1").signal, SINUS, atol=1e-4)


def test_a_second_batch_keeps_the_rows_of_the_first_and_marks_those_that_are_stale():
    classify(file="in")
    write_recording(Path("more/b.csv"))
    classify(file="more")
    classify(file=write_recording(Path("c.csv")))
    assert [(row["results"], row["warnings"]) for row in cohort()] == [("a", ""), ("b", ""), ("c", "")]
    relabel([10])
    write_recording(Path("c.csv"), OTHER)
    classify(file="more")
    assert [row["warnings"][:25] for row in cohort()] == [
        "it has been corrected sin",
        "",
        "the recording has changed",
    ]


def test_files_that_edgeecg_did_not_write_are_left_alone():
    names = ["a.rr.txt", "a.html", "a.edge", "a.findings.csv", "index.html", "cohort.summary.csv"]
    for name in names:
        Path("in", name).write_text("812\n")
    for options in ([], ["--fast-bpm", 150]):
        summary = classify("--report", *options, file="in", out="in")
        assert (len(summary["all"]), summary["err"].count("is left alone")) == (1, len(names))
    assert [Path("in", name).read_text() for name in names] == ["812\n"] * len(names)
    assert sorted(path.name for path in Path("in").glob("*.edgeecg*")) == sorted(
        name.replace(".", ".edgeecg.", 1) for name in names
    )


def test_another_result_that_was_edited_is_kept():
    Path("out/a.rr.txt").write_text("812\n")
    assert "kept as a.rr.edited.txt" in classify("--fast-bpm", 150)["err"]
    assert Path("out/a.rr.edited.txt").read_text() == "812\n"


def test_names_and_notes_stay_text_in_the_cohort_table():
    write_recording(Path("in/\t=1+1\r\n\x1b[2J.csv"))
    save_review(REVIEW, Review().plus(Edit(Action.NOTE, start_s=61, text='a\r=b"\0')))
    os.chdir("in")
    classify(file=".", out="../out")
    assert [(row["file"], row["notes"]) for row in cohort("../out")] == [
        ("␉=1+1␍␊␛[2J.csv", ""),
        ("a.csv", '1:01 a␍=b"␀'),
    ]
