"""The first results with findings: their table, RR intervals, rhythm marks, and a receipt of version 3."""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from released.stored import EVERY_RHYTHM, FLAGGED_MODEL, RHYTHMS, output_of
from synthetic import make_rhythms

from edgeecg.datasets.annotations import read_annotations
from edgeecg.io.beat_table import read_beat_table
from edgeecg.scoring.episodes import marked_episodes

RESULTS = Path(__file__).with_name("findings") / "results"
RECEIPT = Path(".finished", "strip.json")
[SUMMARY] = json.loads((RESULTS / RECEIPT).read_text())["outcome"]["summaries"]
SIGNAL = make_rhythms(EVERY_RHYTHM, 250)[0]


def heading_of(table):
    return next(csv.reader(table.read_text().splitlines()))


def test_the_stored_beats_and_marks_are_read():
    marks = read_annotations(RESULTS / "strip.edge", 250, len(SIGNAL))
    assert read_beat_table(RESULTS / "strip.beats.csv").sample.tolist() == marks.sample.tolist()
    # A rhythm's mark lasts a sample past its last beat.
    assert [each.to_dict() for each in marked_episodes(marks)] == [
        pytest.approx(each, abs=1.1 / 250) for each in SUMMARY["episodes"]
    ]
    assert SUMMARY["episodes"]


def test_a_rerun_over_results_without_findings_gives_them_in_the_stored_layout(tmp_path):
    out, recording = shutil.copytree(RHYTHMS / "results", tmp_path / "results"), tmp_path / "strip.npy"
    np.save(recording, SIGNAL)
    status = recording.stat()
    here = {"source": str(recording.resolve()), "files": [[status.st_size, status.st_mtime_ns]]}
    (out / RECEIPT).write_text(json.dumps(json.loads((out / RECEIPT).read_text()) | here))
    today = json.loads(
        output_of("classify --fs 250 --json", recording, "--model", FLAGGED_MODEL, "--out", out)
    )
    assert today.keys() >= SUMMARY.keys()
    assert "VT" in [finding["kind"] for finding in today["findings"]]
    for name in ("strip.beats.csv", "strip.findings.csv"):
        stored = heading_of(RESULTS / name)
        assert heading_of(out / name)[: len(stored)] == stored
    rr_ms, stored_ms = (np.loadtxt(folder / "strip.rr.txt") for folder in (out, RESULTS))
    assert np.median(rr_ms) == pytest.approx(np.median(stored_ms), rel=0.05)
