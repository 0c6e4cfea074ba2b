"""Files whose time is in a mess. Each must give the samples in their places, and one warning."""

import warnings

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from synthetic import make_ecg

from edgeecg import InputError, read
from edgeecg.io.text import clock, decoding

FINE = make_ecg(60, 2000)[0] * 1000
COUNTS = np.round(FINE[::8])
ROW = np.arange(len(COUNTS))
SEEDED = settings(
    max_examples=15, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)


@pytest.fixture(params=[1 << 20, 30_000], ids=["one block", "many blocks"])
def load(request, tmp_path, monkeypatch):
    monkeypatch.setattr(decoding, "BLOCK_BYTES", request.param)

    def load(stamps, values, name="time [ms]", **options):
        """The recording, and its warnings joined by line feeds."""
        rows = zip(np.asarray(stamps).tolist(), values.tolist(), strict=True)
        (tmp_path / "a").write_text(f"{name},ecg\n" + "".join(f"{stamp},{x}\n" for stamp, x in rows))
        with warnings.catch_warnings(record=True, action="always") as caught:
            recording = read(tmp_path / "a", **options)
        assert len(caught) <= 1, [str(each.message) for each in caught]
        return recording, "".join(str(each.message) for each in caught)

    return load


def packets(order, size=50):
    return np.concatenate([ROW[size * number : size * (number + 1)] for number in order])


DISORDERS = {
    "a packet twice": (packets([*range(41), *range(40, 300)]), "repeated rows dropped: 50"),
    "the first and the last twice": (packets([0, *range(300), 299]), "repeated rows dropped: 100"),
    "a packet again, later": (packets([*range(60), 40, *range(60, 300)]), "repeated rows dropped: 50"),
    "every packet twice": (packets(np.repeat(range(300), 2)), "repeated rows dropped: 15,000"),
    "two packets swapped": (packets([*range(40), 41, 40, *range(42, 300)]), "put in their place: 1"),
    "the first packet late": (packets([1, 2, 0, *range(3, 300)]), "put in their place: 1"),
    "late and twice": (packets([*range(9), *range(10, 40), 9, 9, *range(40, 300)]), "dropped: 50.*place: 1"),
    "every row twice": (np.repeat(ROW, 2), "repeated rows dropped: 15,000"),
    "some rows twice": (np.sort(np.append(ROW, ROW[9000:12000])), "repeated rows dropped: 3,000"),
}


