"""The findings and the heart rate of the whole chain in C, against Python's."""

import warnings

import numpy as np
import pytest
from agreement import counts_for, run_classify, signals_of
from firmware.trial_signals import changing_rhythms, silenced
from synthetic import make_arrest, make_ecg

import edgeecg
from edgeecg.results.kinds import CODES


def followed(module, signal, fs, **options):
    """A flushed monitor, and what its listener heard of each finding that closed."""
    closed = []
    monitor = module.Monitor(fs, on_finding=lambda found, ongoing: ongoing or closed.append(found), **options)
    monitor.push(signal)
    monitor.flush()
    return monitor, closed


def assert_alike(ours, theirs, fs):
    assert [(found.kind, found.beats) for found in ours] == [(found.kind, found.beats) for found in theirs]
    numbers = ([(*found[1:3], found.rate_bpm or 0) for found in each] for each in (ours, theirs))
    np.testing.assert_allclose(*numbers, atol=1.01 / fs)


@pytest.mark.quick
def test_findings_open_and_close_as_in_python(library):
    signal = np.r_[changing_rhythms(), silenced(360, 5, "pause")]
    (ours, closed), (theirs, their_closed) = (
        followed(library.lite, signal, 360),
        followed(edgeecg, signal, 360),
    )
    assert_alike(closed, their_closed, 360)
    assert_alike(ours.findings, theirs.findings, 360)
    assert {"SVT", "VT", "pause", "slow rate", "fast rate"} <= {found.kind for found in ours.findings}
    assert [found.to_dict().keys() for found in ours.findings] == [
        found.to_dict().keys() for found in theirs.findings
    ]
    assert (ours.not_looked_for, ours.is_ecg) == ((), True)


@pytest.mark.parametrize("seconds", [1.6, 12, 70])
def test_a_pause_of_any_length_is_reported_while_it_lasts(library, seconds):
    signal, monitor = silenced(250, seconds, "pause"), library.lite.Monitor(250)
    first, rest = np.split(signal, [round((17.3 + seconds) * 250)])
    monitor.push(first)
    [pause] = [found for found in monitor.findings if found.kind == "pause"]
    assert pause.duration_s > seconds
    if seconds > 4:
        assert monitor.heart_rate_bpm is None
    monitor.push(rest)
    [pause] = [found for found in monitor.findings if found.kind == "pause"]
    assert (pause.duration_s, *pause[3:]) == (pytest.approx(seconds + 1, abs=0.1), None, None)
    assert monitor.heart_rate_bpm == pytest.approx(60, abs=2)
    assert monitor.unreadable == []


def test_the_heart_rate_is_pythons(library):
    ours, theirs, rates = library.lite.Monitor(250), edgeecg.Monitor(250), []
    counts = np.zeros(2, int)
    assert ours.heart_rate_bpm is None
    for second in make_ecg(40, 250)[0].reshape(-1, 250):
        counts += len(ours.push(second)), len(theirs.push(second))
        if counts[0] == counts[1] > 1:
            rates.append((ours.heart_rate_bpm, theirs.heart_rate_bpm))
    assert len(rates) > 20
    np.testing.assert_allclose(*np.transpose(rates), rtol=1e-6)


@pytest.mark.parametrize(
    ("limits", "kinds"),
    [({}, []), ({"slow_bpm": 80}, ["slow rate"]), ({"slow_bpm": 30, "fast_bpm": 70}, ["fast rate"])],
)
def test_the_limits_of_the_rate_can_be_set(library, limits, kinds):
    signal = make_ecg(30, 250, rhythm="N")[0]
    ours, theirs = (followed(module, signal, 250, **limits)[0].findings for module in (library.lite, edgeecg))
    assert [found.kind for found in ours] == kinds
    assert_alike(ours, theirs, 250)


