from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest
import wfdb
from made_up_beats import with_findings

from edgeecg import Beats
from edgeecg.io.beat_table import read_beat_table
from edgeecg.io.writers import write_annotations, write_beat_table, write_finding_table, write_rr_intervals
from edgeecg.results.changes import Changes


def make_beats(samples, labels, unreadable=(), fs=250.0):
    confidence = np.full(len(samples), 0.75, np.float32)
    return Beats(
        np.array(samples, np.int64), np.array(labels, str), confidence, list(unreadable), fs, 9.0, ()
    )


def test_the_table(tmp_path):
    write_beat_table(tmp_path / "a.csv", make_beats([125, 501], ["N", "=1+1"]))
    assert (tmp_path / "a.csv").read_text() == (
        "sample,time_s,label,confidence,rr_ms\n125,0.5000,N,0.7500,\n501,2.0040,'=1+1,0.7500,1504.0\n"
    )


def test_no_interval_is_written_across_a_gap_and_the_table_reads_back(tmp_path):
    beats = make_beats([100, 300, 1000, 1250], list("NVNN"), [(2, 3)])
    write_beat_table(tmp_path / "a.csv", beats)
    write_rr_intervals(tmp_path / "a.txt", replace(beats, subsample=np.float32([0, 0.25, 0, 0])))
    assert [row.split(",")[-1] for row in (tmp_path / "a.csv").read_text().split()[1:]] == [
        "",
        "800.0",
        "",
        "1000.0",
    ]
    assert (tmp_path / "a.txt").read_text() == "801.0\n1000.0\n"
    assert read_beat_table(tmp_path / "a.csv").sample.tolist() == [100, 300, 1000, 1250]


@pytest.mark.parametrize(
    ("start", "times"),
    [
        (None, "00:00:01,01:01:01"),
        (datetime(2025, 3, 14, 23, 30, tzinfo=UTC), "2025-03-14 23:30:01+00:00,2025-03-15 00:31:01+00:00"),
    ],
)
def test_the_findings_have_clock_times(tmp_path, start, times):
    write_finding_table(tmp_path / "a.csv", with_findings(make_beats([], []), ("VT", 1.5, 3661.0)), start)
    assert (tmp_path / "a.csv").read_text().splitlines() == [
        "kind,start_s,end_s,beats,rate_bpm,duration_s,start_time,end_time,description",
        f"VT,1.5,3661.0,,,3659.5,{times},sustained ventricular tachycardia (VT)",
    ]


def test_wfdb_reads_the_annotations(tmp_path):
    samples = [0, 1023, 2047, 70_000, 70_500, 3_000_000_000]
    beats = make_beats(samples, [*"NSVFQ", "paced"], [(10.0, 20.0)], fs=512.5)
    write_annotations(tmp_path / "a.edge", beats)
    read = wfdb.read_annotations(tmp_path / "a", annotator="edge")
    assert read.fs == 512.5
    assert read.sample.tolist() == [0, 1023, 2047, 5125, 10250, 70_000, 70_500, 3_000_000_000]
    assert "".join(read.symbol) == "NSV~~FQQ"
    assert read.subtype.tolist() == [0, 0, 0, -1, 0, 0, 0, 0]
    assert read.aux_note[-1] == "paced"


def test_episodes_are_rhythm_marks_and_vf_is_bracketed_too(tmp_path):
    episodes = [("AF", 1, 3), ("VT", 3, 4), ("VF", 4, 6), ("VF", 8, 9)]
    write_annotations(tmp_path / "a.edge", with_findings(make_beats([750, 1200], ["V", "Q"]), *episodes))
    read = wfdb.read_annotations(tmp_path / "a", annotator="edge")
    assert (read.sample / 250).tolist() == [0, 1, 3, 3, 4, 4, 6, 6, 8, 8]
    assert "".join(read.symbol) == "+++V+[+]+["
    assert list(filter(None, read.aux_note)) == ["(N", "(AFIB", "(VT", "(VF", "(N", "(VF"]


@pytest.mark.parametrize(("judged", "before", "after"), [(True, ["(N"], "(N"), (False, [], "(U")])
def test_the_next_rhythm_starts_after_a_runs_last_beat(tmp_path, judged, before, after):
    beats = make_beats([250, 350, 450, 550, 1500], list("NVVVN"))
    write_annotations(
        tmp_path / "a.edge", with_findings(beats, ("VT", 1.4, 2.2), ("pause", 2.2, 6), judged=judged)
    )
    read = wfdb.read_annotations(tmp_path / "a", annotator="edge")
    marks = [note or symbol for symbol, note in zip(read.symbol, read.aux_note, strict=True)]
    assert marks == [*before, "N", "(VT", "V", "V", "V", "pause: 3.8 s", after, "N"]


@pytest.mark.parametrize(
    ("judged_s", "words", "symbols"),
    [(None, "AF not looked for", "N"), (1, "Rhythm not judged", "N"), (9, "Rhythm judged", "+N")],
)
def test_only_a_judged_rhythm_is_marked(tmp_path, judged_s, words, symbols):
    write_annotations(tmp_path / "a.edge", replace(make_beats([750], ["N"]), judged_s=judged_s))
    assert "".join(wfdb.read_annotations(tmp_path / "a", annotator="edge").symbol) == symbols
    assert f"{words}. This is no diagnosis and no alarm.".encode() in (tmp_path / "a.edge").read_bytes()


def test_the_note_of_corrections_is_no_mark(tmp_path):
    write_annotations(tmp_path / "a.edge", replace(make_beats([750], ["V"]), changes=Changes(relabelled=1)))
    assert b"A person changed 1 label." in (tmp_path / "a.edge").read_bytes()
    assert wfdb.read_annotations(tmp_path / "a", annotator="edge").symbol == ["V"]


def test_annotations_without_beats(tmp_path):
    write_annotations(tmp_path / "a.edge", make_beats([], [], [(0.0, 9.0)]))
    read = wfdb.read_annotations(tmp_path / "a", annotator="edge")
    assert (read.sample.tolist(), read.symbol) == ([0, 2250], ["~", "~"])


@pytest.mark.parametrize("write", [write_beat_table, write_annotations])
def test_a_write_that_fails_leaves_the_old_file(tmp_path, write):
    (tmp_path / "a").write_text("old")
    with pytest.raises(ValueError, match="shorter"):
        write(tmp_path / "a", make_beats([1, 2, 3], ["N", "N"]))
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a", "old")]
