"""A recording's findings in the wearer's words, for the terminal and the top of the report alike.

The sentences say what the model marked. None gives a diagnosis, advice or an all-clear.
"""

import re
import textwrap
from collections import Counter
from collections.abc import Mapping
from datetime import datetime
from typing import Any

from edgeecg.results.absence import could_hide_a_pause
from edgeecg.results.classes import CLASS_MEANINGS, CLASS_NAMES, TABLE, UNJUDGED, group_of
from edgeecg.results.clock import Clock
from edgeecg.results.findings import Finding
from edgeecg.results.highlights import Highlight, highlights_of
from edgeecg.results.intervals import RATE_INTERVALS
from edgeecg.results.kinds import (
    KINDS,
    NEVER_EARLY_KINDS,
    NEVER_LOOKED_FOR,
    PACED_KIND,
    PATTERN_KINDS,
    PATTERNS,
    SILENT_KINDS,
    VENTRICULAR_KINDS,
)
from edgeecg.results.phrases import capitalised, definition_of, full_name, listed, tell_kind
from edgeecg.results.wording import as_duration, as_share, counted

# The keys of `Summary.to_dict()`, which the JSON of `classify` has too, and perhaps its `hrv` and `start`.
Figures = Mapping[str, Any]

_EARLY = {row.name: f"{row.origin} ({row.name})" for row in TABLE if row.origin}
_NO_ECG = (
    "This does not look like an ECG. It has smooth waves, as a pulse or breathing gives, and none of a "
    "heartbeat's sharp spikes. So nothing is said about the heart. Check the channel."
)
_WIDTH = 80
_BEFORE_A_UNIT, _NO_BREAK = re.compile(r"(?<=\d) (?=(s|min|h)\b)"), "\N{NO-BREAK SPACE}"


def in_plain_words(figures: Figures, mistakes: str = "") -> dict[str, str]:
    """Topic -> a few sentences, the gravest finding first, without the topics that have nothing to say."""
    if not figures["is_ecg"]:
        return {"Signal": _NO_ECG}
    start = figures.get("start")
    clock = Clock(datetime.fromisoformat(start) if start else None, figures["duration_s"])
    highlights = highlights_of(Finding(**each) for each in figures["findings"])
    told = _findings(highlights, clock, figures)
    told |= {"Signal": _signal(figures, clock), "Heart rate": _heart_rate(figures, highlights)}
    if figures["beats"]:
        told["Early beats"] = _early_beats(figures)
        told["Variability"] = _variability(figures["hrv"], highlights) if "hrv" in figures else ""
    told["Not marked"] = _not_found(figures, highlights) if highlights else ""
    told |= {"Not looked for": _not_looked_for(figures), "Mistakes": mistakes if figures["beats"] else ""}
    return {topic: words for topic, words in told.items() if words}


def as_lines(told: dict[str, str], indent: str = "") -> list[str]:
    """For a terminal: the topics in a column, and their sentences wrapped beside them."""
    lines, margin = [], max(map(len, told)) + 2
    for topic, words in told.items():
        first, rest = indent + topic.ljust(margin), indent + " " * margin
        unbroken = _BEFORE_A_UNIT.sub(_NO_BREAK, words)
        lines += textwrap.wrap(unbroken, _WIDTH, initial_indent=first, subsequent_indent=rest)
    return [line.replace(_NO_BREAK, " ") for line in lines]


def _findings(highlights: list[Highlight], clock: Clock, figures: Figures) -> dict[str, str]:
    if not highlights:
        return {"Findings": _not_found(figures, [])}
    told: dict[str, str] = {}
    patterns = []
    for highlight in highlights:
        name = highlight.kind.name
        if told and name in PATTERN_KINDS:
            patterns.append(highlight)
            continue
        words = tell_kind(highlight, clock, figures)
        if name == "AF" and figures["af_burden"]:
            words += f" AF takes up {as_share(figures['af_burden'])} of the time that could be read."
        told[capitalised(name) if told else "Main finding"] = words
    return told | {"Patterns": _patterns(patterns, clock)}


def _patterns(highlights: list[Highlight], clock: Clock) -> str:
    parts: dict[str, list[str]] = {}
    for kind, number, _, longest, _ in highlights:
        size = f"{'the longest ' * (number > 1)}{longest.beats:,} beats " if kind.varies_in_length else ""
        where = f"{size or 'first ' * (number > 1)}at {clock.moment(longest.start_s)}"
        times = "once" if number == 1 else f"{number:,} times"
        parts.setdefault(kind.needs, []).append(f"{PATTERNS[kind.name.split()[-1]]} {times} ({where})")
    return " ".join(f"{label} beats also came {listed(each)}." for label, each in parts.items())


def _not_found(figures: Figures, highlights: list[Highlight]) -> str:
    if not figures["not_found"] and highlights:
        return "Nothing else can be ruled out, as clear beats cover too little of the recording."
    if not figures["not_found"]:
        return (
            "The rhythm could not be judged: the signal is too short or too noisy. Nothing can be ruled out."
        )
    # A fast rate whose onset was not seen may be SVT, and to deny a slow rate beside a pause gives comfort.
    told = [each.kind for each in highlights if each.kind.name not in PATTERN_KINDS]
    unsaid = {*PATTERN_KINDS, *(name for kind in told for name in kind.part_of)}
    unsaid |= {"slow rate" for kind in told if kind.name in SILENT_KINDS}
    kinds = [KINDS[name] for name in figures["not_found"] if name not in unsaid]
    names = [
        kind.title
        if kind.is_rhythm or kind.name == PACED_KIND
        else f"{kind.title} ({definition_of(kind, figures)})"
        for kind in kinds
        if kind.definition
    ]
    return f"The model did not mark any {listed(names, 'or')}. It can miss them." if names else ""


