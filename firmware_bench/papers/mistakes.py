"""Where runs go wrong on their test beats: each kind of mistake, and the records that hold most of it.

    python firmware_bench/papers/mistakes.py RUN... [--among S V]

Counts are the mean over the runs, which are meant to be seeds of one experiment.
"""

import argparse
from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from edgeecg.base.beats import BeatSet
from edgeecg.training.runs.storage import Run

KINDS, RECORDS = 6, 4

#: By true class, class given and record.
Mistakes = Counter[tuple[str, str, str]]


def mistakes(
    test: BeatSet, probabilities: np.ndarray, classes: Sequence[str], among: Sequence[str] = ()
) -> Mistakes:
    """`among` leaves the other classes out, on both sides."""
    names = np.array(classes)
    allowed = np.isin(names, among or names)
    given = np.where(allowed, probabilities[:, : len(names)], -1).argmax(axis=1)
    wrong = allowed[test.label] & (given != test.label)
    return Counter(zip(names[test.label[wrong]], names[given[wrong]], test.record[wrong], strict=True))


def print_mistakes(runs: Sequence[Mistakes]) -> None:
    """A table of the commonest kinds, with the mean count of the runs."""
    kinds: dict[str, Counter[str]] = defaultdict(Counter)
    for run in runs:
        for (true, called, record), count in run.items():
            kinds[f"{true} called {called}"][record] += count
    print("| mistake | beats | most are in |\n|---|---:|---|")
    for kind, records in sorted(kinds.items(), key=lambda item: -item[1].total())[:KINDS]:
        worst = (f"{record} ({count / len(runs):.0f})" for record, count in records.most_common(RECORDS))
        print(f"| {kind} | {records.total() / len(runs):.0f} | {', '.join(worst)} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("runs", type=Path, nargs="+")
    parser.add_argument("--among", nargs="+", default=(), metavar="CLASS", help="tell only these apart")
    given = parser.parse_args()
    print_mistakes(
        [
            mistakes(run.load_split().load_test(), run.test_predictions()[1], run.info.classes, given.among)
            for run in map(Run, given.runs)
        ]
    )


if __name__ == "__main__":
    main()
