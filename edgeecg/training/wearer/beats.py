"""What a trained network is tuned on: labelled beats, copies of them, and synthetic patients."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from edgeecg.base.beats import SYNTHETIC, BeatSet, join
from edgeecg.base.recipe import Recipe
from edgeecg.datasets import AnnotatedRecord, database_folder, load_record, split_records
from edgeecg.datasets.catalogue import DATABASES
from edgeecg.datasets.placing import LONGEST_PAUSE_S
from edgeecg.datasets.unpacked import database_name
from edgeecg.datasets.uses import records_with_beats
from edgeecg.errors import InputError
from edgeecg.fitting.progress import track
from edgeecg.results.classes import VENTRICULAR
from edgeecg.results.matching import match_window
from edgeecg.synthesis import augment
from edgeecg.synthesis.augment import Generator
from edgeecg.synthesis.made_up import made_up_record, template_sets_of
from edgeecg.synthesis.synthetic_patients import synthetic_patients, with_drift
from edgeecg.training.data.prepare import cached_beats, labelled_beats
from edgeecg.training.data.sources import Source

#: In place of a record, for each kind of made beat. The wearer's recording altered; their beats in other
#: rhythms, with their own V beats or with none to go by; and people who do not exist.
ALTERED, REARRANGED, GUESSED, SYNTHETIC_PATIENTS = "(altered)", "(rearranged)", "(guessed)", "(strangers)"
_ALTERED_COPIES, _ALTERED_S, _REARRANGED_COPIES, _REARRANGED_S, _SYNTHETIC_PATIENT_COUNT = 8, 300, 24, 60, 200
_LEAST_V_BEATS = 3
# Where more detections than this have no label, they are beats that nobody labelled, and not false ones.
_MOST_FALSE_SHARE = 0.2


def wearer_sources(databases: Sequence[str], data: Path | None) -> list[Source]:
    """Every record of a folder of one's own. A published database keeps its test side, if it has another."""
    sources = []
    for db in databases:
        names = records_with_beats(db, data, classed=True)
        if database_name(database_folder(db, data)) in DATABASES:
            training = split_records(db, data)[0]
            names = [name for name in names if name in training] or names
        sources += [Source(db, name) for name in names]
    return sources


def wearer_beats(
    recipe: Recipe, sources: Sequence[Source], data: Path | None, seed: int
) -> tuple[BeatSet, BeatSet]:
    """The marked beats; and to train on, those with the false detections among them, and the made beats."""
    rng, marked, taught = np.random.default_rng(seed), [], []
    for db, name in track(sources, "Reading records"):
        record = load_record(db, name, data)
        if not len(record.sample):
            continue
        record = _labelled_part(record)
        plain = labelled_beats(record, record.id, recipe, weak=False)
        detections = labelled_beats(record, record.id, recipe, weak=True) if recipe.flags else plain
        complete = len(detections) - len(record.sample) <= _MOST_FALSE_SHARE * len(record.sample)
        marked.append(plain)
        taught.append(detections if complete else plain)
        copies = _altered(record, rng, max(1, _ALTERED_COPIES // len(sources)))
        taught += _made(copies, ALTERED, recipe, weak=complete)
        kind = REARRANGED if np.sum(record.symbol == VENTRICULAR) >= _LEAST_V_BEATS else GUESSED
        copies = _rearranged(record, rng, max(1, _REARRANGED_COPIES // len(sources)))
        taught += _made(copies, kind, recipe, weak=False)
    if not sum(map(len, marked)):
        raise InputError(
            f"no beat to tune on: none of the labels {' '.join(recipe.classes)} is on a heartbeat. "
            "Label some, and check that they are of this recording"
        )
    return join(marked), join(taught)


def synthetic_patient_beats(recipe: Recipe) -> BeatSet:
    """Beats on which the tuned network is held to what it said before."""
    views = partial(_synthetic_patients, _SYNTHETIC_PATIENT_COUNT)
    return cached_beats(
        recipe,
        [SYNTHETIC_PATIENTS],
        views,
        "",
        lambda: join(_made(views(), SYNTHETIC_PATIENTS, recipe, weak=True)),
    )


def _synthetic_patients(count: int, *_: object) -> Iterator[AnnotatedRecord]:
    """The same for every run, so that all share what is cached."""
    return synthetic_patients(count, np.random.default_rng(0))


def _labelled_part(record: AnnotatedRecord) -> AnnotatedRecord:
    """Up to a little past the last mark, with what nobody labelled set aside."""
    record = augment.between(record, 0, int(record.sample[-1] + 2 * LONGEST_PAUSE_S * record.fs))
    window = match_window(record.fs)
    edges = np.concatenate([[-window], record.sample, [record.length + window]])
    unlabelled = np.diff(edges) > LONGEST_PAUSE_S * record.fs
    unlabelled[[0, -1]] = True
    gaps = ((int(edges[gap]) + window, int(edges[gap + 1]) - window) for gap in np.flatnonzero(unlabelled))
    return replace(record, ignored=(*record.ignored, *gaps))


def _altered(record: AnnotatedRecord, rng: Generator, copies: int) -> Iterator[AnnotatedRecord]:
    """Stretches that start elsewhere, so that the front end has learned other templates, at other speeds."""
    record, marks = augment.bridged(record), record.sample
    for _ in range(copies):
        length = round(rng.uniform(0.5, 1) * min(_ALTERED_S * record.fs, marks[-1] - marks[0]))
        start = max(0, rng.choice(marks[marks <= marks[-1] - length]) - round(0.5 * record.fs))
        stretch = augment.between(record, start, start + length + round(record.fs))
        yield with_drift(augment.change_speed(stretch, rng, 0.88, 1.14), rng, 0.2)


def _rearranged(record: AnnotatedRecord, rng: Generator, copies: int) -> Iterator[AnnotatedRecord]:
    donors = template_sets_of([augment.bridged(record)], rng, 3)
    for copy in range(copies if donors else 0):
        yield made_up_record(donors[copy % len(donors)], rng, _REARRANGED_S, None, real_share=0, odd_share=0)


def _made(records: Iterable[AnnotatedRecord], kind: str, recipe: Recipe, *, weak: bool) -> list[BeatSet]:
    parts = (labelled_beats(record, kind, recipe, weak=weak) for record in records)
    return [replace(part, sample=np.full(len(part), SYNTHETIC)) for part in parts]
