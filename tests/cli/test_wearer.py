"""Variability, the start and the model's mistakes in what `classify` prints and stores."""

import csv
import json
import re
from pathlib import Path

import pytest
from released.stored import FLAGGED_MODEL, output_of
from synthetic import write_record

from edgeecg.report import mistakes


@pytest.fixture(autouse=True)
def _recordings(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_record(tmp_path, "short", seconds=8, rhythm="N")
    header = write_record(tmp_path, "long", seconds=130, rhythm="N").with_suffix(".hea")
    header.write_text(header.read_text().replace("\n", " 09:41:20 14/03/2025\n", 1))


def test_the_cohort_table_holds_the_figures_of_the_json():
    long, short = map(json.loads, output_of("classify long.hea short.hea --json --out out").splitlines())
    rows = list(csv.DictReader(Path("out/cohort.summary.csv").read_text().splitlines()))
    assert (
        [long["start"], short["start"]]
        == [row["start"] or None for row in rows]
        == ["2025-03-14T09:41:20", None]
    )
    assert long["hrv"].pop("trend") == []
    assert {name: float(rows[0][f"hrv_{name}"]) for name in long["hrv"]} == long["hrv"]
    assert (short["hrv"]["rmssd_ms"], rows[1]["hrv_rmssd_ms"]) == (None, "")


def test_results_that_lack_variability_are_made_again():
    first = output_of("classify long.hea --out out")
    assert first.startswith("long.hea: MLII, 360 Hz, 2 min 10 s, from 14 Mar 2025, 09:41:20\n")
    path = Path("out/.finished/long.json")
    receipt = json.loads(path.read_text())
    del receipt["outcome"]["summaries"][0]["hrv"]
    path.write_text(json.dumps(receipt | {"format_version": 2}))
    assert output_of("classify long.hea --out out") == first


def test_another_models_mistakes_are_not_known():
    out = output_of("classify short.hea --report --model", FLAGGED_MODEL)
    assert mistakes.NOT_KNOWN in " ".join(out.split())
    assert "by mistake is not known" in Path("short.html").read_text()


def test_the_bundled_models_mistakes_were_measured_on_it():
    """For a new model, run firmware_bench/accuracy/healthy.py, and update edgeecg/report/mistakes.py."""
    words = f"about {mistakes.FALSE_EARLY_BEATS_AN_HOUR:.0f} early beats an hour"
    assert words in " ".join(output_of("classify short.hea --report").split())
    assert words in Path("short.html").read_text()


def test_the_mistakes_that_are_told_are_the_model_cards():
    card = (Path(__file__).parents[2] / "docs" / "model-card.md").read_text("utf-8")
    rows = {cells[1]: cells[2:-1] for line in card.splitlines() if (cells := re.split(r" ?\| ?", line))[1:]}
    told = f"{mistakes.NORMAL_RECORDINGS:,} {mistakes.NORMAL_HOURS} {mistakes.FALSE_EARLY_BEATS_AN_HOUR}"
    assert rows["all"][:3] == told.split()
    assert float(rows["`cinc2017`, handheld"][-1]) == mistakes.HANDHELD_STRIPS_MARKED_PERCENT
