import numpy as np
import pytest
import wfdb
from synthetic import read_with_wfdb, write_record

from edgeecg import InputError, InputWarning, read
from edgeecg.io import wfdb_signal


@pytest.fixture(autouse=True)
def _small_blocks(monkeypatch):
    monkeypatch.setattr(wfdb_signal, "BLOCK_SAMPLES", 50)


def write(folder, name, counts, names, fmt="16", gain=100):
    many = len(names)
    wfdb.wrsamp(
        name,
        250,
        ["mV"] * many,
        names,
        d_signal=counts,
        fmt=[fmt] * many,
        adc_gain=[gain] * many,
        baseline=[3] * many,
        write_dir=str(folder),
    )
    return folder / name


def counts(frames, signals=1, bits=8):
    return np.random.default_rng(0).integers(1 - 2 ** (bits - 1), 2 ** (bits - 1), (frames, signals))


@pytest.mark.parametrize(
    ("fmt", "bits"),
    [("80", 8), ("212", 12), ("16", 16), ("24", 24), ("32", 32), ("508", 8), ("516", 16), ("524", 24)],
)
def test_formats_that_wfdb_writes(tmp_path, fmt, bits):
    stored = counts(301, 3, bits)
    stored[7, 1] = -(2 ** (bits - 1))
    recording = read(write(tmp_path, "r", stored, ["V1", "II", "I"], fmt))
    expected = (stored[:, 1] - 3) / 100
    expected[7] = np.nan
    np.testing.assert_array_equal(recording.signal, expected)
    assert (recording.fs, recording.lead, recording.unit) == (250, "II", "mV")


@pytest.mark.parametrize("fmt", ["61", "160", "310", "311", "16+24"])
def test_formats_that_wfdb_only_reads(tmp_path, fmt):
    words = np.random.default_rng(0).integers(0, 2**30, 500)  # format 311 leaves the top two bits clear
    words.astype("<u4").tofile(tmp_path / "r.dat")
    (tmp_path / "r.hea").write_text(
        f"r 2 250 300\nr.dat {fmt} 50 10 0 0 0 0 V\nr.dat {fmt} 50 10 7 0 0 0 I\n"
    )
    expected = read_with_wfdb(tmp_path / "r")[:, 1]
    np.testing.assert_array_equal(read(tmp_path / "r").signal, expected)


def test_differences_add_up_across_blocks(tmp_path):
    (tmp_path / "r.dat").write_bytes(bytes([2, 255] * 100))
    (tmp_path / "r.hea").write_text("r 1 250\nr.dat 8 1 10 0 40 0 0 ECG\n")
    np.testing.assert_array_equal(read(tmp_path / "r").signal, 40 + np.cumsum([2, -1] * 100))


def test_several_samples_a_frame_and_skew(tmp_path):
    np.arange(300, dtype="<i2").tofile(tmp_path / "r.dat")
    (tmp_path / "r.hea").write_text(
        "r 2 125/1000 100\nr.dat 16 1/mmHg 16 0 0 0 0 ABP\nr.dat 16x2:3 1.0e0/uV 16 0 0 0 0 chest lead\n"
    )
    recording = read(tmp_path / "r")
    assert (recording.fs, recording.lead, recording.unit) == (250, "chest lead", "uV")
    expected = np.arange(300).reshape(100, 3)[3:, 1:].ravel()
    np.testing.assert_array_equal(recording.signal, [*expected, *[np.nan] * 6])


def test_segments_are_joined_with_their_gaps_and_gains(tmp_path):
    write(tmp_path, "a", np.full((4, 2), [103, 203]), ["II", "V"])
    write(tmp_path, "b", np.full((2, 1), 9), ["V"])
    write(tmp_path, "c", np.full((3, 2), [3, 33]), ["V", "II"], gain=10)
    (tmp_path / "layout.hea").write_text("layout 2 250 0\n~ 0 1 8 0 0 0 0 V\n~ 0 1 8 0 0 0 0 II\n")
    (tmp_path / "r.hea").write_text("r/5 2 250 10\nlayout 0\na 4\n~ 1\nb 2\nc 3\n")
    np.testing.assert_array_equal(read(tmp_path / "r").signal, [1] * 4 + [np.nan] * 3 + [3] * 3)


def test_the_segments_of_a_fixed_layout_are_matched_by_place(tmp_path):
    for name, level in (("a", 103), ("b", 203)):
        write(tmp_path, name, np.full((2, 1), level), [f"record {name}, signal 0"])
    (tmp_path / "r.hea").write_text("r/2 1 250 4\na 2\nb 2\n")
    np.testing.assert_array_equal(read(tmp_path / "r").signal, [1, 1, 2, 2])


@pytest.mark.parametrize("name", ["100", "100.hea", "100.dat"])
def test_a_record_goes_by_any_of_its_names(tmp_path, name):
    write_record(tmp_path, "100", seconds=2, leads=("V5", "MLII"))
    recording = read(tmp_path / name)
    assert (len(recording.signal), recording.fs, recording.lead) == (720, 360, "MLII")


def test_an_iso_date_in_the_header_is_passed_over(tmp_path):
    header = write(tmp_path, "r", counts(10), ["ECG"]).with_suffix(".hea")
    header.write_text(header.read_text().replace("r 1 250 10", "r 1 250 10 2014-05-08 05:05:15 "))
    assert len(read(header).signal) == 10


def test_a_rate_that_contradicts_the_header_is_used_with_a_warning(tmp_path):
    record = write(tmp_path, "r", counts(10), ["ECG"])
    with pytest.warns(InputWarning, match="using the 500 Hz that was asked for, although the file says 250"):
        assert read(record, fs=500).fs == 500


@pytest.mark.parametrize(
    ("header", "message"),
    [
        (
            "r 1 250 999999999999\nr.dat 16",
            "promises 999,999,999,999 samples in r.dat, but there are only 10",
        ),
        ("r 1 250 10\nother.dat 16", "other.dat is missing"),
        ("r 1 250 10\n../r.dat 16", "refers to a file outside its folder"),
        ("r 1 250 10\nr.dat 17", "format 17 is unknown"),
        ("r 1 250 10\nr.dat 516", "r.dat is damaged, or is not FLAC"),
        ("r 2 250 10\nr.dat 16", "cut short: 2 lines should follow"),
        ("r 5000 250 10", "5,000 channels, and the limit is 1,024"),
        ("r 1 0 10\nr.dat 16", "rate must be a positive number"),
        ("r 0 250 10", "holds no signal"),
        ("# a comment\nr one", "line 2 of r.hea is not a valid line"),
        ("r/1 1 250 10\nr 10", "segments of its own"),
        ("r/2 1 250\na 10\n~ 99999999999", "gaps come to 1e.11 samples"),
        ("", "no record line"),
    ],
)
def test_a_bad_header_is_refused(tmp_path, header, message):
    write(tmp_path, "a", counts(10), ["ECG"])
    (tmp_path / "r.dat").write_bytes(bytes(20))
    (tmp_path / "r.hea").write_text(header)
    with pytest.raises(InputError, match=message):
        read(tmp_path / "r")


@pytest.mark.parametrize(("record", "lead"), [("mitdb/114", "MLII"), ("ludb/1", "ii"), ("svdb/801", "ECG1")])
def test_database_records_match_wfdb(data, record, lead, monkeypatch):
    monkeypatch.undo()
    recording = read(data / record)
    assert recording.lead == lead
    expected = read_with_wfdb(data / record, channel_names=[lead])[:, 0]
    np.testing.assert_array_equal(recording.signal, expected)
