"""What a person has changed in a table of beats, found by comparing it with the beats that it came from."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from edgeecg.corrections.apply import REMOVED, SAME_BEAT_S, Integers, nearest_beats
from edgeecg.datasets.placing import place_beats
from edgeecg.errors import InputError
from edgeecg.io.beat_table import read_beat_table
from edgeecg.io.wfdb_annotations import decode_marks
from edgeecg.io.writers import BEAT_COLUMNS
from edgeecg.results.beats import Beats
from edgeecg.results.classes import BEAT_SYMBOLS, group_of
from edgeecg.results.matching import match_window
from edgeecg.results.rhythm_changes import annotated_beats
from edgeecg.results.spans import inside

# Of a true table's rows, nearly all are on one of the model's beats, and by chance about a fifth.
_ENOUGH_BEATS, _LEAST_SHARE = 8, 0.6


class Marked(NamedTuple):
    """Beats in time order, and the stretches of samples that nothing is said of."""

    sample: Integers
    label: np.ndarray
    unlabelled: list[list[int]]


def read_table(path: Path, beats: Beats) -> Marked:
    """Its rows on the recording that has these beats, with their labels as that model would give them."""
    reach = SAME_BEAT_S * beats.fs

    def on_beats(places: np.ndarray) -> float:
        return _share_near(places, beats.sample, reach)

    table = place_beats(read_beat_table(path), beats.fs, round(beats.duration_s * beats.fs), on_beats)
    if not len(table.sample) and len(beats):
        raise InputError(f"{path} labels no beat. Label some, or start afresh with --fresh")
    unlabelled = [list(span) for span in table.ignored]
    expected = beats.sample[~inside(beats.sample, unlabelled)]
    share = max(on_beats(table.sample), _share_near(expected, table.sample, reach))
    if min(len(table.sample), len(expected)) >= _ENOUGH_BEATS and share < _LEAST_SHARE:
        raise InputError(
            f"{path} seems to be of another recording: most of its rows are on no heartbeat. "
            "Move it away, or start afresh with --fresh"
        )
    symbols, places = np.unique(table.symbol, return_inverse=True)
    labels = [symbol if symbol in beats.classes else group_of(symbol) for symbol in symbols.tolist()]
    return Marked(table.sample, np.array(labels, str)[places], unlabelled)


def marked_by(beats: Beats) -> Marked:
    return Marked(beats.sample, beats.label, [])


def last_written(annotations: Path, beats: Beats) -> Marked | None:
    """The labels that a table had before it was edited, from the annotation file that was written with it."""
    try:
        marks = decode_marks(annotations.read_bytes())
    except (OSError, InputError):
        return None
    is_beat = np.isin(marks.symbol, list(BEAT_SYMBOLS))
    # Another --fs leaves the samples as they were. Another lead may count them at another rate.
    readings = marks.tick[is_beat], np.rint(marks.tick[is_beat] * beats.fs / (marks.ticks_per_s or beats.fs))
    sample = max(readings, key=lambda each: _share_near(each, beats.sample, SAME_BEAT_S * beats.fs))
    left_out = ~np.asarray(annotated_beats(beats), np.bool_)  # that file has no beats in VF
    sample = np.r_[sample.astype(np.int64), beats.sample[left_out]]
    order = np.argsort(sample, kind="stable")
    return Marked(sample[order], np.r_[marks.symbol[is_beat], beats.label[left_out]][order], [])


def differences(table: Marked, beats: Marked, fs: float) -> dict[int, str]:
    """By sample, the labels that make `beats` agree with `table`. Marks within EC57's window are one beat."""
    window = match_window(fs)
    meant, back = (
        nearest_beats(beats.sample, table.sample, window),
        nearest_beats(table.sample, beats.sample, window),
    )
    paired = meant >= 0
    paired[paired] = back[meant[paired]] == np.flatnonzero(paired)
    gone = np.delete(beats.sample, meant[paired])
    changed = table.label[paired] != beats.label[meant[paired]]
    samples = np.r_[beats.sample[meant[paired]][changed], table.sample[~paired]]
    labels = np.r_[table.label[paired][changed], table.label[~paired]]
    removals = dict.fromkeys(gone[~inside(gone, table.unlabelled)].tolist(), REMOVED)
    return removals | dict(zip(samples.tolist(), labels.tolist(), strict=True))


def edited_in(table: Marked, before: Marked | None, beats: Beats) -> dict[int, str]:
    """Where the table differs from `beats` because it was edited, and not merely because it is older."""
    now = differences(table, marked_by(beats), beats.fs)
    if before is None:
        return now
    edited = np.array(sorted(differences(table, before, beats.fs)), np.int64)
    is_edited = nearest_beats(edited, np.array(list(now), np.int64), match_window(beats.fs)) >= 0
    return {at: label for (at, label), kept in zip(now.items(), is_edited.tolist(), strict=True) if kept}


def is_a_persons(path: Path, table: Marked, before: Marked | None, fs: float) -> bool:
    """False for a table that is as edgeecg wrote it, though its receipt is lost."""
    with path.open("rb") as file:
        has_our_heading = file.readline(100) == f"{','.join(BEAT_COLUMNS)}\n".encode()
    return not (has_our_heading and before) or bool(differences(table, before, fs))


def by_label(labels: dict[int, str]) -> dict[str, list[int]]:
    grouped: dict[str, list[int]] = {}
    for sample, label in labels.items():
        grouped.setdefault(label, []).append(sample)
    return grouped


def _share_near(places: np.ndarray, beats: Integers, reach: float) -> float:
    return float(np.mean(nearest_beats(beats, places, reach) >= 0)) if len(places) else 0.0
