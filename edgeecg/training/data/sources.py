"""The records that a run's databases hold, and their beats."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from edgeecg.base.beats import BeatSet
from edgeecg.base.recipe import Recipe
from edgeecg.datasets import database_folder, patient_of, record_id, split_records
from edgeecg.datasets.splits import assumed_patients
from edgeecg.datasets.uses import records_with_beats, say_whose
from edgeecg.errors import InputError
from edgeecg.fitting.progress import track
from edgeecg.training.data.prepare import record_beats


class Source(NamedTuple):
    db: str
    name: str


def record_sources(
    databases: Sequence[str], data: Path | None, *, paced: bool = False, by_id: bool = True
) -> tuple[list[Source], list[Source]]:
    """Training and test records. MIT-BIH's paced ones are in neither, or with `paced`, in the first.

    Without `by_id`, a folder's own IDs of its patients are passed over.
    """
    sides: tuple[list[Source], list[Source]] = ([], [])
    holder: dict[str, str] = {}
    for db in databases:
        usable = records_with_beats(db, data, classed=True)
        train, test = (
            [name for name in side if name in usable] for side in split_records(db, data, by_id=by_id)
        )
        if paced:
            train = [name for name in usable if name not in test]
        for side, names in zip(sides, (train, test), strict=True):
            for name in names:
                identity = record_id(db, name, data)
                if identity in holder:
                    raise InputError(
                        f"{holder[identity]} and {db} both hold {identity}: leave one out, or rename it"
                    )
                holder[identity] = db
                side.append(Source(db, name))
    # Catalogued databases agree on every patient's side. A folder of one's own may not.
    tested = {patient_of(*source, data, by_id=by_id) for source in sides[1]}
    shared = [source for source in sides[0] if patient_of(*source, data, by_id=by_id) in tested]
    return [source for source in sides[0] if source not in shared], sides[1] + shared


def assumptions(databases: Sequence[str], data: Path | None, *, by_id: bool = True) -> tuple[str, ...]:
    """A sentence for each folder that does not say whose all of its recordings are."""
    if not by_id:
        return ("This run was split before its patients were named. To keep them apart, train again",)
    folders = [database_folder(db, data) for db in databases]
    return tuple(say_whose(folder, assumed) for folder in folders if (assumed := assumed_patients(folder)))


def load_beats(
    recipe: Recipe,
    sources: Sequence[Source],
    data: Path | None,
    *,
    augmented: bool = False,
    materials: str = "",
) -> list[BeatSet]:
    """The beats of each record."""
    if not sources:
        raise InputError(
            "the databases hold no test record: add every fourth patient, or use --protocol intra"
        )
    title = "Augmenting records" if augmented and recipe.views else "Reading records"
    return [
        record_beats(recipe, db, name, data, augmented=augmented, materials=materials)
        for db, name in track(sources, title)
    ]
