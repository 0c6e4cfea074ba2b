"""Each feature in C against the same one in Python, by name."""

import copy
import ctypes
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import edgeecg
from edgeecg.demo import RECORD
from edgeecg.detector.features import GATE_FEATURES
from edgeecg.detector.qrs import Detector
from edgeecg.dsp.conditioning import Conditioner
from edgeecg.dsp.gaps import GapBridge
from edgeecg.frontends import make_frontend
from edgeecg.frontends.tiny.features import TINY_FEATURES
from edgeecg.runtime.stream import extract_beats

LISTS = {"gate": GATE_FEATURES, "tiny": TINY_FEATURES}
LISTENER = ctypes.CFUNCTYPE(None, ctypes.POINTER(ctypes.c_float), ctypes.c_int)
# Python keeps some sums in double precision. One level of an int8 input is 0.008.
TOLERANCE = 0.002


@pytest.fixture(scope="module")
def recording():
    return edgeecg.read(RECORD)


@pytest.fixture(scope="module")
def in_python(recording):
    signal, fs = recording.signal.astype(np.float32).astype(np.float64), recording.fs
    bridge = GapBridge(fs, 10)
    conditioner = Conditioner(bridge.tape, 10)
    bridge.push(signal)
    conditioner.advance()
    log = np.full((10_000, 1 + len(GATE_FEATURES)), np.nan, np.float32)
    Detector(conditioner.tape, log=log).advance()
    tiny = extract_beats(signal, fs, make_frontend("tiny")).inputs["features"]
    return {"gate": log[~np.isnan(log[:, 0]), 1:], "tiny": tiny}


def in_c(library, recording, folder, mistake=None):
    """The rows of both lists. `mistake` is a file's name, a piece of it, and what to put in its place."""
    source = shutil.copytree(library.folder, folder / "library") / "src"
    if mistake:
        name, right, wrong = mistake
        text = (source / name).read_text()
        assert text.count(right) == 1
        (source / name).write_text(text.replace(right, wrong))
    others = [path for path in source.glob("*.c") if path.name not in ("monitor.c", "detector_qrs.c")]
    command = [
        "cc",
        "-std=c99",
        "-shared",
        "-fPIC",
        f"-I{source.parent}",
        Path(__file__).with_name("probe.c"),
    ]
    subprocess.run([*command, *others, "-lm", "-o", folder / "probe.so"], check=True)

    probed, candidates, beats = copy.copy(library), [], []
    probed.c = ctypes.CDLL(str(folder / "probe.so"))
    listeners = [LISTENER(lambda row, n, rows=rows: rows.append(row[:n])) for rows in (candidates, beats)]
    probed.c.listen_in(*listeners)
    monitor = probed.monitor(recording.fs).push(recording.signal)
    gate = np.array(candidates)  # before the flush, as in Python
    labelled = len(monitor.flush())
    # The opening beats go through the front end twice, and Python returns only the second pass.
    return {"gate": gate, "tiny": np.array(beats[-labelled:])}


def first_disagreement(feature_list, c, python):
    """The features that differ in the first row where any does. Later rows may only inherit the fault."""
    for row, (ours, theirs) in enumerate(zip(c, python, strict=False)):
        if found := {
            name: f"row {row}: {one:.4f} in C, {other:.4f} in Python"
            for name, one, other in zip(feature_list.names, ours, theirs, strict=True)
            if not abs(one - other) <= TOLERANCE
        }:
            return found
    return {}


def test_every_feature_agrees(library, recording, in_python, tmp_path):
    c = in_c(library, recording, tmp_path)
    for title, feature_list in LISTS.items():
        found = first_disagreement(feature_list, c[title], in_python[title])
        assert not found, f"features of {title} disagree: {found}"
        assert len(c[title]) == len(in_python[title]) > 400
        # A feature that never moved here would agree without having been tried.
        ranges = dict(zip(feature_list.names, np.ptp(c[title], axis=0), strict=True))
        assert [name for name, width in ranges.items() if width < 10 * TOLERANCE] == []


@pytest.mark.parametrize(
    ("title", "name", "mistake"),
    [
        ("gate", "height_vs_mean_ahead", ("detector_evidence.c", "3 * mean_ahead", "3.1f * mean_ahead")),
        ("tiny", "rhythm.inner_spread", ("tiny_rhythm.c", "sorted[10]", "sorted[11]")),
        ("tiny", "shape.t_distance", ("tiny_shape.c", "t_distance, 0.25f", "t_distance, 0.26f")),
    ],
)
def test_a_mistake_in_the_c_is_named(library, recording, in_python, tmp_path, title, name, mistake):
    c = in_c(library, recording, tmp_path, mistake)
    assert list(first_disagreement(LISTS[title], c[title], in_python[title])) == [name]
