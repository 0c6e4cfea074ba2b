"""What a recipe's views draw on besides the record: real beat times, and recorded noise."""

import hashlib
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from edgeecg.base.recipe import Recipe
from edgeecg.datasets import database_folder, record_id
from edgeecg.synthesis import noise, real_timing


class Materials(NamedTuple):
    timings: tuple[str, ...] = ()
    """The records whose beat times are at hand."""
    version: str = ""
    """Changes whenever the files do, so that prepared beats are made again."""


def gather_materials(recipe: Recipe, data: Path | None) -> Materials:
    return materials_of(recipe.timings, recipe.recorded_noise, data)


def materials_of(timed: Iterable[str], recorded_noise: bool, data: Path | None) -> Materials:
    """Look for them afresh, and warn of each database that is missing. `timed` are those of beat times."""
    real_timing.forget_days()
    noise.recorded_noise.cache_clear()
    timings, digest = [], hashlib.sha256()
    for db in timed:
        if names := real_timing.day_names(db, data)[0]:
            timings += [record_id(db, name, data) for name in names]
            for file in sorted(database_folder(db, data).iterdir()):
                if file.stem in names and file.suffix != ".dat":
                    digest.update(file.name.encode() + file.read_bytes())
    if recorded_noise:
        for samples, _ in noise.recorded_noise(data).values():
            digest.update(samples.tobytes())
    return Materials(tuple(timings), digest.hexdigest())
