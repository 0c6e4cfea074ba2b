"""Signed counts that were written as unsigned, so that -1 stands as 65535."""

import numpy as np

from edgeecg.io.recording import warn


class Signing:
    """Called on each block in turn. It leaves them as they are until they prove to wrap round."""

    _period = _offset = _previous = 0.0

    def __call__(self, block: np.ndarray) -> np.ndarray:
        if not self._period and (period := _period(block)):
            # Blocks that lay wholly below zero have gone out already, and the rest must join them.
            self._period, self._offset = period, period * (self._previous > period / 2)
            warn(f"its values wrap round at {period:,.0f}, so they were read as signed counts")
        if self._period:
            return np.where(block >= self._period / 2, block - self._period, block) + self._offset
        if len(block) and not np.isnan(block[-1]):
            self._previous = block[-1]
        return block


def _period(block: np.ndarray) -> float:
    """The power of two at which these counts wrap, or 0."""
    if len(block) < 50 or block[:999].min() < 0 or not 200 < (top := np.fmax.reduce(block)) < 2**32:
        return 0
    period = 2.0 ** int(top).bit_length()
    if top < 0.9 * period or not 0 <= np.fmin.reduce(block) < 0.1 * period:
        return 0
    counts = block[~np.isnan(block)]
    signed = np.where(counts >= period / 2, counts - period, counts)
    wraps, new_jumps = (np.abs(np.diff(each)) > period / 2 for each in (counts, signed))
    # A lead that is off swings from rail to rail too, but its own heartbeats then cross the middle.
    landings = set(counts[1:][wraps][:999].tolist())
    is_smoother = wraps.sum() > 10 * new_jumps.sum() and len(landings - {0, period - 1}) >= 3
    return period if is_smoother and (counts % 1 == 0).all() else 0
