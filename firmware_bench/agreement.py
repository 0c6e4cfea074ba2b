"""Does the C library label the same beats as Python? Builds it for this computer, and compares the two.

python firmware_bench/agreement.py [MODEL]
"""

import argparse
import subprocess
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np

import edgeecg
from edgeecg import datasets
from edgeecg.firmware.generate import write_firmware
from edgeecg.results.beats import Beats
from edgeecg.runtime.model import load_model


class Agreement(NamedTuple):
    """Counts of beats. One that the two put on different samples counts twice among `either`."""

    either: int
    same_sample: int
    same_label: int  # and sample


def compare(beats: Iterable[tuple[int, str]], python: Beats) -> Agreement:
    ours, theirs = dict(beats), dict(zip(python.sample.tolist(), python.label.tolist(), strict=True))
    return Agreement(len(ours | theirs), len(ours.keys() & theirs), len(ours.items() & theirs.items()))


def classify_in_c(program: Path, signal: np.ndarray, fs: float) -> list[tuple[int, str]]:
    text = "\n".join(map(repr, signal.tolist()))
    done = subprocess.run([program, str(fs)], input=text, stdout=subprocess.PIPE, text=True, check=True)
    return [(int(line[:-2]), line[-1]) for line in done.stdout.splitlines()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument(
        "model", nargs="?", type=Path, help="an int8 export of tiny; by default, the bundled one"
    )
    parser.add_argument("--data", type=Path, help="the folder of the databases; by default, EDGEECG_DATA")
    options = parser.parse_args()
    model = load_model(options.model)
    sets = {"DS2": ("mitdb", datasets.DS2), "svdb": ("svdb", datasets.list_records("svdb", options.data))}
    with tempfile.TemporaryDirectory() as folder:
        write_firmware(model, Path(folder))
        subprocess.run(["make", "--silent", "-C", folder], check=True)
        print("| | records | beats | same sample | same sample and label |\n|---|---|---|---|---|")
        for title, (db, names) in sets.items():
            counts = np.zeros(3, np.int64)
            for name in names:
                record = datasets.load_record(db, name, options.data)
                beats = classify_in_c(Path(folder, "classify"), record.signal, record.fs)
                counts += compare(beats, edgeecg.classify(record.signal, record.fs, model=model))
            either, same_sample, same_label = counts
            shares = f"{same_sample / either:.3%} | {same_label / either:.3%}"
            print(f"| {title} | {len(names)} | {either:,} | {shares} |", flush=True)


if __name__ == "__main__":
    main()
