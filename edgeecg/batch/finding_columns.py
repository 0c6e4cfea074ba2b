"""The findings as columns of the cohort table. A cell is empty where 0 would read as an all-clear."""

from collections.abc import Iterable
from typing import Any

from edgeecg.results.classes import UNJUDGED, group_of
from edgeecg.results.episodes import RhythmStatus
from edgeecg.results.events import EVENT_KINDS
from edgeecg.results.findings import Finding
from edgeecg.results.highlights import highlights_of
from edgeecg.results.kinds import EPISODE_KINDS, KINDS, RUN_KINDS


def _name(kind: str) -> str:
    return kind.lower().replace(" ", "_")


def _totals(kinds: Iterable[str]) -> list[str]:
    return [f"{_name(kind)}_{ending}" for kind in kinds for ending in ("episodes", "s")]


def _run_columns(label: str) -> list[str]:
    run = f"{label.lower()}_run"
    return [f"longest_{run}_beats", f"longest_{run}_s", f"fastest_{run}_bpm"]


_TOTALLED_KINDS = [kind for kind in KINDS if kind not in EVENT_KINDS]
EVENT_COLUMNS = [*map(_name, EVENT_KINDS)]
EPISODE_COLUMNS = _totals(EPISODE_KINDS)
FINDING_COLUMNS = [
    "main_finding",
    *(f"share_{label}" for label in sorted(RUN_KINDS)),
    "longest_pause_s",
    "longest_unreadable_s",
    *(column for label in RUN_KINDS for column in _run_columns(label)),
    *_totals(kind for kind in _TOTALLED_KINDS if kind not in EPISODE_KINDS),
    "slow_bpm",
    "fast_bpm",
    "not_looked_for",
    "is_ecg",
]


def finding_cells(summary: dict[str, Any]) -> dict[str, Any]:
    """From one recording's JSON."""
    findings = [Finding(**each) for each in summary["findings"]]
    cells: dict[str, Any] = {
        "main_finding": next((each.kind.name for each in highlights_of(findings)), None),
        "longest_unreadable_s": round(
            max((end - start for start, end in summary["unreadable"]), default=0), 3
        ),
        "not_looked_for": "; ".join([*summary["not_looked_for"], *summary["never_looked_for"]]),
    }
    if not summary["is_ecg"]:
        return cells
    cells |= {_name(kind): count for kind, count in summary["events"].items()}
    absent = set(summary["not_found"])
    if summary["rhythm_status"] == RhythmStatus.JUDGED:
        absent |= set(EPISODE_KINDS)
    for kind in _TOTALLED_KINDS:
        if (lengths_s := _lengths_s(findings, [kind])) or kind in absent:
            cells.update(zip(_totals([kind]), (len(lengths_s), round(sum(lengths_s), 3)), strict=True))
    cells["longest_pause_s"] = max(_lengths_s(findings, ["pause"]), default=0 if "pause" in absent else None)
    for label, kinds in RUN_KINDS.items():
        runs, none = [each for each in findings if each.kind in kinds], 0 if absent >= set(kinds) else None
        figures = (
            max((each.beats for each in runs if each.beats), default=none),
            max(_lengths_s(runs, kinds), default=none),
            max((each.rate_bpm for each in runs if each.rate_bpm), default=None),
        )
        cells.update(zip(_run_columns(label), figures, strict=True))
        counts = [count for own, count in summary["counts"].items() if group_of(own) == label]
        if counts and summary["beats"] > summary["counts"].get(UNJUDGED, 0):
            cells[f"share_{label}"] = round(sum(counts) / summary["beats"], 6)
    return cells


def _lengths_s(findings: list[Finding], kinds: Iterable[str]) -> list[float]:
    return [round(each.duration_s, 3) for each in findings if each.kind in kinds]
