"""The further databases that a recipe trains on, many with only weak labels."""

import warnings
from collections.abc import Collection
from pathlib import Path

from edgeecg.base.beats import BeatSet
from edgeecg.base.recipe import Recipe
from edgeecg.datasets import patient_of, split_records
from edgeecg.datasets.catalogue import DATABASES
from edgeecg.errors import InputError, InputWarning
from edgeecg.fitting.progress import track
from edgeecg.training.data.prepare import supplement_beats

# Strips are too short to be worth a file of the cache each.
_STRIP_BUNDLES = 30


def supplement_folds(db: str, data: Path | None, folds: int) -> list[list[str]]:
    """The training records of a supplement, dealt out by patient."""
    return dealt(training_patients(db, data), folds)


def load_supplements(
    recipe: Recipe, data: Path | None, unseen: Collection[str], fold: tuple[int, int] | None, materials: str
) -> list[BeatSet]:
    """Their training beats, but for the patients `unseen`, and for one of `supplement_folds` in a fold."""
    at_hand = {}
    for db in (db for db in recipe.supplements if db not in recipe.databases):
        try:
            at_hand[db] = training_patients(db, data)
        except InputError as error:
            warnings.warn(f"training without {db}: {error}", InputWarning, stacklevel=2)
    # A patient whom one database's fold holds out may be in another database too.
    held = {*unseen}
    if fold:
        held.update(
            patients[name] for patients in at_hand.values() for name in dealt(patients, fold[1])[fold[0]]
        )
    parts = []
    for db, patients in at_hand.items():
        is_strips = DATABASES[db].labels.of_strips
        bundles = dealt(patients, _STRIP_BUNDLES) if is_strips else [[name] for name in patients]
        for bundle in track(bundles, f"Augmenting {db}"):
            if names := [name for name in bundle if patients[name] not in held]:
                parts.append(supplement_beats(recipe, db, names, data, materials))
    return parts


def training_patients(db: str, data: Path | None) -> dict[str, str]:
    """The patient of each training record. A strip stands for its own."""
    return {name: patient_of(db, name, data) for name in split_records(db, data)[0]}


def dealt(patients: dict[str, str], hands: int) -> list[list[str]]:
    place = {patient: place for place, patient in enumerate(dict.fromkeys(patients.values()))}
    return [[name for name in patients if place[patients[name]] % hands == hand] for hand in range(hands)]