def test_a_model_with_no_af_flag_gets_every_kind(library_for):
    library, signal = library_for("tiny"), make_arrest(250)
    ours, theirs = (
        followed(library.lite, signal, 250)[0],
        followed(edgeecg, signal, 250, model=library.model)[0],
    )
    assert ours.not_looked_for == theirs.not_looked_for == ()
    assert ours.rhythm_status == theirs.rhythm_status == "judged"
    assert {"VT", "VF"} <= {episode.kind for episode in ours.episodes}
    assert_alike(ours.findings, theirs.findings, 250)


def test_a_pulse_wave_is_not_judged(library):
    phase = np.arange(40 * 125) / 125 % 0.9
    pulse, heard = phase**2 * np.exp(-phase / 0.06), []
    monitor = library.lite.Monitor(125, on_finding=lambda *notice: heard.append(notice))
    with pytest.warns(library.lite.InputWarning, match="pulse, pressure or breathing wave"):
        beats = monitor.push(pulse)
    assert (monitor.is_ecg, monitor.findings, monitor.heart_rate_bpm) == (False, [], None)
    assert (monitor.rhythm_status, beats[-1].label) == ("not_judged", "Q")
    assert all(found.duration_s == 0 for found, ongoing in heard if not ongoing)


def test_the_enum_and_its_names_are_pythons(library):
    header = (library.folder / "edgeecg.h").read_text()
    assert all(f"EDGEECG_{name} = {code}," in header for name, code in (("AF", 1), ("VT", 2), ("VF", 3)))
    names = [library.lite._C.edgeecg_kind_name(code).decode() for code in range(len(CODES) + 2)]
    assert names == ["", *CODES, ""]


def test_classify_prints_them_under_the_sanitizers(library):
    signal = np.r_[changing_rhythms(), silenced(360, 5, "pause")]
    rows = run_classify(library.program, signal, 360, "--findings", "--heart-rate", "--fast", "160")
    printed = [
        (kind, int(start) / 360, int(end) / 360, int(beats or 0), float(rate_bpm or 0))
        for _, kind, start, end, beats, rate_bpm, state in (row for row in rows if row[0] == "finding")
        if state == "closed"
    ]
    closed = followed(library.lite, signal, 360, fast_bpm=160)[1]
    assert (
        printed == [(*found[:3], found.beats or 0, round(found.rate_bpm or 0, 1)) for found in closed] != []
    )
    rates = [row[2] for row in rows if row[0] == "heart_rate"]
    assert (len(rates), rates[0], float(rates[-1])) == (len(signal) // 360, "", pytest.approx(60, abs=2))


@pytest.mark.parametrize(
    ("title", "step", "share"), [("cases", 1, 1), ("cinc2015", 10, 0.95), ("vfdb", 8, 1)]
)
def test_hard_recordings_agree(library, data, title, step, share):
    """One alarm has a rate exactly at the limit, and one is refused as no ECG while its couplets close."""
    columns = agreement_on(library, data, title, step)
    _, same_verdict, beats, same_sample, same_label, findings, same_findings, *_, in_c_s, in_python_s = (
        columns
    )
    assert same_verdict.all()
    assert min(same_sample.sum(), same_label.sum()) >= 0.998 * beats.sum() > 1000
    # A label that turns on a near tie takes its patterns and runs with it.
    alike = same_label == beats
    assert same_findings[alike].sum() >= share * findings[alike].sum() > 10
    np.testing.assert_allclose(in_c_s, in_python_s, atol=0.1)


def test_the_same_waves_are_refused_as_no_ecg(library, data):
    records, same_verdict, beats, same_sample, *_ = agreement_on(library, data, "not_ecg", 1)
    np.testing.assert_array_equal([same_verdict, same_sample], [records, beats])


def agreement_on(library, data, title, step):
    if not ((data / title).is_dir() or (title in ("cases", "not_ecg") and (data.parent / "cases").is_dir())):
        pytest.skip(f"needs {title}")
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        signals = list(signals_of(title, data))[::step]
        return np.transpose([counts_for(library.lite, library.model, *each) for each in signals])
