"""Where the releases' files are, and the made-up database that those of 0.1.0 came from."""

import json
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from command_line import run
from labelled_files import FS, beat_rows, write_labelled
from synthetic import make_ecg, write_record

import edgeecg

# Of the edgeecg under test or being recorded. An installed one has none, and was built from this.
_BESIDE = Path(edgeecg.__file__).parents[1]
CHECKOUT = _BESIDE if (_BESIDE / "firmware_bench").is_dir() else Path(__file__).parents[2]
FORMAT_1 = Path(__file__).with_name("format-1")
RELEASE = Path(__file__).with_name("0.1.0")
SECOND_RELEASE = Path(__file__).with_name("0.2.0")
# Not the bundled model, which a release may replace.
MODEL = FORMAT_1 / "tiny.tflite"
# The first formats with rhythms. Its network, of 16 units, was fitted to `make_rhythms` alone.
RHYTHMS = Path(__file__).with_name("rhythms")
FLAGGED_MODEL = RHYTHMS / "flags.tflite"
EVERY_RHYTHM = [
    ("N", 30),
    ("AF", 40),
    ("N", 20),
    ("VT", 8),
    ("N", 15),
    ("noise", 6),
    ("ectopy", 20),
    ("AF", 21),
]


def recorded(name):
    return json.loads((RELEASE / f"{name}.json").read_text())


@contextmanager
def beside_made_up_mitdb(folder):
    """Work in `folder`, where `mitdb` means four made-up training records and one test record."""
    for seed, name in enumerate(("100", "101", "106", "108", "109")):
        write_record(folder / "mitdb", name, seconds=60, seed=seed)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.setenv("EDGEECG_DATA", str(folder))
        yield folder


def write_wearer():
    """The folder `me`, which format-3/ was tuned on."""
    signal, samples, symbols = make_ecg(60, FS)
    return write_labelled(Path("me"), "day", beat_rows(samples, symbols), signal=signal)


def demo_labelled_by(model, peaks):
    recording = edgeecg.read(Path(edgeecg.__file__).parent / "demo" / "mitdb208.hea")
    return edgeecg.classify(recording.signal, recording.fs, model=model, peaks=peaks)


def check_labels(folder, model, tolerance):
    """`model` gives the labels and confidences that are stored in `folder`."""
    stored = json.loads((folder / "expected.json").read_text())
    beats = demo_labelled_by(model, stored["peaks"])
    # Not exactly equal, because processors round differently, and a rhythm may explain a doubtful S away.
    same = beats.label == list(stored["labels"])
    assert same.mean() > 0.99
    assert np.abs(beats.confidence - stored["confidence"])[same].mean() < tolerance


def output_of(command, *more):
    """What `edgeecg COMMAND` prints. It must succeed."""
    status, out, err = run(*command.split(), *more)
    assert status == 0, err
    return out
