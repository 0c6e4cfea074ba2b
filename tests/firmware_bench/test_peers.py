import json
import runpy
from pathlib import Path

import pytest
from synthetic import write_record

SCRIPT = Path(__file__).parents[2] / "firmware_bench" / "speed" / "peers.py"


def test_the_chosen_peers_are_timed_and_scored_on_ds2(tmp_path, capsys):
    pytest.importorskip("sleepecg")
    for name in ("100", "101"):
        write_record(tmp_path / "mitdb", name, seconds=40, rhythm="N")
    out = tmp_path / "peers.json"
    options = [
        "--peers",
        "sleepecg",
        "--rounds",
        "1",
        "--start",
        "5",
        "--data",
        str(tmp_path),
        "--out",
        str(out),
    ]
    runpy.run_path(str(SCRIPT))["main"](options)
    result = json.loads(out.read_text())
    finders = result["finders"]
    assert (result["records"], list(finders)) == (
        ["mitdb/100"],
        ["edgeecg.detect", "edgeecg.classify", "sleepecg"],
    )
    for row in finders.values():
        assert row["sensitivity"] > 95
        assert row["relative_time"] == row["seconds"] / finders["sleepecg"]["seconds"]
    assert "µs a beat" in capsys.readouterr().out
