"""The report: one HTML page that needs nothing else, and runs no script."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from edgeecg.files import written_whole
from edgeecg.report import charts, paper, selection, timeline
from edgeecg.report.excerpts import BAND_HZ, Lead, cut_excerpts
from edgeecg.results import wording
from edgeecg.results.episodes import EPISODE_NAMES, Episode, by_kind, describe_rhythm, total_s
from edgeecg.results.events import EVENT_KINDS, Event
from edgeecg.results.intervals import PAUSE_S, RATE_INTERVALS
from edgeecg.results.summary import summarise
from edgeecg.rhythms import rules
from edgeecg.version import __version__

if TYPE_CHECKING:
    from edgeecg.results.beats import Beats
    from edgeecg.runtime.metadata import ModelInfo


def write_report(
    path: str | os.PathLike[str],
    recording: Lead,
    beats: Beats,
    model_info: ModelInfo,
    title: str,
    *,
    note: str = "",
) -> None:
    """Write the page for a recording and its beats. The signal is read once, and never held whole.

    `note` is shown under the title, for a credit or a caveat.
    """
    from jinja2 import Environment, PackageLoader, StrictUndefined

    summary = summarise(beats)
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "clock": wording.as_clock,
        "colour": wording.colour_of,
        "counted": wording.counted,
        "duration": wording.as_duration,
        "episode_colour": wording.EPISODE_COLOURS.get,
        "group": wording.group_of,
        "share": wording.as_share,
    }
    environment.globals |= {"calibrated": recording.mv_per_unit is not None, "steps": paper.PATH_STEPS_PER_MM}
    page = environment.get_template("page.html").render(
        title=title,
        note=note,
        recording=recording,
        summary=summary,
        class_names=wording.CLASS_NAMES,
        events=[_event_row(kind, summary.events) for kind in EVENT_KINDS],
        episodes=[_episode_row(kind, found) for kind, found in by_kind(beats.episodes).items()],
        no_episodes=describe_rhythm(beats.rhythm_status, [])[0],
        judged_s=beats.judged_s,
        rules=rules,
        timeline=timeline.lay_out_timeline(beats),
        trend=charts.lay_out_trend(beats),
        intervals=charts.lay_out_intervals(beats),
        model=model_info,
        databases=sorted({record.partition("/")[0] for record in model_info.trained_on}),
        version=__version__,
        band_hz=BAND_HZ,
        pause_s=PAUSE_S,
        rate_intervals=RATE_INTERVALS,
        **_traces(recording, beats, summary.events),
    )
    with written_whole(Path(path)) as partial:
        # A file's name may hold bytes that are no text at all.
        partial.write_text(page, encoding="utf-8", errors="replace")


def _event_row(kind: str, events: tuple[Event, ...]) -> dict[str, Any]:
    found = [event for event in events if event.kind == kind]
    row = {"kind": kind, "count": len(found), "anchor": selection.anchor_of(kind)}
    if found:
        longest = selection.longest_of(found)
        row |= {"longest": selection.size_of(longest), "at_s": longest.start_s}
    return row


def _episode_row(kind: str, found: list[Episode]) -> dict[str, Any]:
    row = {"kind": kind, "name": EPISODE_NAMES[kind], "count": len(found), "total_s": total_s(found)}
    return row | ({"longest": selection.longest_episode(found)} if found else {})


def _traces(recording: Lead, beats: Beats, events: tuple[Event, ...]) -> dict[str, Any]:
    sections, overlaid = selection.choose_strips(beats, events), selection.choose_overlaid(beats)
    strips = [strip for section in sections.values() for strip in section]
    before_s, after_s = paper.BEAT_SPAN_S
    spans_s = [(strip.start_s, strip.start_s + selection.STRIP_S) for strip in strips]
    spans_s += [(at_s + before_s, at_s + after_s) for times_s in overlaid.values() for at_s in times_s]
    excerpts = cut_excerpts(recording, spans_s)
    of_strip, of_beats = dict(zip(strips, excerpts, strict=False)), excerpts[len(strips) :]
    gain = paper.choose_gain(recording.mv_per_unit is not None, of_beats or excerpts)
    return {
        "sections": {
            heading: [paper.lay_out_strip(strip, of_strip[strip], beats, gain) for strip in section]
            for heading, section in sections.items()
        },
        "anchors": {strip.anchor for strip in strips},
        "overlays": paper.lay_out_overlays(overlaid, of_beats, gain),
    }
