"""Names for results, such that no recording's overwrite another's, in this run or a later one."""

import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import chain, count
from pathlib import Path

from edgeecg.batch.receipts import Receipt, has_same_content, identity, receipts_in, state_of
from edgeecg.io.containers import plain_name
from edgeecg.io.formats import locate
from edgeecg.io.provenance import places_of


def plain_stem(path: Path) -> str:
    return Path(plain_name(locate(path).name)).stem


def unique_stems(paths: Sequence[Path], out: Path | None, wanted: Sequence[str] = ()) -> list[str]:
    """Each file's stem, or `STEM-2` and so on where that is taken. A file keeps the one it had in `out`."""
    earlier = receipts_in(out) if out else {}
    stem_of = earlier_stems(paths, out, earlier) if out else {}
    # Some file systems do not tell the cases apart.
    taken = {stem.casefold() for stem in earlier}
    plain = wanted or list(map(plain_stem, paths))
    in_use = taken | {stem.casefold() for stem in plain}
    numbers: dict[str, count[int]] = {}
    stems = []
    for path, stem in zip(paths, plain, strict=True):
        if (source := identity(path)) not in stem_of:
            # `a-rec2` is also what the second recording in a file `a` is called.
            part = re.fullmatch(r"(.*)-rec\d+", stem.casefold())
            own = [] if part and part[1] in in_use else [stem]
            numbered = (f"{stem}-{number}" for number in numbers.setdefault(stem, count(2)))
            free = (name for name in numbered if name.casefold() not in in_use)
            stem_of[source] = next(name for name in chain(own, free) if name.casefold() not in taken)
            taken.add(stem_of[source].casefold())
        stems.append(stem_of[source])
    return stems


def earlier_stems(paths: Sequence[Path], out: Path, receipts: dict[str, Receipt]) -> dict[str, str]:
    """By identity, the stems of the files that have results in `out`, even if either has been moved."""
    places = {stem: places_of(out, receipt) for stem, receipt in receipts.items()}
    unnamed, stem_of = dict.fromkeys(map(identity, paths)), {}
    for rank in range(2):  # the place as seen from the results comes first
        for stem, known in list(places.items()):
            if len(known) > rank and (source := str(known[rank])) in unnamed:
                stem_of[source] = stem
                del unnamed[source], places[stem]
    by_size: dict[int, list[str]] = {}
    for stem in places:
        with suppress(LookupError, TypeError):  # a damaged receipt
            by_size.setdefault(receipts[stem]["files"][0][0], []).append(stem)
    for source in unnamed if places else ():
        path = Path(source)
        alike = by_size.get(path.stat().st_size, []) if path.is_file() else []
        if moved := next((each for each in alike if _was_moved(path, out, receipts[each])), None):
            stem_of[source] = moved
            alike.remove(moved)
    return stem_of


def _was_moved(path: Path, out: Path, receipt: Receipt) -> bool:
    """Or copied. A copy under another name is a recording of its own."""
    places = places_of(out, receipt)
    same_name = any(place.name == path.name for place in places)
    if "digest" in receipt:
        return (same_name or not any(map(Path.exists, places))) and has_same_content(path, receipt)
    # Sizes alone say little: all ten-second records of one device have the same.
    if not (same_name and has_same_content(path, receipt)):
        return False
    return path.parent == out.resolve() or state_of(path)["files"] == receipt["files"]
