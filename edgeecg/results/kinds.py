"""The one table of kinds of finding. Python, the C enum, the report and the annotation files all read it."""

from collections.abc import Iterable
from typing import NamedTuple

from edgeecg.results.classes import (
    CLASS_NAMES,
    CLASSES,
    SUPRAVENTRICULAR,
    TABLE,
    VENTRICULAR,
    colour_of,
    group_of,
)

#: What a kind needs: an AF flag or the rhythm network, and the rhythm network alone.
AF, RHYTHMS = "AF", "rhythms"


class Kind(NamedTuple):
    """One kind of finding. docs/rhythms.md defines each."""

    name: str
    rank: int
    """The higher, the graver."""
    title: str
    meaning: str
    """In a wearer's words."""
    colour: str
    needs: str = ""
    """What a model must give for this kind to be looked for: the class S or V, or AF or RHYTHMS."""
    wfdb_mark: str = ""
    """The rhythm annotation that WFDB has for it, if any."""
    definition: str = ""
    """The rule in a few words. `{slow_bpm}` and `{fast_bpm}` stand for the user's limits."""
    extreme: str = "fastest"
    """Which finding is told beside the longest: the "fastest", the "slowest", or none."""
    part_of: tuple[str, ...] = ()
    """Graver kinds that tell the same beats. Words and strips leave out a finding within one of those."""
    varies_in_length: bool = True

    @property
    def is_rhythm(self) -> bool:
        """Whether the name is a diagnosis's abbreviation, which is told as only possible."""
        return self.name.isupper()


_S, _V, _RATE, _STILL, _VF = (
    colour_of(SUPRAVENTRICULAR),
    colour_of(VENTRICULAR),
    "#00696b",
    "#5b2c91",
    "#7a0c2e",
)
_UPPER, _LOWER = (TABLE[CLASSES.index(name)].origin for name in (SUPRAVENTRICULAR, VENTRICULAR))
_RHYTHMS_OF_CLASS = {VENTRICULAR: ("VT", "IVR"), SUPRAVENTRICULAR: ("SVT",)}
PACED_KIND = "paced rhythm"
#: The released patterns of ectopic beats, and how each comes.
PATTERNS = {
    "couplet": "two in a row",
    "run": "three or more in a row",
    "bigeminy": "as every second beat",
    "trigeminy": "as every third beat",
}


def _pattern(origin: str, pattern: str, rank: int, wfdb_mark: str = "") -> Kind:
    label, chambers = (VENTRICULAR, _LOWER) if origin == "ventricular" else (SUPRAVENTRICULAR, _UPPER)
    name, meaning = f"{origin} {pattern}", f"early beats {chambers}, {PATTERNS[pattern]}"
    return Kind(
        name, rank, name, meaning, colour_of(label), label, wfdb_mark,
        definition=f"{label} beats, {PATTERNS[pattern]}",
        extreme="fastest" if pattern == "run" else "",
        part_of=(*_RHYTHMS_OF_CLASS[label], *("JR",) * (label == SUPRAVENTRICULAR)),
        varies_in_length=pattern != "couplet",
    )  # fmt: skip


