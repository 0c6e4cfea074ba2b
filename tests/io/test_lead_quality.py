"""Where the names of channels mislead or say nothing, the signal decides."""

import json
import warnings

import numpy as np
import pytest
from command_line import run
from synthetic import make_ecg, make_rhythms

from edgeecg import InputError, InputWarning, read

FS = 250
ECG = make_ecg(40, FS)[0]
TIME_S = np.arange(len(ECG)) / FS
NOISE = np.random.default_rng(0).normal(0, 0.2, len(ECG))
FLASH = 5.0 * (TIME_S % 0.7 < 0.04)
BREATH = np.sin(1.5 * TIME_S) + NOISE / 50


def pulse(bpm=70):
    phase = TIME_S * bpm / 60 % 1
    return np.interp(phase, [0, 0.1, 0.22, 0.5, 0.6, 1], [0, 0.1, 1, 0.45, 0.45, 0]) + NOISE / 20


@pytest.fixture
def table(tmp_path):
    def table(heading="", **columns):
        names = heading + ",".join(columns)
        np.savetxt(
            tmp_path / "a.csv", np.column_stack([*columns.values()]), "%.4f", ",", header=names, comments=""
        )
        return tmp_path / "a.csv"

    return table


@pytest.mark.parametrize(
    ("columns", "lead", "warning"),
    [
        ({"II": NOISE, "I": BREATH, "V5": ECG}, "V5", "100% of II is unreadable"),
        ({"II": np.where(TIME_S < 13, ECG, 0), "V": ECG}, "V", "67% of II is unreadable"),
        ({"II": pulse(), "V": ECG}, "V", "100% of II is unreadable"),
        ({"ch1": FLASH, "ch2": pulse(), "ch3": ECG, "ch4": NOISE}, "channel 3", "chosen by its signal"),
        ({"A1": NOISE / 4 + ECG / 2, "D1": NOISE, "EXG1": ECG}, "EXG1", "chosen by its signal"),
    ],
)
def test_read_and_the_command_choose_the_same_lead(table, columns, lead, warning):
    with pytest.warns(InputWarning, match=warning):
        recording = read(table(**columns), fs=FS)
    np.testing.assert_allclose(recording.signal, ECG, atol=1e-4)
    _, out, err = run("classify", table(**columns), "--fs", FS, "--json")
    assert (recording.lead, json.loads(out)["lead"], err.count("\n")) == (lead, lead, 1)


def test_a_lead_that_is_there_throughout_outranks_one_that_is_there_briefly(tmp_path):
    for name, leads, part in (("a", ["II", "V"], ECG[:5000]), ("b", ["V"], np.tile(ECG, 3))):
        np.repeat(1000 * part, len(leads)).astype("<i2").tofile(tmp_path / f"{name}.dat")
        lines = "".join(f"{name}.dat 16 1000 16 0 0 0 0 {lead}\n" for lead in leads)
        (tmp_path / f"{name}.hea").write_text(f"{name} {len(leads)} {FS}\n{lines}")
    (tmp_path / "l.hea").write_text(f"l 2 {FS} 0\n~ 0 1 8 0 0 0 0 II\n~ 0 1 8 0 0 0 0 V\n")
    (tmp_path / "r.hea").write_text(f"r/3 2 {FS}\nl 0\na 5000\nb 30000\n")
    with pytest.warns(InputWarning, match="II is there for only 20 s, so V was labelled instead"):
        assert np.isfinite(read(tmp_path / "r").signal).sum() == 35_000


def test_a_good_default_lead_stays_and_doubt_without_heartbeats_stands(table):
    assert read(table(V5=ECG, II=ECG + NOISE / 8), fs=FS).lead == "II"
    with pytest.raises(InputError, match="unclear which is the ECG"):
        read(table(a=NOISE, b=BREATH), fs=FS)


@pytest.mark.parametrize(
    ("heading", "signal", "message"),
    [
        ("", pulse(50), "a pulse wave, not an ECG"),
        ("", -pulse(85) + BREATH, "a pulse wave, not an ECG"),
        ("# Signal type: PPG\n", NOISE, "a pulse wave, not an ECG: its header says so"),
        ("", np.column_stack([ECG, -0.5 * ECG]).ravel(), "several leads interleaved"),
        (
            "",
            np.column_stack([ECG, 0.3 * ECG + 1, BREATH, 2 * ECG, ECG]).ravel(),
            "several leads interleaved",
        ),
        ("# 3 leads, interleaved\n", NOISE, "header says that several leads are interleaved"),
        ("", FLASH, "a flash or a trigger"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_ecg_gets_no_labels(table, tmp_path, heading, signal, message):
    path = table(heading, value=signal)
    with pytest.raises(InputError, match=message):
        read(path, fs=FS)
    status, out, err = run("classify", path, "--fs", FS, "--out", tmp_path / "out")
    assert (status, out, message in err, list(tmp_path.glob("out/*.csv"))) == (1, "", True, [])


def test_a_named_lead_is_read_whatever_it_looks_like(table):
    with pytest.warns(InputWarning, match="a pulse wave"):
        assert len(read(table(value=pulse()), fs=FS, lead="value").signal) == len(TIME_S)


@pytest.mark.parametrize(
    "signal",
    [
        make_rhythms([("VT", 40)], FS)[0],
        np.sin(2 * np.pi * 4 * TIME_S) + NOISE / 20,
        ECG + 2 * np.sin(2 * np.pi * 50 * TIME_S) * (1 + BREATH / 4),
        ECG + 0.5 * (-1) ** np.arange(len(ECG)),
        np.append(pulse()[:6000], ECG[:4000]),
    ],
    ids=["VT", "flutter", "hum at a fifth of the rate", "noise at half the rate", "partly smooth"],
)
def test_an_odd_ecg_is_not_refused(table, signal):
    np.testing.assert_allclose(read(table(value=signal), fs=FS).signal, signal, atol=1e-4)


def test_real_pulse_waves_are_refused_and_real_tachycardias_are_not(shared, data, table):
    with warnings.catch_warnings(action="ignore"):
        wave = read(shared / "exports/wfdb_fmt16/a103l", lead="PLETH")
    with pytest.raises(InputError, match="a pulse wave"):
        read(table(ecg=wave.signal), fs=wave.fs)
    for strip in read(data / "cudb/cu01").signal[54_000:126_000].reshape(-1, 3000):
        assert len(read(table(value=strip), fs=250).signal) == 3000
