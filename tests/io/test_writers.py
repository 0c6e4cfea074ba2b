from dataclasses import replace

import numpy as np
import pytest
import wfdb

from edgeecg import Beats, Episode
from edgeecg.io.writers import write_annotations, write_beat_table


def make_beats(samples, labels, unreadable=(), fs=250.0):
    confidence = np.full(len(samples), 0.75, np.float32)
    return Beats(
        np.array(samples, np.int64), np.array(labels, str), confidence, list(unreadable), fs, 9.0, ()
    )


def test_the_table(tmp_path):
    write_beat_table(tmp_path / "a.csv", make_beats([125, 501], ["N", "=1+1"]))
    assert (tmp_path / "a.csv").read_text() == (
        "sample,time_s,label,confidence\n125,0.5000,N,0.7500\n501,2.0040,'=1+1,0.7500\n"
    )


def test_wfdb_reads_the_annotations(tmp_path):
    samples = [0, 1023, 2047, 70_000, 70_500, 3_000_000_000]
    beats = make_beats(samples, [*"NSVFQ", "paced"], [(10.0, 20.0)], fs=512.5)
    write_annotations(tmp_path / "a.edge", beats)
    read = wfdb.rdann(str(tmp_path / "a"), "edge")
    assert read.fs == 512.5
    assert read.sample.tolist() == [0, 1023, 2047, 5125, 10250, 70_000, 70_500, 3_000_000_000]
    assert "".join(read.symbol) == "NSV~~FQQ"
    assert read.subtype.tolist() == [0, 0, 0, -1, 0, 0, 0, 0]
    assert read.aux_note[-1] == "paced"


def test_episodes_are_rhythm_marks_and_vf_is_bracketed_too(tmp_path):
    episodes = [Episode("AF", 1, 3), Episode("VT", 3, 4), Episode("VF", 4, 6), Episode("VF", 8, 9)]
    write_annotations(tmp_path / "a.edge", replace(make_beats([750], ["V"]), episodes=episodes))
    read = wfdb.rdann(str(tmp_path / "a"), "edge")
    assert (read.sample / 250).tolist() == [0, 1, 3, 3, 4, 4, 6, 6, 8, 8]
    assert "".join(read.symbol) == "+++V+[+]+["
    assert list(filter(None, read.aux_note)) == ["(N", "(AFIB", "(VT", "(VF", "(N", "(VF"]


@pytest.mark.parametrize(
    ("judged_s", "words", "symbols"),
    [(None, "not looked for", "N"), (1, "not judged", "N"), (9, "judged", "+N")],
)
def test_only_a_judged_rhythm_is_marked(tmp_path, judged_s, words, symbols):
    write_annotations(tmp_path / "a.edge", replace(make_beats([750], ["N"]), judged_s=judged_s))
    assert "".join(wfdb.rdann(str(tmp_path / "a"), "edge").symbol) == symbols
    assert (
        f"Rhythm {words}. This is no diagnosis and no alarm.".encode() in (tmp_path / "a.edge").read_bytes()
    )


def test_annotations_without_beats(tmp_path):
    write_annotations(tmp_path / "a.edge", make_beats([], [], [(0.0, 9.0)]))
    read = wfdb.rdann(str(tmp_path / "a"), "edge")
    assert (read.sample.tolist(), read.symbol) == ([0, 2250], ["~", "~"])


@pytest.mark.parametrize("write", [write_beat_table, write_annotations])
def test_a_write_that_fails_leaves_the_old_file(tmp_path, write):
    (tmp_path / "a").write_text("old")
    with pytest.raises(ValueError, match="shorter"):
        write(tmp_path / "a", make_beats([1, 2, 3], ["N", "N"]))
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a", "old")]