# A kind's place here, from 1, is its value in the C enum, which devices transmit. Add new kinds at the end.
_TABLE = (
    Kind(
        "AF", 70, "atrial fibrillation", f"an irregular rhythm {_UPPER}", _S, AF, "(AFIB",
        "a stretch of beats that the networks take for fibrillation",
    ),
    Kind(
        "VT", 90, "ventricular tachycardia", f"a fast rhythm {_LOWER}", _V, "", "(VT",
        "three V beats or more at over 100 a minute, or a signal of that shape",
    ),
    Kind(
        "VF", 100, "ventricular fibrillation", "a very fast or chaotic rhythm of the lower chambers", _VF,
        "", "(VF", "a signal with the shape of ventricular fibrillation or flutter",
    ),
    Kind("pause", 80, "pause", "2 s or more without a heartbeat", _STILL, definition="2 s or more"),
    Kind("no beat", 75, "no beat found", "a pause or a poor signal, which could not be told apart", _STILL),
    Kind(
        "IVR", 60, "idioventricular rhythm", f"a rhythm {_LOWER}, at 100 a minute or less", _V, "V", "(IVR",
        "three V beats or more at 100 a minute or less",
    ),
    Kind(
        "SVT", 65, "supraventricular tachycardia", f"a fast rhythm {_UPPER} that starts suddenly", _S,
        "S", "(SVTA", "a run of early narrow beats at over 100 a minute, for as long as that rate lasts",
    ),
    Kind(
        "slow rate", 50, "slow rate",
        "a slow heartbeat, as from sleep, fitness, heart block or another heart condition", _RATE,
        definition="under {slow_bpm:g} a minute for five beats or more", extreme="slowest",
        part_of=("IVR", "AVB"),
    ),
    Kind(
        "fast rate", 45, "fast rate", "a fast heartbeat, as from exercise, fever or a heart condition", _RATE,
        definition="over {fast_bpm:g} a minute for 10 s or more", part_of=("VT", "SVT", "AFL"),
    ),
    _pattern("ventricular", "couplet", 25),
    _pattern("ventricular", "run", 40),
    _pattern("ventricular", "bigeminy", 35, "(B"),
    _pattern("ventricular", "trigeminy", 30, "(T"),
    _pattern("supraventricular", "couplet", 5),
    _pattern("supraventricular", "run", 20),
    _pattern("supraventricular", "bigeminy", 15, "(AB"),
    _pattern("supraventricular", "trigeminy", 10),
    Kind(
        "AFL", 68, "atrial flutter",
        "a very fast, regular beating of the upper chambers, which only partly reaches the lower ones",
        _S, RHYTHMS, "(AFL", "regular flutter waves between the beats",
    ),
    Kind(
        "AVB", 78, "heart block",
        "a rhythm in which some or all beats of the upper chambers fail to reach the lower ones",
        _STILL, RHYTHMS, "(BII", "P waves that no beat follows, as in block of the second or third degree",
        extreme="slowest",
    ),
    Kind(
        "JR", 55, "junctional rhythm",
        "a rhythm that starts between the upper and the lower chambers, and not where a heartbeat should",
        _S, RHYTHMS, "(NOD", "a steady run of usual beats with no P wave leading them", extreme="slowest",
    ),
    Kind(
        PACED_KIND, 42, PACED_KIND, "a rhythm that a pacemaker drives, in which other findings are less sure",
        _RATE, RHYTHMS, "(P", "a pacing spike before each beat", extreme="",
    ),
)  # fmt: skip

#: Every kind by its name, the gravest first.
KINDS = {kind.name: kind for kind in sorted(_TABLE, key=lambda kind: -kind.rank)}
#: The number that stands for each kind in compiled code and in C. 0 is none.
CODES = {kind.name: code for code, kind in enumerate(_TABLE, 1)}
#: The rhythms that never overlap one another, the least grave first. `episodes` is the view of these.
EPISODE_KINDS = ("AF", "VT", "VF")
#: The rhythms in which the detector may find no beats, though the signal is readable.
VENTRICULAR_KINDS = ("VT", "VF")
#: The stretches in which no beat was found.
SILENT_KINDS = ("pause", "no beat")
#: The rhythms in which the heart has no beats to count.
BEATLESS_KINDS = ("VF",)
#: The rhythms in which no beat is S.
NEVER_EARLY_KINDS = ("AF", "AFL", "AVB")
#: For V and for S, the kinds that are three or more such beats in a row.
RUN_KINDS = {label: (f"{CLASS_NAMES[label]} run", *kinds) for label, kinds in _RHYTHMS_OF_CLASS.items()}
PATTERN_KINDS = tuple(kind.name for kind in _TABLE if kind.name.split()[-1] in PATTERNS)
#: What no model looks for yet, in a wearer's words.
NEVER_LOOKED_FOR = ("first-degree heart block", "a long QT interval")


def kinds_not_looked_for(
    classes: Iterable[str], has_af_flag: bool, has_rhythm_network: bool
) -> tuple[str, ...]:
    """The kinds that a model with these classes cannot give, the gravest first."""
    given = {"", *map(group_of, classes), *[AF] * has_af_flag, *[AF, RHYTHMS] * has_rhythm_network}
    return tuple(name for name, kind in KINDS.items() if kind.needs not in given)
