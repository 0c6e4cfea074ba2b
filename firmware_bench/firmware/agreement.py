"""Does the C library give Python's beats and findings? Builds it for this computer, and compares the two.

python firmware_bench/firmware/agreement.py [MODEL]
"""

import argparse
import importlib.util
import json
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

import edgeecg
from edgeecg import datasets
from edgeecg.datasets import database_folder
from edgeecg.firmware.generate import write_firmware
from edgeecg.io import load_source
from edgeecg.io.formats import open_sources
from edgeecg.results.beats import Beats
from edgeecg.runtime.model import Model, load_model

SETS = ["DS2", "cudb", "vfdb", "cinc2015", "cases", "not_ecg"]
COLUMNS = (
    *("records alike as ECG or not", "beats", "same sample", "same sample and label", "same findings"),
    *("same unreadable stretches", "seconds unreadable in C; in Python"),
)

NOT_ECG_RATE_HZ = 125


def signal_of(header: Path) -> tuple[np.ndarray, float]:
    """The first lead, whatever it looks like."""
    recording = load_source(open_sources(header, lead="1")[0])
    return recording.signal, recording.fs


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


def import_lite(folder: Path) -> ModuleType:
    """The edgeecg_lite of a built folder."""
    spec = importlib.util.spec_from_file_location("edgeecg_lite", folder / "edgeecg_lite.py")
    if not (spec and spec.loader):
        sys.exit(f"error: cannot import edgeecg_lite from {folder}")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def built_lite(model: Model, folder: Path) -> ModuleType:
    """A model's edgeecg_lite, written and built in this folder."""
    if reason := write_firmware(model, folder).why_no_library:
        sys.exit(f"error: {reason}")
    subprocess.run(["make", "--silent", "-C", folder, "libedgeecg_lite.so"], check=True)
    return import_lite(folder)


def count_alike(ours: Sequence[Sequence[Any]], theirs: Sequence[Sequence[Any]], fs: float) -> tuple[int, int]:
    """How many findings either has, and how many both do. Each end may be a sample off, and the rate 1%."""

    def alike(one: Sequence[Any], other: Sequence[Any]) -> bool:
        near = max(abs(one[1] - other[1]), abs(one[2] - other[2])) < 1.01 / fs
        same_rate = abs((one[4] or 0) - (other[4] or 0)) <= 0.01 * (other[4] or 0)
        return (one[0], one[3] or 0) == (other[0], other[3] or 0) and near and same_rate

    both = sum(any(alike(one, other) for other in theirs) for one in ours)
    return len(ours) + len(theirs) - both, both


def count_alike_spans(
    ours: Iterable[Sequence[float]], theirs: Iterable[Sequence[float]], fs: float
) -> tuple[int, int]:
    """The same for unreadable stretches. One that is shorter than a sample is none in C."""
    first, second = (
        [("", start, end, 0, 0) for start, end in spans if end - start >= 1 / fs] for spans in (ours, theirs)
    )
    return count_alike(first, second, fs)


def signals_of(title: str, data: Path | None) -> Iterator[tuple[np.ndarray, float]]:
    """`cases` and `not_ecg` lie beside the databases, as for findings.py."""
    cases = database_folder("mitdb", data).parents[1] / "cases"
    if title == "cases":
        for case in json.loads((cases / "findings" / "cases.json").read_text()):
            yield np.load(cases / "findings" / case["file"]), float(case["options"][1])
    elif title == "not_ecg":
        for waves in np.load(cases / "not_ecg.npz").values():
            yield from ((wave, NOT_ECG_RATE_HZ) for wave in waves)
    elif title == "cinc2015":
        yield from map(signal_of, sorted((database_folder(title, data) / "training").glob("*.hea")))
    else:
        db = "mitdb" if title == "DS2" else title
        for name in datasets.DS2 if title == "DS2" else datasets.list_records(db, data):
            record = datasets.load_record(db, name, data)
            yield record.signal, record.fs


def counts_for(lite: ModuleType, model: Model, signal: np.ndarray, fs: float) -> tuple[float, ...]:
    monitor, python = lite.Monitor(fs), edgeecg.classify(signal, fs, model=model)
    beats = monitor.push(signal) + monitor.flush()
    return (
        1,
        monitor.is_ecg == python.is_ecg,
        *compare(((beat.sample, beat.label) for beat in beats), python),
        *count_alike(monitor.findings, python.findings, fs),
        *count_alike_spans(monitor.unreadable, python.unreadable, fs),
        *(sum(end - start for start, end in each.unreadable) for each in (monitor, python)),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("model", nargs="?", type=Path, help="an int8 export; by default, the bundled one")
    parser.add_argument("--data", type=Path, help="the folder of the databases; by default, EDGEECG_DATA")
    parser.add_argument("--sets", nargs="+", default=SETS, help="DS2, cases, not_ecg, or whole databases")
    options = parser.parse_args()
    model = load_model(options.model)
    warnings.simplefilter("ignore", UserWarning)
    with tempfile.TemporaryDirectory() as folder:
        lite = built_lite(model, Path(folder))
        print(f"| | {' | '.join(COLUMNS)} |\n|---{'|---' * len(COLUMNS)}|")
        for title in options.sets:
            rows = [counts_for(lite, model, *each) for each in signals_of(title, options.data)]
            records, same_verdict, beats, same_sample, same_label, *counts = np.sum(rows, axis=0)
            cells = [f"{same_verdict:,.0f} of {records:,.0f}", f"{beats:,.0f}"]
            cells += [f"{same / beats:.3%}" for same in (same_sample, same_label)]
            cells += [f"{both:,.0f} of {either:,.0f}" for either, both in (counts[:2], counts[2:4])]
            print(f"| {title} | {' | '.join(cells)} | {counts[4]:,.0f}; {counts[5]:,.0f} |", flush=True)


if __name__ == "__main__":
    main()
