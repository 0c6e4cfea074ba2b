"""Formats that a library reads, and tables with many samples in a row."""

import io
import json
import struct
import sys
import zlib
from datetime import datetime, timedelta

import h5py
import numpy as np
import pytest
from command_line import run
from device_files import (
    COUNTS,
    DEVICE_FILES,
    FS,
    edf,
    hdf5,
    ishne,
    matlab,
    npy,
    npz,
    parquet,
    workbook,
    xdf,
    zipped,
)
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from edgeecg import InputError, InputWarning, read
from edgeecg.batch.discovery import find_recordings
from edgeecg.io import limits
from edgeecg.io.beat_table import read_beat_table
from edgeecg.io.formats import files_of, open_sources

SAMPLES, TIMES = COUNTS.tolist(), (np.arange(len(COUNTS)) / FS).tolist()
START = datetime(2024, 3, 5, 10)
DATES = [START + timedelta(seconds=each) for each in TIMES]
RECORDS = [{"time": t, "ecg": x} for t, x in zip(TIMES, SAMPLES, strict=True)]


@pytest.fixture
def saved(tmp_path):
    def save(content, name="a"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return save


@pytest.mark.parametrize(
    "content",
    [
        {"meta": {"sampleRate": "250"}, "data": {"ecg": SAMPLES}},
        {"fs": FS, "leads": [{"name": "V1", "samples": SAMPLES[::-1]}, {"name": "II", "samples": SAMPLES}]},
        {"fs": FS, "channels": ["V1", "II"], "signals": [SAMPLES[::-1], SAMPLES]},
        {"t": TIMES, "value": SAMPLES},
        {"time": [each.isoformat(timespec="milliseconds") for each in DATES], "ecg": SAMPLES},
        RECORDS,
        "\n".join(map(json.dumps, RECORDS)),
        [[*row.values()] for row in RECORDS],
        {"fs": FS, "rows": [{"ecg": x} for x in SAMPLES]},
        {"time": dict(enumerate(TIMES)), "ecg": dict(enumerate(SAMPLES))},
        {"columns": ["time", "ecg"], "data": [[*row.values()] for row in RECORDS]},
        [{"time_ms": 4 * i, "samples": SAMPLES[i : i + 25]} for i in range(0, 1000, 25)],
        [{"time_ms": 4 * i, "samples": SAMPLES[i : i + 100]} for i in range(0, 1000, 100)],
        dict(enumerate(RECORDS)),
        {str(1709632800000 + 4 * i): x for i, x in enumerate(SAMPLES)},
    ],
    ids=range(15),
)
def test_plain_json(saved, content):
    recording = read(saved(content if isinstance(content, str) else json.dumps(content, indent=1)))
    assert (recording.fs, recording.signal.tolist()) == (FS, SAMPLES)


@settings(
    max_examples=30, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
@given(
    size=st.sampled_from([5, 8, 20, 50]),
    spelling=st.sampled_from([('"[', ", ", ']"'), ("[", " ", "]"), ('"', ",", '"'), ("", ",", "")]),
)
def test_a_packet_in_each_row(saved, size, spelling):
    before, between, after = spelling
    names = "samples" if before else ",".join(f"ecg_{n}" for n in range(size))
    rows = (
        f"{4 * i},{before}{between.join(map(str, SAMPLES[i : i + size]))}{after}\n"
        for i in range(0, 1000, size)
    )
    recording = read(saved(f"time_ms,{names}\n" + "".join(rows)))
    assert (recording.fs, recording.signal.tolist()) == (FS, SAMPLES)


@pytest.mark.parametrize("delimiter", ",;\t ")
def test_a_lead_in_each_row(saved, delimiter):
    rows = [["time", *TIMES], ["V1", *SAMPLES[::-1]], ["II", *SAMPLES]]
    recording = read(saved("".join(delimiter.join(map(str, row)) + "\n" for row in rows)))
    assert (recording.fs, recording.lead, recording.signal.tolist()) == (FS, "II", SAMPLES)


def test_twelve_leads_in_columns_are_no_packet(saved):
    rows = (",".join(str(round(x * (1 + n / 20))) for n in range(12)) + "\n" for x in SAMPLES)
    assert read(saved("".join(rows)), fs=FS, lead="1").signal.tolist() == SAMPLES


def test_dates_in_a_workbook_and_in_parquet(saved):
    rows = [("time", "ecg"), *zip(DATES, SAMPLES, strict=True)]
    for content in workbook(rows), parquet(time=DATES, ecg=SAMPLES):
        recording = read(saved(content))
        assert (recording.fs, recording.start, recording.signal.tolist()) == (FS, START, SAMPLES)


def test_people_and_packets_in_parquet(saved):
    packets = [SAMPLES[i : i + 20] for i in range(0, 1000, 20)]
    path = saved(parquet(subject=["a"] * 50 + ["b"] * 50, ecg=packets * 2))
    assert [read(path, fs=FS, recording=n).signal.tolist() for n in (1, 2)] == [SAMPLES] * 2


def test_each_sheet_and_each_subjects_group_is_a_recording(saved):
    table = [("ecg",), *zip(SAMPLES)]
    with pytest.warns(InputWarning, match="passed over: sheet 1"):
        sources = open_sources(saved(workbook([("Notes",)], table, table)), fs=FS)
    assert [source.member for source in sources] == ["sheet 2", "sheet 3"]
    path = saved(hdf5({"s1/ecg": (COUNTS, {"fs": 250}), "s2/ecg": (COUNTS, {"fs": 500})}))
    assert [source.fs for source in open_sources(path)] == [250, 500]


def test_a_beat_table_in_a_workbook(saved):
    table = read_beat_table(saved(workbook([("Notes",)], [("time_s", "label"), (0.5, "N"), (1.25, "V")])))
    assert (table.time_s.tolist(), table.symbol.tolist(), table.line.tolist()) == (
        [0.5, 1.25],
        ["N", "V"],
        [2, 3],
    )


def test_a_gap_in_an_xdf_stream(saved):
    signal = read(saved(xdf([t + 0.2 * (t >= 2) for t in TIMES]))).signal
    np.testing.assert_array_equal(signal, [*SAMPLES[:500], *[np.nan] * 50, *SAMPLES[500:]])


def test_brainvision_by_either_file_and_once_in_a_folder(saved, tmp_path):
    settings = "DataFile=a.eeg\nDataFormat=BINARY\nDataOrientation=MULTIPLEXED\nNumberOfChannels=2\n"
    header = saved(
        f"Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nCodepage=UTF-8\n{settings}"
        "SamplingInterval=4000\n[Binary Infos]\nBinaryFormat=INT_16\n"
        "[Channel Infos]\nCh1=Cz,,0.5,µV\nCh2=EKG,,0.5,µV\n",
        "a.vhdr",
    )
    with pytest.raises(InputError, match=r"a\.eeg is missing"):
        read(header)
    data = saved(np.column_stack([COUNTS % 7, 2 * COUNTS]).astype("<i2").tobytes(), "a.eeg")
    recording = read(data)
    np.testing.assert_allclose(recording.signal, COUNTS)
    assert (recording.fs, recording.lead, recording.unit) == (FS, "EKG", "uV")
    assert (find_recordings(tmp_path), files_of(header)) == ([header], [header, data])


def test_an_ishne_file_has_its_start_and_is_found_in_a_folder(saved, tmp_path):
    path = saved(ishne(), "a.ecg")
    assert (read(path).start, find_recordings(tmp_path)) == (START, [path])
    with pytest.warns(InputWarning, match="its end is cut off: 900 samples"):
        read(saved(ishne()[:-400]))


@pytest.mark.parametrize(("raw", "dtype"), [("int16", "<i2"), ("int16be", ">i2"), ("uint16", "<u2")])
def test_raw_samples_are_read_only_when_the_user_says_so(saved, raw, dtype):
    counts = COUNTS + 40_000 * (raw == "uint16")
    path = saved(counts.astype(dtype).tobytes())
    assert read(path, fs=FS, raw=raw).signal.tolist() == counts.tolist()
    assert json.loads(run("classify", path, "--fs", FS, "--raw", raw, "--json").out)["duration_s"] == 4
    with pytest.raises(InputError, match="give --raw int16"):
        read(path, fs=FS)
    with pytest.raises(InputError, match="Choose --raw from int16"):
        read(path, fs=FS, raw="float")


@pytest.mark.parametrize(
    ("device", "module"),
    [("workbook", "openpyxl"), ("matlab 7.3", "h5py"), ("parquet", "pyarrow.parquet"), ("xdf", "pyxdf")],
)
def test_a_missing_library_gives_the_command_that_installs_it(saved, monkeypatch, device, module):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(InputError, match=r'pip install ".\[formats\]"'):
        read(saved(DEVICE_FILES[device][0]))


def unwritten_dataset():
    with h5py.File(content := io.BytesIO(), "w") as file:
        file.create_dataset("ecg", (1 << 40,), "f8", chunks=(1000,))
    return content.getvalue()


@pytest.mark.parametrize(
    "make",
    [
        lambda: npz(ecg=np.zeros(1_000_000)),
        lambda: parquet(ecg=np.zeros(1_000_000)),
        lambda: zipped({"[Content_Types].xml": "", "xl/workbook.xml": " " * 1_000_000}),
        unwritten_dataset,
    ],
    ids=["npz", "parquet", "workbook", "hdf5"],
)
def test_a_small_file_that_unpacks_to_a_huge_one(saved, monkeypatch, make):
    monkeypatch.setattr(limits, "UNPACKED_BYTES_ALLOWED", 100_000)
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        read(saved(make()), fs=FS)


@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize(("at", "value"), [(32, 1 << 30), (48, 14), (48, 99), (16, 0x806)], ids=str)
def test_false_sizes_and_types_never_reach_scipy(saved, at, value, compressed):
    content = matlab({"ecg": COUNTS.astype(float), "fs": 250.0})
    body = content[128 : 128 + at] + struct.pack("<I", value) + content[132 + at :]
    body = struct.pack("<2I", 15, len(packed := zlib.compress(body))) + packed if compressed else body
    with pytest.raises(InputError, match="this MATLAB file is damaged"):
        read(saved(content[:128] + body))


@pytest.mark.parametrize("shift", range(12))
def test_utf8_is_known_wherever_its_characters_fall(saved, shift):
    rows = "".join(f"{(-abs(x) - 1) / 1000},P01\n" for x in SAMPLES).replace("-", "\N{MINUS SIGN}")
    recording = read(saved("value" + " " * shift + ",subject\n" + rows), fs=FS)
    np.testing.assert_allclose(1000 * recording.signal, -np.abs(COUNTS) - 1)


def test_no_byte_of_a_parquet_files_footer_can_abort_the_process(saved):
    content = parquet(ecg=[SAMPLES[i : i + 20] for i in range(0, 1000, 20)])
    refused = 0
    for at in range(len(content) - 8 - int.from_bytes(content[-8:-4], "little"), len(content) - 8)[:250]:
        try:
            open_sources(saved(content[:at] + bytes([content[at] ^ 2]) + content[at + 1 :]), fs=FS)
        except InputError as error:
            refused += "this Parquet file is damaged" in str(error)
    assert refused > 20


@pytest.mark.parametrize("people", [(7, 9), ("Ada", "Bob")], ids=str)
def test_a_vector_that_names_the_person_splits_the_arrays(saved, people):
    columns = {"subject": np.repeat(people, 1000), "ecg": np.append(COUNTS, COUNTS[::-1]), "fs": np.array(FS)}
    for content in npz(**columns), json.dumps({name: each.tolist() for name, each in columns.items()}):
        first, second = (read(saved(content), recording=number) for number in (1, 2))
        assert (first.fs, first.signal.tolist(), second.signal.tolist()) == (FS, SAMPLES, SAMPLES[::-1])


def test_people_under_their_names_are_a_recording_each_and_stay_unnamed(saved):
    def leads(*folders):
        path = saved(json.dumps({each: {"fs": FS, "ecg": SAMPLES} for each in folders}))
        return [source.lead for source in open_sources(path)]

    assert (leads("ada", "bob"), leads("raw", "filtered")) == (["ecg", "ecg"], ["raw.ecg"])


def test_a_packets_columns_may_be_called_s0_and_so_on(saved):
    rows = [["time", *(f"s{n}" for n in range(10))]]
    rows += [[TIMES[i], *SAMPLES[i : i + 10]] for i in range(0, 1000, 10)]
    recording = read(saved("".join(",".join(map(str, row)) + "\n" for row in rows)))
    assert (recording.fs, recording.signal.tolist()) == (FS, SAMPLES)


def test_rr_intervals_are_named_in_an_array_and_beside_their_times(saved):
    rr_ms = np.random.default_rng(0).normal(800, 40, 400).round()
    table = "time,value\n" + "".join(f"{at},{ms}\n" for at, ms in zip(rr_ms.cumsum(), rr_ms, strict=True))
    for content in npy(rr_ms), npz(x=rr_ms), matlab({"x": rr_ms}), table:
        with pytest.raises(InputError, match="seems to be RR intervals"):
            read(saved(content))


@pytest.mark.parametrize(
    "title",
    [
        "心電図、データ".encode("cp932"),
        "Šťastný".encode("cp1250"),
        "Prüfung".encode("cp850"),
        b"\x81\x02\x9d\xf0",
    ],
    ids=["Japanese", "Czech", "DOS", "a board that starts up"],
)
def test_a_title_in_any_code_page(saved, title):
    assert read(saved(b"\n".join([title, *(b"%d" % x for x in SAMPLES)])), fs=FS).signal.tolist() == SAMPLES


@pytest.mark.parametrize("encoding", ["utf-8", "latin-1"])
def test_a_micro_sign_in_an_edf_header(saved, encoding):
    assert read(saved(edf().replace(b"uV      ", "µV".encode(encoding).ljust(8)))).unit == "uV"


def test_a_windows_code_page_keeps_its_punctuation(saved):
    rows = "".join(f"{n}\N{RIGHT SINGLE QUOTATION MARK}000;N\n" for n in range(1, 99))
    assert read_beat_table(saved(f"sample;label\n{rows}".encode("cp1252"))).sample[-1] == 98_000


def test_a_word_among_the_numbers_of_json_is_a_missing_sample(saved):
    signal = read(saved(json.dumps({"fs": FS, "ecg": [*SAMPLES[:9], "N/A", *SAMPLES[10:]]}))).signal
    np.testing.assert_array_equal(signal, [*SAMPLES[:9], np.nan, *SAMPLES[10:]])


def test_a_packets_time_with_its_thousands_marked_is_no_list(saved):
    rows = (f'"{1709632800000 + 4 * i:,}","{SAMPLES[i : i + 10]}"\n' for i in range(0, 1000, 10))
    recording = read(saved("timestamp,samples\n" + "".join(rows)))
    assert (recording.fs, recording.signal.tolist()) == (FS, SAMPLES)
