"""Limits far above real use. A file past one is damaged or no ECG, and is refused before it costs time."""

from edgeecg.errors import InputError

MAX_ATC_BYTES = 64 << 20
MAX_CHANNELS = 1024
MAX_HEADER_BYTES = 4 << 20
MAX_JSON_BYTES = 128 << 20
MAX_LINE_BYTES = 32 << 20
MAX_SAMPLES_IN_MEMORY = 1 << 29

# Gaps cost a file no bytes, so they need a limit of their own: this many samples (six days at 130 Hz),
# or this many for each sample that is really there.
MAX_GAP_SAMPLES = 1 << 26
MAX_GAP_RATIO = 10


def check_channels(count: int) -> None:
    if count > MAX_CHANNELS:
        raise InputError(f"it has {count:,} channels, and the limit is {MAX_CHANNELS:,}")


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
