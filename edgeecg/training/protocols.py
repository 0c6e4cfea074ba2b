"""Which beats train a model, which choose its best epoch, and which test it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from edgeecg.datasets import record_id, split_records
from edgeecg.errors import InputError
from edgeecg.training.beats import BeatSet, join
from edgeecg.training.prepare import record_beats
from edgeecg.training.progress import track
from edgeecg.training.recipe import Recipe
from edgeecg.training.settings import Settings

#: Under `intra`, the share of the beats left after the test's that is set aside for validation.
INTRA_VALIDATION_FRACTION = 0.1
_DRAWS = 300
_LEAST_VALIDATION_BEATS = 2000


class Source(NamedTuple):
    db: str
    name: str


@dataclass(frozen=True)
class Split:
    """The three sides. The test beats are not even read until they are asked for."""

    train: BeatSet
    validation: BeatSet
    load_test: Callable[[], BeatSet]


def make_split(settings: Settings) -> Split:
    """Split the databases by the settings' protocol. The same settings always give the same split."""
    recipe = settings.recipe()
    split = _by_patient(recipe, settings) if settings.protocol == "inter" else _by_beat(recipe, settings)
    if len(np.unique(split.train.label)) < 2 or not len(split.validation):
        raise InputError(
            f"too few beats to train on: found {split.train.counts(recipe.classes)} for training and "
            f"{len(split.validation)} for validation. Add records, with two classes or more among them"
        )
    if settings.limit is None:
        return split
    validation = split.validation.subset(max(settings.limit, _LEAST_VALIDATION_BEATS), settings.seed)
    return Split(split.train.subset(settings.limit, settings.seed), validation, split.load_test)


def load_beats(
    recipe: Recipe, sources: Sequence[Source], settings: Settings, *, augmented: bool = False
) -> list[BeatSet]:
    """The beats of each record."""
    if not sources:
        raise InputError(f"{', '.join(settings.databases)} holds no record for this side of the split")
    title = "Augmenting records" if augmented else "Reading records"
    return [
        record_beats(recipe, db, name, settings.data_folder, augmented=augmented)
        for db, name in track(sources, title)
    ]


def _sources(settings: Settings) -> tuple[list[Source], list[Source]]:
    """Training and test records. One that two databases hold counts once."""
    sides: tuple[list[Source], list[Source]] = ([], [])
    seen: dict[str, str] = {}
    for db in settings.databases:
        for side, names in zip(sides, split_records(db, settings.data_folder), strict=True):
            for name in names:
                identity = record_id(db, name, settings.data_folder)
                if identity in seen:
                    raise InputError(
                        f"{seen[identity]} and {db} both hold {identity}: leave one out, or rename it"
                    )
                seen[identity] = db
                side.append(Source(db, name))
    return sides


def _by_patient(recipe: Recipe, settings: Settings) -> Split:
    sources, test = _sources(settings)
    if len(sources) < 2:
        raise InputError(
            f"the inter-patient protocol needs two training records or more, and found {len(sources)}: "
            "add records, or use --protocol intra"
        )
    parts = load_beats(recipe, sources, settings)
    counts = np.array([list(part.counts(recipe.classes).values()) for part in parts])
    held = choose_validation_patients(counts, recipe.validation_fraction, settings.seed)
    kept = np.flatnonzero(~held)
    train = [parts[index] for index in kept]
    # Copies would only be thrown away again by a limit that the plain beats already reach.
    if recipe.views and (settings.limit is None or settings.limit > counts[kept].sum()):
        train = load_beats(recipe, [sources[index] for index in kept], settings, augmented=True)
    validation = join([parts[index] for index in np.flatnonzero(held)])
    return Split(join(train), validation, lambda: join(load_beats(recipe, test, settings)))


def choose_validation_patients(counts: np.ndarray, fraction: float, seed: int) -> np.ndarray:
    """A mask over the rows of `counts` (patients by classes), holding close to `fraction` of each class.

    Ectopic beats gather in a few patients, so one blind draw often takes nearly all of a class, or none.
    """
    rng = np.random.default_rng(seed)
    size = min(max(1, round(fraction * len(counts))), len(counts) - 1)
    draws = np.array([rng.permutation(len(counts)) < size for _ in range(_DRAWS)])
    shares = draws @ counts / np.maximum(counts.sum(axis=0), 1)
    return draws[np.argmin(((shares - fraction) ** 2).sum(axis=1))]


def _by_beat(recipe: Recipe, settings: Settings) -> Split:
    # No augmented views here: a copy of a record would carry its test beats into training.
    train_sources, test_sources = _sources(settings)
    beats = join(load_beats(recipe, train_sources + test_sources, settings))
    place = _random_places(beats, settings.seed)
    test = place < recipe.test_fraction
    validation = place > 1 - (1 - recipe.test_fraction) * INTRA_VALIDATION_FRACTION
    test_beats = beats.take(test)
    return Split(beats.take(~test & ~validation), beats.take(validation), lambda: test_beats)


def _random_places(beats: BeatSet, seed: int) -> np.ndarray:
    """A number from 0 to 1 for each beat: evenly spread within a class, and shared by a beat's leads."""
    rng = np.random.default_rng(seed)
    record = np.unique(beats.record, return_inverse=True)[1]
    place = np.empty(len(beats))
    for rows in beats.rows_by_class():
        distinct, beat = np.unique((record[rows] << 40) + beats.sample[rows], return_inverse=True)
        place[rows] = (rng.permutation(len(distinct))[beat] + 0.5) / len(distinct)
    return place
