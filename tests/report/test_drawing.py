"""Excerpts, the choice of strips, and the matplotlib figure."""

import tracemalloc
from itertools import repeat

import matplotlib
import numpy as np
import pytest
from made_up_beats import with_findings
from matplotlib import pyplot
from synthetic import make_ecg

from edgeecg.errors import InputError
from edgeecg.io import Recording
from edgeecg.io.recording import Source
from edgeecg.report import plot, write_report
from edgeecg.report.excerpts import cut_excerpts
from edgeecg.report.selection import STRIP_S, anchor_of, choose_finding_strips, choose_other_strips
from edgeecg.results.highlights import highlights_of
from edgeecg.results.kinds import KINDS
from edgeecg.runtime.model import load_model

matplotlib.use("agg")


@pytest.mark.parametrize("fs", [54, 130.2, 2000])
def test_an_excerpt_keeps_the_ecg_band_in_millivolts_and_in_time(fs):
    time_s = np.arange(round(30 * fs)) / fs
    wave = np.sin(2 * np.pi * 7 * time_s)
    hum = np.sin(2 * np.pi * 60 * time_s) * (fs > 120)
    [excerpt] = cut_excerpts(Recording(1000 * (wave + hum + 50 + time_s), fs, "I", "uV"), [(10, 17)])
    assert (excerpt.time_s[0], excerpt.time_s[-1]) == pytest.approx((10, 17), abs=0.02)
    np.testing.assert_allclose(excerpt.values, np.sin(2 * np.pi * 7 * excerpt.time_s), atol=0.03)


def test_blocks_change_nothing_and_gaps_stay_open():
    signal = make_ecg(30, 100)[0]
    signal[1200:1300] = np.nan
    spans_s = [(25, 32), (-1, 6), (10, 17), (12.2, 12.8)]
    whole = cut_excerpts(Recording(signal, 100, "I"), spans_s)
    pieces = cut_excerpts(Source(lambda: iter(np.array_split(signal, 37)), 100, "I", None, 0), spans_s)
    np.testing.assert_equal(pieces, whole)
    assert [len(excerpt.values) for excerpt in whole] == [500, 601, 701, 61]
    assert np.isnan(whole[2].values).sum() == 100


def test_every_kind_gets_a_strip_and_the_fastest_another(beats_of):
    findings = [(kind, 10 * at + 1, 10 * at + 4, 5, 90) for at, kind in enumerate(KINDS)]
    beats = with_findings(beats_of("N" * 300), *findings, ("VT", 250, 251, 4, 180))
    strips = choose_finding_strips(beats, highlights_of(beats.findings))
    assert [strip.anchor for strip in strips if strip.anchor != "fastest-VT"] == [*map(anchor_of, KINDS)]
    assert (
        strips[2].caption
        == "Ventricular tachycardia (VT): 4 beats in 1.0 s, at 180 a minute. The fastest of 2"
    )
    assert all(0 <= strip.subject_s[0] - strip.start_s < STRIP_S for strip in strips)


@pytest.mark.parametrize(("length_s", "count"), [(3, 1), (12, 2), (25, 4), (100, 2)])
def test_a_stretch_without_beats_is_drawn_to_its_end(beats_of, length_s, count):
    beats = with_findings(beats_of("N", duration_s=300), ("no beat", 50, 50 + length_s))
    strips = choose_finding_strips(beats, highlights_of(beats.findings))
    assert len(strips) == count
    assert strips[0].start_s < 50 < 50 + length_s < strips[-1].start_s + STRIP_S


def test_doubtful_early_beats_are_drawn_but_no_doubtful_n_beat_and_no_beat_twice(beats_of):
    labels = "N" * 50 + "VVV" + "N" * 50 + "S" + "N" * 50
    beats = beats_of(
        labels, confidence=np.select([np.arange(154) == 20, np.arange(154) == 103], [0.3, 0.41], 0.9)
    )
    shown = choose_finding_strips(beats, highlights_of(beats.findings))
    assert [strip.anchor for strip in shown] == ["IVR"]
    sections = choose_other_strips(beats, shown)
    assert [strip.caption for strip in sections["The least confident early beats"]] == ["S at 41% confidence"]
    assert not [strip for strip in sections["Example strips"] if strip.caption.startswith("V")]


def test_ten_chaotic_days_make_a_small_page_in_little_memory(beats_of, tmp_path):
    rng, fs, days_s = np.random.default_rng(0), 500, 10 * 86_400
    times_s = np.cumsum(rng.uniform(0.25, 3, 60_000) + 7000 * (np.arange(60_000) % 600 == 0))
    gaps = [(at, at + 3.0) for at in range(100, days_s, 200)]
    beats = beats_of(
        rng.choice(list("NSVFQ"), len(times_s)), times_s, fs=fs, unreadable=gaps, duration_s=days_s
    )
    block = rng.normal(size=fs * 600)
    source = Source(lambda: map(np.copy, repeat(block, days_s // 600)), fs, "I", "mV", 0)
    info = load_model().info
    cut_excerpts(source, [(0, 1)])  # so that loading SciPy is not counted
    tracemalloc.start()
    try:
        write_report(tmp_path / "long.html", source, beats, info, "long")
        peak_bytes = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert (tmp_path / "long.html").stat().st_size < 3e6
    assert peak_bytes < 0.02 * days_s * fs * 8


@pytest.fixture
def labelled(beats_of):
    signal, samples, symbols = make_ecg(25, 100)
    yield Recording(signal, 100, r"$\broken$", "mV"), beats_of(symbols, samples / 100, duration_s=25)
    pyplot.close("all")


def test_the_plot_puts_each_label_over_its_beat(labelled):
    recording, beats = labelled
    figure = plot(recording, beats, start_s=2)
    figure.canvas.draw()
    drawn = [(text.get_position()[0], text.get_text()) for axes in figure.axes for text in axes.texts]
    assert [axes.get_xlim() for axes in figure.axes] == [(2, 12), (12, 22), (22, 32)]
    assert drawn == [(beat.time, beat.label) for beat in beats if beat.time >= 2]


def test_the_plot_refuses_what_it_cannot_draw(labelled):
    recording, beats = labelled
    with pytest.raises(InputError, match="plot needs a recording"):
        plot(recording.signal, beats)
    with pytest.raises(InputError, match="the beats are at 100 Hz and the recording at 360"):
        plot(Recording(recording.signal, 360, "I"), beats)
    with pytest.raises(InputError, match=r"within the recording's 25\.0 s"):
        plot(recording, beats, start_s=25)
    with pytest.raises(InputError, match="duration_s must be above 0"):
        plot(recording, beats, duration_s=0)
