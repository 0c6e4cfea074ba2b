"""The C library's unreadable stretches, against Python's."""

import ctypes
import subprocess
import warnings

import numpy as np
import pytest
from firmware.trial_signals import real_ecg, silenced, troubled_ecg
from synthetic import make_arrest, make_ecg, make_fibrillation

import edgeecg


class Stretch(ctypes.Structure):
    _fields_ = (("start", ctypes.c_int64), ("end", ctypes.c_int64), ("ongoing", ctypes.c_bool))


ON_UNREADABLE = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.POINTER(Stretch))


def watched(library, fs):
    """A monitor, and the list that its notices go to."""
    monitor, notices = library.monitor(fs), []
    monitor.listener = ON_UNREADABLE(
        lambda _, told: notices.append((told[0].start, told[0].end, told[0].ongoing))
    )
    assert library.c.edgeecg_watch_unreadable(monitor.state, monitor.listener)
    return monitor, notices


def agreed_stretches(library, signal, fs):
    monitor, notices = watched(library, fs)
    monitor.push(signal).flush()
    assert [ongoing for *_, ongoing in notices] == [True, False] * (len(notices) // 2)
    ours = [(start, end) for start, end, _ in notices[1::2] if end > start]
    with warnings.catch_warnings(action="ignore", category=edgeecg.InputWarning):
        theirs = edgeecg.classify(signal, fs, model=library.model).unreadable
    np.testing.assert_allclose(np.reshape(ours, (-1, 2)), np.reshape(theirs, (-1, 2)) * fs, atol=1)
    return len(ours)


@pytest.mark.parametrize("frontend", ["tiny", "tiny2"])
def test_a_troubled_signal_has_pythons_stretches(library_for, frontend):
    assert agreed_stretches(library_for(frontend), troubled_ecg(), 360) > 10


@pytest.mark.parametrize("fs", [128, 250, 1000])
@pytest.mark.parametrize("seconds", [1.6, 4, 8.8, 70])
@pytest.mark.parametrize("filling", ["pause", "flat", "missing", "hum", "thrown"])
def test_a_pause_is_told_from_a_lost_lead(library, fs, seconds, filling):
    count = agreed_stretches(library, silenced(fs, seconds, filling), fs)
    # A swing of a minute is only a drift.
    if (filling, seconds) != ("thrown", 70):
        assert count == (filling != "pause")


@pytest.mark.parametrize(
    "signal",
    [
        np.zeros(100),
        np.full(9000, np.nan),
        np.r_[np.zeros(1500), real_ecg(20)],
        np.r_[np.full(200, np.nan), real_ecg(20)],
        np.r_[real_ecg(20), np.zeros(1500)],
        np.r_[real_ecg(20), np.full(100, np.nan)],
    ],
    ids=["short", "missing", "late start", "gap first", "early end", "gap last"],
)
def test_the_ends_of_a_stream(library, signal):
    assert agreed_stretches(library, signal, 360) == 1


def test_fibrillation_is_not_unreadable(library):
    signal = make_arrest(250)
    episodes = edgeecg.classify(signal, 250).episodes
    middle = next(round((start_s + end_s) / 2 * 250) for kind, start_s, end_s in episodes if kind == "VF")
    signal[middle : middle + 30] = signal[250:280] = np.nan
    assert agreed_stretches(library, signal, 250) == 1


@pytest.mark.parametrize("frontend", ["tiny", "tiny2"])
def test_no_model_asks_to_check_the_electrodes_in_fibrillation(library_for, frontend):
    monitor, notices = watched(library_for(frontend), 250)
    monitor.push(make_ecg(20, 250)[0])
    for second in make_fibrillation(40, 250).reshape(-1, 250):
        monitor.push(second)
        assert len(notices) % 2 == 0


@pytest.mark.parametrize(("filling", "opens_s"), [(np.nan, 0.4), (0.0, 4.5)])
def test_the_wearer_hears_in_time(library, filling, opens_s):
    signal = make_ecg(20, 250)[0]
    monitor, notices = watched(library, 250)
    monitor.push(signal)
    assert notices == []
    monitor.push(np.full(round(opens_s * 250), filling))
    assert [ongoing for *_, ongoing in notices] == [True]
    monitor.push(np.full(5000, filling)).push(signal[: 6 * 250])
    assert [ongoing for *_, ongoing in notices] == [True, False]
    assert not library.c.edgeecg_watch_unreadable(monitor.state, monitor.listener)


def test_classify_prints_them_under_the_sanitizers(library):
    signal = troubled_ecg()
    monitor, notices = watched(library, 360)
    monitor.push(signal).flush()
    command, text = [library.program, "360", "--unreadable"], "\n".join(map(repr, signal.tolist()))
    output = subprocess.run(command, input=text, capture_output=True, text=True, check=True).stdout
    assert [line for line in output.splitlines() if not line[0].isdigit()] == [
        f"unreadable,{start},{end},{'open' if ongoing else 'closed'}" for start, end, ongoing in notices
    ]
