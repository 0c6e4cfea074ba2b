import json
import re
import warnings
from contextlib import suppress

import numpy as np
import pytest
from command_line import run
from device_files import COUNTS, DEVICE_FILES, FS, edf, kardia, lines, npy, withings, zipped
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from synthetic import write_record

from edgeecg import InputError, InputWarning, read


@pytest.fixture
def saved(tmp_path):
    def save(content):
        (tmp_path / "no suffix").write_bytes(content)
        return tmp_path / "no suffix"

    return save


@pytest.mark.parametrize("device", DEVICE_FILES)
def test_each_device_is_known_by_content(saved, device):
    content, lead, unit, has_rate = DEVICE_FILES[device]
    if not has_rate:
        with pytest.raises(InputError, match="Give it with --fs"):
            read(saved(content))
    recording = read(saved(content), fs=None if has_rate else FS)
    np.testing.assert_allclose(
        recording.signal, COUNTS / 1000 if device in ("kardia", "ishne") else COUNTS, rtol=1e-12
    )
    assert (recording.fs, recording.lead, recording.unit) == (FS, lead, unit)


@pytest.mark.parametrize(
    "device", [name for name, (content, *_) in DEVICE_FILES.items() if b"Byron" in content]
)
@pytest.mark.parametrize("options", [["--report", "--json"], ["--lead", "absent"]], ids=str)
def test_the_wearer_is_in_no_output(saved, tmp_path, device, options):
    _, out, err = run("classify", saved(DEVICE_FILES[device][0]), "--out", tmp_path / "out", *options)
    written = [path.read_bytes() for path in (tmp_path / "out").rglob("*.*") if path.is_file()]
    everything = b"".join([out.encode(), err.encode(), *written])
    assert b"no suffix" in everything
    assert not any(secret in everything for secret in (b"Byron", b"Dec 1915", b"1915-12"))


def test_a_watch_file_that_gained_a_column_of_remarks(saved):
    content = re.sub(rb"(?m)^([-.\d]+)$", rb"\1,", DEVICE_FILES["apple"][0])
    np.testing.assert_array_equal(read(saved(re.sub(rb"(?m)(.)$", rb"\1,seen", content))).signal, COUNTS)


def test_lead_off_lines_in_a_serial_log_keep_their_time(saved):
    log = lines(["ready"], lambda i, count: "!" if i < 9 or 500 <= i < 700 else str(count))
    with pytest.warns(InputWarning, match="missing samples: 209, the first at line 2"):
        signal = read(saved(log), fs=FS).signal
    np.testing.assert_array_equal(signal, [*[np.nan] * 9, *COUNTS[9:500], *[np.nan] * 200, *COUNTS[700:]])


def test_several_recordings_in_a_file(saved, tmp_path):
    path = saved(withings(2) + b'\n2024-03-06,Electrocardiogram,500,4,1,"1,2,,4",,,')
    with pytest.warns(InputWarning, match="first of the file's 3 recordings"):
        assert read(path).fs == 250
    np.testing.assert_array_equal(read(path, recording=3).signal, [1, 2, np.nan, 4])
    with pytest.raises(InputError, match="no recording 4: choose from 1 to 3"):
        read(path, recording=4)
    out = run("classify", path, "--json", "--out", tmp_path).out
    assert [(row["recording"], row["fs"]) for row in map(json.loads, out.splitlines())] == [
        (1, 250),
        (2, 250),
        (3, 500),
    ]
    assert sorted(path.name for path in tmp_path.glob("*.edge")) == [f"no suffix-rec{n}.edge" for n in "123"]


def test_a_discontinuous_edf_keeps_its_times(saved):
    content = edf().replace(b"EDF+C", b"EDF+D").replace(b"+3\x14\x14", b"+8\x14\x14")
    np.testing.assert_array_equal(
        read(saved(content)).signal, [*COUNTS[:750], *[np.nan] * 1250, *COUNTS[750:]]
    )


def test_an_edf_that_was_not_closed_is_read_to_its_last_whole_record(saved):
    content = edf()
    np.testing.assert_array_equal(
        read(saved(content[:236] + b"-1      " + content[244:-9])).signal, COUNTS[:750]
    )


def test_an_edf_that_is_cut_short_is_read_with_a_warning(saved):
    with pytest.warns(InputWarning, match="its end is cut off: 3 s are there, of the 4 s"):
        np.testing.assert_array_equal(read(saved(edf()[:-9])).signal, COUNTS[:750])


def test_an_acqknowledge_export_whose_columns_were_moved(saved):
    rows = DEVICE_FILES["acqknowledge"][0].split(b"\r\n")
    moved = [b"\t".join(row.split(b"\t")[-2::-1]) if b"\t" in row else row for row in rows]
    np.testing.assert_array_equal(read(saved(b"\n".join(moved))).signal, COUNTS)


