import numpy as np
import pytest

from edgeecg import InputError
from edgeecg.io.text.clock import guess_unit_s, measure_clock, with_gaps
from edgeecg.io.text.order import in_order
from edgeecg.io.text.rows import Mends, Rows

ROW = np.arange(20_000)
RANDOM = np.random.default_rng(0)
# Each is the rate, every row's timestamp in seconds, and by how many samples a gap's length may be off.
CLOCKS = {
    "exact": (513.625, ROW / 513.625, 0),
    "rounded to milliseconds": (360, np.round(ROW / 360, 3), 0),
    "since 1970": (200, 1737823863.0287256 + ROW / 200, 0),
    "millis() just below 1 kHz": (976.5625, np.floor(ROW * 1.024) / 1000, 1),
    "faster than its timestamps": (2000, np.floor(ROW / 2) / 1000, 0),
    "one a packet": (130, ROW // 73 * 73 / 130, 0),
    "one a packet, and late": (130, ROW // 73 * 73 / 130 + RANDOM.exponential(0.01, 300)[ROW // 73], 3),
    "jittery": (250, np.sort(ROW + RANDOM.normal(0, 0.2, len(ROW))) / 250, 1),
    "in bursts": (250, ROW // 20 * 20 / 250 + ROW % 20 * 1e-5, 20),
}


def restore(rows, stamps, size=1500, time_of_day=False):
    """The rate, and the samples, each of which is the number of the row that it belongs in."""
    table = Rows(rows.astype(float), stamps, np.arange(1, len(rows) + 1))
    blocks = [table.take(slice(start, start + size)) for start in range(0, len(rows), size)]
    mends = Mends()
    blocks = list(in_order(blocks, mends, time_of_day=time_of_day))
    clock = measure_clock(Rows.joined(blocks).stamps)
    samples = np.concatenate(list(with_gaps(blocks, clock, mends)))
    mends.report()  # no clock here needs mending, and a warning would fail the test
    return clock.rate_hz(1), samples


@pytest.mark.parametrize(("rate", "stamps", "slack"), CLOCKS.values(), ids=CLOCKS)
def test_a_steady_clock_gives_its_rate_and_no_gap(rate, stamps, slack):
    measured, samples = restore(ROW, stamps)
    assert measured == pytest.approx(rate, rel=1e-3 if slack else 1e-7)
    np.testing.assert_array_equal(samples, ROW)


@pytest.mark.parametrize("size", [7, 1500, 99_999])
@pytest.mark.parametrize(("rate", "stamps", "slack"), CLOCKS.values(), ids=CLOCKS)
def test_lost_packets_become_gaps(rate, stamps, slack, size):
    kept = np.isin(ROW // 146, [10, 50, 51, 52, 54], invert=True)
    measured, samples = restore(ROW[kept], stamps[kept], size)
    assert measured == pytest.approx(rate, rel=2e-3 if slack else 1e-7)
    assert np.nanmax(np.abs(samples - np.arange(len(samples)))) <= 3 * slack
    assert np.count_nonzero(np.diff(np.isnan(samples))) == 6


def test_a_single_lost_row_is_a_gap():
    kept = ROW != 5000
    rate, samples = restore(ROW[kept], np.round(ROW / 100, 2)[kept])
    assert rate == 100
    np.testing.assert_array_equal(samples, np.where(kept, ROW, np.nan))


@pytest.mark.parametrize(
    ("row", "stamp"), [(900, 3.0), (900, 9e9), (900, np.nan), (0, 3.0), (-1, 3.0), (-1, 9e9)]
)
def test_one_garbled_timestamp_changes_nothing(row, stamp):
    stamps = 1e6 + ROW / 250
    stamps[row] = stamp
    rate, samples = restore(ROW, stamps)
    assert rate == 250
    np.testing.assert_array_equal(samples, ROW)


def test_the_time_of_day_passes_midnight():
    rate, samples = restore(ROW, (86390 + ROW / 250) % 86400, time_of_day=True)
    assert rate == 250
    np.testing.assert_array_equal(samples, ROW)


def test_a_clock_that_is_set_years_on_is_refused():
    with pytest.raises(InputError, match=r"jump in time at line 101, its gaps come to 2.5e\+11 samples"):
        restore(ROW, ROW / 250 + 1e9 * (ROW >= 100))


@pytest.mark.parametrize(
    ("first", "step", "guess"),
    [
        (0, 0.004, (1, True)),
        (0, 4, (1e-3, False)),
        (0, 4000, (1e-6, False)),
        (1.7e12, 1, (1e-3, True)),
        (1.6e18, 7692308, (1e-9, True)),
        (0, 1, (None, False)),
        (0, 0.8, (None, False)),
        (0, 60, (None, False)),
    ],
)
def test_the_unit_of_bare_timestamps(first, step, guess):
    assert guess_unit_s(measure_clock(first + step * ROW.astype(float)), first) == guess
