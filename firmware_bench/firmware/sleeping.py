"""What a patch that records 30 s in every 120 finds, by each way of passing the time between.

    python firmware_bench/firmware/sleeping.py [--records 232]

Each record is run four times, so that every beat falls in one run. A beat matches within 150 ms.
"""

import argparse
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from agreement import built_lite

import edgeecg
from edgeecg import datasets
from edgeecg.results.classes import TABLE
from edgeecg.runtime.model import load_model

AWAKE_S, CYCLE_S, MATCH_S = 30, 120, 0.15
CLASS_OF = {symbol: row.name for row in TABLE for symbol in row.symbols}
Labels = list[tuple[int, str]]


def run(make: Callable[[float], Any], way: str, signal: np.ndarray, fs: int) -> Labels:
    if way == "never asleep":
        monitor = make(fs)
        return [(beat.sample, beat.label) for beat in monitor.push(signal) + monitor.flush()]
    labels: Labels = []
    for phase in range(0, CYCLE_S * fs, AWAKE_S * fs):
        monitor, origin, beats = make(fs), phase, []
        for start in range(phase, len(signal), CYCLE_S * fs):
            beats = monitor.push(signal[start : start + AWAKE_S * fs])
            if way == "skip":
                beats += monitor.skip(CYCLE_S - AWAKE_S)
            elif way == "push NaN":
                beats += monitor.push(np.full((CYCLE_S - AWAKE_S) * fs, np.nan))
            else:
                beats, saved = beats + monitor.flush(), monitor.save()
                monitor, origin = make(fs), start
                if way == "save and restore" and saved:
                    monitor.restore(saved)
            labels += [(origin + beat.sample, beat.label) for beat in beats]
    return sorted(labels)


def counts(labels: Labels, record: Any) -> list[int]:
    """For S and then V: the beats that are right, in the reference, and labelled. Then those labelled Q."""
    samples, given = map(np.array, zip(*labels, strict=True))
    truth = np.array([CLASS_OF.get(symbol, "") for symbol in record.symbol])
    nearest = np.abs(record.sample[:, None] - samples).argmin(axis=1)
    right = (np.abs(samples[nearest] - record.sample) <= MATCH_S * record.fs) & (given[nearest] == truth)
    by_class = [
        ((right & (truth == name)).sum(), (truth == name).sum(), (given == name).sum()) for name in "SV"
    ]
    return [*by_class[0], *by_class[1], (given == "Q").sum()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--records", nargs="+", default=datasets.DS2, help="of MIT-BIH; by default, DS2")
    parser.add_argument("--data", type=Path, help="the folder of the databases; by default, EDGEECG_DATA")
    options = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)
    records = [datasets.load_record("mitdb", name, options.data) for name in options.records]
    with tempfile.TemporaryDirectory() as folder:
        lite = built_lite(load_model(), Path(folder))
    ways = [
        ("C", lite.Monitor, way) for way in ("never asleep", "afresh", "push NaN", "save and restore", "skip")
    ]
    print("| | S Se % | S +P % | V Se % | V +P % | Q beats |\n|---|---|---|---|---|---|")
    for language, make, way in [*ways, ("Python", edgeecg.Monitor, "skip")]:
        rows = [counts(run(make, way, each.signal, round(each.fs)), each) for each in records]
        *by_class, unjudged = np.sum(rows, axis=0)
        shares = [by_class[at] / max(by_class[at + whole], 1) for at in (0, 3) for whole in (1, 2)]
        print(f"| {way}, {language} | {' | '.join(f'{100 * share:.1f}' for share in shares)} | {unjudged} |")


if __name__ == "__main__":
    main()
