"""The five AAMI classes, and which of WFDB's beat symbols each holds."""

import numpy as np
from numpy.typing import ArrayLike

from edgeecg.errors import InputError

CLASSES = ("N", "S", "V", "F", "Q")

# EC57 counts the escape beats `e` and `j` as supraventricular. The papers count them as normal.
GROUPINGS = {
    "ec57": {"N": "NLRB", "S": "AaJSejn", "V": "VrE", "F": "F", "Q": "/fQ?"},
    "papers": {"N": "NLRBej", "S": "AaJSn", "V": "VrE", "F": "F", "Q": "/fQ?"},
}
BEAT_SYMBOLS = frozenset("".join(GROUPINGS["ec57"].values()))


def beat_classes(symbols: ArrayLike, grouping: str = "ec57") -> np.ndarray:
    """The class of each beat symbol. Each class is a symbol too, and stays itself."""
    if grouping not in GROUPINGS:
        raise InputError(f"There is no grouping '{grouping}'. Choose {' or '.join(GROUPINGS)}.")
    class_of = {symbol: name for name, members in GROUPINGS[grouping].items() for symbol in members}
    distinct, position = np.unique(np.asarray(symbols, dtype=str), return_inverse=True)
    if unknown := sorted(set(distinct.tolist()) - BEAT_SYMBOLS):
        raise InputError(f"The labels {unknown} are not WFDB beat symbols. Use N, S, V, F and Q.")
    return np.array([class_of[symbol] for symbol in distinct], dtype="U1")[position]
