"""Reading the receipts that `classify --out` leaves beside its results. `batch/receipts.py` writes them."""

import hashlib
import json
import os
from pathlib import Path
from typing import Any

RECEIPTS_FOLDER = ".finished"


def receipt_path(out: Path, stem: str) -> Path:
    return out / RECEIPTS_FOLDER / f"{stem}.json"


def load_receipt(path: Path) -> dict[str, Any]:
    """What it says, or nothing if it is absent or damaged."""
    try:
        return dict(json.loads(path.read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def places_of(out: Path, receipt: dict[str, Any]) -> list[Path]:
    """Where the receipt's recording may be: as seen from the results in `out`, and where it was."""
    known = (receipt.get(key) for key in ("relative", "source"))
    return [Path(os.path.normpath(out.resolve() / place)) for place in known if isinstance(place, str)]


def table_digest(table: Path) -> str:
    with table.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def is_as_written(table: Path, receipt: dict[str, Any]) -> bool:
    """Whether the receipt shows that this table holds a model's labels, which nobody has changed."""
    digests = receipt.get("tables")
    return isinstance(digests, dict) and digests.get(table.name) == table_digest(table)
