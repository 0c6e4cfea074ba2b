"""The numbers in `STEM-rec1` and so on. Each stays with its recording when a newer export shifts them."""

from collections.abc import Callable, Sequence
from itertools import count
from typing import NamedTuple

from edgeecg.batch.labelling import LabelledRecording
from edgeecg.batch.receipts import Receipt
from edgeecg.corrections.review import Fingerprint


class Slot(NamedTuple):
    """The recording that a stem's results are of."""

    number: int  # 0 for the stem alone
    fingerprint: Fingerprint | None  # None in an older receipt
    member: str
    start: str | None
    present: bool = True  # the file still holds it


def slots_in(receipt: Receipt) -> list[Slot]:
    if "recordings" in receipt:
        slots = (Slot(**each) for each in receipt["recordings"])
        return [
            slot._replace(fingerprint=slot.fingerprint and Fingerprint(*slot.fingerprint)) for slot in slots
        ]
    summaries = receipt.get("outcome", {}).get("summaries", [])
    return [
        Slot(each.get("recording", 0), None, each.get("member", ""), each.get("start")) for each in summaries
    ]


def numbered(recordings: Sequence[LabelledRecording], earlier: list[Slot], same_file: bool) -> list[Slot]:
    """A slot for each recording, in order, and then those of the recordings that are gone."""
    now = [
        Slot(
            each.position or 0, each.fingerprint, each.member, each.start.isoformat() if each.start else None
        )
        for each in recordings
    ]
    free, numbers = list(earlier), dict[int, int]()
    # From the surest sign that two are the same to the least.
    signs: list[Callable[[Slot, Slot], object]] = [
        lambda new, old: old.fingerprint and new.fingerprint and new.fingerprint.matches(old.fingerprint),
        lambda new, old: same_file and not old.fingerprint and new.number == old.number,
        lambda new, old: (new.member or new.start) and (new.member, new.start) == (old.member, old.start),
        lambda new, old: new.number == old.number == 0,
    ]
    for is_same in signs:
        for place, new in enumerate(now):
            if place not in numbers and (old := next((old for old in free if is_same(new, old)), None)):
                numbers[place] = old.number
                free.remove(old)
    unused = count(1 + max((slot.number for slot in earlier), default=0))
    for place, new in enumerate(now):
        if earlier:
            now[place] = new._replace(number=numbers[place] if place in numbers else next(unused))
    return now + [slot._replace(present=False) for slot in free]
