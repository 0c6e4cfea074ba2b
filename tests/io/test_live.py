import io

import numpy as np
import pytest

from edgeecg.io.live import SampleLines
from edgeecg.io.live_timing import ArrivalRate


class Port(io.BytesIO):
    """Gives at most `size` bytes at a time."""

    def __init__(self, content, size):
        super().__init__(content)
        self.size = size

    def read1(self, _):
        return super().read1(self.size)


@pytest.mark.parametrize("size", [1, 7, 1000])
def test_every_line_after_the_banner_is_one_sample(size):
    log = b"card initialized.\r\n\r\n340\r\nECG: -1.5e1\r\n!\r\n3\xff4\r\n" + b"9" * 600 + b"\r\nnan\r\n12"
    lines = SampleLines(Port(log, size).read1, 250)
    np.testing.assert_array_equal(np.concatenate(list(lines)), [340, -15, *[np.nan] * 4, 12])
    assert lines.counts == {"sample": 4, "banner": 1, "lead-off": 1, "garbled": 2}


def read(lines, fs):
    told = []
    reader = SampleLines(Port("\r\n".join(lines).encode(), 50).read1, fs, told.append)
    return np.concatenate(list(reader)), reader, told


VALUES = np.random.default_rng(0).integers(-500, 500, 300)
POLAR = "Phone timestamp;sensor timestamp [ns];timestamp [ms];ecg [uV]"


@pytest.mark.parametrize(
    ("heading", "row"),
    [
        ("Ready.", lambda at, value: f"{1200 + at * 1000 // 130},{value}"),
        ("", lambda at, value: f"{at * 10**6 // 130}\t{value}"),
        ("", lambda at, value: f"t:{at / 130:.4f} ecg:{value}"),
        ("", lambda at, value: f"{at},{value}"),
        (
            POLAR,
            lambda at, value: f"2026-04-24T14:10:15.277;{6 * 10**17 + at * 10**9 // 130};{at / 0.13};{value}",
        ),
        ("", lambda at, value: f"2026-04-24T14:10:15.277;{6 * 10**17 + at * 10**9 // 130};7,69;{value}"),
        (
            "time,ecg,hr,rr,marker",
            lambda at, value: f"{16 * 10**17 + at * 10**9 // 130},{value}" + ",52,1156" * (at % 2),
        ),
    ],
    ids=["millis", "micros", "named", "a counter", "Polar", "Polar, joined late", "ECGLogger"],
)
def test_rows_with_time_stamps_give_their_values_and_lost_rows_are_missing(heading, row):
    kept = [at for at in range(len(VALUES)) if not 150 <= at < 223]
    samples, reader, told = read([heading, *(row(at, VALUES[at]) for at in kept)], 130)
    np.testing.assert_array_equal(samples, np.where(np.isin(range(300), kept), VALUES, np.nan))
    assert (told, reader.unit) == ([], "uV" if heading == POLAR else None)


def test_among_rows_a_lead_off_or_a_cut_line_is_one_missing_sample():
    lines = [f"{4 * at},{value}" for at, value in enumerate(VALUES)]
    lines[50:80], lines[100] = ["!"] * 30, "40"
    samples = read(lines, 250)[0]
    assert (len(samples), np.flatnonzero(np.isnan(samples)).tolist()) == (300, [*range(50, 80), 100])


def test_decimal_commas_are_not_taken_for_stamps_and_are_told_while_the_input_goes_on():
    samples, _, told = read([f"{value / 100:.2f}".replace(".", ",") for value in VALUES], 250)
    assert (len(samples), [each[:40] for each in told]) == (0, ["200 lines have come, and none held a sam"])


def test_stamps_at_another_rate_are_told():
    [warning] = read([f"{10 * at},{value}" for at, value in enumerate(VALUES)], 250)[2]
    assert "about 100 a second, but --fs is 250" in warning


@pytest.mark.parametrize(
    ("packet", "every_s", "waited_s", "warns"),
    [(1, 0.01, 0.009, True), (73, 73 / 250, 0.29, False), (5, 0.021, 0.02, False), (9000, 0.01, 0, False)],
    ids=["too slow", "in packets", "a little slow", "a file"],
)
def test_samples_that_arrive_at_another_rate_are_told_once(packet, every_s, waited_s, warns):
    told = []
    arrivals = ArrivalRate(250, told.append)
    for now in np.arange(0, 20, every_s):
        arrivals.count(packet, now - waited_s, now)
    assert ["start again with --fs 100" in each for each in told] == [True] * warns
