"""Writing results into a folder where other files may have their names. Only edgeecg's own are replaced."""

import os
import re
from collections.abc import Callable
from itertools import count
from pathlib import Path

from edgeecg.batch.receipts import Receipt
from edgeecg.files import set_aside, written_whole
from edgeecg.io.beat_table import TABLE_SUFFIX
from edgeecg.io.provenance import table_digest
from edgeecg.io.writers import FINDINGS_SUFFIX, RR_SUFFIX

ANNOTATIONS_SUFFIX, PAGE_SUFFIX, SUMMARY_SUFFIX = ".edge", ".html", ".summary.csv"
# The results that people edit.
_EDITABLE = (TABLE_SUFFIX, FINDINGS_SUFFIX, RR_SUFFIX, SUMMARY_SUFFIX)
# How each kind starts, for results whose receipt is lost.
_STARTS = {
    FINDINGS_SUFFIX: rb"kind,start_s,end_s,beats,rate_bpm,duration_s,start_time,end_time,description",
    ANNOTATIONS_SUFFIX: rb".{4}## time resolution: .{0,30}Model-labelled",
    PAGE_SUFFIX: rb'\s*<!doctype html>\n<html lang="en">\n<head>\n.*: heartbeat report</title>',
    SUMMARY_SUFFIX: rb"file,results,lead,fs,duration_s,unreadable_s,beats,",
}
INDEX_START = rb'\s*<!doctype html>\n<html lang="en">\n<head>\n.*: recordings</title>'


class ResultsFolder:
    """`written` holds the digest of each file as edgeecg last wrote it, or None if that is not known."""

    def __init__(self, path: Path, written: dict[str, str | None], tell: Callable[[str], None]) -> None:
        self.path, self.written, self.tell = path, written, tell

    def is_as_written(self, file: Path) -> bool:
        return file.is_file() and self.written.get(file.name) == table_digest(file)

    def place_for(self, stem: str, suffix: str, start: bytes = b"") -> Path:
        """`STEM.SUFFIX`, or `STEM.edgeecg.SUFFIX` if that is somebody else's file."""
        endings = ("" if not n else ".edgeecg" + f"-{n}" * (n > 1) for n in count())
        files = (self.path / f"{stem}{ending}{suffix}" for ending in endings)
        return next(each for each in files if self._may_replace(each, start or _STARTS.get(suffix, b"")))

    def recognise_intervals(self, stem: str) -> None:
        """Without a receipt, only the annotations beside them tell our RR intervals from a strap's export."""
        if (
            self.place_for(stem, ANNOTATIONS_SUFFIX).exists()
            and not (self.path / f"{stem}.edgeecg{RR_SUFFIX}").exists()
        ):
            self.written.setdefault(stem + RR_SUFFIX, None)

    def write(self, stem: str, suffix: str, write: Callable[[Path], object], start: bytes = b"") -> str:
        """Write a result, and return its name. If a person has edited the one before, that is set aside."""
        usual = self.path / (stem + suffix)
        file = usual if suffix == TABLE_SUFFIX else self.place_for(stem, suffix, start)
        try:
            with written_whole(file) as scratch:
                write(scratch)
                digest = table_digest(scratch)
                if file.is_file() and self._was_edited(file, digest):
                    kept = set_aside(file, "edited")
                    self.tell(f"{file.name} had been edited, so the edited file is kept as {kept.name}")
        except OSError as error:
            raise OSError(error.errno, error.strerror or str(error), str(file)) from None
        if file != usual:
            self.tell(f"{usual.name} is not edgeecg's, so it is left alone. The result is {file.name}")
        self.written[file.name] = digest
        return file.name

    def _may_replace(self, file: Path, start: bytes) -> bool:
        if not file.is_file():
            return not os.path.lexists(file)
        if self.is_as_written(file) or (file.name in self.written and file.name.endswith(_EDITABLE)):
            return True
        if file.name.endswith(ANNOTATIONS_SUFFIX) and self.written.get(file.name, "") is None:
            return True  # the first release's receipts have no digests, and its annotations no comment
        with file.open("rb") as content:
            return bool(start and re.match(start, content.read(4096), re.S))

    def _was_edited(self, file: Path, new_digest: str) -> bool:
        known = self.written.get(file.name)
        in_doubt = known is not None or file.name.endswith((TABLE_SUFFIX, FINDINGS_SUFFIX, RR_SUFFIX))
        return in_doubt and table_digest(file) not in (known, new_digest)


def written_by(receipt: Receipt, path: Path) -> dict[str, str | None]:
    """What the receipt at `path` knows of its files, whichever release issued it."""
    if "written" in receipt:
        return dict(receipt["written"])
    written = dict.fromkeys(receipt.get("outcome", {}).get("written", ())) | (receipt.get("tables") or {})
    # The oldest hold no digests, but a file that has been edited is newer than its receipt.
    for name, digest in written.items():
        file = path.parents[1] / name
        if not digest and file.is_file() and file.stat().st_mtime_ns <= path.stat().st_mtime_ns:
            written[name] = table_digest(file)
    return written
