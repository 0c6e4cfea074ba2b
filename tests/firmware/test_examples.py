import runpy
import subprocess
from pathlib import Path

import numpy as np
import pytest
from firmware.trial_signals import silenced
from synthetic import make_ecg

import edgeecg

pytestmark = pytest.mark.toolchain

EXAMPLES = Path(__file__).parents[2] / "export" / "examples"


@pytest.fixture(scope="module")
def board():
    """What a board prints, with a lead that comes off and a pause, and each beat's time and label."""
    counts = np.round(np.r_[make_ecg(30, 250)[0], silenced(250, 2, "pause")] * 200 + 512)
    counts[4000:4500] = np.nan
    beats = edgeecg.classify(counts, 250)
    assert len(beats) > 30
    text = "".join("!\n" if np.isnan(count) else f"{count:.0f}\n" for count in counts)
    return text, [[f"{time:.2f}", "s", label] for time, label in zip(beats.time, beats.label, strict=True)]


def test_the_main_loop(library, board, tmp_path):
    sources = [*EXAMPLES.glob("*.c"), f"-I{library.folder}", library.path]
    subprocess.run(
        ["cc", "-std=c99", "-Wall", "-Wextra", "-Werror", *sources, "-o", tmp_path / "loop"], check=True
    )
    done = subprocess.run([tmp_path / "loop"], input=board[0], capture_output=True, text=True, check=True)
    assert [line.split()[:3] for line in done.stdout.splitlines()] == board[1]
    assert all(news in done.stderr for news in ("s  pause begins", "s  pause ends", "heart rate 7"))


def test_the_live_stream(board, tmp_path, monkeypatch, capsys):
    (tmp_path / "port").write_text(board[0])
    monkeypatch.setattr("sys.argv", ["live_stream.py", str(tmp_path / "port"), "--fs", "250"])
    runpy.run_path(str(EXAMPLES / "live_stream.py"), run_name="__main__")
    out, err = capsys.readouterr()
    *lines, counts = out.splitlines()
    assert "s  pause ends" in err
    assert float(lines[-5].split()[4]) == pytest.approx(60, abs=2)
    assert [line.split()[:3] for line in lines] == board[1]
    assert counts.startswith(f"{sum(label == 'N' for *_, label in board[1])} N, ")
