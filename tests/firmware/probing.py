"""The features of a signal, row by row, from the C library and from Python."""

import copy
import ctypes
import shutil
import subprocess
from pathlib import Path

import numpy as np

from edgeecg.detector.features import SECOND_STAGE_FEATURES
from edgeecg.detector.qrs import LOG, Detector
from edgeecg.dsp.conditioning import Conditioner
from edgeecg.dsp.gaps import GapBridge
from edgeecg.firmware.graph import read_graph
from edgeecg.frontends import NAMED_BLOCKS, make_frontend
from edgeecg.frontends.default.features import features_of
from edgeecg.runtime.stream import extract_beats

LISTS = {"second_stage": SECOND_STAGE_FEATURES} | {
    name: features_of(blocks) for name, blocks in NAMED_BLOCKS.items()
}
LISTENER = ctypes.CFUNCTYPE(None, ctypes.POINTER(ctypes.c_float), ctypes.c_int)


def build_probe(library, folder, mistake=None):
    """The library with probe.c. `mistake` is a file's name, a piece of it, and what to put in its place."""
    source = shutil.copytree(library.folder, folder / "library") / "src"
    if mistake:
        name, right, wrong = mistake
        text = (source / name).read_text()
        assert text.count(right) == 1
        (source / name).write_text(text.replace(right, wrong))
    library.builder.make(source.parent, "libedgeecg.a")
    flags = ["-std=c99", "-shared", "-fPIC", f"-I{source.parent}"]
    inputs = [Path(__file__).with_name("probe.c"), source.parent / "libedgeecg.a"]
    subprocess.run(["cc", *flags, *inputs, "-lm", "-o", folder / "probe.so"], check=True)
    probed = copy.copy(library)
    probed.c = ctypes.CDLL(str(folder / "probe.so"))
    return probed


def rows_in_c(probed, signal, fs):
    """By the title of their list. `odds` holds both stages' log odds for each candidate."""
    candidates, odds, beats = lists = [], [], []
    listeners = [LISTENER(lambda row, n, rows=rows: rows.append(row[:n])) for rows in lists]
    probed.c.listen_in(*listeners)
    monitor = probed.monitor(fs).push(signal)
    found = {"second_stage": np.array(candidates), "odds": np.array(odds)}  # before the flush, as in Python
    monitor.flush()
    return found | {probed.model.info.frontend: np.array(beats)}


def input_levels(model, batch):
    """What the network hook is to be given for each beat of Python's that can be judged."""
    levels = [
        np.rint(batch.inputs[name].reshape(len(batch.sample), -1) / tensor.scales) + tensor.zero_point
        for name, tensor in read_graph(model.content).inputs.items()
    ]
    return np.hstack(levels).clip(-128, 127)[~batch.damaged]


def rows_in_python(signal, fs):
    signal = signal.astype(np.float32).astype(np.float64)
    bridge = GapBridge(fs, 10)
    conditioner = Conditioner(bridge.tape, 10)
    bridge.push(signal)
    conditioner.advance()
    log = np.zeros(3 * round(12 * len(signal) / fs), LOG)
    log["odds"] = np.nan
    Detector(conditioner.tape, log=log).advance()
    return {"second_stage": log["features"][~np.isnan(log["odds"])]} | {
        name: extract_beats(signal, fs, make_frontend(name)).inputs["features"] for name in ("tiny", "tiny2")
    }
