"""Names for results, such that no input's overwrite another's."""

from collections.abc import Iterable
from itertools import count
from pathlib import Path

from edgeecg.io.formats import locate


def unique_stems(paths: Iterable[Path]) -> list[str]:
    """Each file's stem, or `STEM-2` and so on for those whose stem is taken."""
    stems, taken = [], set()
    for path in paths:
        stem = locate(path).stem
        names = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
        # Some file systems do not tell the cases apart.
        stems.append(next(name for name in names if name.casefold() not in taken))
        taken.add(stems[-1].casefold())
    return stems
