"""The rhythm network's training beats: each record's copies, along the path that the device takes."""

import warnings
import zlib
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from edgeecg.base.beats import BeatSet, join
from edgeecg.base.cache import cached, code_version
from edgeecg.datasets import AnnotatedRecord, record_id
from edgeecg.datasets.catalogue import DATABASES
from edgeecg.datasets.patients import TRAINING_SIDES
from edgeecg.errors import InputError, InputWarning
from edgeecg.fitting.progress import track
from edgeecg.rhythms.network_inputs import RhythmInputs
from edgeecg.runtime.finder import BeatFinder
from edgeecg.synthesis.data_folder import DataFolder
from edgeecg.synthesis.rhythm_copies import clinical_copies, handheld_copies, holter_copies
from edgeecg.training.data.people import load_people
from edgeecg.training.data.supplements import dealt, training_patients
from edgeecg.training.rhythm.targets import allowed_rhythms

Copies = Callable[[list[AnnotatedRecord], np.random.Generator, DataFolder], Iterable[AnnotatedRecord]]

#: Any other database is taken for Holter records.
COPIES: dict[str, Copies] = {
    "ptbxl": clinical_copies,
    "chapman": clinical_copies,
    "cinc2017": handheld_copies,
}
# Each database's training patients are dealt into so many bundles, and the first is for validation.
_BUNDLES = 12


class RhythmData(NamedTuple):
    train: list[BeatSet]
    validation: list[BeatSet]
    records: list[str]
    """What both drew on, as a model's `trained_on` lists it."""


def load_rhythm_data(databases: Iterable[str], data: Path | None, materials: str) -> RhythmData:
    """The training side of each database that is at hand. `materials` is as for `record_beats`."""
    loaded, lacking = RhythmData([], [], []), []
    for db in databases:
        try:
            patients = training_patients(db, data)
        except InputError as error:
            lacking.append(error)
            warnings.warn(f"training without {db}: {error}", InputWarning, stacklevel=2)
            continue
        bundles = [names for names in dealt(patients, _BUNDLES) if names]
        for place, names in enumerate(track(bundles, f"Augmenting {db}")):
            side = loaded.train if place or len(bundles) == 1 else loaded.validation
            side.append(_bundle_beats(db, names, data, materials))
        is_strips = db in DATABASES and DATABASES[db].labels.of_strips
        loaded.records.extend(
            [TRAINING_SIDES[db]] if is_strips else (record_id(db, name, data) for name in patients)
        )
    if not loaded.train:
        raise lacking[0]
    return loaded


def _bundle_beats(db: str, names: list[str], data: Path | None, materials: str) -> BeatSet:
    people, version = load_people(db, names, data)
    prepare = partial(_copied, people, COPIES.get(db, holter_copies), data)
    return cached({"rhythm": [db, *names]}, code_version([__name__]) + version + materials, prepare)


def _copied(people: Iterable[list[AnnotatedRecord]], copies: Copies, data: Path | None) -> BeatSet:
    parts: list[BeatSet] = []
    for leads in people:
        # Seeded by the record and not by the run, so that every run can share what is cached.
        rng = np.random.default_rng(zlib.crc32(leads[0].id.encode()))
        parts += map(rhythm_beats, copies(leads, rng, data))
    return join(parts)


def rhythm_beats(record: AnnotatedRecord) -> BeatSet:
    """Every detection in turn. `label` has a bit for each rhythm allowed, and `sample` counts the beats."""
    finder = BeatFinder(record.fs, record.length / record.fs + 3)
    times_s = np.concatenate([finder.push(np.asarray(record.signal, float)), finder.finish()])
    broken = np.broadcast_to(finder.interrupted(np.append(0, times_s)), len(times_s))
    inputs: dict[str, np.ndarray] = RhythmInputs().describe(finder.conditioner.tape, times_s, broken)
    label = allowed_rhythms(record, finder.to_samples(times_s)) if len(times_s) else np.zeros(0, np.uint8)
    return BeatSet(inputs, label, np.full(len(label), record.id), np.arange(len(label)))
