"""Archives, compressed files, and files that hold several recordings or need another beside them."""

import bz2
import csv
import gzip
import io
import json
import lzma
import tarfile
import zipfile

import numpy as np
import pytest
from command_line import run
from device_files import (
    COUNTS,
    DEVICE_FILES,
    FS,
    apple_export,
    edf,
    health_auto_export,
    labchart,
    lines,
    zipped,
)
from synthetic import write_record

from edgeecg import InputError, InputWarning, read
from edgeecg.batch.discovery import find_recordings
from edgeecg.io import limits

WATCH = DEVICE_FILES["apple"][0]
BIDS_ROWS = gzip.compress(lines([], lambda i, x: f"{i % 9}\t{x}\t{i // 99 % 2}"))
SIDECAR = {"SamplingFrequency": FS, "StartTime": -2.5, "Columns": ["respiratory", "cardiac", "trigger"]}


def tarred(files):
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode="w:gz") as archive:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return file.getvalue()


@pytest.fixture
def saved(tmp_path):
    def save(content, name="a"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(content)
        return tmp_path / name

    return save


@pytest.mark.parametrize(
    "device", ["apple german", "kardia", "bdf", "npy", "matlab 7", "labchart", "withings"]
)
@pytest.mark.parametrize(
    "pack",
    [
        gzip.compress,
        bz2.compress,
        lzma.compress,
        lambda x: zipped({"x/y": x}),
        lambda x: tarred({"./y.dat": x}),
    ],
    ids=["gzip", "bzip2", "xz", "zip", "tar"],
)
def test_a_packed_file_reads_as_it_does_unpacked(saved, device, pack):
    content = DEVICE_FILES[device][0]
    plain, packed = read(saved(content), fs=FS), read(saved(pack(content)), fs=FS)
    np.testing.assert_array_equal(packed.signal, plain.signal)
    assert (packed.lead, packed.unit, packed.start) == (plain.lead, plain.unit, plain.start)


def test_a_zipped_wfdb_record_is_one_recording(saved, tmp_path):
    record = write_record(tmp_path / "in", "100", seconds=3)
    files = {f"db/{path.name}": path.read_bytes() for path in record.parent.iterdir()}
    packed = saved(zipped(files | {"__MACOSX/db/._100.hea": b"\0\5"}))
    np.testing.assert_array_equal(read(packed).signal, read(record).signal)


@pytest.mark.parametrize(
    "content", [apple_export(WATCH, WATCH), health_auto_export(2), labchart() * 2], ids=len
)
def test_each_recording_gets_its_own_results(saved, tmp_path, content):
    np.testing.assert_array_equal(read(saved(content), recording=2).signal, COUNTS)
    status, out, err = run("classify", saved(content), "--json", "--out", tmp_path / "out")
    assert (status, err, [json.loads(line)["recording"] for line in out.splitlines()]) == (0, "", [1, 2])
    assert not any(secret in out for secret in ("Byron", "1915"))


def test_a_bad_member_does_not_stop_the_others_and_nothing_is_unpacked(saved, tmp_path):
    files = {"../../b.csv": WATCH, "/c.edf": edf(), "d.csv": "date,kg\n", "e.csv": b"ecg\n"}
    status, out, err = run("classify", saved(zipped(files), "in/deep/a.zip"), "--json")
    assert (status, [json.loads(line)["member"] for line in out.splitlines()]) == (0, ["b.csv", "c.edf"])
    assert "passed over: d.csv: it holds no samples; e.csv" in err
    assert [path.name for path in tmp_path.rglob("*") if path.is_file()] == ["a.zip"]


def test_the_terminal_and_the_cohort_table_name_each_member(saved, tmp_path):
    archive = saved(zipped({"b.csv": WATCH, "c.edf": edf()}), "in/a.zip")
    assert "a.zip, recording 2, c.edf: " in run("classify", archive).out
    assert "a.zip, recording 1, b.csv (" in run("classify", archive.parent, "--out", tmp_path / "out").out
    rows = (tmp_path / "out" / "cohort.summary.csv").read_text().splitlines()
    assert [row["member"] for row in csv.DictReader(rows)] == ["b.csv", "c.edf"]


def test_the_xml_of_an_apple_export_does_not_count_towards_the_limit(saved, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES_ALLOWED", 100_000)
    content = zipped({"e/export.xml": bytes(5_000_000), "e/electrocardiograms/a.csv": WATCH})
    np.testing.assert_array_equal(read(saved(content)).signal, COUNTS)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (gzip.compress(b"0\n" * 2_000_000), "unpacks to more than the limit"),
        (zipped({f"{n}.csv": b"0\n" * 40_000 for n in range(50)}), "unpacks to more than the limit"),
        (
            zipped({"a.zip": zipped({"b.gz": gzip.compress(zipped({"c.csv": WATCH}))})}),
            "nested deeper than the limit of 3",
        ),
        (zipped({f"{n}.csv": "" for n in range(61)}), "more files than the limit of 60"),
        (gzip.compress(WATCH)[:-99], "damaged or cut short"),
        (zipped({"a.csv": WATCH}, zipfile.ZIP_BZIP2), "another method than the usual Deflate"),
        (zipped({}), "holds no recording"),
        (apple_export(), "this Apple Health export holds no ECG"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_past_a_limit_or_empty_is_refused(saved, monkeypatch, content, message):
    monkeypatch.setattr(limits, "UNPACKED_BYTES_ALLOWED", 100_000)
    monkeypatch.setattr(limits, "MAX_MEMBERS", 60)
    with pytest.raises(InputError, match=message):
        read(saved(content), fs=FS)


@pytest.mark.parametrize("where", ["sub-01/func/sub-01_task-rest_physio.json", "task-rest_physio.json"])
def test_bids_with_its_json_beside_or_above_it(saved, tmp_path, where):
    saved(json.dumps(SIDECAR | {"cardiac": {"Units": "uV"}}).encode(), where)
    saved(b"onset\tduration\n1\t2\n", "sub-01/func/sub-01_task-rest_events.tsv")
    path = saved(BIDS_ROWS, "sub-01/func/sub-01_task-rest_physio.tsv.gz")
    recording = read(path)
    np.testing.assert_array_equal(recording.signal, COUNTS)
    assert (recording.fs, recording.lead, recording.unit) == (FS, "cardiac", "uV")
    assert find_recordings(tmp_path / "sub-01") == [path]


def test_bids_in_a_zip_and_bids_that_says_it_is_a_pulse_wave(saved):
    def packed(sidecar):
        return saved(zipped({"a_physio.json": json.dumps(sidecar), "a_physio.tsv.gz": BIDS_ROWS}))

    np.testing.assert_array_equal(read(packed(SIDECAR)).signal, COUNTS)
    with pytest.raises(InputError, match="a pulse wave"):
        read(packed(SIDECAR | {"cardiac": {"Description": "continuous pulse oximetry"}}))


def test_a_later_block_of_labchart_keeps_its_rate_and_its_line_numbers(saved):
    second = labchart(lambda i: f"{i / 500:g}\t", "2 ms").replace(b"\n0.1\t5\t", b"\n0.1\t5\tx")
    with pytest.warns(InputWarning, match="missing samples: 1, the first at line 1,069"):
        assert read(saved(labchart() + second), recording=2).fs == 500
