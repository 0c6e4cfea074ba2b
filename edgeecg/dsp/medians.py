"""Medians of short stretches, as plain loops that port to C."""

import numpy as np

from edgeecg.dsp.kernels import Doubles, Floats, Integers, compiled, inlined

_DIGIT_BITS, _DIGITS = 8, 4
_RADIX = 1 << _DIGIT_BITS


@compiled
def median(values: Doubles) -> float:
    """The median of at least one value, by Hoare's selection. The values are left in another order."""
    middle = len(values) // 2
    low, high = 0, len(values) - 1
    while low < high:
        pivot, up, down = values[middle], low, high
        while up <= down:
            while values[up] < pivot:
                up += 1
            while values[down] > pivot:
                down -= 1
            if up <= down:
                values[up], values[down] = values[down], values[up]
                up, down = up + 1, down - 1
        if down < middle:
            low = up
        if up > middle:
            high = down
    if len(values) % 2:
        return values[middle]
    below = values[0]
    for i in range(middle):
        below = max(below, values[i])
    return (below + values[middle]) / 2


@inlined
def _digit(bits: int, place: int) -> int:
    """One digit of a key that sorts as the float32 with these bits does."""
    key = ~bits if bits < 0 else bits | (1 << 31)
    return (key >> (place * _DIGIT_BITS)) & (_RADIX - 1)


@inlined
def _ascending(samples: Floats) -> Integers:
    """The samples' indices, lowest sample first. A radix sort, which has no branch to mispredict."""
    bits, count = samples.view(np.int32), len(samples)
    order, spare = np.empty(count, np.int64), np.empty(count, np.int64)
    slots = np.empty(_RADIX, np.int64)
    for i in range(count):
        order[i] = i
    for place in range(_DIGITS):
        for digit in range(_RADIX):
            slots[digit] = 0
        for i in range(count):
            slots[_digit(bits[i], place)] += 1
        taken = 0
        for digit in range(_RADIX):
            slots[digit], taken = taken, taken + slots[digit]
        for i in range(count):
            digit = _digit(bits[order[i]], place)
            spare[slots[digit]] = order[i]
            slots[digit] += 1
        order, spare = spare, order
    return order


@compiled
def running_median(samples: Floats, out: Doubles) -> None:
    """The median of every window of `len(samples) - len(out) + 1` samples, which must be an odd number.

    The stretch is sorted once. The median then steps along that order, over samples outside the window.
    """
    window = len(samples) - len(out) + 1
    order, rank = _ascending(samples), np.empty(len(samples), np.int64)
    for i in range(len(samples)):
        rank[order[i]] = i
    at, held = -1, 0  # the median's rank, and how many of the window's samples rank no higher
    for first in range(len(out)):
        stop = first + window
        if first:
            held += (rank[stop - 1] <= at) - (rank[first - 1] <= at)
        while held <= window // 2:
            at += 1
            held += first <= order[at] < stop
        while held > window // 2 + 1 or not first <= order[at] < stop:
            held -= first <= order[at] < stop
            at -= 1
        out[first] = samples[order[at]]
