"""Which stretches of a recording the page shows."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from edgeecg.results.episodes import EPISODE_NAMES, Episode, by_kind
from edgeecg.results.events import EVENT_KINDS, Event
from edgeecg.results.intervals import RATE_INTERVALS, running_rate_bpm
from edgeecg.results.wording import CLASS_NAMES, as_duration, group_of

if TYPE_CHECKING:
    from edgeecg.results.beats import Beats

STRIP_S = 7.0  # with its calibration pulse, the width of an A4 or Letter page
WHOLE_TRACE_S = 120.0
_LEAD_IN_S = 1.6  # so that a phone, which shows only a strip's left half at first, shows its subject
_DOUBTFUL_STRIPS = 4
_OVERLAID_BEATS = 40


class Strip(NamedTuple):
    """STRIP_S of the trace, and the part of it, if any, that the caption is about."""

    start_s: float
    caption: str = ""
    subject_s: tuple[float, float] | None = None
    anchor: str = ""


def anchor_of(kind: str) -> str:
    return kind.replace(" ", "-")


def longest_of(events: list[Event]) -> Event:
    """The first of those with the most beats, or the longest pause."""
    return max(events, key=lambda event: event.duration_s if event.kind == "pause" else event.beats)


def longest_episode(episodes: list[Episode]) -> Episode:
    return max(episodes, key=lambda episode: episode.duration_s)


def size_of(event: Event) -> str:
    return f"{event.duration_s:.1f} s" if event.kind == "pause" else f"{event.beats:,} beats"


def choose_strips(beats: Beats, events: tuple[Event, ...]) -> dict[str, list[Strip]]:
    """Section heading -> its strips. Their number has a limit, however long the recording."""
    sections = {"Episode strips": _episode_strips(beats)}
    if beats.duration_s <= WHOLE_TRACE_S or not len(beats):
        # Without beats, the opening is shown so that the reader can see why.
        whole = beats.duration_s <= WHOLE_TRACE_S
        starts_s = np.arange(0, beats.duration_s if whole else 2 * STRIP_S, STRIP_S).tolist()
        sections["The whole trace" if whole else "The start of the trace"] = [Strip(at) for at in starts_s]
    else:
        sections["Event strips"] = _event_strips(beats, events)
        sections["Example strips"] = _rate_strips(beats) + _class_strips(beats)
        sections["The least confident beats"] = _doubtful_strips(beats)
    return {heading: strips for heading, strips in sections.items() if strips}


def choose_overlaid(beats: Beats) -> dict[str, np.ndarray]:
    """Label -> the times of some of its beats, spread evenly over them all."""
    chosen = {}
    for label in dict.fromkeys([*beats.classes, *np.unique(beats.label).tolist()]):
        if len(times_s := beats.time[beats.label == label]):
            places = np.linspace(0, len(times_s) - 1, min(len(times_s), _OVERLAID_BEATS))
            chosen[label] = times_s[np.rint(places).astype(int)]
    return chosen


def _strip_of(beats: Beats, first_s: float, last_s: float, caption: str, anchor: str = "") -> Strip:
    lead_in_s = float(np.clip((STRIP_S - (last_s - first_s)) / 2, 0.5, _LEAD_IN_S))
    start_s = float(np.clip(first_s - lead_in_s, 0, beats.duration_s - STRIP_S))
    return Strip(start_s, caption, (first_s, last_s), anchor)


def _episode_strips(beats: Beats) -> list[Strip]:
    strips = []
    for kind, found in by_kind(beats.episodes).items():
        if found:
            episode = longest_episode(found)
            caption = f"Onset of {EPISODE_NAMES[kind]}, {as_duration(episode.duration_s)}"
            if len(found) > 1:
                caption += f": the longest of {len(found):,}"
            start_s = max(0.0, min(episode.start_s - _LEAD_IN_S, beats.duration_s - STRIP_S))
            strips.append(Strip(start_s, caption, episode[1:], kind))
    return strips


def _event_strips(beats: Beats, events: tuple[Event, ...]) -> list[Strip]:
    strips = []
    for kind in EVENT_KINDS:
        if found := [event for event in events if event.kind == kind]:
            event, caption = longest_of(found), kind.capitalize()
            if not kind.endswith("couplet"):
                caption += f", {size_of(event)}"
            if len(found) > 1:
                caption += f": the {'first' if kind.endswith('couplet') else 'longest'} of {len(found):,}"
            strips.append(_strip_of(beats, event.start_s, event.end_s, caption, anchor_of(kind)))
    return strips


def _rate_strips(beats: Beats) -> list[Strip]:
    rates_bpm, time_s = running_rate_bpm(beats), beats.time
    if np.isnan(rates_bpm).all():
        return []
    return [
        _strip_of(
            beats, time_s[at], time_s[at + RATE_INTERVALS], f"{word} heart rate, {rates_bpm[at]:.0f} bpm"
        )
        for word, at in (("Lowest", np.nanargmin(rates_bpm)), ("Highest", np.nanargmax(rates_bpm)))
    ]


def _class_strips(beats: Beats) -> list[Strip]:
    """Single ectopic beats are no event, and would otherwise never be seen in their rhythm."""
    strips = []
    for label in np.unique(beats.label).tolist():
        if group_of(label) != "N":
            at = int(np.argmax(np.where(beats.label == label, beats.confidence, -1)))
            caption = f"The most confident {label} beat ({CLASS_NAMES.get(label, 'a class of the model')})"
            if not beats.confidence[at]:
                caption = "The first beat that could not be judged"
            strips.append(_strip_of(beats, beats.time[at], beats.time[at], caption))
    return strips


def _doubtful_strips(beats: Beats) -> list[Strip]:
    time_s, confidence = beats.time, np.where(beats.confidence > 0, beats.confidence, np.inf)
    strips: list[Strip] = []
    while len(strips) < _DOUBTFUL_STRIPS and np.isfinite(confidence.min()):
        at = int(confidence.argmin())
        strips.append(
            _strip_of(beats, time_s[at], time_s[at], f"{beats.label[at]} at {confidence[at]:.0%} confidence")
        )
        confidence[np.abs(time_s - time_s[at]) < STRIP_S] = np.inf
    return strips
