"""How first-tiny/ and format-2/ were written. It refuses to write over either.

PYTHONPATH=CHECKOUT_OF_0.1.0:tests python -P -m released.record_runs first-tiny
PYTHONPATH=.:tests python -m released.record_runs format-2
"""

import json
import os
import shutil
import sys
import tempfile
from pathlib import Path

from released.stored import FORMAT_1, beside_made_up_mitdb, output_of
from wearer_data import write_everything

import edgeecg


def record_first_tiny(folder):
    """A cross-validation that was stopped after the first epoch of its first fold."""
    with beside_made_up_mitdb(Path.cwd()):
        output_of("train --model tiny --db mitdb --epochs 1 --folds 2 --out folds")
    (folder / "fold-1").mkdir(parents=True)
    for name in ("run.json", "checkpoint.npz"):
        shutil.copy(f"folds/fold-1/{name}", folder / "fold-1")


def record_format_2(folder):
    os.environ["EDGEECG_DATA"] = str(write_everything(Path.cwd()))
    output_of("train --model tiny --epochs 30 --out run")
    shutil.copytree("run", folder / "run", ignore=shutil.ignore_patterns("checkpoint.npz"))
    output_of("export run --out", folder / "tiny.tflite")
    peaks = json.loads((FORMAT_1 / "expected.json").read_text())["peaks"]
    recording = edgeecg.read(Path(edgeecg.__file__).parent / "demo" / "mitdb208.hea")
    beats = edgeecg.classify(recording.signal, recording.fs, model=folder / "tiny.tflite", peaks=peaks)
    confidence = beats.confidence.astype(float).round(3).tolist()
    expected = {"peaks": peaks, "labels": "".join(beats.label), "confidence": confidence}
    (folder / "expected.json").write_text(json.dumps(expected) + "\n")


def main(name):
    folder = Path(__file__).resolve().with_name(name)
    if folder.exists():
        sys.exit(f"{folder} is already recorded")
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        os.environ["EDGEECG_CACHE"] = scratch
        {"first-tiny": record_first_tiny, "format-2": record_format_2}[name](folder)


if __name__ == "__main__":
    main(sys.argv[1])
