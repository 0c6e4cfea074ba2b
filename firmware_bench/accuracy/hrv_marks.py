"""Show why RMSSD reads lower than nsrdb's marks, and what three remedies do. See docs/hrv.md.

python firmware_bench/accuracy/hrv_marks.py [--side test]
"""

import argparse
import warnings
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from hrv import TARGET_PERCENT, figures_of, reference_ms, unmarked_s
from scipy.signal import resample_poly

import edgeecg
from edgeecg.datasets import AnnotatedRecord, load_leads, load_record, split_records
from edgeecg.results.classes import beat_classes
from edgeecg.results.intervals import trusted_intervals_s
from edgeecg.results.matching import match_beats, match_window

COARSE_HZ = 128
# Rounding adds a variance of 1/12 of a sample squared to each time, and a step between intervals has six.
ROUNDING_MS2 = 6 / 12 * (1000 / COARSE_HZ) ** 2
MISPLACED_MS = 2 * 1000 / COARSE_HZ  # more than rounding can move an interval


def labelled(record: AnnotatedRecord) -> edgeecg.Beats:
    beats = edgeecg.classify(resample_poly(record.signal, COARSE_HZ, round(record.fs)), COARSE_HZ)
    return replace(beats, unreadable=[*beats.unreadable, *map(tuple, unmarked_s(record))])


def rmssd_ms(beats: edgeecg.Beats) -> float:
    return beats.hrv().rmssd_ms or np.nan


def fine_times_s(beats: edgeecg.Beats) -> np.ndarray:
    assert beats.subsample is not None
    return (beats.sample + beats.subsample) / beats.fs


def without_rules(beats: edgeecg.Beats) -> float:
    normal = beats.groups == "N"
    counted = normal[:-1] & normal[1:] & ~np.isnan(trusted_intervals_s(beats))
    return figures_of(np.where(counted, 1000 * np.diff(fine_times_s(beats)), np.nan))[0]


METHODS: dict[str, Callable[[edgeecg.Beats], float]] = {
    "as it is": rmssd_ms,
    "whole samples": lambda beats: rmssd_ms(replace(beats, subsample=None)),
    "the variance of rounding added": lambda beats: np.sqrt(rmssd_ms(beats) ** 2 + ROUNDING_MS2),
    "without the two rules": without_rules,
}


def times_at_marks_s(record: AnnotatedRecord, beats: edgeecg.Beats) -> np.ndarray:
    """Our time for each marked beat, or NaN. The beats must count at the record's rate."""
    marked, found = match_beats(record.sample, beats.sample, match_window(record.fs))
    time_s = np.full(len(record.sample), np.nan)
    time_s[marked] = fine_times_s(beats)[found]
    return time_s


def compare_leads(leads: list[AnnotatedRecord], first: edgeecg.Beats) -> None:
    """Two leads differ in noise and shape, so where they agree with each other, the marks are what errs."""
    record, second = leads[0], labelled(leads[1])
    marks_ms = reference_ms(record)
    one_ms, other_ms = (1000 * np.diff(times_at_marks_s(record, each)) for each in (first, second))
    apart_ms = (np.nanmedian(np.abs(one_ms - each)[~np.isnan(marks_ms)]) for each in (other_ms, marks_ms))
    misplaced = np.abs(one_ms - marks_ms) > MISPLACED_MS
    rest_ms = (
        figures_of(np.where(misplaced | np.isnan(marks_ms), np.nan, each))[0] for each in (marks_ms, one_ms)
    )
    figures = (figures_of(marks_ms)[0], rmssd_ms(first), rmssd_ms(second), *apart_ms, *rest_ms)
    print(f"| {record.id} | {' | '.join(f'{each:.1f}' for each in figures)} | {misplaced.sum()} |")


def errors(found: list[float], true: list[float]) -> str:
    percent = 100 * np.abs(np.divide(found, true) - 1)
    return f"{np.median(percent):.1f} | {percent.max():.1f} | {np.sum(percent <= TARGET_PERCENT)}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--side", choices=("train", "test"), default="train")
    is_test = parser.parse_args().side == "test"
    people = [load_leads("nsrdb", name) for name in split_records("nsrdb")[is_test]]
    healthy = [leads[0] for leads in people]
    holters = [load_record("mitdb", name) for name in split_records("mitdb")[is_test]]
    holters = [
        each
        for each in holters
        if np.mean(beat_classes(each.symbol) != "N") < 0.01
        and not any(name in ("AFIB", "AFL") for *_, name in each.rhythms)
    ]
    groups = [(group, [labelled(each) for each in group]) for group in (healthy, holters)]
    print(
        "| record | RMSSD, ms: marks | lead 1 | lead 2 | lead 1's intervals: from lead 2's | from the marks' "
        "| RMSSD where they agree: marks | lead 1 | intervals where they do not |"
    )
    for leads, beats in zip(people, groups[0][1], strict=True):
        compare_leads(leads, beats)

    print(f"\n| RMSSD | nsrdb ({len(healthy)}): median, worst, within | mitdb at 128 Hz ({len(holters)}) |")
    true = [[figures_of(reference_ms(each))[0] for each in group] for group, _ in groups]
    for name, method in METHODS.items():
        cells = (errors([*map(method, found)], each) for (_, found), each in zip(groups, true, strict=True))
        print(f"| {name} | {' | '.join(cells)} |")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main()
