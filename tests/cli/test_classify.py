import csv
import json
import subprocess
import sys

import numpy as np
import pytest
import wfdb
from command_line import run
from synthetic import make_ecg, write_record

import edgeecg
from edgeecg.batch.summaries import RATE_KEYS
from edgeecg.results.kinds import KINDS
from edgeecg.results.summary import summarise


def write_text(path, seconds=30, **options):
    signal, samples, _ = make_ecg(seconds, 250, **options)
    path.parent.mkdir(exist_ok=True)
    np.savetxt(path, signal, fmt="%.3f")
    return samples


def test_json_and_files_hold_the_beats_that_python_finds(tmp_path):
    record = write_record(tmp_path, "100", seconds=30, rhythm="NNNNNNNNNV")
    recording = edgeecg.read(record)
    beats = edgeecg.classify(recording.signal, recording.fs)
    status, out, err = run("classify", record, "--json", "--out", tmp_path / "out")
    assert (status, err) == (0, "")
    assert json.loads(out) == {
        "format_version": 1,
        "file": str(record),
        "lead": "MLII",
        "fs": 360,
        "duration_s": 30,
        "beats": len(wfdb.read_annotations(record, annotator="atr").sample),
        "counts": {label: beats.label.tolist().count(label) for label in beats.summary().counts},
        "heart_rate_bpm": pytest.approx(beats.summary().mean_heart_rate_bpm, abs=0.001),
        "events": summarise(beats).event_counts,
        "unreadable": [],
        "episodes": [],
        "rhythm_status": beats.rhythm_status,
        "judged_s": pytest.approx(beats.judged_s, abs=0.001),
        "af_burden": beats.summary().af_burden,
        "notice": "This is no diagnosis and no alarm.",
        "start": None,
        "readable_s": 30,
        **{key: pytest.approx(getattr(beats.summary(), key), abs=0.001) for key in RATE_KEYS},
        "hrv": beats.hrv().to_dict(),
        "findings": [],
        "not_found": list(KINDS),
        "not_looked_for": [],
        "never_looked_for": ["first-degree heart block", "a long QT interval"],
        "slow_bpm": 45,
        "fast_bpm": 130,
        "is_ecg": True,
        "corrections": {"relabelled": 0, "added": 0, "removed": 0, "dismissed": [], "unreadable_s": 0},
        "notes": [],
    }
    rows = list(csv.DictReader((tmp_path / "out/100.beats.csv").read_text().splitlines()))
    annotations = wfdb.read_annotations(tmp_path / "out/100", annotator="edge")
    marked = [mark for mark in zip(annotations.sample, annotations.symbol, strict=True) if mark[1] != "+"]
    assert [(int(row["sample"]), row["label"]) for row in rows] == marked
    assert marked == [(beat.sample, beat.label) for beat in beats]


def test_the_summary_names_the_lead_and_the_count(tmp_path):
    samples = write_text(tmp_path / "a.txt")
    status, out, _ = run("classify", tmp_path / "a.txt", "--fs", 250)
    assert status == 0
    assert "a.txt: channel 1, 250 Hz, 30.0 s\n" in out
    assert f"All of the 30.0 s could be read. {len(samples)} heartbeats were found" in out


def test_a_flat_signal_gives_no_beats_and_a_warning(tmp_path):
    (tmp_path / "a.txt").write_text("512\n" * 5000)
    status, out, err = run("classify", tmp_path / "a.txt", "--fs", 250, "--json")
    summary = json.loads(out)
    assert (status, summary["beats"], summary["heart_rate_bpm"]) == (0, 0, None)
    assert summary["unreadable"] == [[0, 20]]
    assert err.startswith(f"warning: {tmp_path / 'a.txt'}: no heartbeat found")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "a.txt: the file holds no sampling rate. Give it with --fs"),
        (["--fs", "20"], "a.txt: a sampling rate of 20 Hz is too low"),
        (["--fs", "250", "--model", "a.txt"], "a.txt is not a TFLite model"),
        (["--fs", "250", "--lead", "V9"], "no lead 'V9'"),
        (["--fs", "250", "--slow-bpm", "140"], "with the slow one lower"),
        (["--fs", "250", "--out", "a.txt"], "File exists"),
    ],
)
def test_bad_input_gets_one_line(tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    write_text(tmp_path / "a.txt", 5)
    status, out, err = run("classify", "a.txt", *options)
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert message in err


def test_a_batch_goes_on_past_a_bad_file_and_keeps_equal_stems_apart(tmp_path):
    paths = [tmp_path / "x/a.txt", tmp_path / "absent.txt", tmp_path / "y/a.txt"]
    counts = [len(write_text(paths[0], 10)), len(write_text(paths[2], 20))]
    status, out, err = run("classify", *paths, "--fs", 250, "--json", "--out", tmp_path / "out")
    assert (status, err.splitlines()[0]) == (1, f"error: {paths[1]}: there is no such file")
    assert [json.loads(line)["beats"] for line in out.splitlines()] == counts
    tables = [tmp_path / "out" / name for name in ("a.beats.csv", "a-2.beats.csv")]
    assert [len(table.read_text().splitlines()) - 1 for table in tables] == counts


@pytest.mark.parametrize(
    ("second", "options", "lead"),
    [("ecg", [], "V5"), ("ecg", ["--lead", "II"], "II"), ("noise", [], "II")],
)
def test_an_unreadable_default_lead_gives_way_to_a_readable_one(tmp_path, second, options, lead):
    signal, samples, _ = make_ecg(20, 250)
    noise = np.random.default_rng(0).normal(size=len(signal))
    columns = np.column_stack([noise, signal if second == "ecg" else -noise])
    np.savetxt(tmp_path / "a.csv", columns, "%.3f", ",", header="II,V5", comments="")
    _, out, err = run("classify", tmp_path / "a.csv", "--fs", 250, "--json", *options)
    switched = lead == "V5"
    assert (json.loads(out)["lead"], json.loads(out)["beats"]) == (lead, len(samples) if switched else 0)
    assert err.count("\n") == 1
    assert ("100% of II is unreadable, so V5 was labelled" if switched else "no heartbeat found") in err


def test_a_report_without_out_goes_to_the_current_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    status, out, _ = run("classify", write_record(tmp_path / "in", "100", seconds=15), "--report")
    assert (status, out.splitlines()[-1]) == (
        0,
        f"  in {tmp_path}: 100.beats.csv, 100.findings.csv, 100.rr.txt, 100.edge, 100.html",
    )
    assert "MLII" in (tmp_path / "100.html").read_text()


def test_classify_imports_no_table_or_plotting_library(tmp_path):
    write_text(tmp_path / "a.txt", 10)
    files = [tmp_path / "a.txt", write_record(tmp_path, "b", seconds=10, fs=250)]
    command = [sys.executable, "-X", "importtime", "-m", "edgeecg", "classify", *files, "--fs", "250"]
    done = subprocess.run([*command, "--out", tmp_path], capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "numba" in loaded
    assert not loaded & {"pandas", "wfdb", "matplotlib", "joblib", "scipy.signal"}
