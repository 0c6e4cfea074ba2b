import csv
import json
import os
import shutil

import numpy as np
import pytest
from command_line import run
from synthetic import make_ecg, write_record

from edgeecg.batch import outputs
from edgeecg.batch.discovery import find_recordings
from edgeecg.errors import InputWarning


def write_table(path, seconds, name="ecg"):
    signal, samples, _ = make_ecg(seconds, 250)
    path.parent.mkdir(parents=True, exist_ok=True)
    rows = np.column_stack([np.arange(len(signal)) / 250, signal])
    np.savetxt(path, rows, "%.3f", ",", header=f"time,{name}", comments="")
    return len(samples)


@pytest.fixture
def cohort(tmp_path, monkeypatch):
    """A folder `in` of three recordings and a broken file. Returns the beats in the two tables."""
    monkeypatch.chdir(tmp_path)
    write_record(tmp_path / "in", "100", seconds=10)
    (tmp_path / "in/=broken.csv").write_text("time,ecg\n")
    return write_table(tmp_path / "in/x/a.csv", 12), write_table(tmp_path / "in/y/a.csv", 20, "@ecg")


def summary(tmp_path):
    return list(csv.DictReader((tmp_path / "out/cohort.summary.csv").read_text().splitlines()))


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_folder_gives_one_table(tmp_path, cohort, jobs):
    status, out, err = run("classify", "in", "--out", "out", "--jobs", jobs)
    assert status == 1
    assert err == (
        "error: in/=broken.csv: it holds no samples\n"
        "3 labelled, 0 finished before, 1 failed. Summary: out/cohort.summary.csv\n"
    )
    assert out.splitlines()[1].endswith("in/100.hea (MLII)")
    assert [
        [row[key] for key in ("file", "results", "lead", "beats", "error")] for row in summary(tmp_path)
    ] == [
        ["in/100.hea", "100", "MLII", "12", ""],
        ["in/=broken.csv", "", "", "", "it holds no samples"],
        ["in/x/a.csv", "a", "ecg", str(cohort[0]), ""],
        ["in/y/a.csv", "a-2", "'@ecg", str(cohort[1]), ""],
    ]
    assert sum(int(summary(tmp_path)[2][f"count_{label}"]) for label in "NSVF") == cohort[0]


@pytest.mark.parametrize(
    ("change", "redone"),
    [
        (lambda folder: None, 0),
        (lambda folder: os.utime(folder / "in/100.dat", (0, 0)), 0),
        (
            lambda folder: (folder / "in/100.dat").write_bytes(
                (folder / "in/100.dat").read_bytes()[:-1] + b"\1"
            ),
            1,
        ),
        (lambda folder: (folder / "out/a.edge").unlink(), 1),
        (lambda folder: (folder / "out/.finished/100.json").write_text("{}"), 1),
        (lambda folder: ["--fs", "250"], 3),
        (lambda folder: ["--fast-bpm", "120"], 3),
    ],
    ids=["nothing", "only a date", "a signal file", "a result", "a receipt", "an option", "a limit"],
)
def test_a_rerun_redoes_only_what_changed(tmp_path, cohort, change, redone):
    first = run("classify", "in", "--out", "out", "--json")
    options = change(tmp_path)
    options = options if isinstance(options, list) else []
    again = run("classify", "in", "--out", "out", "--json", *options)
    assert f"{redone} labelled, {3 - redone} finished before, 1 failed" in again.err
    assert (again.out == first.out) == (not options)


def test_a_later_run_keeps_off_the_results_of_an_earlier_one(tmp_path, cohort):
    for file in ("in/y/a.csv", "in/x/a.csv", "./in/../in/y/a.csv"):
        assert run("classify", file, "--out", "out").status == 0
    rows = {path.name: len(path.read_text().splitlines()) - 1 for path in tmp_path.glob("out/*.beats.csv")}
    assert rows == {"a.beats.csv": cohort[1], "a-2.beats.csv": cohort[0]}


def test_a_write_that_fails_is_reported_and_redone(tmp_path, cohort, monkeypatch):
    def disk_full(path, beats):
        raise OSError(28, "No space left on device", str(path))

    with monkeypatch.context() as patch:
        patch.setattr(outputs, "write_annotations", disk_full)
        outcome = run("classify", "in/100", "--out", "out")
    assert outcome == (1, "", "error: in/100: out/100.edge: No space left on device\n")
    assert run("classify", "in/100", "--out", "out").status == 0
    assert (tmp_path / "out/100.edge").exists()


def test_results_among_the_recordings_are_not_taken_for_more(tmp_path, cohort):
    (tmp_path / "in/=broken.csv").unlink()
    for _ in range(2):
        status, out, _ = run("classify", "in", "--out", "in", "--json")
        assert (status, [json.loads(line)["lead"] for line in out.splitlines()]) == (
            0,
            ["MLII", "ecg", "@ecg"],
        )


def test_a_record_of_many_files_counts_once(tmp_path):
    write_record(tmp_path, "part", seconds=1)
    shutil.copy(tmp_path / "part.dat", tmp_path / "orphan.dat")
    (tmp_path / "whole.hea").write_text("whole/2 2 360 720\npart 360\npart 360\n")
    for name in ("README.txt", "scan.pdf", ".hidden.csv"):
        (tmp_path / name).touch()
    with pytest.warns(InputWarning, match=r"passed over files of other kinds.*: .pdf \(1\)$"):
        assert [path.name for path in find_recordings(tmp_path)] == ["orphan.dat", "whole.hea"]


def test_an_empty_folder_is_an_error(tmp_path):
    assert run("classify", tmp_path) == (1, "", f"error: {tmp_path}: there is no recording in this folder\n")
