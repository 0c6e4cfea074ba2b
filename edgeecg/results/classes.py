"""The one table of beat classes, which are AAMI's five, and which of WFDB's beat symbols each holds."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from edgeecg.errors import InputError


class BeatClass(NamedTuple):
    name: str
    """The label, which is also its WFDB mark."""
    title: str
    symbols: str
    """WFDB's beat symbols that EC57 counts as this class."""
    colour: str
    """Told apart under the common kinds of colour blindness, and dark enough to read as text on white."""
    meaning: str
    """In a wearer's words."""
    origin: str = ""
    """Where such a beat comes from, if it is ectopic."""


_UPPER, _LOWER = "from the heart's upper chambers", "from the heart's lower chambers"
TABLE = (
    BeatClass("N", "normal", "NLRB", "#3d4852", "the wearer's usual beat"),
    BeatClass("S", "supraventricular", "AaJSejn", "#0065a3", "early, from the upper chambers", _UPPER),
    BeatClass("V", "ventricular", "VrE", "#b83c00", "early or out of turn, from the lower chambers", _LOWER),
    BeatClass(
        "F",
        "fusion",
        "F",
        "#8a3ffc",
        "a blend of a usual beat and a V beat",
        "partly from the lower chambers",
    ),
    BeatClass("Q", "unclassified", "/fQ?", "#6b6b00", "could not be judged"),
)
CLASSES = tuple(row.name for row in TABLE)
NORMAL, SUPRAVENTRICULAR, VENTRICULAR, FUSION, UNJUDGED = CLASSES
#: What a model gives unless its recipe says otherwise.
JUDGED_CLASSES = tuple(name for name in CLASSES if name != UNJUDGED)

#: A model with an AF flag must have these, since no beat in fibrillation is S.
RHYTHM_CLASSES = (NORMAL, SUPRAVENTRICULAR, VENTRICULAR)
CLASS_MEANINGS = {row.name: row.meaning for row in TABLE}
#: Also of the finer classes that some papers' models give.
CLASS_NAMES = {row.name: row.title for row in TABLE} | {
    "L": "left bundle branch block",
    "R": "right bundle branch block",
    "A": "atrial premature",
    "/": "paced",
    "f": "paced fusion",
}

_EC57 = {row.name: row.symbols for row in TABLE}
# EC57 counts the escape beats `e` and `j` as supraventricular. The papers count them as normal.
GROUPINGS = {"ec57": _EC57, "papers": _EC57 | {NORMAL: "NLRBej", SUPRAVENTRICULAR: "AaJSn"}}
BEAT_SYMBOLS = frozenset("".join(_EC57.values()))


def beat_classes(symbols: ArrayLike, grouping: str = "ec57") -> np.ndarray:
    """The class of each beat symbol. Each class is a symbol too, and stays itself."""
    if grouping not in GROUPINGS:
        raise InputError(f"There is no grouping '{grouping}'. Choose {' or '.join(GROUPINGS)}.")
    class_of = {symbol: name for name, members in GROUPINGS[grouping].items() for symbol in members}
    distinct, position = np.unique(np.asarray(symbols, dtype=str), return_inverse=True)
    if unknown := sorted(set(distinct.tolist()) - BEAT_SYMBOLS):
        raise InputError(f"The labels {unknown} are not WFDB beat symbols. Use N, S, V, F and Q.")
    return np.array([class_of[symbol] for symbol in distinct], dtype="U1")[position]


@cache
def group_of(label: str) -> str:
    """The AAMI class that a label belongs to, for models with classes of their own."""
    return str(beat_classes([label])[0]) if label in BEAT_SYMBOLS else UNJUDGED


def colour_of(label: str) -> str:
    """A colour always comes with its letter."""
    return TABLE[CLASSES.index(group_of(label))].colour
