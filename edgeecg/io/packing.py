"""The ways in which WFDB and EDF files pack integers into bytes."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np


class Packing(NamedTuple):
    """`samples` integers of `bits` bits in each group of `size` bytes."""

    bits: int
    samples: int
    size: int
    decode: Callable[[np.ndarray], np.ndarray]  # from bytes shaped (groups, size)

    def unpack(self, content: bytes) -> np.ndarray:
        """The integers in `content`. A last group that is cut short is filled with zeros."""
        groups = np.frombuffer(content + bytes(-len(content) % self.size), np.uint8)
        return self.decode(groups.reshape(-1, self.size)).ravel()


def _signed(values: np.ndarray, bits: int) -> np.ndarray:
    """The low `bits` bits of each value, as two's complement."""
    spare = 32 - bits
    return (values.astype(np.int32, copy=False) << spare) >> spare


def _decode_24(groups: np.ndarray) -> np.ndarray:
    low, middle, high = groups.T.astype(np.int32)
    return _signed(low | middle << 8 | high << 16, 24)


def _decode_212(groups: np.ndarray) -> np.ndarray:
    first, shared, second = groups.T.astype(np.int32)
    return _signed(np.column_stack([first | shared << 8, second | (shared >> 4) << 8]), 12)


def _decode_310(groups: np.ndarray) -> np.ndarray:
    first, second = groups.view("<u2").T
    return _signed(np.column_stack([first >> 1, second >> 1, first >> 11 | (second >> 11) << 5]), 10)


def _decode_311(groups: np.ndarray) -> np.ndarray:
    return _signed(groups.view("<i4") >> np.array([0, 10, 20]), 10)


# By their WFDB format numbers. EDF is format 16, and BDF is format 24.
PACKINGS = {
    8: Packing(8, 1, 1, lambda groups: groups.view(np.int8)),
    16: Packing(16, 1, 2, lambda groups: groups.view("<i2")),
    24: Packing(24, 1, 3, _decode_24),
    32: Packing(32, 1, 4, lambda groups: groups.view("<i4")),
    61: Packing(16, 1, 2, lambda groups: groups.view(">i2")),
    80: Packing(8, 1, 1, lambda groups: groups.astype(np.int16) - 128),
    160: Packing(16, 1, 2, lambda groups: groups.view("<u2").astype(np.int32) - 32768),
    212: Packing(12, 2, 3, _decode_212),
    310: Packing(10, 3, 4, _decode_310),
    311: Packing(10, 3, 4, _decode_311),
}
