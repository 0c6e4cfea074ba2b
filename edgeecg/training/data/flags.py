"""Which of a recipe's flags the training beats can teach. A network is built with those alone."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from edgeecg.base.beats import BeatSet
from edgeecg.runtime.metadata import AF_FLAG, NOISE_FLAG

#: A flag needs this many beats, from this many records, both where it holds and where it does not.
LEAST_BEATS, LEAST_RECORDS = 100, 3
_WITHOUT = {AF_FLAG: "looks for no episodes", NOISE_FLAG: "labels noisy beats like any other"}


def teachable_flags(train: BeatSet, flags: Sequence[str]) -> tuple[str, ...]:
    """An output that was never taught is chance, and would pass for a rhythm or turn good beats into Q."""

    def enough(rows: np.ndarray) -> bool:
        return rows.sum() >= LEAST_BEATS and len(train.records(rows)) >= LEAST_RECORDS

    columns = train.hints_for(len(flags))[:, 1:].T
    return tuple(
        flag
        for flag, column in zip(flags, columns, strict=True)
        if enough(column == 1) and enough(column == 0)
    )


def with_flags(train: BeatSet, flags: Sequence[str], kept: Sequence[str]) -> BeatSet:
    """The same beats, with targets for only the `kept` ones among their `flags`."""
    if train.hints is None and not kept:
        return train
    return replace(
        train, hints=train.hints_for(len(flags))[:, [0, *(1 + flags.index(each) for each in kept)]]
    )


def flags_left_out(flags: Sequence[str], kept: Sequence[str]) -> str:
    """A line on the flags that were not kept, and on what the model then cannot do. Empty if all were."""
    lacking = [flag for flag in flags if flag not in kept]
    losses = [_WITHOUT[flag] for flag in lacking if flag in _WITHOUT]
    consequence = f", so the model {' and '.join(losses)}" if losses else ""
    return f"No {' or '.join(lacking)} flag: too few beats teach it{consequence}" if lacking else ""
