"""Does the C library label the same beats as Python? Builds it for this computer, and compares the two.

python firmware_bench/agreement.py [MODEL]
"""

import argparse
import subprocess
import sys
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


def run_classify(program: Path, signal: np.ndarray, fs: float, *flags: str) -> list[list[str]]:
    """The fields of each line that it prints."""
    text = "\n".join(map(repr, signal.tolist()))
    done = subprocess.run(
        [program, str(fs), *flags], input=text, stdout=subprocess.PIPE, text=True, check=True
    )
    return [line.split(",") for line in done.stdout.splitlines()]


def beats_among(rows: list[list[str]]) -> list[tuple[int, str]]:
    return [(int(row[0]), row[1]) for row in rows if row[0].isdigit()]


def classify_in_c(program: Path, signal: np.ndarray, fs: float) -> list[tuple[int, str]]:
    return beats_among(run_classify(program, signal, fs))


def compare_unreadable(rows: list[list[str]], python: Beats) -> tuple[int, int]:
    """How many stretches either lists, and how many both do, with each end within a sample."""
    ours = [list(map(int, row[1:3])) for row in rows if row[-1] == "closed" and row[1] != row[2]]
    theirs = np.reshape(python.unreadable, (-1, 2)) * python.fs
    both = sum(bool((np.abs(theirs - stretch).max(axis=1) <= 1).any()) for stretch in ours)
    return len(ours) + len(theirs) - both, both


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("model", nargs="?", type=Path, help="an int8 export; by default, the bundled one")
    parser.add_argument("--data", type=Path, help="the folder of the databases; by default, EDGEECG_DATA")
    parser.add_argument("--sets", nargs="+", default=["DS2", "svdb", "cudb"], help="DS2, or whole databases")
    options = parser.parse_args()
    model = load_model(options.model)
    with tempfile.TemporaryDirectory() as folder:
        if reason := write_firmware(model, Path(folder)).why_no_library:
            sys.exit(f"error: {reason}")
        subprocess.run(["make", "--silent", "-C", folder, "classify"], check=True)
        print("| | records | beats | same sample | same sample and label | same unreadable stretches |")
        print("|---" * 6 + "|")
        for title in options.sets:
            db = "mitdb" if title == "DS2" else title
            names = datasets.DS2 if title == "DS2" else datasets.list_records(db, options.data)
            counts = np.zeros(5, np.int64)
            for name in names:
                record = datasets.load_record(db, name, options.data)
                rows = run_classify(Path(folder, "classify"), record.signal, record.fs, "--unreadable")
                python = edgeecg.classify(record.signal, record.fs, model=model)
                counts += (*compare(beats_among(rows), python), *compare_unreadable(rows, python))
            either, same_sample, same_label, stretches, same_stretches = counts
            shares = f"{same_sample / either:.3%} | {same_label / either:.3%}"
            print(
                f"| {title} | {len(names)} | {either:,} | {shares} | {same_stretches} of {stretches} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