@pytest.mark.parametrize("shared", [False, True], ids=["a time for each row", "a time for each packet"])
@pytest.mark.parametrize("name", DISORDERS)
def test_repeats_are_dropped_and_late_packets_put_back(load, name, shared):
    rows, warning = DISORDERS[name]
    shared &= "row" not in name
    recording, said = load(4 * (rows // 50 * 50 if shared else rows), COUNTS[rows])
    np.testing.assert_array_equal(recording.signal, COUNTS)
    assert recording.fs == 250
    assert all(part in said for part in warning.split(".*"))


def test_row_numbers_show_repeats_too(load):
    rows = DISORDERS["late and twice"][0]
    np.testing.assert_array_equal(load(rows % 4096, COUNTS[rows], "sample", fs=250)[0].signal, COUNTS)


def test_single_rows_out_of_order(load):
    rows = np.argsort(ROW + np.random.default_rng(0).uniform(0, 4, len(ROW)) * (ROW % 500 < 20))
    np.testing.assert_array_equal(load(4 * rows, COUNTS[rows])[0].signal, COUNTS)


@SEEDED
@given(seed=st.integers(0, 999), size=st.integers(8, 120), first_ms=st.integers(0, 65_535))
def test_any_mix_of_lost_late_and_repeated_packets_on_a_counter_that_wraps(load, seed, size, first_ms):
    random, count = np.random.default_rng(seed), len(ROW) // size
    sent = np.delete(np.arange(count), random.integers(5, count - 5, 2))
    sent = np.append(sent, random.choice(sent, 4))
    rows = packets(
        sent[np.argsort(sent + random.uniform(0, 2.5, len(sent)) * (random.random(len(sent)) < 0.2))], size
    )
    recording, _ = load((first_ms + 4 * rows) % 65_536, COUNTS[rows])
    np.testing.assert_array_equal(
        recording.signal, np.where(np.isin(ROW, rows), COUNTS, np.nan)[: count * size]
    )


@pytest.mark.parametrize(
    ("name", "stamps"),
    [
        ("micros", (2**32 - 9_000_000 + 4000 * ROW) % 2**32),
        ("micros", (2**32 - 9_000_000 + 4000 * ROW) % 2**32 - 2**31),
        ("micros", 4000 * ROW % 2**16),
        ("millis", (40_000 + 4 * ROW) % 2**16),
        ("time [s]", np.round((2**32 - 9_000_000 + 4000 * ROW) % 2**32 / 1e6, 6)),
        ("time [s]", np.round((86_390 + ROW / 250) % 86_400, 3)),
        ("time [ms]", (86_390_000 + 4 * ROW) % 86_400_000),
        ("time", [f"{second // 60 % 60:02.0f}:{second % 60:06.3f}" for second in 3590 + ROW / 250]),
    ],
    ids=["32 bits", "signed", "16 bits, often", "16 bits", "divided", "midnight", "midnight in ms", "mm:ss"],
)
def test_a_clock_that_wraps(load, name, stamps):
    recording, said = load(stamps, COUNTS, name)
    np.testing.assert_array_equal(recording.signal, COUNTS)
    assert (recording.fs, "wraps of the clock undone" in said) == (250, True)


@pytest.mark.parametrize(("size", "late_ms"), [(73, 4), (73, 30), (73, 70), (16, 8), (5, 2)])
@pytest.mark.parametrize("fs", [None, 250])
def test_packets_stamped_by_a_phone_keep_their_order_and_their_gaps(load, size, late_ms, fs):
    late = np.random.default_rng(1).exponential(late_ms, len(ROW))[ROW // size]
    kept = (ROW // size < 5000 // size) | (ROW // size >= 5500 // size)
    recording, said = load(np.round(4 * ROW + late, 2)[kept], COUNTS[kept], fs=fs)
    np.testing.assert_array_equal(recording.signal[~np.isnan(recording.signal)], COUNTS[kept])
    assert np.count_nonzero(np.diff(np.isnan(recording.signal))) == 2
    assert len(recording.signal) == pytest.approx(len(ROW), abs=2 + late_ms / 4)
    assert (recording.fs, "overlaps closed" in said) == (pytest.approx(250, rel=2e-3), True)


def test_a_packet_that_was_stamped_anew_when_it_came_again(load):
    rows = packets([*range(41), *range(40, 300)])
    np.testing.assert_array_equal(
        load(4 * rows + 13 * (np.arange(len(rows)) // 50 == 41), COUNTS[rows])[0].signal, COUNTS
    )


def test_a_clock_that_is_set_back(load):
    recording, said = load(4 * ROW - 1501 * (ROW > 7000), COUNTS)
    np.testing.assert_array_equal(recording.signal, COUNTS)
    assert (recording.fs, "overlaps closed" in said) == (250, True)


def test_a_second_recording_is_not_shuffled_into_the_first(load):
    with pytest.raises(InputError, match="time runs backwards at line 5,002"):
        load(4 * (ROW % 5000), COUNTS)


_RANDOM = np.random.default_rng(2)
STEPS_MS = {
    "slower": np.repeat([4, 6], [7500, 4900]),
    "faster": np.repeat([8, 2], [3700, 15_000]),
    "much slower for a while": np.repeat([2, 8, 2], [14_000, 500, 13_000]),
    "half the rate at the end": np.repeat([4, 8], [13_500, 700]),
    "slowing all along": np.round(np.linspace(4, 6, 11_900) * 2) / 2,
    "in a pattern": np.tile([2, 2, 10], 4200),
    "stalling": np.tile([*[4] * 24, 12], 550),
    "uneven": _RANDOM.integers(2, 9, 11_500),
    "very uneven": 1 + np.round(_RANDOM.exponential(2, 19_000)),
}


@pytest.mark.parametrize("fs", [None, 250])
@pytest.mark.parametrize("steps", STEPS_MS.values(), ids=STEPS_MS)
def test_an_uneven_rate_is_resampled(load, steps, fs):
    stamps = np.cumsum(steps) - steps[0]
    stamps = stamps[(stamps < 20_000) | (stamps > 22_000)]
    recording, said = load(stamps, np.round(FINE[(2 * stamps).astype(int)]), fs=fs)
    times_ms = np.arange(len(recording.signal)) * 1000 / recording.fs
    assert "resampled" in said
    assert times_ms[-1] == pytest.approx(stamps[-1], abs=10)
    np.testing.assert_allclose(times_ms[np.isnan(recording.signal)][[0, -1]], [20_000, 22_000], atol=20)
    assert np.nanstd(recording.signal - np.interp(2 * times_ms, range(len(FINE)), FINE)) < 0.07 * FINE.std()


def test_a_rate_that_changes_after_it_was_measured(load, monkeypatch):
    monkeypatch.setattr(clock, "ROWS_MEASURED", 3000)
    stamps = np.cumsum(STEPS_MS["slower"]) - 4
    recording, said = load(stamps, np.round(FINE[2 * stamps]))
    assert (recording.fs, len(recording.signal), "resampled" in said) == (250, stamps[-1] // 4 + 1, True)
    assert np.std(recording.signal - COUNTS[: len(recording.signal)]) < 0.07 * FINE.std()


def test_rows_that_share_a_time_and_a_value_by_chance_all_stay(load):
    coarse = np.round(FINE[:20_000] / 100)
    recording, said = load(np.arange(20_000) // 2, coarse)
    np.testing.assert_array_equal(recording.signal, coarse)
    assert (recording.fs, said) == (2000, "")
