"""The records and flags that a run was started with, which resuming and exporting it must keep to."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from edgeecg.base.beats import BeatSet
from edgeecg.datasets.patients import TRAINING_SIDES, patient_of_id
from edgeecg.errors import InputError

_MOST_NAMED = 3


class RunRecords(NamedTuple):
    train: list[str]
    validation: list[str]
    timing: list[str]
    """The records whose beat times, but no signal, went into the training beats."""
    flags: tuple[str, ...]
    view: tuple[str, ...] = ()
    """The records that the frozen view of the wearer learned from."""

    def draws_on(self, db: str) -> bool:
        return any(record.startswith(f"{db}/") for record in self.train)

    def without(self, databases: Iterable[str]) -> "RunRecords":
        prefixes = tuple(f"{db}/" for db in databases)
        return self._replace(train=[record for record in self.train if not record.startswith(prefixes)])

    def among(self, train: BeatSet) -> BeatSet:
        """Only the beats of its training records."""
        kept = [record for record in train.records() if _listed_as(record) in self.train]
        return train.take(np.isin(train.record, kept))


def listed_records(beats: BeatSet) -> list[str]:
    """One entry stands for all of a database's strips, since thousands would not fit in a model's file."""
    return sorted(set(map(_listed_as, beats.records())))


def _listed_as(record: str) -> str:
    return TRAINING_SIDES.get(record.partition("/")[0], record)


def already_learned(records: Iterable[str], trained_on: Iterable[str]) -> list[str]:
    """Those of `records` whose patient is behind any of `trained_on`."""
    known = set(map(patient_of_id, trained_on))
    return [record for record in records if patient_of_id(record) in known]


def check_records(stored: Iterable[str], found: Iterable[str], *, more_allowed: bool = False) -> None:
    """Refuse to go on with other records than a run had."""
    missing, new = sorted({*stored} - {*found}), [] if more_allowed else sorted({*found} - {*stored})
    if changed := missing or new:
        named = ", ".join(changed[:_MOST_NAMED]) + " and others" * (len(changed) > _MOST_NAMED)
        raise InputError(
            f"the databases no longer hold the records that the run was trained on "
            f"({'missing' if missing else 'new'}: {named}): point --data at the same copy, or train again"
        )
