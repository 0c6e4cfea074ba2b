"""Which stretches of a recording the page shows."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from edgeecg.results.classes import CLASS_NAMES, NORMAL, group_of
from edgeecg.results.findings import Finding
from edgeecg.results.highlights import Highlight
from edgeecg.results.intervals import RATE_INTERVALS, running_rate_bpm
from edgeecg.results.kinds import SILENT_KINDS
from edgeecg.results.phrases import capitalised, size_of, title_of
from edgeecg.results.spans import inside

if TYPE_CHECKING:
    from edgeecg.results.beats import Beats

STRIP_S = 7.0  # with its calibration pulse, the width of an A4 or Letter page
WHOLE_TRACE_S = 120.0
_LEAD_IN_S = 1.6  # so that a phone, which shows only a strip's left half at first, shows its subject
_DOUBTFUL_STRIPS = 4
_SILENCE_STRIPS = 4  # a longer stretch without beats is drawn only at its ends
_OVERLAID_BEATS = 40


class Strip(NamedTuple):
    """STRIP_S of the trace, and the part of it, if any, that the caption is about."""

    start_s: float
    caption: str = ""
    subject_s: tuple[float, float] | None = None
    anchor: str = ""
    continues: bool = False  # its subject began in an earlier strip


def anchor_of(kind: str) -> str:
    return kind.replace(" ", "-")


def choose_finding_strips(beats: Beats, highlights: list[Highlight]) -> list[Strip]:
    """The onset of the longest and of the fastest of each kind, the gravest first."""
    strips = []
    for kind, number, _, longest, extreme in highlights:
        which = "longest" if kind.varies_in_length else "first"
        which += f" and {kind.extreme}" * (extreme is longest)
        of_all = f". The {which} of {number:,}" * (number > 1)
        strips.append(_onset_of(beats, longest, of_all, anchor_of(kind.name)))
        if kind.name in SILENT_KINDS:
            strips += _rest_of_silence(beats, strips[-1], longest)
        if extreme and extreme is not longest:
            anchor = anchor_of(f"{kind.extreme} {kind.name}")
            strips.append(_onset_of(beats, extreme, f". The {kind.extreme} of {number:,}", anchor))
    return strips


def choose_other_strips(beats: Beats, shown: list[Strip]) -> dict[str, list[Strip]]:
    """Section heading -> its strips. Their number has a limit, however long the recording."""
    if beats.duration_s <= WHOLE_TRACE_S or not (len(beats) and beats.is_ecg):
        # Without beats, the opening is shown so that the reader can see why.
        whole = beats.duration_s <= WHOLE_TRACE_S
        starts_s = np.arange(0, beats.duration_s if whole else 2 * STRIP_S, STRIP_S).tolist()
        return {"The whole trace" if whole else "The start of the trace": [Strip(at) for at in starts_s]}
    # What a finding's strip stands for is not drawn again.
    told_s = [strip.subject_s for strip in shown if strip.subject_s]
    sections = {
        "Example strips": _rate_strips(beats, told_s) + _class_strips(beats, told_s),
        "The least confident early beats": _doubtful_strips(beats),
    }
    return {heading: strips for heading, strips in sections.items() if strips}


def choose_overlaid(beats: Beats) -> dict[str, np.ndarray]:
    """Label -> the times of some of its beats, spread evenly over them all."""
    chosen = {}
    for label in dict.fromkeys([*beats.classes, *np.unique(beats.label).tolist()]) if beats.is_ecg else ():
        if len(times_s := beats.time[beats.label == label]):
            places = np.linspace(0, len(times_s) - 1, min(len(times_s), _OVERLAID_BEATS))
            chosen[label] = times_s[np.rint(places).astype(int)]
    return chosen


def strip_of(beats: Beats, first_s: float, last_s: float, caption: str, anchor: str = "") -> Strip:
    spare_s = STRIP_S - (last_s - first_s)
    lead_in_s = min(max(spare_s / 2, 0.5), _LEAD_IN_S) if spare_s > 0 else _LEAD_IN_S
    start_s = max(0.0, min(float(first_s) - lead_in_s, beats.duration_s - STRIP_S))
    return Strip(start_s, caption, (first_s, last_s), anchor)


def _onset_of(beats: Beats, finding: Finding, remark: str, anchor: str) -> Strip:
    caption = f"{capitalised(title_of(finding))}: {size_of(finding)}{remark}"
    return strip_of(beats, finding.start_s, finding.end_s, caption, anchor)


def _rest_of_silence(beats: Beats, onset: Strip, finding: Finding) -> list[Strip]:
    """A missed beat or a loose electrode may lie anywhere in it, so it is drawn on to the next beat."""
    end_s = min(finding.end_s + 0.3, beats.duration_s)
    count = math.ceil((end_s - onset.start_s) / STRIP_S - 1e-6)
    rest = onset._replace(anchor="", continues=True)
    if count > _SILENCE_STRIPS:
        return [rest._replace(start_s=min(end_s + _LEAD_IN_S, beats.duration_s) - STRIP_S, caption="Its end")]
    return [
        rest._replace(start_s=onset.start_s + at * STRIP_S, caption="Continued") for at in range(1, count)
    ]


def _rate_strips(beats: Beats, told_s: list[tuple[float, float]]) -> list[Strip]:
    rates_bpm, time_s = running_rate_bpm(beats), beats.time
    if np.isnan(rates_bpm).all():
        return []
    strips = []
    for word, at in (("Lowest", np.nanargmin(rates_bpm)), ("Highest", np.nanargmax(rates_bpm))):
        if not inside(time_s[at : at + RATE_INTERVALS + 1], told_s).any():
            caption = f"{word} heart rate, {rates_bpm[at]:.0f} bpm"
            strips.append(strip_of(beats, time_s[at], time_s[at + RATE_INTERVALS], caption))
    return strips


def _class_strips(beats: Beats, told_s: list[tuple[float, float]]) -> list[Strip]:
    """Single ectopic beats are no finding, and would otherwise never be seen in their rhythm."""
    strips, untold = [], ~inside(beats.time, told_s)
    for label in np.unique(beats.label[untold]).tolist():
        if group_of(label) != NORMAL:
            at = int(np.argmax(np.where((beats.label == label) & untold, beats.confidence, -1)))
            name = CLASS_NAMES.get(label, "a class of the model")
            caption = f"{label} ({name}) at {beats.confidence[at]:.0%} confidence"
            if not beats.confidence[at]:
                caption = "A beat that could not be judged"
            strips.append(strip_of(beats, beats.time[at], beats.time[at], caption))
    return strips


def _doubtful_strips(beats: Beats) -> list[Strip]:
    from edgeecg.rhythms.rules import SURE_CONFIDENCE

    doubtful = (beats.groups != NORMAL) & (beats.confidence > 0) & (beats.confidence < SURE_CONFIDENCE)
    time_s, confidence = beats.time, np.where(doubtful, beats.confidence, np.inf)
    strips: list[Strip] = []
    while len(strips) < _DOUBTFUL_STRIPS and np.isfinite(confidence.min()):
        at = int(confidence.argmin())
        strips.append(
            strip_of(beats, time_s[at], time_s[at], f"{beats.label[at]} at {confidence[at]:.0%} confidence")
        )
        confidence[np.abs(time_s - time_s[at]) < STRIP_S] = np.inf
    return strips
