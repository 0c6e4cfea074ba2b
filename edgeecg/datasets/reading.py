"""Opening a database's files with the readers of `io`, so that a failure names the file."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from edgeecg.errors import InputError, describe_os_error
from edgeecg.io.recording import Request
from edgeecg.io.wfdb_header import Header, read_header


@contextmanager
def reading(path: Path, kind: str) -> Iterator[None]:
    """Report a failure inside the block as `path` being no readable `kind`."""
    try:
        yield
    except FileNotFoundError as error:
        raise InputError(f"{error.filename or path} does not exist. Check the path.") from error
    except OSError as error:
        raise InputError(f"{path} cannot be read: {describe_os_error(error, path)}.") from error
    except InputError as error:
        raise InputError(f"{path} is not a readable WFDB {kind}: {error}.") from error


def record_header(record: Path) -> Header:
    """The header of a record, given by its path without an extension."""
    with reading(record, "record"):
        header = read_header(record.with_name(f"{record.name}.hea"))
        Request(header.path).rate(header.frame_rate)  # refuses a rate that is not positive
    return header
