"""The JSON file that describes a BIDS physiological recording."""

import json
import re
from pathlib import Path
from typing import Any

from edgeecg.errors import InputError
from edgeecg.io.limits import MAX_HEADER_BYTES
from edgeecg.io.recording import File


def sidecars_of(path: File) -> list[File]:
    """The JSON files that apply to a `.tsv` or `.tsv.gz` file, the most general first."""
    if not (named := re.fullmatch(r"(.+)\.tsv(\.gz)?", path.name, re.I)):
        return []
    own = path.with_name(f"{named[1]}.json")
    found = [own] if own.is_file() else []
    # One further up the data set, such as task-rest_physio.json, applies if the name has all of its parts.
    on_disk = own.absolute() if isinstance(own, Path) and named[1].endswith("_physio") else None
    for folder in on_disk.parents[:4] if on_disk else ():
        for other in sorted(folder.glob("*physio.json")):
            if other != on_disk and set(other.stem.split("_")) <= set(named[1].split("_")):
                found.insert(0, other)
        if not folder.name.startswith(("sub-", "ses-")) and not folder.parent.name.startswith(
            ("sub-", "ses-")
        ):
            break
    return found


def read_sidecar(path: File) -> dict[str, Any]:
    """What they say, or nothing unless that includes the rate and the columns."""
    settings: dict[str, Any] = {}
    for file in sidecars_of(path):
        if file.stat().st_size <= MAX_HEADER_BYTES:
            try:
                settings |= json.loads(file.read_bytes())
            except (ValueError, TypeError, RecursionError):
                if "_physio" in file.name:
                    raise InputError(f"{file.name}, which describes it, is not a valid JSON object") from None
    return settings if {"SamplingFrequency", "Columns"} <= settings.keys() else {}
