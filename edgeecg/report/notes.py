"""A person's notes and chosen strips in the report, and what was found at the time of each note."""

import math
from collections import Counter

import numpy as np

from edgeecg.corrections.review import Action, Review
from edgeecg.report.selection import STRIP_S, Strip, strip_of
from edgeecg.results.beats import Beats
from edgeecg.results.classes import NORMAL, group_of
from edgeecg.results.clock import Clock
from edgeecg.results.highlights import highlights_of
from edgeecg.results.intervals import trusted_intervals_s
from edgeecg.results.phrases import listed, size_of, title_of
from edgeecg.results.spans import covered
from edgeecg.results.wording import as_duration, counted

# Nobody notes a symptom to the second.
AROUND_S = 30.0
#: The longest stretch that can be chosen for the report.
LONGEST_CHOSEN_S = 10 * STRIP_S


def note_strips(beats: Beats, review: Review) -> list[Strip]:
    return [strip_of(beats, note.start_s, note.start_s, f"“{note.text}”") for note in review.notes]


def chosen_strips(beats: Beats, review: Review) -> list[Strip]:
    """A longer stretch goes on in further strips."""
    strips = []
    for edit in sorted(review.of(Action.STRIP), key=lambda edit: edit.start_s):
        count = max(1, math.ceil(min(edit.end_s - edit.start_s, LONGEST_CHOSEN_S) / STRIP_S - 0.01))
        strips += [
            Strip(edit.start_s + at * STRIP_S, "Continued" if at else edit.text) for at in range(count)
        ]
    return strips


def found_around(beats: Beats, time_s: float, clock: Clock) -> str:
    """In words: the findings, the heart rate, the other beats and the unreadable time near a moment."""
    first_s, last_s = max(0.0, time_s - AROUND_S), min(beats.duration_s, time_s + AROUND_S)
    if not beats.is_ecg:
        return "The signal does not look like an ECG."
    near = [each for each in beats.findings if each.start_s <= last_s and each.end_s >= first_s]
    found = [
        f"{'possible ' * each.kind.is_rhythm}{title_of(each.longest)} "
        f"at {clock.moment(each.longest.start_s)} ({size_of(each.longest)}"
        f"{f'; the longest of {each.number:,}' * (each.number > 1)})"
        for each in highlights_of(near)
    ]
    sentences = [f"Within {AROUND_S:g} s of it: {listed(found) if found else 'no finding was marked'}"]
    first, end = np.searchsorted(beats.sample, [first_s * beats.fs, last_s * beats.fs]).tolist()
    rr_s = trusted_intervals_s(beats)[first : max(first, end - 1)]
    if len(rr_s := rr_s[~np.isnan(rr_s)]):
        sentences.append(f"The heart rate was {60 / rr_s.mean():.0f} a minute")
    others = Counter(label for label in beats.label[first:end].tolist() if group_of(label) != NORMAL)
    if others:
        tally = [f"{count:,} {label}" for label, count in others.most_common()]
        sentences.append(f"The {counted(end - first, 'beat')} included {listed(tally)}")
    if lost_s := covered([first_s, last_s], beats.unreadable)[0]:
        sentences.append(f"{as_duration(lost_s)} of that time could not be read, and may hide anything")
    return ". ".join(sentences) + "."
