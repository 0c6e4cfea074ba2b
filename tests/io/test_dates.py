"""The start that each format states."""

import io
from datetime import date, time

import edfio
import numpy as np
import pytest
from device_files import COUNTS, DEVICE_FILES, FS, lines
from synthetic import write_record

from edgeecg import read
from edgeecg.io.dates import parse_start


def start_of(path, content):
    path.write_bytes(content)
    start = read(path, fs=FS).start
    return start and start.isoformat()


@pytest.mark.parametrize(
    ("text", "start"),
    [
        ("2024-03-05T10:00:00.25Z", "2024-03-05T10:00:00.250000+00:00"),
        ("2016-6-11 7:3:47", "2016-06-11T07:03:47"),
        ("05.03.2024 22:30", "2024-03-05T22:30:00"),
        ("3/25/2024 12:05:00 AM", "2024-03-25T00:05:00"),
        ("Tue Mar 05 22:30:00 UTC 2024", "2024-03-05T22:30:00+00:00"),
        ("2024-03-05 10:00:00 -0330", "2024-03-05T10:00:00-03:30"),
        ("03/04/2024 10:00:00", None),
        ("2024-02-30 10:00:00", None),
        ("2024-03-05", None),
        ("10:00:00", None),
    ],
)
def test_spellings(text, start):
    parsed = parse_start(text)
    assert (parsed and parsed.isoformat()) == start


@pytest.mark.parametrize(
    ("device", "start"),
    [
        ("apple", "2024-03-05T10:00:00+01:00"),
        ("apple japanese", "2024-03-05T10:00:00+01:00"),
        ("withings", "2024-03-05T10:00:00+01:00"),
        ("kardia", "2024-03-05T10:00:00+01:00"),
        ("opensignals", "2024-03-05T09:08:07"),
        ("polar sensor logger", "2026-04-24T14:10:00"),
        ("polar ecglogger", "2020-09-13T12:26:40+00:00"),
        ("shimmer", "2020-01-26T00:53:20+00:00"),
        ("movesense", "2025-01-25T16:42:59"),
        ("acqknowledge", "2024-03-05T10:00:00.250000"),
        ("labchart", "2024-03-05T10:30:00"),
        ("biosppy", "2024-03-05T10:00:00"),
        ("health auto export", "2024-03-05T10:00:00+01:00"),
        ("apple export", "2024-03-05T10:00:00+01:00"),
        ("samsung", None),
        ("edf", None),
        ("arduino monitor", None),
    ],
)
def test_devices(tmp_path, device, start):
    assert start_of(tmp_path / "a", DEVICE_FILES[device][0]) == start


@pytest.mark.parametrize(
    ("heading", "start"),
    [
        (["# Start time: 2024-03-05 22:30:00"], "2024-03-05T22:30:00"),
        (["Date,2024-03-05", "Time,22:30:00"], "2024-03-05T22:30:00"),
        (["Date of Birth,1985-12-10 00:00:00", "Export date,2024-03-05 22:30:00"], None),
        (["Date of Birth,1985-12-10", "Time,22:30:00"], None),
    ],
)
def test_only_a_key_for_the_start_counts(tmp_path, heading, start):
    assert start_of(tmp_path / "a", lines([*heading, "ecg"], lambda _, x: f"{x}")) == start


def test_a_board_that_has_run_for_twenty_minutes_has_no_date(tmp_path):
    content = lines(["micros,ecg"], lambda i, x: f"{1_200_000_000 + 4000 * i},{x}")
    assert start_of(tmp_path / "a", content) is None


def test_edf_to_a_fraction_of_a_second(tmp_path):
    file, recording = io.BytesIO(), edfio.Recording(startdate=date(1999, 12, 31))
    signals = [edfio.EdfSignal(COUNTS.astype(np.float64), FS, label="ECG")]
    edfio.Edf(signals, recording=recording, starttime=time(23, 59, 1, 500_000), annotations=[]).write(file)
    assert start_of(tmp_path / "a", file.getvalue()) == "1999-12-31T23:59:01.500000"


@pytest.mark.parametrize(
    ("stated", "start"),
    [
        ("8:26:04 04/05/1994", "1994-05-04T08:26:04"),
        ("2014-05-08 05:05:15", "2014-05-08T05:05:15"),
        ("8:26:04", None),
    ],
)
def test_wfdb(tmp_path, stated, start):
    header = write_record(tmp_path, "a", seconds=2, fs=FS).with_suffix(".hea")
    assert start_of(header, header.read_bytes().replace(b" 500", f" 500 {stated}".encode(), 1)) == start
