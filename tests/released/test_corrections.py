"""The first stored corrections, with a live recording and a receipt of version 4, and older tables."""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
from command_line import run
from released.stored import EVERY_RHYTHM, FLAGGED_MODEL, RHYTHMS, output_of
from synthetic import make_rhythms

from edgeecg.corrections.review import load_review
from edgeecg.datasets.records import load_record

STORED = Path(__file__).with_name("corrections")


def labels_in(table):
    return [row["label"] for row in csv.DictReader(table.read_text().splitlines())]


def test_stored_corrections_are_in_force_wherever_they_are_copied(tmp_path):
    assert len({edit.action for edit in load_review(STORED / "live.corrections.json").edits}) == 8
    folder = shutil.copytree(STORED, tmp_path / "copy")
    [then] = json.loads((STORED / ".finished/live.json").read_text())["outcome"]["summaries"]
    assert load_record(folder, "live").symbol.tolist() == labels_in(STORED / "live.beats.csv")
    now = json.loads(output_of("classify --json --report", folder, "--out", folder, "--model", FLAGGED_MODEL))
    for key in ("fs", "start", "duration_s", "counts", "corrections", "notes"):
        assert now[key] == then[key]
    assert "<h1>Zoë</h1>" in (folder / "live.html").read_text(encoding="utf-8")
    assert len((folder / "cohort.summary.csv").read_text().splitlines()) == 2


def test_a_table_corrected_under_an_earlier_release_stands_whole_against_todays_model(tmp_path):
    folder = shutil.copytree(RHYTHMS / "results", tmp_path / "results")
    np.save(folder / "strip.npy", make_rhythms(EVERY_RHYTHM, 250)[0])
    table = folder / "strip.beats.csv"
    table.write_text(corrected := table.read_text().replace(",N,", ",F,", 3))
    shutil.copy(table, folder / "strip.beats.edited.csv")
    status, out, err = run("classify", folder / "strip.npy", "--fs", 250, "--json", "--out", folder)
    summary, labels = json.loads(out), labels_in(table)
    assert (status, table.read_text(), summary["corrections"]["relabelled"]) == (0, corrected, 3)
    assert summary["counts"] == {label: labels.count(label) for label in summary["counts"]}
    assert "an earlier release set strip.beats.edited.csv aside" in err
    assert not list(folder.glob("*edgeecg*"))
