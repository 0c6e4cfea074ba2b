"""The `run.json` of a run of the rhythm network. Nothing here loads TensorFlow."""

import json
from dataclasses import asdict, dataclass, fields, replace
from pathlib import Path
from typing import Any

from edgeecg.errors import InputError
from edgeecg.files import written_whole
from edgeecg.training.run_folders import PLAN, RHYTHM_RUN

#: What `edgeecg train --model` calls it.
RHYTHM_MODEL = "rhythm"
FORMAT_VERSION = 1


@dataclass(frozen=True)
class RhythmSettings:
    #: The healthy people of nsrdb are all left out, so that false alarms can be counted on every one of them.
    databases: tuple[str, ...] = ("ptbxl", "chapman", "cinc2017", "mitdb", "svdb", "qtdb")
    epochs: int = 16
    seed: int = 0
    data: Path | None = None


def choose_rhythm_settings(given: dict[str, Any], base: RhythmSettings | None = None) -> RhythmSettings:
    """`given` holds the choices of `edgeecg train` that the user made."""
    if unknown := sorted(given.keys() - {field.name for field in fields(RhythmSettings)}):
        raise InputError(
            f"the rhythm network has no choice of {', '.join(unknown)}: "
            "it takes --db, --epochs, --seed and --data"
        )
    chosen = replace(base or RhythmSettings(), **given)
    return replace(chosen, databases=tuple(map(str, chosen.databases)))


def is_rhythm_run(folder: Path) -> bool:
    try:
        return RHYTHM_RUN in json.loads((folder / PLAN).read_bytes())
    except (OSError, ValueError, TypeError):
        return False


def write_plan(folder: Path, settings: RhythmSettings, trained_on: list[str]) -> None:
    stored = asdict(settings) | {"data": settings.data and str(settings.data.absolute())}
    plan = {"format_version": FORMAT_VERSION, "settings": stored, "trained_on": trained_on}
    with written_whole(folder / PLAN) as scratch:
        scratch.write_text(json.dumps({RHYTHM_RUN: plan}, indent=1) + "\n")


def read_plan(folder: Path) -> tuple[RhythmSettings, list[str]]:
    """Its settings, and the records that it draws on."""
    try:
        plan = json.loads((folder / PLAN).read_bytes())[RHYTHM_RUN]
        newer, stored = plan["format_version"] > FORMAT_VERSION, plan["settings"]
        if not newer:
            data = stored["data"] and Path(stored["data"])
            return RhythmSettings(**stored | {"databases": tuple(stored["databases"]), "data": data}), plan[
                "trained_on"
            ]
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{folder / PLAN} is damaged: restore it, or train again") from error
    raise InputError(f"{folder / PLAN} was written by a newer edgeecg: upgrade edgeecg")
