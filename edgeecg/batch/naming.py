"""Names for results, such that no recording's overwrite another's, in this run or a later one."""

import re
from collections.abc import Sequence
from itertools import chain, count
from pathlib import Path

from edgeecg.batch.receipts import identity, owners
from edgeecg.io.containers import plain_name
from edgeecg.io.formats import locate


def unique_stems(paths: Sequence[Path], out: Path | None) -> list[str]:
    """Each file's stem, or `STEM-2` and so on where that is taken. A file keeps the one it had in `out`."""
    earlier = owners(out) if out else {}
    stem_of = {source: stem for stem, source in earlier.items()}
    # Some file systems do not tell the cases apart.
    taken = {stem.casefold() for stem in earlier}
    plain = [Path(plain_name(locate(path).name)).stem for path in paths]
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
