"""Episodes in all that the commands print, store and score."""

import csv
import io
import json
import sys

import numpy as np
import pytest
import wfdb
from command_line import run
from released.stored import EVERY_RHYTHM, FLAGGED_MODEL, MODEL, output_of
from synthetic import make_rhythms

import edgeecg

SIGNAL, PEAKS, SYMBOLS, _ = make_rhythms(EVERY_RHYTHM, 250)
SIGNAL = SIGNAL.round(3)
NOTICE = "This is no diagnosis and no alarm."


@pytest.fixture(scope="module")
def episodes():
    found = edgeecg.classify(SIGNAL, 250, model=FLAGGED_MODEL).episodes
    assert [episode.kind for episode in found] == ["AF", "VT", "AF"]
    return [episode.to_dict() for episode in found]


@pytest.fixture(autouse=True)
def _recordings(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, seconds in (("all", 999), ("sinus", 25), ("short", 5)):
        np.save(f"{name}.npy", SIGNAL[: seconds * 250])


def test_the_summary_and_the_json(episodes):
    out = output_of("classify all.npy --fs 250 --model", FLAGGED_MODEL)
    assert "Main finding Possible ventricular tachycardia (VT) at " in " ".join(out.split())
    assert "AF Possible atrial fibrillation (AF) at " in " ".join(out.split())
    assert out.endswith(f"  {NOTICE}\n")
    result = json.loads(output_of("classify all.npy --fs 250 --json --model", FLAGGED_MODEL))
    assert (result["episodes"], result["rhythm_status"]) == (episodes, "judged")
    assert result["af_burden"] == pytest.approx(61 / 160, abs=0.05)


@pytest.mark.parametrize(
    ("model", "cells", "counts"),
    [
        (FLAGGED_MODEL, [" s, AF 3", "none marked", "not judged"], ["2", "0", ""]),
        (MODEL, [" VT ", "none marked", "not judged"], [""] * 3),
    ],
)
def test_a_cohort_counts_no_episodes_where_it_could_not_tell(tmp_path, model, cells, counts):
    _, *rows, last = output_of(
        "classify all.npy sinus.npy short.npy --fs 250 --out out --rhythm-model none --model", model
    ).splitlines()
    assert all(cell in row for cell, row in zip(cells, rows[:3], strict=True))
    assert "AF: atrial fibrillation" in " ".join(rows[3:])
    table = list(csv.DictReader((tmp_path / "out/cohort.summary.csv").read_text().splitlines()))
    assert [row["af_episodes"] for row in table] == counts
    assert last == table[0]["notice"] == NOTICE


def stream(monkeypatch, *options):
    text = "".join(f"{sample}\n" for sample in SIGNAL)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
    outcome = run("stream", "--fs", 250, *options)
    return [line for line in map(json.loads, outcome.out.splitlines()) if "label" not in line], outcome.err


def test_a_stream_prints_episodes_only_when_asked(monkeypatch, episodes):
    assert stream(monkeypatch, "--model", FLAGGED_MODEL) == ([], "")
    (*lines, last), _ = stream(monkeypatch, "--model", FLAGGED_MODEL, "--episodes")
    assert lines[1::2] == [episode | {"ongoing": False, "notice": NOTICE} for episode in episodes]
    assert [(line["start_s"], line["ongoing"]) for line in lines[::2]] == [
        (each["start_s"], True) for each in episodes
    ]
    assert last == {"rhythm_status": "judged", "notice": NOTICE}
    (*lines, last), err = stream(monkeypatch, "--model", MODEL, "--episodes", "--rhythm-model", "none")
    assert {line["kind"] for line in lines} == {"VT"}
    assert last["rhythm_status"] == "not_looked_for"
    assert "not looked for by this model: AVB, AF, AFL" in err


def test_a_stream_gives_the_findings_of_classify_under_the_users_limits(monkeypatch):
    found = edgeecg.classify(SIGNAL, 250, slow_bpm=85).findings
    assert {"slow rate", "VT"} <= {finding.kind for finding in found}
    (*lines, last), _ = stream(monkeypatch, "--findings", "--slow-bpm", 85)
    closed = [line for line in lines if not line["ongoing"] and line["end_s"] > line["start_s"]]
    told = [finding.to_dict() | {"ongoing": False, "notice": NOTICE} for finding in found]
    assert sorted(closed, key=str) == sorted(told, key=str)
    assert (last["not_looked_for"], last["never_looked_for"][0]) == ([], "first-degree heart block")


def write_annotated(folder, name, with_beats):
    folder.mkdir()
    wfdb.wrsamp(
        name,
        250,
        ["mV"],
        ["II"],
        SIGNAL[:, None],
        fmt=["16"],
        adc_gain=[1000],
        baseline=[0],
        write_dir=str(folder),
    )
    starts_s = np.cumsum([0, *(seconds for _, seconds in EVERY_RHYTHM[:-1])])
    names = [{"AF": "(AFIB", "VT": "(VT"}.get(kind, "(N") for kind, _ in EVERY_RHYTHM]
    marks = [(250 * start_s, "+", name) for start_s, name in zip(starts_s, names, strict=True)]
    marks += [(peak, str(symbol), "") for peak, symbol in zip(PEAKS, SYMBOLS, strict=True)] * with_beats
    samples, symbols, notes = map(list, zip(*sorted(marks), strict=True))
    wfdb.wrann(name, "atr", np.array(samples), symbols, aux_note=notes, write_dir=str(folder))


@pytest.mark.parametrize(("db", "name", "with_beats"), [("ward", "a", True), ("vfdb", "420", False)])
def test_evaluate_and_score_agree_on_episodes_and_runs(tmp_path, db, name, with_beats):
    write_annotated(tmp_path / db, name, with_beats)
    evaluate = ["evaluate --start 0 --db", tmp_path / db, FLAGGED_MODEL]
    evaluated = json.loads(output_of(*evaluate, "--json"))
    output_of(f"classify {db}/{name} --out out --model", FLAGGED_MODEL)
    scored = json.loads(output_of(f"score {db}/{name} --test out/{name}.edge --start 0 --json"))
    for key in ("episodes", "runs", "matrix"):
        assert scored[key] == evaluated[key] == evaluated["per_record"][name][key]
    af = evaluated["episodes"]["AF"]
    assert (af["episode"]["found"], af["episode"]["true"], af["duration"]["reference"]) == (2, 2, 61)
    assert af["duration"]["sensitivity"] > 85
    assert evaluated["runs"]["V"]["long_run"]["found"] == 1 if with_beats else evaluated["runs"] is None
    out = output_of(*evaluate)
    assert ("AF episodes" in out, "V couplets" in out, "QRS" in out) == (True, with_beats, with_beats)


def test_a_model_without_flags_is_scored_on_the_rhythm_networks_af(tmp_path):
    write_annotated(tmp_path / "ward", "a", with_beats=True)
    evaluate = ["evaluate --start 0 --db", tmp_path / "ward", MODEL]
    assert list(json.loads(output_of(*evaluate, "--json"))["episodes"]) == ["AF", "VT", "VF"]
    output_of("classify ward/a --out out --model", MODEL)
    scored = json.loads(output_of("score ward/a --test out/a.edge --start 0 --json"))
    assert scored["episodes"]["VT"]["episode"]["found"] == 1
    assert "marks no rhythm" in output_of("score ward/a --test out/a.beats.csv --start 0")
