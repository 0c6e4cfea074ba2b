"""The report: one HTML page that needs nothing else, and runs no script."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from edgeecg.corrections.review import Review
from edgeecg.files import written_whole
from edgeecg.report import charts, hours, mistakes, notes, paper, selection, timeline, variability
from edgeecg.report.excerpts import BAND_HZ, Lead, cut_excerpts
from edgeecg.report.templating import new_environment
from edgeecg.results import classes, phrases, plain, spectrum
from edgeecg.results.changes import with_corrections
from edgeecg.results.clock import Clock, as_start
from edgeecg.results.findings import SUSTAINED_S
from edgeecg.results.highlights import Highlight, highlights_of
from edgeecg.results.hrv import measure_hrv
from edgeecg.results.intervals import RATE_INTERVALS
from edgeecg.results.kinds import SILENT_KINDS
from edgeecg.results.normal_intervals import LEFT_OUT_KINDS
from edgeecg.results.summary import summarise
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
    known_mistakes: str = mistakes.NOT_KNOWN,
) -> None:
    """Write the page for a recording and its beats. The signal is read once, and never held whole.

    `note` is shown under the title, for a credit or a caveat. `known_mistakes` says how often the model errs.
    """
    page = render_report(recording, beats, model_info, title, note, known_mistakes, Review())
    with written_whole(Path(path)) as partial:
        partial.write_text(page, encoding="utf-8", newline="\n")


def render_report(
    recording: Lead,
    beats: Beats,
    model_info: ModelInfo,
    title: str,
    note: str,
    known_mistakes: str,
    review: Review,
) -> str:
    """The same as text, with the notes, the strips and the name in `review`. `beats` has its corrections."""
    summary, clock = summarise(beats), Clock(recording.start, beats.duration_s)
    hrv, highlights = measure_hrv(beats), highlights_of(beats.findings)
    figures = summary.to_dict() | {"hrv": vars(hrv), "start": recording.start and recording.start.isoformat()}
    environment = new_environment()
    environment.filters |= {
        "anchor": selection.anchor_of,
        "capitalised": phrases.capitalised,
        "clock": clock.moment,
        "colour": classes.colour_of,
        "definition": lambda kind: phrases.definition_of(kind, figures),
        "group": classes.group_of,
    }
    environment.globals |= {"calibrated": recording.mv_per_unit is not None, "steps": paper.PATH_STEPS_PER_MM}
    return environment.get_template("page.html").render(
        title=title,
        note=note,
        name=review.name,
        corrections=beats.changes.in_words(),
        recording=recording,
        start=recording.start and as_start(recording.start),
        summary=summary,
        told=with_corrections(plain.in_plain_words(figures, known_mistakes), figures),
        plain=plain,
        hrv=hrv,
        spectrum=spectrum,
        poincare=variability.lay_out_poincare(beats, hrv),
        rmssd=variability.lay_out_rmssd(hrv, beats.duration_s),
        hours=hours.lay_out_hours(beats, clock),
        time_axis=charts.time_axis(beats, clock),
        class_names=classes.CLASS_NAMES,
        highlights=highlights,
        silence_s=max(
            (each.longest.duration_s for each in highlights if each.kind.name in SILENT_KINDS), default=0
        ),
        left_out=phrases.listed([kind for kind in LEFT_OUT_KINDS if kind not in beats.not_looked_for], "or"),
        # A judged beat covers the time before it, which may reach into an unreadable stretch.
        judged_s=beats.judged_s and min(beats.judged_s, summary.readable_s),
        timeline=timeline.lay_out_timeline(beats, highlights),
        trend=charts.lay_out_trend(beats),
        intervals=charts.lay_out_intervals(beats),
        model=model_info,
        databases=sorted({record.partition("/")[0] for record in model_info.trained_on}),
        version=__version__,
        band_hz=BAND_HZ,
        sustained_s=SUSTAINED_S,
        rate_intervals=RATE_INTERVALS,
        **_traces(recording, beats, highlights, review),
    )


def _traces(recording: Lead, beats: Beats, highlights: list[Highlight], review: Review) -> dict[str, Any]:
    of_findings, overlaid = (
        selection.choose_finding_strips(beats, highlights),
        selection.choose_overlaid(beats),
    )
    clock = Clock(recording.start, beats.duration_s)
    sections = selection.choose_other_strips(beats, of_findings)
    of_notes, chosen = notes.note_strips(beats, review), notes.chosen_strips(beats, review)
    strips = of_findings + of_notes + chosen + [strip for section in sections.values() for strip in section]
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
        "finding_strips": [paper.lay_out_strip(strip, of_strip[strip], beats, gain) for strip in of_findings],
        "notes": [
            (
                notes.found_around(beats, note.start_s, clock),
                paper.lay_out_strip(strip, of_strip[strip], beats, gain),
            )
            for note, strip in zip(review.notes, of_notes, strict=True)
        ],
        "chosen_strips": [paper.lay_out_strip(strip, of_strip[strip], beats, gain) for strip in chosen],
        "overlays": paper.lay_out_overlays(overlaid, of_beats, gain),
    }
