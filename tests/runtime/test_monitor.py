import gc
import tracemalloc
import warnings
from itertools import cycle

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from synthetic import make_ecg

import edgeecg

seeded = settings(max_examples=40, deadline=None, derandomize=True, database=None)


def stream(signal, fs, lengths):
    """Each beat with the time at which it came out, and the unreadable stretches."""
    monitor, arrivals, start = edgeecg.Monitor(fs), [], 0
    for length in cycle(lengths):
        if start >= len(signal):
            break
        arrivals += [(beat, (start + length) / fs) for beat in monitor.push(signal[start : start + length])]
        start += length
    return arrivals + [(beat, len(signal) / fs) for beat in monitor.flush()], monitor.unreadable


@seeded
@example(fs=360, rr_s=1.5, lengths=[288, 274], faults=[])  # a beat comes just after the wait for it ends
@given(
    fs=st.sampled_from([128, 130.1, 360, 513.625]),
    rr_s=st.sampled_from([0.5, 0.8, 1.5]),
    lengths=st.lists(st.integers(0, 4000), min_size=1, max_size=6).filter(any),
    faults=st.lists(
        st.tuples(st.floats(0, 70), st.floats(0, 12), st.sampled_from([np.nan, 0.0, 9.0])), max_size=4
    ),
)
def test_any_chunking_gives_the_beats_of_classify(fs, rr_s, lengths, faults):
    signal, _, _ = make_ecg(70, fs, rr_s=rr_s)
    signal += np.random.default_rng(1).normal(0, 0.05, len(signal))
    for start_s, length_s, value in faults:
        signal[round(start_s * fs) : round((start_s + length_s) * fs)] = value
    whole = edgeecg.classify(signal, fs)
    arrivals, unreadable = stream(signal, fs, lengths)
    assert [beat for beat, _ in arrivals] == list(whole)
    assert unreadable == whole.unreadable


@seeded
@given(values=arrays(np.float64, st.integers(0, 400)), repeats=st.integers(1, 30), fs=st.floats(50, 2000))
def test_any_floats_give_a_result_or_an_input_error(values, repeats, fs):
    signal = np.tile(values, repeats)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", edgeecg.InputWarning)
        if not len(signal):
            with pytest.raises(edgeecg.InputError, match="no samples"):
                edgeecg.classify(signal, fs)
            return
        beats = edgeecg.classify(signal, fs)
    assert ((beats.sample >= 0) & (beats.sample < len(signal))).all()
    assert ((beats.confidence >= 0) & (beats.confidence <= 1)).all()


@pytest.mark.parametrize("fs", [100, 130, 1000])
@pytest.mark.parametrize("rr_s", [0.8, 1.55, 2.0])
def test_a_label_is_out_within_three_seconds_even_before_a_gap(fs, rr_s):
    signal, _, _ = make_ecg(90, fs, rr_s=rr_s)
    signal[40 * fs : 55 * fs] = np.nan
    arrivals, _ = stream(signal, fs, [fs // 10])
    assert max(out_s - beat.time for beat, out_s in arrivals if beat.time > 7) <= 3
    assert arrivals[0][0].time < 1
    assert arrivals[0][1] < 10


def test_memory_does_not_grow_with_the_stream():
    minute, _, _ = make_ecg(60, 130)
    monitor = edgeecg.Monitor(130)

    def held_after(minutes):
        for chunk in np.split(minute, 30) * minutes:
            monitor.push(chunk)
        gc.collect()
        return tracemalloc.get_traced_memory()[0]

    held_after(2)
    tracemalloc.start()
    try:
        early = held_after(5)
        assert held_after(60) - early < 20_000
    finally:
        tracemalloc.stop()


def test_a_flushed_monitor_says_so():
    monitor = edgeecg.Monitor(130)
    assert monitor.push(0.1) == monitor.flush() == monitor.flush() == []
    with pytest.raises(edgeecg.InputError, match="make a new Monitor"):
        monitor.push([0.1])
