"""Calls into the wfdb package, whose many kinds of failure become one clear error."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from edgeecg.errors import InputError


@contextmanager
def reading(path: Path, kind: str) -> Iterator[None]:
    """Report a failure inside the block as `path` being no readable `kind`."""
    try:
        yield
    except InputError:
        raise
    except FileNotFoundError as error:
        raise InputError(f"{error.filename or path} does not exist. Check the path.") from error
    except Exception as error:  # wfdb raises whatever its parsing happens to meet
        raise InputError(f"{path} is not a readable WFDB {kind} ({error}). Get a fresh copy.") from error


def read_header(record: Path) -> Any:
    """The wfdb header of a record, given by its path without an extension."""
    import wfdb

    with reading(record.with_name(f"{record.name}.hea"), "header"):
        return wfdb.rdheader(str(record.absolute()))
