"""The further databases that a recipe trains on, many with only weak labels."""

import warnings
from collections.abc import Collection
from pathlib import Path

from edgeecg.base.beats import BeatSet
from edgeecg.base.recipe import Recipe
from edgeecg.datasets import patient_of, record_id, split_records
from edgeecg.datasets.catalogue import DATABASES, Labels
from edgeecg.errors import InputError, InputWarning
from edgeecg.fitting.progress import track
from edgeecg.training.prepare import supplement_beats

# Strips are too short to be worth a file of the cache each.
_STRIP_BUNDLES = 30


def supplement_folds(db: str, data: Path | None, folds: int) -> list[list[str]]:
    """The training records of a supplement, dealt out by patient."""
    names = split_records(db, data)[0]
    by_patient = DATABASES[db].labels is not Labels.STRIPS
    patients = [patient_of(db, name, data) if by_patient else name for name in names]
    place = {patient: place for place, patient in enumerate(dict.fromkeys(patients))}
    return [
        [name for name, patient in zip(names, patients, strict=True) if place[patient] % folds == fold]
        for fold in range(folds)
    ]


def load_supplements(
    recipe: Recipe, data: Path | None, unseen: Collection[str], fold: tuple[int, int] | None
) -> list[BeatSet]:
    """Their training beats, but for the patients `unseen`, and for one of `supplement_folds` in a fold."""
    parts = []
    for db in (db for db in recipe.supplements if db not in recipe.databases):
        try:
            names = split_records(db, data)[0]
        except InputError as error:
            warnings.warn(f"training without {db}: {error}", InputWarning, stacklevel=2)
            continue
        held = set(supplement_folds(db, data, fold[1])[fold[0]] if fold else ())
        if DATABASES[db].labels is Labels.STRIPS:
            bundles = [
                [name for name in bundle if name not in held]
                for bundle in supplement_folds(db, data, _STRIP_BUNDLES)
            ]
        else:
            bundles = [
                [name] for name in names if name not in held and patient_of(db, name, data) not in unseen
            ]
        parts += [
            supplement_beats(recipe, db, bundle, data)
            for bundle in track([*filter(None, bundles)], f"Augmenting {db}")
        ]
    return parts


def timing_records(recipe: Recipe, data: Path | None) -> tuple[str, ...]:
    """The records at hand whose beat times the recipe's views draw on."""
    records: list[str] = []
    for db in recipe.timings:
        try:
            records += [record_id(db, name, data) for name in split_records(db, data)[0]]
        except InputError:
            continue  # the views warn of it
    return tuple(records)
