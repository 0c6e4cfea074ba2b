"""The records that a run's databases hold, and their beats."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from edgeecg.base.beats import BeatSet
from edgeecg.base.recipe import Recipe
from edgeecg.datasets import list_records, record_id, split_records
from edgeecg.errors import InputError
from edgeecg.fitting.progress import track
from edgeecg.training.prepare import record_beats


class Source(NamedTuple):
    db: str
    name: str


def record_sources(
    databases: Sequence[str], data: Path | None, *, paced: bool = False
) -> tuple[list[Source], list[Source]]:
    """Training and test records. MIT-BIH's paced ones are in neither, or with `paced`, in the first."""
    sides: tuple[list[Source], list[Source]] = ([], [])
    holder: dict[str, str] = {}
    for db in databases:
        train, test = split_records(db, data)
        if paced:
            train = [name for name in list_records(db, data) if name not in test]
        for side, names in zip(sides, (train, test), strict=True):
            for name in names:
                identity = record_id(db, name, data)
                if identity in holder:
                    raise InputError(
                        f"{holder[identity]} and {db} both hold {identity}: leave one out, or rename it"
                    )
                holder[identity] = db
                side.append(Source(db, name))
    return sides


def load_beats(
    recipe: Recipe, sources: Sequence[Source], data: Path | None, *, augmented: bool = False
) -> list[BeatSet]:
    """The beats of each record."""
    if not sources:
        raise InputError(
            "the databases hold no test record: add every fourth patient, or use --protocol intra"
        )
    title = "Augmenting records" if augmented and recipe.views else "Reading records"
    return [record_beats(recipe, db, name, data, augmented=augmented) for db, name in track(sources, title)]
