"""At most an hour of a record, so that a Holter day costs and counts no more than a short one."""

from dataclasses import replace

import numpy as np

from edgeecg.datasets import AnnotatedRecord
from edgeecg.results.classes import beat_classes
from edgeecg.synthesis.augment import between

LONGEST_S = 3600
_STRETCHES = 6


def bounded(leads: list[AnnotatedRecord]) -> list[list[AnnotatedRecord]]:
    """The leads as they are, or if they last over an hour, six stretches of ten minutes of them.

    Up to three are those with the most ectopic beats. The rest are spread evenly over the marked time.
    """
    first = leads[0]
    if first.length <= LONGEST_S * first.fs:
        return [leads]
    length = int(LONGEST_S * first.fs) // _STRETCHES
    count = -(-first.length // length)
    stretch = np.minimum(first.sample // length, count - 1)
    ectopic = np.bincount(stretch[beat_classes(first.symbol, "ec57") != "N"], minlength=count)
    richest = [each for each in np.argsort(-ectopic, kind="stable")[: _STRETCHES // 2] if ectopic[each]]
    others = np.setdiff1d(stretch if len(stretch) else np.arange(count), richest)
    spread = [part[len(part) // 2] for part in np.array_split(others, _STRETCHES - len(richest)) if len(part)]
    starts = [int(each) * length for each in sorted([*richest, *spread])]
    return [[_copied(between(lead, start, start + length)) for lead in leads] for start in starts]


def first_hour(leads: list[AnnotatedRecord]) -> list[AnnotatedRecord]:
    """For training that holds all its records in memory at once, each in one piece."""
    stop = int(LONGEST_S * leads[0].fs)
    return [lead if lead.length <= stop else _copied(between(lead, 0, stop)) for lead in leads]


def _copied(record: AnnotatedRecord) -> AnnotatedRecord:
    """A slice would keep the whole day in memory."""
    return replace(record, signal=record.signal.copy())
