"""Keeping a table that a person has corrected, when its recording is labelled again."""

import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any

from edgeecg.io.beat_table import TABLE_SUFFIX
from edgeecg.io.provenance import is_as_written, table_digest
from edgeecg.io.recording import warn
from edgeecg.io.writers import FINDINGS_SUFFIX, RR_SUFFIX

# The results that people edit. A strap's own export may also have the last one's name.
EDITABLE_SUFFIXES = (TABLE_SUFFIX, FINDINGS_SUFFIX, RR_SUFFIX)


@contextmanager
def corrections_kept(
    table: Path, receipt: dict[str, Any], tell: Callable[[str], None] = warn
) -> Iterator[None]:
    """The block may replace `table`. Unless `receipt` shows that we wrote it, a copy stays beside it."""
    if not (table.name.endswith(EDITABLE_SUFFIXES) and table.is_file()) or is_as_written(table, receipt):
        yield
        return
    names = (table.with_suffix(f".edited{f'-{number}' * (number > 1)}{table.suffix}") for number in count(1))
    copy = next(name for name in names if not name.exists())
    shutil.copy2(table, copy)
    try:
        yield
    finally:
        # The same labels again, as after a run that was cut short, or else the table was not replaced.
        if table_digest(table) == table_digest(copy):
            copy.unlink()
        else:
            tell(f"{table.name} had been edited, so the edited table is kept as {copy.name}")
