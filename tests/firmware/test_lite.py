import copy
import json
import shutil
import sys
from array import array
from collections import deque
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from agreement import import_lite
from firmware.building import needs, output_of
from firmware.trial_signals import changing_rhythms, real_ecg

import edgeecg

pytestmark = needs("cc", "make")
BENCH = Path(__file__).parents[2] / "firmware_bench"


@pytest.fixture(scope="module")
def built(builder, written, tmp_path_factory):
    folder = shutil.copytree(written, tmp_path_factory.mktemp("lite") / "an ecg")
    builder.make(folder)
    return folder


@pytest.fixture(scope="module")
def lite(built):
    return import_lite(built)


def beats_of(monitor, signal):
    return monitor.push(signal) + monitor.flush()


@pytest.mark.parametrize("offset", [0, 1e9])
def test_it_gives_the_beats_of_the_full_monitor(lite, offset):
    signal = np.tile(real_ecg(), 3) + offset  # more beats in one push than the C side holds
    signal[[0, 2, 3]], signal[1] = np.nan, 1e12
    ours, theirs = beats_of(lite.Monitor(360), signal), beats_of(edgeecg.Monitor(360), signal)
    assert [beat[:2] for beat in ours] == [beat[:2] for beat in theirs]
    assert np.mean([one.label == other.label for one, other in zip(ours, theirs, strict=True)]) > 0.998
    assert (len(ours) > 1024, lite.Beat._fields) == (True, edgeecg.Beat._fields)


def test_episodes_open_grow_and_close_as_in_the_full_monitor(lite):
    def follow(module):
        notices, open_ends = [], set()
        monitor = module.Monitor(360, on_episode=lambda episode, opens: notices.append((episode.kind, opens)))
        assert monitor.rhythm_status == "not_judged"
        for chunk in np.array_split(changing_rhythms(), 200):
            monitor.push(chunk)
            if notices and notices[-1][1]:
                open_ends.add(monitor.episodes[-1].end_s)
        monitor.flush()
        assert len(open_ends) > len(notices) > 2
        return notices, monitor

    (notices, ours), (their_notices, theirs) = follow(lite), follow(edgeecg)
    assert (notices, ours.rhythm_status) == (their_notices, "judged")
    assert [episode.to_dict() for episode in ours.episodes] == [
        pytest.approx(episode.to_dict(), abs=0.02) for episode in theirs.episodes
    ]


def test_an_exception_in_the_listener_loses_nothing(lite):
    def fail_once(episode, opens):
        heard.append(opens)
        if len(heard) == 1:
            raise KeyError(episode)

    heard, signal = [], changing_rhythms()
    monitor = lite.Monitor(360, on_episode=fail_once)
    with pytest.raises(KeyError):
        monitor.push(signal)
    assert monitor.flush() == beats_of(lite.Monitor(360), signal)
    assert heard.count(True) == heard.count(False) > 1


def test_a_lead_that_is_off_is_unreadable_at_once(lite):
    signal, ours, theirs = real_ecg(40), lite.Monitor(360), edgeecg.Monitor(360)
    signal[20 * 360 : 23 * 360] = np.nan
    ours.push(signal[: 21 * 360])
    assert ours.unreadable == [(20, 21)]
    beats_of(ours, signal[21 * 360 :]), beats_of(theirs, signal)
    np.testing.assert_allclose(ours.unreadable, theirs.unreadable, atol=0.02)


@pytest.mark.parametrize(
    "holder",
    [
        *(tuple, iter, deque, np.array, pd.Series, pd.DataFrame),
        lambda values: array("h", values),
        lambda values: memoryview(array("i", values)),
        lambda values: np.array(values, ">i2")[:, None],
        lambda values: np.repeat(np.float32(values), 2)[::2],
        lambda values: [values],
        lambda values: [Fraction(value) for value in values],
    ],
)
def test_any_sequence_of_numbers_will_do(lite, holder):
    counts = np.round(200 * real_ecg(15)).astype(int).tolist()
    expected = beats_of(lite.Monitor(360), counts)
    assert len(expected) > 20
    assert beats_of(lite.Monitor(360), holder(counts)) == expected


