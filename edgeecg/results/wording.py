"""How classes and times are named, and the classes' colours. A colour always comes with its letter."""

from functools import cache

from edgeecg.results.classes import BEAT_SYMBOLS, beat_classes

CLASS_NAMES = {
    "N": "normal",
    "S": "supraventricular",
    "V": "ventricular",
    "F": "fusion",
    "Q": "unclassified",
    "L": "left bundle branch block",
    "R": "right bundle branch block",
    "A": "atrial premature",
    "/": "paced",
    "f": "paced fusion",
}
# Told apart under the common kinds of colour blindness, and dark enough to read as text on white.
_COLOURS = {"N": "#3d4852", "S": "#0065a3", "V": "#b83c00", "F": "#8a3ffc", "Q": "#6b6b00"}


@cache
def group_of(label: str) -> str:
    """The AAMI class that a label belongs to, for models with classes of their own."""
    return str(beat_classes([label])[0]) if label in BEAT_SYMBOLS else "Q"


def colour_of(label: str) -> str:
    return _COLOURS[group_of(label)]


def as_clock(seconds: float) -> str:
    """Time since the start of the recording, such as 4:05 or 26:04:05."""
    minutes, rest = divmod(int(seconds), 60)
    return f"{minutes}:{rest:02}" if minutes < 60 else f"{minutes // 60}:{minutes % 60:02}:{rest:02}"


def as_duration(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.1f} s"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s" if minutes < 120 else f"{minutes // 60} h {minutes % 60} min"


def as_share(fraction: float) -> str:
    """A percentage that never rounds to none or all unless it is."""
    if 0 < fraction < 0.0005:
        return "<0.1%"
    return ">99.9%" if 0.9995 <= fraction < 1 else f"{fraction:.1%}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
