"""The C library against the Python that it was ported from."""

import ctypes
import subprocess
import warnings
from pathlib import Path

import numpy as np
import pytest
from agreement import classify_in_c, compare
from firmware.probing import input_levels
from firmware.trial_signals import extreme_sizes, real_ecg, troubled_ecg
from synthetic import make_ecg

import edgeecg
from edgeecg import datasets
from edgeecg.frontends import make_frontend
from edgeecg.runtime.stream import extract_beats


@pytest.fixture(scope="module")
def program(library):
    return library.program


def in_python(library, signal, fs):
    with warnings.catch_warnings(action="ignore", category=edgeecg.InputWarning):  # low rates, and no beats
        return edgeecg.classify(signal, fs, model=library.model)


@pytest.fixture
def agreement(library, program):
    """From a signal and its rate to the counts of beats on which the sanitized program and Python agree."""
    return lambda signal, fs: compare(classify_in_c(program, signal, fs), in_python(library, signal, fs))


@pytest.mark.parametrize("frontend", ["tiny", "tiny2"])
@pytest.mark.parametrize("make_signal", [real_ecg, troubled_ecg])
def test_the_network_gets_the_same_inputs(library_for, frontend, make_signal):
    library = library_for(frontend)
    signal, seen = make_signal().astype(np.float32), []
    beats = library.monitor(360, seen.append).push(signal).flush()
    batch = extract_beats(signal, 360, make_frontend(library.model.info.frontend))
    assert [sample for sample, _, _ in beats] == batch.sample.tolist()
    errors = np.abs(np.array(seen) - input_levels(library.model, batch))
    assert errors.max() <= 1
    assert errors.mean() < 0.001


@pytest.mark.parametrize("fs", [50, 63.9, 100, 128, 130.04, 255.9, 512, 1000, 4095.9, 4096])
@pytest.mark.quick
def test_every_rate_agrees(agreement, fs):
    signal, peaks, _ = make_ecg(20, fs)
    either, _, same = agreement(signal, fs)
    assert same == either >= len(peaks) - 1


def test_the_first_releases_front_end_agrees_under_the_sanitizers(library_for):
    library = library_for("tiny")
    for signal, fs in [(troubled_ecg(), 360), (extreme_sizes(), 360), (make_ecg(30, 50, rr_s=0.35)[0], 50)]:
        either, same_sample, same = compare(
            classify_in_c(library.program, signal, fs), in_python(library, signal, fs)
        )
        assert same_sample == either > 50
        assert same >= either - 1


@pytest.mark.parametrize(("gain", "offset"), [(1e-9, 0), (-1e-3, 0), (1e3, 1e12), (1e14, 0)])
def test_unit_polarity_and_offset_change_nothing(library, program, gain, offset):
    signal = real_ecg(40)
    either, _, same = compare(
        classify_in_c(program, signal * gain + offset, 360), in_python(library, signal, 360)
    )
    assert same == either > 60


@pytest.mark.parametrize("seconds", [0.01, 1, 3, 5.2, 5.4, 6, 6.8, 6.9, 8.5])
def test_a_stream_may_end_within_the_opening(agreement, seconds):
    signal = real_ecg(10)[: round(seconds * 360)]
    either, _, same = agreement(signal, 360)
    assert same == either >= int(seconds) - 1


def test_a_troubled_signal_agrees(library, program):
    signal = troubled_ecg()
    beats = classify_in_c(program, signal, 360)
    either, same_sample, same = compare(beats, in_python(library, signal, 360))
    assert same_sample == either > 300
    assert same >= either - 1
    assert "Q" in dict(beats).values()


@pytest.mark.parametrize(
    "signal",
    [
        np.zeros(5000),
        np.full(5000, np.nan),
        np.r_[np.zeros(200), np.full(5000, 4095.0)],
        np.r_[np.full(4000, np.nan), make_ecg(20, 250)[0]],
        make_ecg(30, 250, rhythm="N", rr_s=0.21)[0],
        # The opening is held longest when its last beat comes just in time, and no other follows.
        np.r_[make_ecg(6.9, 250, rhythm="N", rr_s=0.745)[0], np.zeros(5000)],
    ],
    ids=["flat", "missing", "saturated", "late start", "286 a minute", "stopping"],
)
def test_odd_signals_agree(agreement, signal):
    either, _, same = agreement(signal, 250)
    assert same == either


def test_more_gaps_than_are_remembered_lose_no_later_beat(library, program):
    signal = make_ecg(40, 250)[0]
    signal[:2500].reshape(-1, 25)[:, :16] = np.nan
    python = in_python(library, signal, 250).sample
    later = [sample for sample, _ in classify_in_c(program, signal, 250) if sample > 2500]
    assert later == python[python > 2500].tolist() != []


def test_wild_values_upset_no_sanitizer_and_the_stream_recovers(program):
    random = np.random.default_rng(2)
    wild = random.choice([1e15, -1e15, 1e300, np.nan, 1e-40, 0], 3000).repeat(random.integers(1, 30, 3000))
    signal, peaks, _ = make_ecg(60, 250)
    beats = classify_in_c(program, np.r_[0, wild, signal], 250)
    np.testing.assert_allclose([sample - len(wild) - 1 for sample, _ in beats[-30:]], peaks[-30:], atol=5)


def test_extreme_sizes_upset_no_sanitizer(agreement):
    either, same_sample, _ = agreement(extreme_sizes(), 360)
    assert same_sample == either > 150


