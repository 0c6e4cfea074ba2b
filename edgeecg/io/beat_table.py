"""Reading a `STEM.beats.csv` back, after a person and a spreadsheet have had their way with it."""

import math
import re
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from edgeecg.errors import InputError
from edgeecg.io.sheets import Row, read_sheet
from edgeecg.results.classes import BEAT_SYMBOLS

TABLE_SUFFIX = ".beats.csv"
UNLABELLED = ""

_COLUMNS = {"label": "label", "sample": "sample", "times": "time_s", "timesec": "time_s", "time": "time"}
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:[.,]\d{2,3})*[.,]\d{3}")
_NUMBER = re.compile(r"([-+]?)(\d*)(?:[.,](\d*))?(?:e([-+]?\d{1,2}))?", re.IGNORECASE)
_CLOCK = re.compile(r"(?:(\d{1,4}):)?(\d{1,6}):([0-5]\d(?:[.,]\d*)?)")
_UNIT = re.compile(r"[(\[]?(?:s|secs?|seconds?|samples?)[)\]]?", re.IGNORECASE)
# In WFDB these are other beats than their capitals: r is ventricular and R is not, and the reverse for e.
_CASE_MATTERS = {"r", "e"}
#: A workbook comes first. `classify` writes none, so it is the one that a person has corrected.
TABLE_SUFFIXES = (".beats.xlsx", TABLE_SUFFIX)


@dataclass(frozen=True, eq=False)
class BeatTable:
    """The rows in the file's order. A place is NaN where its cell is empty, and infinite if unreadable."""

    path: Path
    line: np.ndarray
    sample: np.ndarray
    time_s: np.ndarray
    symbol: np.ndarray  # WFDB's beat symbols, or UNLABELLED
    time_step_s: float  # what most of the times are rounded to

    def fault(self, row: int | np.integer, complaint: str) -> InputError:
        return InputError(f"{self.path}, line {self.line[row]}: {complaint}")

    @property
    def implied_fs(self) -> float | None:
        """The rate in Hz at which its samples count, if its times show one."""
        both = np.isfinite(self.sample) & np.isfinite(self.time_s) & (self.time_s > 0) & (self.sample > 0)
        sample, time_s = self.sample[both], self.time_s[both]
        if not len(sample):
            return None
        late = time_s >= np.median(time_s)  # rounding matters least there
        fs = float(np.median(sample[late] / time_s[late]))
        slack_s = self.time_step_s + 1 / fs
        for rate in (round(fs), round(fs, 3)):
            if rate and np.mean(np.abs(sample / rate - time_s) <= slack_s) >= 0.9:
                return float(rate)
        return None


def is_beat_table(path: Path) -> bool:
    return path.name.lower().endswith(TABLE_SUFFIXES) and not path.name.startswith((".", "~$"))


def read_beat_table(path: Path) -> BeatTable:
    """A table with the columns `label`, and `time_s` or `sample`."""
    rows = read_sheet(path, _COLUMNS, _is_heading, "label, and time_s or sample")
    if not any(row.cells["time_s"] for row in rows):  # beside time_s, a column "time" is the time of day
        rows = [row._replace(cells=row.cells | {"time_s": row.cells["time"]}) for row in rows]
    rows = [row for row in rows if not row.above_heading or _is_beat(row)]
    if rows and _UNIT.fullmatch(rows[0].cells["time_s"] or rows[0].cells["sample"]):
        del rows[0]
    times = [_seconds(row.cells["time_s"]) for row in rows]
    steps = [step for time_s, step in times if math.isfinite(time_s)]
    table = BeatTable(
        path,
        line=np.array([row.line for row in rows], np.int64),
        sample=_samples([row.cells["sample"] for row in rows]),
        time_s=np.array([time_s for time_s, _ in times], np.float64),
        symbol=_symbols(path, rows),
        time_step_s=float(np.quantile(steps, 0.5, method="lower")) if steps else 0.0,
    )
    for row in np.flatnonzero(~np.isfinite(table.sample) & ~np.isfinite(table.time_s)):
        found = rows[row].cells["time_s"] or rows[row].cells["sample"]
        cause = f"{found[:30]!r} does not say where the beat is" if found else "the beat has no time"
        raise table.fault(row, f"{cause}. Give time_s in seconds, or sample with all of its digits")
    return table


def _is_heading(columns: Collection[str]) -> bool:
    return "label" in columns and len(columns) > 1


def _is_beat(row: Row) -> bool:
    has_place = any(row.cells[column][:1].isdigit() for column in ("sample", "time_s"))
    return has_place and 0 < len(row.cells["label"]) <= 3


def _symbols(path: Path, rows: list[Row]) -> np.ndarray:
    """Case is ignored, except where WFDB gives a small letter a meaning and the table keeps to WFDB."""
    labels = [row.cells["label"].strip("'") for row in rows]
    present = set(labels)
    meaning = {label: label if label in BEAT_SYMBOLS else label.upper() for label in present}
    # WFDB's n is very rare, and its f, a fusion with a paced beat, comes only among paced beats.
    meaning |= {"n": "N", "f": "f" if "/" in present and "n" not in present else "F", "?": "Q"}
    any_case = bool(present & set("nsvql"))
    for row, label in zip(rows, labels, strict=True):
        if label and meaning[label] not in BEAT_SYMBOLS:
            raise InputError(
                f"{path}, line {row.line}: {label[:30]!r} is no label. Use N, S, V, F or Q, or a WFDB beat "
                "symbol. Delete the row if it is no beat"
            )
        if any_case and label in _CASE_MATTERS:
            raise InputError(
                f"{path}, line {row.line}: {label!r} may stand for {label.upper()!r}, which is another kind "
                "of beat. Write its class: N, S or V"
            )
    return np.array([meaning[label] for label in labels], "U1")


def _number(cell: str) -> tuple[float, float]:
    """The value, and that of its last digit. The last point or comma is the decimal mark."""
    if not cell:
        return math.nan, 0
    cell = re.sub("[ '\N{RIGHT SINGLE QUOTATION MARK}]", "", cell)
    if "." in cell and "," in cell:
        cell = cell.replace(min(".,", key=cell.rfind), "")
    parts = _NUMBER.fullmatch(cell)
    if not parts or not (parts[2] or parts[3]):
        return math.inf, 0
    sign, whole, decimals, exponent = parts.groups("")
    return float(f"{sign}0{whole}.{decimals}e{exponent or 0}"), 10.0 ** (int(exponent or 0) - len(decimals))


def _seconds(cell: str) -> tuple[float, float]:
    if clock := _CLOCK.fullmatch(cell):
        seconds, step = _number(clock[3])
        return 3600 * int(clock[1] or 0) + 60 * int(clock[2]) + seconds, step
    return _number(cell.removesuffix("s"))


def _samples(cells: list[str]) -> np.ndarray:
    # 77.000 is 77 if every cell ends so, and otherwise has its thousands marked.
    has_decimals = all(re.search(r"[.,]000$", cell) for cell in cells if cell)
    samples = []
    for cell in cells:
        grouped = not has_decimals and _GROUPED.fullmatch(cell)
        sample, step = _number(re.sub("[.,]", "", cell) if grouped else cell)
        samples.append(sample if step <= 1 else math.inf)  # 1.23E+06 has lost its last digits
    return np.array(samples, np.float64)
