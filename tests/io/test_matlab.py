"""MATLAB files, as SciPy writes them."""

import numpy as np
import pytest
from device_files import COUNTS, FS, matlab
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from edgeecg import InputError, read
from edgeecg.io import limits

OTHER = COUNTS % 7
PAIR = np.array([OTHER, COUNTS])


@pytest.fixture
def load(tmp_path):
    def load(variables, writing=None, **options):
        (tmp_path / "a.mat").write_bytes(matlab(variables, **(writing or {"do_compression": True})))
        return read(tmp_path / "a.mat", **options)

    return load


@pytest.mark.parametrize(
    ("variables", "lead"),
    [
        ({"ECG": COUNTS[:, None], "sampling_rate": FS, "r_peaks": np.arange(5), "ok": True}, "ECG"),
        ({"data": PAIR.T, "labels": ["RSP100C", "ECG100C"], "isi": 4.0, "isi_units": "ms"}, "ECG100C"),
        ({"sig": PAIR, "leads": np.array(["V1", "II"], object), "Fs": FS}, "II"),
        ({"x": np.array([np.arange(1000) / FS, COUNTS]).T}, "x 2"),
        ({"time_ms": 4 * np.arange(1000), "signal": COUNTS, "z": 1j * OTHER}, "signal"),
        ({"s": {"ppg": {"v": OTHER, "fs": 64}, "ecg": {"v": COUNTS, "fs": FS}}}, "s.ecg.v"),
        (
            {"data": PAIR.ravel(), "titles": ["Resp", "ECG"], "samplerate": [[FS], [FS]]}
            | {"datastart": [[1], [1001]], "dataend": [[1000], [2000]]},
            "ECG",
        ),
    ],
    ids=["a vector", "AcqKnowledge", "a cell of names", "a column of times", "times", "structs", "LabChart"],
)
def test_layouts(load, variables, lead):
    recording = load(variables)
    np.testing.assert_array_equal(recording.signal, COUNTS)
    assert (recording.lead, recording.fs) == (lead, FS)


@settings(
    max_examples=25, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
@given(
    dtype=st.sampled_from(["i2", "i4", "f4", "f8"]),
    writing=st.sampled_from([{"format": "4"}, {"format": "5"}, {"do_compression": True}]),
    name=st.text("abcd", min_size=1, max_size=12),
    length=st.integers(100, 1000),
    turned=st.booleans(),
)
def test_what_scipy_writes_comes_back(load, dtype, writing, name, length, turned):
    array = PAIR[:, :length].astype(dtype)
    recording = load({"note": "x" * length, name: array.T if turned else array, "fs": FS}, writing, lead="2")
    np.testing.assert_array_equal(recording.signal, COUNTS[:length])


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        ({"ecg": COUNTS}, "holds no sampling rate"),
        ({"ecg": COUNTS, "fs": 250, "srate": 500}, "holds no sampling rate"),
        ({"fs": 250, "note": "hello"}, "holds no signal"),
        ({"ecg": np.zeros(1_000_000), "fs": 250}, "unpacks to more than the limit"),
    ],
)
def test_what_cannot_be_used(load, monkeypatch, variables, message):
    monkeypatch.setattr(limits, "UNPACKED_BYTES_ALLOWED", 100_000)
    with pytest.raises(InputError, match=message):
        load(variables)