def test_none_and_masked_samples_are_missing_and_chunks_do_not_matter(lite):
    signal = real_ecg(20)
    masked = np.ma.masked_array(signal, np.arange(len(signal)) // 360 == 12)
    expected = beats_of(lite.Monitor(360), masked.filled(np.nan))
    assert expected != beats_of(lite.Monitor(360), signal)
    assert beats_of(lite.Monitor(360), masked) == beats_of(lite.Monitor(360), masked.tolist()) == expected
    monitor = lite.Monitor(360)
    one_by_one = [beat for sample in masked.filled(np.nan).tolist() for beat in monitor.push(sample)]
    assert one_by_one + monitor.push([]) + monitor.flush() == expected


@pytest.mark.parametrize(
    "chunk",
    [
        "12",
        b"12345678",
        ["1", "2"],
        None,
        {1: 2},
        {1.0},
        [1j],
        [10**400],
        np.zeros((9, 2)),
        np.zeros(2, "M8[ns]"),
    ],
)
def test_what_is_no_signal_is_refused(lite, chunk):
    with pytest.raises(lite.InputError, match=r"real numbers|one lead"):
        lite.Monitor(360).push(chunk)


def test_misuse_is_refused(lite):
    for fs in (0, 49, 5000, np.nan, None, "fast"):
        with pytest.raises(ValueError, match="from 50 to 4096 Hz"):
            lite.Monitor(fs)
    for limits in ({"slow_bpm": 140}, {"fast_bpm": 241}, {"slow_bpm": None}, {"fast_bpm": np.nan}):
        with pytest.raises(lite.InputError, match="from 20 to 240 a minute, with the slow one lower"):
            lite.Monitor(360, **limits)
    with pytest.warns(lite.InputWarning, match="less reliable"):
        monitor = lite.Monitor(64)
    with pytest.raises(TypeError, match="cannot be copied"):
        copy.deepcopy(monitor)
    assert monitor.flush() == monitor.flush() == []
    with pytest.raises(lite.InputError, match="ended by flush"):
        monitor.push([0])


def test_a_folder_that_is_not_built_for_this_computer_says_so(written, tmp_path):
    shutil.copy(written / "edgeecg_lite.py", tmp_path)
    with pytest.raises(ImportError, match="not built yet: run `make` in"):
        import_lite(tmp_path)
    (tmp_path / "libedgeecg_lite.so").write_text("another processor's")
    with pytest.raises(ImportError, match="run `make clean` and `make`"):
        import_lite(tmp_path)


def test_the_board_script_times_it_with_nothing_installed(built, tmp_path):
    """-I and -S leave Python its standard library alone."""
    command = [sys.executable, "-I", "-S", BENCH / "board.py", "--out", tmp_path / "pi.json"]
    assert "first label in" in output_of(*command, "--lite", built, "--beats", 60)
    in_c, in_python = json.loads((tmp_path / "pi.json").read_text())["results"]
    assert (in_c["model"], in_python["model"]) == ("an ecg, C alone", "an ecg, edgeecg_lite")
    assert 50 < in_c["beats"] == in_python["beats"] < 70
    assert "--lite FOLDER" in output_of(*command, status=1)


def test_the_benchmark_decodes_the_demo_and_keeps_the_rules():
    import lite_timing

    from edgeecg.runtime import benchmark

    np.testing.assert_allclose((np.array(lite_timing.demo_signal()) - 1024) / 200, real_ecg(), atol=1e-6)
    seconds = np.geomspace(1e-4, 3e-3, 77).tolist()
    assert lite_timing.latency(seconds) == pytest.approx(benchmark.Latency.of(seconds).to_dict())


def test_the_live_stream_example_falls_back_on_it(built, tmp_path):
    (tmp_path / "port").write_text("".join(f"{sample}\n" for sample in real_ecg(20)))
    script = BENCH.parent / "export" / "examples" / "live_stream.py"
    command = [sys.executable, "-S", script, tmp_path / "port", "--fs", 360]
    printed = output_of(*command, env={"PYTHONPATH": str(built)})
    assert [line.split()[2] for line in printed.splitlines()[:-1]] == list(
        edgeecg.classify(real_ecg(20), 360).label
    )