def _not_looked_for(figures: Figures) -> str:
    kinds = [KINDS[name] for name in figures["not_looked_for"]]
    own = f"This model cannot look for {listed([*map(full_name, kinds)], 'or')}. " if kinds else ""
    never = capitalised(", ".join(NEVER_LOOKED_FOR))
    return f"{never}, signs of a heart attack or of poor blood flow, and every other condition. {own}".strip()


def _signal(figures: Figures, clock: Clock) -> str:
    duration_s, readable_s, beats = figures["duration_s"], figures["readable_s"], figures["beats"]
    share = readable_s / duration_s if duration_s else 0
    amount = {0: "None", 1: "All"}.get(share) or as_share(share)
    words = f"{amount} of the {as_duration(duration_s)} could be read. "
    if share and (blind := could_hide_a_pause(figures["unreadable"])):
        start_s, end_s = max(blind, key=lambda span: span[1] - span[0])
        longest = f"{as_duration(end_s - start_s)} at {clock.moment(start_s)}"
        stretches = f"{len(blind):,} unreadable stretches, the longest" if blind[1:] else "the unreadable"
        words += f"A pause cannot be ruled out in {stretches} {longest}. "
    if not beats:
        return words + "No heartbeat was found."
    words += f"{counted(beats, 'heartbeat')} {'was' if beats == 1 else 'were'} found"
    if unjudged := figures["counts"].get(UNJUDGED):
        words += f", of which {unjudged:,} could not be judged (Q)"
    return words + "."


def _heart_rate(figures: Figures, highlights: list[Highlight]) -> str:
    lowest, mean, highest = (figures[f"{name}_heart_rate_bpm"] for name in ("min", "mean", "max"))
    if mean is None:
        return "Too few clear beats follow one another to give a rate." if figures["beats"] else ""
    words = f"{mean:.0f} beats a minute on average."
    if silences_s := [each.longest.duration_s for each in highlights if each.kind.name in SILENT_KINDS]:
        # A rate over several beats would make a heart that stopped look merely slow.
        words += f" At the slowest, no beat was found for {as_duration(max(silences_s))}."
        words += f" Over {RATE_INTERVALS} beats, the fastest was {highest:.0f} a minute." if highest else ""
    elif lowest is not None and round(lowest) != round(highest):
        words += (
            f" Over {RATE_INTERVALS} beats, from {lowest:.0f} at the slowest to {highest:.0f} at the fastest."
        )
    unrated = {each["kind"] for each in figures["findings"] if each["rate_bpm"] is None}
    if names := [kind for kind in VENTRICULAR_KINDS if kind in unrated]:
        words += f" These figures miss the rate in {listed(names)}, where the beats could not be counted."
    return words


def _early_beats(figures: Figures) -> str:
    groups: Counter[str] = Counter()
    for label, count in figures["counts"].items():
        groups[group_of(label)] += count
    if figures["counts"].get(UNJUDGED) == figures["beats"]:
        return "Could not be counted, as no beat could be judged."
    total, kinds = sum(groups[group] for group in _EARLY), [group for group in _EARLY if groups[group]]
    if not groups.keys() & _EARLY.keys():
        words = "Not looked for by this model."
    elif not total:
        words = "None was marked."
    else:
        parts = [f"{groups[group]:,} {_EARLY[group]}" for group in kinds]
        words = f"{counted(total, 'beat')} ({as_share(total / figures['beats'])}) "
        words += f"{'was' if total == 1 else 'were'} marked as early or out of turn"
        words += f": {listed(parts)}." if len(kinds) > 1 else f", {_EARLY[kinds[0]]}."
    found = {each["kind"] for each in figures["findings"]}
    if uncounted := [
        KINDS[name].title if name != "AF" else name for name in NEVER_EARLY_KINDS if name in found
    ]:
        words += f" Those from the upper chambers are not counted during {listed(uncounted, 'or')}."
    own = [
        f"{count:,} {label}" + (f" ({CLASS_NAMES[label]})" if label in CLASS_NAMES else "")
        for label, count in figures["counts"].items()
        if count and label not in CLASS_MEANINGS
    ]
    return words + (f" In this model's own classes: {listed(own)}." if own else "")


def _variability(hrv: Figures, highlights: list[Highlight]) -> str:
    if hrv["rmssd_ms"] is None and any(each.kind.name == PACED_KIND for each in highlights):
        return "Not measured: the timing of paced beats says nothing of the heart's own."
    if hrv["rmssd_ms"] is None:
        return "Not measured: too few usual beats follow one another in a steady rhythm."
    left_out = hrv.get("implausible_intervals")  # stored results may lack it
    words = (
        f"From one usual beat to the next, the timing typically changed by {hrv['rmssd_ms']:.0f} thousandths "
        f"of a second (RMSSD). {as_share(hrv['used_share'])} of the recording was used for this."
    )
    if left_out:
        intervals = counted(left_out, "interval")
        words += f" That leaves out {intervals} that a missed beat or lost signal may have spoilt."
    return words