def test_a_damaged_kardia_block_is_reported(saved):
    with pytest.warns(InputWarning, match="checksum of block 'ecg2' is wrong"):
        read(saved(kardia()[:-1] + b"\x01"))


def test_an_array_of_several_leads_needs_one_named(saved):
    path = saved(npy(np.array([-COUNTS, COUNTS])))
    with pytest.raises(InputError, match="unclear which is the ECG: 'channel 1', 'channel 2'"):
        read(path, fs=FS)
    np.testing.assert_array_equal(read(path, fs=FS, lead="2").signal, COUNTS)


def test_a_pickle_is_never_loaded(saved, tmp_path):
    class Payload:
        def __reduce__(self):
            return (tmp_path / "ran").touch, ()

    with pytest.raises(InputError, match="holds Python objects"):
        read(saved(npy(np.array([Payload()]))), fs=FS)
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (edf()[:1100], "The file is cut short"),
        (edf()[:252] + b"9999" + edf()[256:], "9,999 channels, and the limit is 1,024"),
        (edf()[:244] + b"0       " + edf()[252:], "no usable record duration"),
        (kardia()[:-99], r"promises [\d,]+ bytes"),
        (npy(COUNTS)[:-9], "cut short"),
        (npy(np.zeros((3, 4, 5))), r"shape \(3, 4, 5\)"),
        (npy(COUNTS * 1j), "holds complex128"),
        (withings(0), "no recording below the names"),
        (b'{"a": [1, 2]}', "it holds no signal"),
        (b'{"a":\n[1, 2', "not valid JSON: the fault is on line 2"),
        (b"PK\x03\x04....", "compressed, but damaged or cut short"),
        (
            zipped({"[Content_Types].xml": "", "xl/a.xml": ""}),
            "a workbook or a document, but not Excel's .xlsx",
        ),
        (bytes(128) + b"DICM" + bytes(99), "it is DICOM. Export the samples as EDF or CSV"),
        (zipped({"IM0001": bytes(128) + b"DICM"}), "IM0001: it is DICOM"),
        (b'<AnnotatedECG xmlns="urn:hl7-org:v3">\n1 2\n3 4\n', "it is HL7 aECG, a kind of XML. Export"),
        ("\n<RestingECG>\n<MuseInfo>".encode("utf-16"), "it is GE MUSE XML. Export"),
        (b'\xef\xbb\xbf<?xml version="1.0"?>\n<a>1</a>', "it is XML or HTML"),
        (b'<?xml version="1.0"?>\n<!DOCTYPE HealthData [', "Give export.zip itself"),
        (
            b"\0\0\0\0\0\x84\0\0\x09\x9a" + bytes(99) + b"\1",
            "an AcqKnowledge .acq file. In AcqKnowledge, save",
        ),
        (b"\0\0\x2d\0\0\0\x30\x33\0\0" + bytes(99) + b"\1", "an AcqKnowledge .acq file"),
        (
            b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM",
            "this HDF5 file is damaged",
        ),
        (b"%PDF-1.7", "a PDF or a picture"),
        (COUNTS.astype("<i2").tobytes(), "its .hea file belongs beside it"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_or_foreign_file_is_refused(saved, content, message):
    with pytest.raises(InputError, match=message):
        read(saved(content), fs=FS)


# A mutation replaces some bytes, mostly those of the header, with noise or with something that has a meaning.
PIECES = st.binary(max_size=4) | st.sampled_from(
    [b"\n", b",", b'"', b"-", b"0", b" ", b"9" * 12, b"e99", b":"]
)
MUTATIONS = st.lists(
    st.tuples(st.integers(0, 300) | st.integers(0, 9000), st.integers(0, 8), PIECES), max_size=5
)
FUZZING = settings(
    max_examples=20, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)


def check_read_or_refused(path, content, mutations, length):
    for at, removed, piece in mutations:
        at %= len(content) + 1
        content = content[:at] + piece + content[at + removed :]
    path.write_bytes(content[:length])
    with warnings.catch_warnings(action="ignore", category=InputWarning), suppress(InputError):
        recording = read(path, fs=FS)
        assert (recording.signal.dtype, recording.signal.ndim, recording.fs) == (np.float64, 1, FS)


@pytest.mark.parametrize("device", DEVICE_FILES)
@FUZZING
@given(mutations=MUTATIONS, length=st.none() | st.integers(0, 1500))
def test_a_mutated_file_is_read_or_refused(tmp_path, device, mutations, length):
    check_read_or_refused(tmp_path / "a", DEVICE_FILES[device][0], mutations, length)


def test_a_mutated_wfdb_header_is_read_or_refused(tmp_path):
    header = write_record(tmp_path, "a", seconds=2).with_suffix(".hea")
    content = header.read_bytes()

    @settings(FUZZING, max_examples=200)
    @given(mutations=MUTATIONS, length=st.none() | st.integers(0, 150))
    def check(mutations, length):
        check_read_or_refused(header, content, mutations, length)

    check()
