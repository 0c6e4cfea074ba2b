"""Limits far above real use. A file past one is damaged or no ECG, and is refused before it costs time."""

from edgeecg.errors import InputError

MAX_ATC_BYTES = 64 << 20
MAX_BLOCKS = 1000
MAX_CHANNELS = 1024
MAX_HEADER_BYTES = 4 << 20
MAX_JSON_BYTES = 128 << 20
MAX_LINE_BYTES = 32 << 20
MAX_SAMPLES_IN_MEMORY = 1 << 29
MAX_VARIABLES = 10_000

# What is unpacked may come to this many bytes, or this many times its packed size, up to the most. Text
# shrinks about ten times, and a file made to fill the memory a thousand times.
UNPACKED_BYTES_ALLOWED = 128 << 20
MAX_UNPACKED_RATIO = 200
MAX_UNPACKED_BYTES = 32 << 30
MAX_INNER_ARCHIVE_BYTES = 256 << 20
MAX_MEMBERS = 100_000
MAX_NESTING = 3

# Gaps cost a file no bytes, so they need a limit of their own: this many samples (six days at 130 Hz),
# or this many for each sample that is really there.
MAX_GAP_SAMPLES = 1 << 26
MAX_GAP_RATIO = 10


class PastLimit(InputError):
    """Stops the reading of a whole archive, where another error passes over one file in it."""


class Unpacking:
    """Keeps count of all that one file on disk unpacks to, through every level."""

    def __init__(self, packed_bytes: int) -> None:
        self._packed_bytes, self._unpacked_bytes = packed_bytes, 0

    def add(self, size: int) -> None:
        self._unpacked_bytes += size
        check_unpacked(self._unpacked_bytes, self._packed_bytes)


def check_unpacked(size: int, packed_size: int) -> None:
    if size > min(MAX_UNPACKED_BYTES, max(UNPACKED_BYTES_ALLOWED, MAX_UNPACKED_RATIO * packed_size)):
        raise PastLimit(
            f"it unpacks to more than the limit, which is {UNPACKED_BYTES_ALLOWED >> 20} MB or "
            f"{MAX_UNPACKED_RATIO} times its own size, and {MAX_UNPACKED_BYTES >> 30} GB at most. "
            "If it is a real recording, unpack it first"
        )


def check_nesting(depth: int) -> None:
    if depth > MAX_NESTING:
        raise PastLimit(f"its archives are nested deeper than the limit of {MAX_NESTING}. Unpack it first")


def check_channels(count: int) -> None:
    if count > MAX_CHANNELS:
        raise InputError(f"it has {count:,} channels, and the limit is {MAX_CHANNELS:,}")


def check_size(size: int, most: int, kind: str, remedy: str) -> None:
    if size > most:
        raise InputError(f"it is over the limit of {most >> 20} MB for {kind}. {remedy}")


def check_count(count: int, most: int, things: str, remedy: str = "Split it") -> None:
    if count > most:
        raise InputError(f"it holds more {things} than the limit of {most:,}. {remedy}")


def check_variables(count: int) -> None:
    check_count(count, MAX_VARIABLES, "variables", "Save the ECG alone")


def check_gaps(missing: float, present: int, where: str = "") -> None:
    if missing > max(MAX_GAP_SAMPLES, MAX_GAP_RATIO * present):
        raise InputError(
            f"{where}its gaps come to {missing:.3g} samples, against {present:,} recorded. "
            "Split the file where the recording stopped"
        )


def check_claim(claimed: int, found: int, what: str) -> None:
    if claimed > found:
        raise InputError(
            f"the header promises {claimed:,} {what}, but there are only {found:,}. "
            "The file is cut short: copy it again, or correct the header"
        )
