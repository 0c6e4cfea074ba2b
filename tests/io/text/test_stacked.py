"""Tables that hold more than one series, or whose clock needs more than its numbers."""

from datetime import datetime, timedelta

import numpy as np
import pytest
from device_files import COUNTS, FS, acqknowledge, edf, lines, matlab
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from synthetic import make_ecg, write_record

from edgeecg import InputError, InputWarning, read
from edgeecg.io.formats import open_sources
from edgeecg.io.text import decoding

LONG = np.round(1000 * make_ecg(30, FS)[0]).astype(int)


@pytest.fixture
def saved(tmp_path):
    def save(*rows):
        (tmp_path / "a").write_bytes(
            rows[0] if isinstance(rows[0], bytes) else "\n".join([*rows, ""]).encode()
        )
        return tmp_path / "a"

    return save


def signals(path, **options):
    return [np.concatenate([*source.blocks()]).tolist() for source in open_sources(path, **options)]


@settings(
    max_examples=25, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
@given(
    people=st.sampled_from([["Max", "Ada Byron"], ["7", "8", "9"], ["P01"]]),
    leads=st.sampled_from([["V1", "II"], ["PPG", "ECG", "Resp"]]),
    take_turns=st.booleans(),
    order=st.permutations(range(4)),
    delimiter=st.sampled_from(",;\t"),
    block_bytes=st.sampled_from([20_000, 1 << 20]),
)
def test_a_long_table_gives_one_lead_of_each_person(
    saved, monkeypatch, people, leads, take_turns, order, delimiter, block_bytes
):
    monkeypatch.setattr(decoding, "BLOCK_BYTES", block_bytes)
    places = sorted(np.ndindex(len(leads), len(COUNTS)), key=lambda place: place[take_turns])
    rows = [("subject_id", "variable", "time", "value")] + [
        (person, leads[lead], f"{i / FS:.3f}", COUNTS[i] + 10 * number + lead - 1)
        for number, person in enumerate(people)
        for lead, i in places
    ]
    path = saved(*(delimiter.join(str(row[column]) for column in order) for row in rows))
    assert signals(path) == [(COUNTS + 10 * number).tolist() for number in range(len(people))]
    assert {(source.fs, source.lead) for source in open_sources(path)} == {(FS, leads[1])}


def test_numbered_channels_and_a_named_lead(saved):
    path = saved("channel,value", *(f"{n},{x + n}" for x in COUNTS for n in (1, 2)))
    assert signals(path, fs=FS, lead="2") == [(COUNTS + 2).tolist()]


def test_case_splits_nothing_and_a_stray_label_is_told(saved):
    rows = (f"{('II', 'ii')[i % 2]},{x}\nV1,{i % 7}" for i, x in enumerate(COUNTS))
    with pytest.warns(InputWarning, match="label of their own were left out, the first at line 2"):
        assert signals(saved("lead,value", "cal,1000", *rows), fs=FS) == [COUNTS.tolist()]


@pytest.mark.parametrize("name", ["who", "trial"])
@pytest.mark.parametrize("restarts", [True, False])
def test_any_label_splits_a_table_whose_row_numbers_restart_with_it(saved, name, restarts):
    rows = (f"{'ab'[i // 1000]},{i % 1000 if restarts else i},{COUNTS[i % 1000]}" for i in range(2000))
    expected = [COUNTS.tolist()] * 2 if restarts else [COUNTS.tolist() * 2]
    assert signals(saved(f"{name},sample,ecg", *rows), fs=FS) == expected


def test_a_name_in_the_first_row_holds_for_those_below(saved):
    rows = (f"{name * (i == 0)},{x}" for name in "AB" for i, x in enumerate(COUNTS))
    assert signals(saved("patient,ecg", *rows), fs=FS) == [COUNTS.tolist()] * 2


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("id", lambda i: i),
        ("id", lambda i: i // 73),
        ("stage", lambda i: "I" * (1 + i // 500)),
        ("unit", lambda i: "V"),
        ("beat", lambda i: "NV"[i // 200 % 2]),
    ],
)
def test_other_labels_split_nothing(saved, name, cell):
    rows = (f"{i / FS},{x},{cell(i)}" for i, x in enumerate(COUNTS))
    assert signals(saved(f"time,ecg,{name}", *rows)) == [COUNTS.tolist()]


def test_each_person_has_the_rate_in_their_own_rows(saved):
    path = saved(
        "subject,value,fs", *(f"{who},{x},{fs}" for who, fs in (("a", 250), ("b", 360)) for x in COUNTS)
    )
    assert [source.fs for source in open_sources(path)] == [250, 360]


def stalling(runs_ms, stalls_ms):
    kept = (i for i in range(len(LONG)) if 4 * i % (runs_ms + stalls_ms) < runs_ms)
    return ["time_ms,ecg", *(f"{4 * i},{LONG[i]}" for i in kept)]


@pytest.mark.parametrize(("runs_ms", "stalls_ms", "share"), [(48, 48, 50), (28, 72, 72), (200, 48, 19)])
def test_a_logger_that_stalls_within_every_beat_is_refused(saved, runs_ms, stalls_ms, share):
    with pytest.raises(InputError, match=f"{share}% of the time is missing.* holes of {stalls_ms} ms"):
        read(saved(*stalling(runs_ms, stalls_ms)), fs=FS)


def test_rarer_stalls_are_holes_in_their_places(saved):
    with pytest.warns(InputWarning, match="10% of the time is missing"):
        recording = read(saved(*stalling(900, 100)))
    assert recording.fs == FS
    np.testing.assert_array_equal(recording.signal, np.where(np.arange(7500) % 250 < 225, LONG, np.nan)[:-25])


def dated(spelling, start, gap_s, heading="time,ecg"):
    times = (start + timedelta(seconds=i / FS + gap_s * (i >= 500)) for i in range(len(COUNTS)))
    return [heading, *(f"{time:{spelling}},{x}" for time, x in zip(times, COUNTS, strict=True))]


@pytest.mark.parametrize(
    "date", ["%d/%m/%Y ", "%m/%d/%Y ", "%d.%m.%y ", "%d-%b-%Y ", "%Y-%m-%d,", "%d/%m/%Y,"]
)
def test_a_gap_of_over_a_day(saved, date):
    heading = "date," * date.endswith(",") + "time,ecg"
    [source] = open_sources(saved(*dated(date + "%H:%M:%S.%f", datetime(2024, 3, 14, 10), 90_000, heading)))
    assert sum(map(len, source.blocks())) == pytest.approx(len(COUNTS) + 90_000 * FS, abs=2)


def test_a_date_that_reads_two_ways_is_told_only_where_it_matters(saved):
    with pytest.warns(InputWarning, match="read two ways.* 04/04/2024 was taken for 2024-04-04"):
        [source] = open_sources(saved(*dated("%d/%m/%Y %T.%f", datetime(2024, 4, 3, 10), 90_000)))
    assert sum(map(len, source.blocks())) == pytest.approx(len(COUNTS) + 90_000 * FS, abs=2)
    assert signals(saved(*dated("%d/%m/%Y %T.%f", datetime(2024, 4, 3, 23, 59, 59), 0))) == [COUNTS.tolist()]


@pytest.mark.parametrize("spelling", ["%F %T.%f", "%d.%m.%Y %T.%f", "%T.%f"])
def test_the_start_of_summer_time_is_no_gap(saved, spelling):
    with pytest.warns(InputWarning, match="change to summer time"):
        assert signals(saved(*dated(spelling, datetime(2024, 3, 31, 1, 59, 58), 3600))) == [COUNTS.tolist()]


@pytest.mark.parametrize("start", [datetime(2024, 7, 7, 1, 59, 58), datetime(2024, 3, 31, 9, 59, 58)])
def test_another_hour_is_a_gap(saved, start):
    assert len(read(saved(*dated("%F %T.%f", start, 3600))).signal) == len(COUNTS) + 3600 * FS


def test_time_in_a_spreadsheets_days(saved):
    recording = read(saved(lines(["Time,ECG"], lambda i, x: f"{45356.4375 + i / FS / 86400:.10f},{x}")))
    np.testing.assert_array_equal(recording.signal, COUNTS)
    assert (recording.fs, recording.start) == (FS, datetime(2024, 3, 5, 10, 30))


@pytest.mark.parametrize(
    ("cells", "fs"),
    [
        ([*COUNTS, *[""] * 1000], 125),
        ([*COUNTS, *[0] * 1000], 125),
        ([cell for x in COUNTS for cell in (x, "")], 125),
        (np.repeat(COUNTS, 2), 250),
    ],
    ids=["packed", "padded", "spread", "filled in"],
)
def test_a_slower_acqknowledge_channel_keeps_its_own_rate(saved, cells, fs):
    heading = acqknowledge().decode().split("\r\n")[:9]
    rows = (f"{i / FS / 60:g}\t{i % 9}\t{x}\t" for i, x in enumerate(cells))
    recording = read(saved(*heading, "\t2000\t1000\t", *rows))
    assert (recording.fs, recording.signal.tolist()) == (fs, np.repeat(COUNTS, fs // 125).tolist())


def test_an_edf_is_read_past_a_stale_count_and_an_odd_version(saved):
    with pytest.warns(InputWarning, match="header says 1 s, but it holds 4 s"):
        assert signals(saved(b"20190304" + edf()[8:236] + b"1       " + edf()[244:])) == [COUNTS.tolist()]


@pytest.mark.parametrize("name", ["ecgTime", "ecg_t", "ECGTIMESTAMPS"])
def test_times_named_after_the_ecg_are_no_ecg(saved, name):
    times = np.arange(len(COUNTS))
    path = saved(matlab({"ecgPackets": times // 50 / 5, name: times / FS, "ecgData": COUNTS}))
    assert (signals(path), read(path).fs) == ([COUNTS.tolist()], FS)


@pytest.mark.parametrize("folder", ["export/", "C:\\data\\"])
def test_a_wfdb_header_that_names_its_old_folder(tmp_path, folder):
    header = write_record(tmp_path, "100", seconds=2).with_suffix(".hea")
    expected = signals(header)
    header.write_text("".join(folder + line for line in header.read_text().splitlines(keepends=True)))
    assert signals(header) == signals(header.with_suffix(".dat")) == expected


@pytest.mark.parametrize("heading", [[], ["RR (ms)"]])
@pytest.mark.parametrize("scale", [1, 1e-3])
def test_rr_intervals_are_named_as_such(saved, heading, scale):
    rr_ms = 850 + 40 * np.sin(np.arange(2000) * 1.4) + np.random.default_rng(0).normal(0, 15, 2000)
    with pytest.raises(InputError, match="seems to be RR intervals, not an ECG"):
        read(saved(*heading, *(f"{each * scale:.3f}" for each in rr_ms)))
    with pytest.raises(InputError, match="Give it with --fs"):
        read(saved(*map(str, LONG[:: 1 if heading else 4] // 4 + 512)))


def test_samsungs_created_time_is_the_start(saved):
    path = saved(lines(["Created time,2024-03-05 10:00:00", "ecg"], lambda _, x: f"{x}"))
    assert read(path, fs=FS).start == datetime(2024, 3, 5, 10)


def test_another_sensors_rows_may_come_first(saved):
    rows = (f"{kind},{i / FS},{x + len(kind)}" for kind in ("RESP", "ECG") for i, x in enumerate(COUNTS))
    assert signals(saved("type,time,value", *rows)) == [(COUNTS + 3).tolist()]


def test_any_number_splits_a_table_whose_time_restarts_with_it(saved):
    rows = (f"{bed},{i / FS},{x + bed}" for bed in (7, 9) for i, x in enumerate(COUNTS))
    assert signals(saved("bed,time,ecg", *rows)) == [(COUNTS + 7).tolist(), (COUNTS + 9).tolist()]