@pytest.mark.parametrize("fs", [50, 360, 4096])
def test_single_wild_samples_are_dropped_as_in_python(agreement, fs):
    signal, peaks, _ = make_ecg(40, fs)
    signal[15 * fs : round(15.2 * fs)] = np.nan
    signal[[0, 7, round(15.2 * fs), 20 * fs, peaks[30], -1]] = 2**31, -1e4, 1e6, 100, -1e9, 1e5
    signal[30 * fs :] += 200
    either, _, same = agreement(signal, fs)
    assert same == either == pytest.approx(len(peaks), abs=1)


def test_chunks_change_nothing_and_monitors_share_nothing(library):
    signal, other = real_ecg(40), library.monitor(250)
    whole, chunked = library.monitor(360).push(signal).flush(), library.monitor(360)
    for chunk in np.split(signal, np.sort(np.random.default_rng(0).integers(0, len(signal), 500))):
        chunked.push(chunk)
        other.push(-chunk[::2])
    assert chunked.flush() == whole != []


def test_labels_come_within_three_seconds(library):
    monitor, signal = library.monitor(100), make_ecg(60, 100, rr_s=1.9)[0]
    delays = []
    for at, sample in enumerate(signal):
        delays += [at - beat[0] for beat in monitor.push([sample]).beats[len(delays) :]]
    assert len(delays) > 25
    assert max(delays[5:]) <= 300


@pytest.mark.parametrize(
    ("fs", "rr_s", "late_s"), [(50, 0.21, 0), (50, 0.21, 11), (250, 0.8, 0), (250, 1.9, 11)]
)
def test_the_opening_is_spread_over_pushes_and_over_in_time(library, fs, rr_s, late_s):
    monitor = library.monitor(fs)
    signal = np.r_[np.full(late_s * fs, np.nan), make_ecg(14, fs, rhythm="N", rr_s=rr_s)[0]]
    counts = [len(monitor.push([sample]).beats) for sample in signal]
    samples = np.array([beat[0] for beat in monitor.beats])
    told = np.searchsorted(counts, np.arange(len(samples)), side="right")
    assert np.diff(counts).max() == 1
    assert len(samples) >= 6
    assert (told <= np.maximum(samples, samples[0] + 6 * fs) + 3 * fs).all()


@pytest.mark.parametrize("fs", [50, 4096])
def test_work_that_is_put_off_keeps_its_signal(agreement, fs):
    """Noise makes the opening dearest, and the library's assertions watch every read of the tape."""
    signal = make_ecg(14, fs, rhythm="N", rr_s=0.25)[0]
    signal += np.interp(
        np.arange(len(signal)) / fs * 50, np.arange(700), np.random.default_rng(0).normal(0, 0.25, 700)
    )
    either, same_sample, _ = agreement(signal, fs)
    assert same_sample == either > 10


def test_nothing_changes_after_eight_years(library, tmp_path):
    source = Path(__file__).with_name("fast_forward.c")
    command = ["cc", "-shared", "-fPIC", f"-I{library.folder}", source, library.path]
    subprocess.run([*command, "-o", tmp_path / "clock.so"], check=True)
    opening, rest = np.split(make_ecg(60, 256)[0], [20 * 256])
    rest[3000:3100] = np.nan
    young, old = (library.monitor(256).push(opening) for _ in range(2))
    skipped = (2**35 // 384 - 10) * 384  # the counters then pass a power of two on the way
    ctypes.CDLL(str(tmp_path / "clock.so")).fast_forward(old.state, ctypes.c_int64(skipped))
    young.beats.clear()
    old.beats.clear()
    expected = [(sample + 2 * skipped, *others) for sample, *others in young.push(rest).flush()]
    assert old.push(rest).flush() == expected != []


@pytest.mark.parametrize("fs", [49.9, 4097, 0, -360, np.nan, np.inf])
def test_a_refused_rate_leaves_a_monitor_that_does_nothing(library, fs):
    monitor = library.monitor(fs)
    assert not monitor.started
    assert monitor.push(real_ecg(10)).flush() == []


def test_a_flushed_monitor_does_nothing(library):
    monitor = library.monitor(360).push(real_ecg(10))
    beats = list(monitor.flush())
    assert monitor.push(real_ecg(10)).flush() == beats != []


@pytest.mark.parametrize(
    ("db", "name"), [("mitdb", "105"), ("mitdb", "222"), ("mitdb", "232"), ("svdb", "801")]
)
def test_whole_records_agree(library, data, db, name):
    if name not in datasets.list_records(db, data):
        pytest.skip(f"needs {db}/{name}")
    record = datasets.load_record(db, name, data)
    beats = library.monitor(record.fs).push(record.signal).flush()
    either, _, same = compare((beat[:2] for beat in beats), in_python(library, record.signal, record.fs))
    assert same >= 0.998 * either > 1500


@pytest.mark.parametrize(
    ("arguments", "text", "status", "message"),
    [
        ([], "", 2, "usage: classify RATE_HZ"),
        (["360Hz"], "", 2, "usage: classify RATE_HZ"),
        (["360", "--slow"], "", 2, "usage: classify RATE_HZ"),
        (["360", "--slow", "140"], "1\n", 1, "from 20 to 240 a minute, with the slow one lower"),
        (["20"], "1\n", 1, "the rate must be from 50 to 4096 Hz, not 20"),
        (["360"], "", 1, "there are no samples"),
        (["360"], "1\r\n2\r0.1,3\n", 1, "line 3 is not a number"),
        (["360"], "1\x002\n", 1, "line 1 is binary or UTF-16"),
        (["360"], "1" * 1000, 1, "line 1 is too long"),
        (["360"], "\ufeff1\r\n\r\n nan \r\n2", 0, "no heartbeat found"),
    ],
)
def test_classify_explains_bad_input(program, arguments, text, status, message):
    done = subprocess.run([program, *arguments], input=text, capture_output=True, encoding="utf-8")
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (status, "", 1)
    assert message in done.stderr
