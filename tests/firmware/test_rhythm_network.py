"""The rhythm network in C, against Python."""

import subprocess

import numpy as np
import pytest
from agreement import run_classify
from firmware.test_findings import assert_alike, followed
from synthetic import make_conduction, make_ecg, with_pacing_spikes

import edgeecg
from edgeecg.firmware.generate import write_firmware
from edgeecg.runtime.model import load_model

RHYTHMS = ("Wenckebach", "flutter", "junctional", "complete block", "paced")


@pytest.mark.quick
def test_each_rhythm_is_found_as_in_python(library):
    signal = np.concatenate([make_conduction(rhythm, 45, 250, onset_s=20) for rhythm in RHYTHMS])
    (ours, closed), (theirs, their_closed) = (followed(each, signal, 250) for each in (library.lite, edgeecg))
    assert {"AVB", "AFL", "JR", "paced rhythm"} <= {found.kind for found in ours.findings}
    assert_alike(ours.findings, theirs.findings, 250)
    assert_alike(closed, their_closed, 250)


@pytest.mark.parametrize("fs", [256, 1000, 4096])
def test_pacing_spikes_and_dropouts_count_as_in_python(library, fs):
    signal, peaks, _ = make_ecg(40, fs, rhythm="N")
    signal = with_pacing_spikes(signal, peaks[20:], fs)
    for peak, start_s in zip(peaks[2::5], np.linspace(-0.2, 0.2, 10), strict=False):
        signal[peak + round(start_s * fs) :][: round(0.03 * fs)] = np.nan
    ours, theirs = library.lite.Monitor(fs), edgeecg.Monitor(fs)
    labels = [[beat.label for beat in each.push(signal) + each.flush()] for each in (ours, theirs)]
    assert labels[0] == labels[1]
    assert ("Q" in labels[0], [found.kind for found in ours.findings]) == (True, ["paced rhythm"])
    assert_alike(ours.findings, theirs.findings, fs)


@pytest.mark.toolchain
def test_the_build_switch_leaves_the_network_out_and_says_so(tmp_path):
    write_firmware(load_model(), tmp_path)
    flags = ["CFLAGS=-O0", "CPPFLAGS=-DEDGEECG_NO_RHYTHM_NETWORK"]
    subprocess.run(["make", "-s", "-C", tmp_path, "classify", *flags], check=True)
    assert b"eecg_rhythm_job" not in (tmp_path / "classify").read_bytes()
    lines = run_classify(tmp_path / "classify", make_conduction("2:1 block", 30, 250), 250, "--findings")
    assert {line[1] for line in lines if line[0] == "not_looked_for"} == {"AFL", "AVB", "JR", "paced rhythm"}
    assert {line[1] for line in lines if line[0] == "finding"} == {"slow rate"}
