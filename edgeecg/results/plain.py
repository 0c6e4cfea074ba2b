"""A recording's findings in the wearer's words, for the terminal and the top of the report alike.

The sentences say what the model marked. None gives a diagnosis, advice or an all-clear.
"""

import textwrap
from collections import Counter
from collections.abc import Mapping
from typing import Any

from edgeecg.results.episodes import EPISODE_NAMES, Episode, RhythmStatus, by_kind, total_s
from edgeecg.results.intervals import PAUSE_S
from edgeecg.results.wording import CLASS_NAMES, as_duration, as_share, counted, group_of

# The keys of `Summary.to_dict()`, which the JSON of `classify` has too, and perhaps its `hrv`.
Figures = Mapping[str, Any]

EPISODE_MEANINGS = {
    "AF": "an irregular rhythm from the heart's upper chambers",
    "VT": "a fast rhythm from the heart's lower chambers",
    "VF": "a very fast or chaotic rhythm of the lower chambers",
}
CLASS_MEANINGS = {
    "N": "the wearer's usual beat",
    "S": "early, from the upper chambers",
    "V": "early or out of turn, from the lower chambers",
    "F": "a blend of a usual beat and a V beat",
    "Q": "could not be judged",
}
PATTERN_MEANINGS = {
    "couplet": "two in a row",
    "run": "three or more in a row",
    "bigeminy": "as every second beat",
    "trigeminy": "as every third beat",
}
_EARLY = {
    "S": "from the heart's upper chambers (S)",
    "V": "from the heart's lower chambers (V)",
    "F": "partly from the lower chambers (F)",
}
_NOT_LOOKED_FOR = "Signs of a heart attack or of poor blood flow, other rhythms, and every other condition."
_WIDTH = 80


def in_plain_words(figures: Figures, mistakes: str = "") -> dict[str, str]:
    """Topic -> a sentence or two, without the topics on which there is nothing to say."""
    told = {"Signal": _signal(figures), "Heart rate": _heart_rate(figures), "Rhythm": _rhythm(figures)}
    if figures["beats"]:
        told |= {"Early beats": _early_beats(figures), "Patterns": _patterns(figures["events"])}
        told["Pauses"] = _pauses(figures)
        told["Variability"] = _variability(figures["hrv"]) if "hrv" in figures else ""
    told |= {"Not looked for": _NOT_LOOKED_FOR, "Mistakes": mistakes if figures["beats"] else ""}
    return {topic: words for topic, words in told.items() if words}


def as_lines(told: dict[str, str], indent: str = "") -> list[str]:
    """For a terminal: the topics in a column, and their sentences wrapped beside them."""
    lines, margin = [], max(map(len, told)) + 2
    for topic, words in told.items():
        first, rest = indent + topic.ljust(margin), indent + " " * margin
        lines += textwrap.wrap(words, _WIDTH, initial_indent=first, subsequent_indent=rest)
    return lines


def _signal(figures: Figures) -> str:
    duration_s, readable_s, beats = figures["duration_s"], figures["readable_s"], figures["beats"]
    share = readable_s / duration_s if duration_s else 0
    amount = {0: "None", 1: "All"}.get(share) or as_share(share)
    words = f"{amount} of the {as_duration(duration_s)} could be read. "
    if not beats:
        return words + "No heartbeat was found."
    words += f"{counted(beats, 'heartbeat')} {'was' if beats == 1 else 'were'} found"
    if unjudged := figures["counts"].get("Q"):
        words += f", of which {unjudged:,} could not be judged (Q)"
    return words + "."


def _heart_rate(figures: Figures) -> str:
    lowest, mean, highest = (figures[f"{name}_heart_rate_bpm"] for name in ("min", "mean", "max"))
    if mean is None:
        return "Too few clear beats follow one another to give a rate." if figures["beats"] else ""
    words = f"{mean:.0f} beats a minute on average"
    if lowest is not None and round(lowest) != round(highest):
        words += f", from {lowest:.0f} at the slowest to {highest:.0f} at the fastest"
    return words + "."


def _rhythm(figures: Figures) -> str:
    if figures["rhythm_status"] == RhythmStatus.NOT_LOOKED_FOR:
        return "Not looked for: this model labels single beats only."
    if figures["rhythm_status"] == RhythmStatus.NOT_JUDGED:
        return "Could not be judged: the signal is too short or too noisy."
    if not figures["episodes"]:
        return (
            f"The model did not mark atrial fibrillation ({EPISODE_MEANINGS['AF']}) or a lasting fast rhythm "
            "from the lower chambers. It can miss both."
        )
    sentences: list[str] = []
    for kind, found in reversed(by_kind(Episode(**each) for each in figures["episodes"]).items()):
        if found:
            words = f"{'It also' if sentences else 'The model'} marked {as_duration(total_s(found))}"
            words += f", in {len(found):,} stretches," if len(found) > 1 else ""
            words += f" as possible {EPISODE_NAMES[kind]} ({kind}), {EPISODE_MEANINGS[kind]}."
            if kind == "AF" and figures["af_burden"]:
                words += f" That is {as_share(figures['af_burden'])} of the time that could be read."
            sentences.append(words)
    return " ".join(sentences)


def _early_beats(figures: Figures) -> str:
    groups: Counter[str] = Counter()
    for label, count in figures["counts"].items():
        groups[group_of(label)] += count
    if figures["counts"].get("Q") == figures["beats"]:
        return "Could not be counted, as no beat could be judged."
    total, kinds = sum(groups[group] for group in _EARLY), [group for group in _EARLY if groups[group]]
    if not groups.keys() & _EARLY.keys():
        words = "Not looked for by this model."
    elif not total:
        words = "None was marked."
    else:
        parts = [f"{groups[group]:,} {_EARLY[group]}" for group in kinds]
        words = f"{counted(total, 'beat')} ({as_share(total / figures['beats'])}) "
        words += f"{'was' if total == 1 else 'were'} marked as early"
        words += f": {_listed(parts)}." if len(kinds) > 1 else f", {_EARLY[kinds[0]]}."
    if any(each["kind"] == "AF" for each in figures["episodes"]):
        words += " Those from the upper chambers are not counted during AF."
    own = [
        f"{count:,} {label}" + (f" ({CLASS_NAMES[label]})" if label in CLASS_NAMES else "")
        for label, count in figures["counts"].items()
        if count and label not in CLASS_MEANINGS
    ]
    return words + (f" In this model's own classes: {_listed(own)}." if own else "")


def _patterns(event_counts: Mapping[str, int]) -> str:
    sentences = []
    for label in "VS":
        parts = [
            f"{meaning} {'once' if count == 1 else f'{count:,} times'}"
            for name, meaning in PATTERN_MEANINGS.items()
            if (count := event_counts[f"{CLASS_NAMES[label]} {name}"])
        ]
        sentences += [f"{label} beats came {_listed(parts)}."] if parts else []
    return " ".join(sentences)


def _pauses(figures: Figures) -> str:
    if not (count := figures["events"]["pause"]):
        return ""
    return (
        f"{counted(count, 'gap')} of {PAUSE_S:g} s or more between beats. "
        "A loose contact or a beat that was missed can look the same."
    )


def _variability(hrv: Figures) -> str:
    if hrv["rmssd_ms"] is None:
        return "Not measured: too few usual beats follow one another in a steady rhythm."
    return (
        f"From one usual beat to the next, the timing typically changed by {hrv['rmssd_ms']:.0f} thousandths "
        f"of a second (RMSSD). {as_share(hrv['used_share'])} of the recording was used for this."
    )


def _listed(parts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
