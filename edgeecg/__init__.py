"""Heartbeat classifiers from paper to wearable.

>>> recording = edgeecg.read("watch.csv")
>>> beats = edgeecg.classify(recording.signal, recording.fs)
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from edgeecg.errors import InputError, InputWarning
from edgeecg.version import __version__ as __version__

if TYPE_CHECKING:
    from edgeecg.io import Recording, read
    from edgeecg.report import plot
    from edgeecg.results.beats import Beat, Beats
    from edgeecg.results.episodes import Episode
    from edgeecg.results.findings import Finding
    from edgeecg.runtime.classify import classify, detect
    from edgeecg.runtime.monitor import Monitor

__all__ = [
    "Beat",
    "Beats",
    "Episode",
    "Finding",
    "InputError",
    "InputWarning",
    "Monitor",
    "Recording",
    "classify",
    "detect",
    "plot",
    "read",
]

# Imported on first use, so that `edgeecg --help` does not wait for numba.
_HOMES = {
    "Beat": "results.beats",
    "Beats": "results.beats",
    "Episode": "results.episodes",
    "Finding": "results.findings",
    "Monitor": "runtime.monitor",
    "Recording": "io",
    "classify": "runtime.classify",
    "detect": "runtime.classify",
    "plot": "report",
    "read": "io",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'edgeecg' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"edgeecg.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
