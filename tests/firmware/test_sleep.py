"""Skipping time, saving and restoring, and an ADC's counts."""

import ctypes
import zlib

import numpy as np
import pytest
from agreement import count_alike, count_alike_spans
from firmware.trial_signals import changing_rhythms, real_ecg
from released.stored import CHECKOUT
from synthetic import make_ecg

import edgeecg

FS = 360
SAVED = CHECKOUT / "tests/released/saved-state-1/default.bin"


def labels(beats):
    return [(beat.sample, beat.label) for beat in beats]


def with_skips(monitor, pieces, seconds):
    beats = []
    for piece in pieces:
        beats += monitor.push(piece) + monitor.skip(seconds)
    return beats + monitor.flush()


@pytest.mark.parametrize("frontend", ["tiny2", "dualchannel"])
def test_skips_give_pythons_beats_findings_and_unreadable_stretches(library_for, frontend):
    library, signal = library_for(frontend), changing_rhythms()[: 140 * FS]
    signal[50 * FS : 53 * FS] = np.nan
    pieces = np.split(signal, [40, 30 * FS, 30 * FS + 200, 70 * FS + 7, 110 * FS])
    heard = [], []
    ours = library.lite.Monitor(FS, on_finding=lambda *news: heard[0].append(news))
    theirs = edgeecg.Monitor(FS, model=library.model, on_finding=lambda *news: heard[1].append(news))
    beats = [labels(with_skips(monitor, pieces, 90)) for monitor in (ours, theirs)]
    assert [sample for sample, _ in beats[0]] == [sample for sample, _ in beats[1]]
    assert len({*beats[0]} - {*beats[1]}) <= (frontend == "dualchannel")
    assert count_alike(ours.findings, theirs.findings, FS) == (len(theirs.findings),) * 2
    assert count_alike_spans(ours.unreadable, theirs.unreadable, FS) == (len(theirs.unreadable),) * 2
    assert ours.rhythm_status == theirs.rhythm_status
    for monitor, news in zip((ours, theirs), heard, strict=True):
        closed = [found for found, ongoing in news if not ongoing and found.duration_s > 0]
        assert sorted(closed) == sorted(monitor.findings)
        assert max(found.end_s for found in monitor.findings) == pytest.approx(140 + 5 * 90, abs=0.5)


def test_short_skips_are_missing_samples_and_skips_add_up(library):
    first, second = np.split(real_ecg(40), 2)
    whole = np.r_[first, np.full(FS, np.nan), second]
    assert with_skips(library.lite.Monitor(FS), [first, [], second], 0.5) == with_skips(
        library.lite.Monitor(FS), [whole], 0
    )
    assert with_skips(library.lite.Monitor(FS), [first, *[[]] * 9, second], 1) == with_skips(
        library.lite.Monitor(FS), [first, second], 10
    )


def test_a_skip_of_years_changes_only_the_times(library):
    pieces, long_s = np.split(real_ecg(40), 2), 10**9
    soon, late = (labels(with_skips(library.lite.Monitor(FS), pieces, seconds)) for seconds in (5, long_s))
    assert late == [(sample + (long_s - 5) * FS * (sample > 20 * FS), label) for sample, label in soon]


@pytest.fixture(scope="module")
def saved(library):
    monitor = library.lite.Monitor(FS)
    assert monitor.save() is None
    monitor.push(real_ecg(30))
    monitor.flush()
    return monitor.save()


def test_a_restored_monitor_goes_on_as_one_that_slept(library, library_for, saved):
    first, second = np.split(real_ecg(60), 2)
    slept = [beat for beat in with_skips(library.lite.Monitor(FS), [first, second], 90) if beat.time > 30]
    restored = library.lite.Monitor(FS)
    restored.restore(saved + b"\xff" * 100)  # as a page of flash
    restored.skip(120)
    early = restored.push(second[: 4 * FS])
    assert early
    assert early + restored.push(second[4 * FS :]) + restored.flush() == slept
    for other in ("tiny", "dualchannel"):
        with pytest.raises(ValueError, match="another front end"):
            library_for(other).lite.Monitor(FS).restore(saved)


def test_a_damaged_or_later_state_is_refused_and_changes_nothing(library, saved):
    monitor, flips = library.lite.Monitor(FS), np.eye(len(saved), dtype=np.uint8)[::7]
    damaged = [bytes(flip ^ np.frombuffer(saved, np.uint8)) for flip in flips]
    for state in (b"", saved[:10], saved[:-1], b"\xff" * len(saved), bytes(len(saved)), *damaged):
        with pytest.raises(ValueError, match="is damaged"):
            monitor.restore(state)
    later = saved[:4] + b"\x02" + saved[5:-4]
    with pytest.raises(ValueError, match="a later release"):
        monitor.restore(later + zlib.crc32(later).to_bytes(4, "little"))
    assert monitor.push(real_ecg(20)) == library.lite.Monitor(FS).push(real_ecg(20))
    with pytest.raises(ValueError, match="before the first push"):
        monitor.restore(saved)


def test_a_state_of_the_first_version_still_tells_a_run_of_v_beats(library):
    """It was saved after the same made-up wearer's ordinary beats."""
    monitor, signal = library.lite.Monitor(FS), make_ecg(5, FS, rhythm="V")[0]
    monitor.restore(SAVED.read_bytes())
    assert {beat.label for beat in monitor.push(signal) + monitor.flush()} == {"V"}


def push_counts(monitor, counts, lead_off=False):
    push = getattr(monitor._c, f"edgeecg_push_{counts.dtype.name}")
    push(monitor.state, counts.ctypes, ctypes.c_size_t(len(counts)), ctypes.c_bool(lead_off))
    return monitor


@pytest.mark.parametrize(
    ("dtype", "offset"), [(np.int16, -30_000), (np.int32, 2**31 - 2000), (np.int32, -77)]
)
def test_counts_give_the_beats_of_floats_whatever_their_offset(library, dtype, offset):
    counts, monitor = np.round(real_ecg(40) * 200), library.monitor(FS)
    for place, burst in enumerate(np.split(counts, 400)):
        push_counts(monitor, (burst + offset).astype(dtype), lead_off=200 <= place < 220)
    counts[20 * FS : 22 * FS] = np.nan
    assert monitor.flush() == library.monitor(FS).push(counts).flush() != []


def test_a_clipped_qrs_is_kept_and_a_stretch_on_a_rail_is_missing(library):
    signal, peaks, _ = make_ecg(40, FS, rhythm="N")
    counts = np.round(signal * 1000).clip(-600, 600).astype(np.int16)
    counts[20 * FS : 24 * FS] = -600
    monitor = library.monitor(FS)
    monitor._c.edgeecg_set_rails.restype = ctypes.c_bool
    assert [monitor._c.edgeecg_set_rails(monitor.state, *rails) for rails in ((5, 5), (-600, 600))] == [0, 1]
    beats = push_counts(monitor, counts).flush()
    floats = counts.astype(float)
    floats[round(20.1 * FS) : 24 * FS] = np.nan
    assert beats == library.monitor(FS).push(floats).flush()
    judged = [sample for sample, label, _ in beats if label != "Q"]
    np.testing.assert_allclose(judged, peaks[(peaks < 19.9 * FS) | (peaks > 24.1 * FS)], atol=4)
