"""Where runs go wrong on their test beats: each kind of mistake, and the records that hold most of it.

    python firmware_bench/mistakes.py RUN... [--among S V]

Counts are the mean over the runs, which are meant to be seeds of one experiment.
"""

import argparse
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np

from edgeecg.training.runs import Run

KINDS, RECORDS = 6, 4


def mistakes(run: Run, among: list[str] | None) -> Counter[tuple[str, str, str]]:
    """By true class, class given and record. `among` leaves the other classes out, on both sides."""
    classes = np.array(run.info.classes)
    label, probabilities = run.test_predictions()
    allowed = np.isin(classes, among or classes)
    given = np.where(allowed, probabilities, -1).argmax(axis=1)
    wrong = allowed[label] & (given != label)
    record = run.load_split().load_test().record
    return Counter(zip(classes[label[wrong]], classes[given[wrong]], record[wrong], strict=True))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("runs", type=Path, nargs="+")
    parser.add_argument("--among", nargs="+", metavar="CLASS", help="tell only these classes apart")
    given = parser.parse_args()
    kinds: dict[str, Counter[str]] = defaultdict(Counter)
    for folder in given.runs:
        for (true, called, record), count in mistakes(Run(folder), given.among).items():
            kinds[f"{true} called {called}"][record] += count
    runs = len(given.runs)
    print("| mistake | beats | most are in |\n|---|---:|---|")
    for kind, records in sorted(kinds.items(), key=lambda item: -item[1].total())[:KINDS]:
        worst = ", ".join(f"{record} ({count / runs:.0f})" for record, count in records.most_common(RECORDS))
        print(f"| {kind} | {records.total() / runs:.0f} | {worst} |")


if __name__ == "__main__":
    main()
