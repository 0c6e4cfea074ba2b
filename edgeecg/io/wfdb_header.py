"""WFDB header files.

The wfdb package is not used for reading: it imports pandas, which is slow on a small board, and it rejects
headers over the way that a date is written. The tests hold this reader to the values that wfdb gives.
"""

import re
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path, PureWindowsPath

from edgeecg.errors import InputError
from edgeecg.io.dates import parse_start
from edgeecg.io.limits import MAX_HEADER_BYTES, check_channels
from edgeecg.io.recording import File
from edgeecg.io.text.decoding import decoded

_NUMBER = r"[-+]?(?:\d{1,20}\.?\d{0,20}|\.\d{1,20})(?:[eE][-+]?\d{1,2})?"
_RECORD_LINE = re.compile(
    rf"\S+?(?:/(?P<segments>\d{{1,9}}))?\s+(?P<signals>\d{{1,9}})"
    rf"(?:\s+(?P<rate>{_NUMBER})(?:/\S+)?(?:\s+(?P<frames>\d{{1,18}})(?P<start>\s.*)?)?)?"
)
_SIGNAL_LINE = re.compile(
    r"(?P<file>\S+)\s+(?P<format>\d{1,3})(?:x(?P<per_frame>[1-9]\d{0,3}))?"
    r"(?::(?P<skew>\d{1,9}))?(?:\+(?P<offset>\d{1,12}))?"
    rf"(?:\s+(?P<gain>{_NUMBER})(?:\((?P<baseline>-?\d{{1,10}})\))?(?:/(?P<unit>\S*))?"
    r"(?:\s+\d+(?:\s+(?P<zero>-?\d{1,10})(?:\s+(?P<first>-?\d{1,10})"
    r"(?:\s+-?\d+(?:\s+\d+(?:\s+(?P<name>.*))?)?)?)?)?)?)?"
)
_SEGMENT_LINE = re.compile(r"(?P<name>\S+)\s+(?P<frames>\d{1,18})")

# What the format prescribes for a field that is left out.
_DEFAULT_GAIN = 200.0
_DEFAULT_RATE = 250.0


@dataclass(frozen=True)
class Signal:
    file: str
    format: int
    per_frame: int  # samples of this signal in each frame
    skew: int  # frames by which it lags the others in its file
    offset: int  # bytes before the first sample
    gain: float  # counts per unit
    baseline: int
    first: int  # the value that a difference format starts from
    unit: str
    name: str


@dataclass(frozen=True)
class Header:
    path: File
    frame_rate: float
    frames: int | None  # None: as many as the signal file holds
    signals: tuple[Signal, ...]
    segments: tuple[tuple[str, int], ...]  # of a multi-segment record: each one's name and frames
    start: datetime | None = None

    @property
    def fastest_rate(self) -> float:
        """In Hz, that of the signal with the most samples a frame."""
        return self.frame_rate * max((signal.per_frame for signal in self.signals), default=1)

    def samples_at(self, fs: float) -> int | None:
        """The record's length in samples of that rate, if the header gives one."""
        return round(self.frames * fs / self.frame_rate) if self.frames else None

    def beside(self, name: str) -> File:
        """The file of that name which the header refers to."""
        # A header may still name the folder that it was written in. Only its own folder is looked in.
        own = PureWindowsPath(name).name
        if (
            "\0" in name
            or ".." in PureWindowsPath(name).parts
            or not own
            or (own != name and not self.path.with_name(own).is_file())
        ):
            raise InputError(f"{self.path.name} refers to a file outside its folder")
        if not (path := self.path.with_name(own)).is_file():
            raise InputError(f"{name} is missing. It belongs beside {self.path.name}")
        return path


def read_header(path: File) -> Header:
    if path.stat().st_size > MAX_HEADER_BYTES:
        raise InputError(f"{path.name} is over {MAX_HEADER_BYTES >> 20} MB, too long for a WFDB header")
    lines = _content_lines(path.read_bytes())
    if not lines:
        raise InputError(f"{path.name} has no record line, so it is no WFDB header")
    record = _parse(_RECORD_LINE, lines[0], path)
    check_channels(int(record["signals"]))
    # Above signal lines, `export/100` is record 100 in a folder, and not one of 100 segments.
    segments = record["segments"] if all(len(line.split()) < 3 for _, line in lines[1:2]) else None
    count = int(segments or record["signals"])
    if len(lines) <= count:
        raise InputError(f"{path.name} is cut short: {count} lines should follow the first")
    pattern = _SEGMENT_LINE if segments else _SIGNAL_LINE
    parts = [_parse(pattern, line, path) for line in lines[1 : count + 1]]
    return Header(
        path,
        frame_rate=float(record["rate"] or _DEFAULT_RATE),
        frames=int(record["frames"] or 0) or None,
        signals=() if segments else tuple(map(_signal, parts)),
        segments=tuple((part["name"], int(part["frames"])) for part in parts) if segments else (),
        start=parse_start(record["start"] or "", day_first=True),
    )


def header_of(path: Path) -> Path | None:
    """The header of the record that `path` names: as `100`, as `100.hea`, or by a signal file, `100.dat`."""
    if path.suffix.lower() == ".hea":
        return path if path.is_file() else None
    if not path.is_file():
        return next(filter(Path.is_file, [Path(f"{path}.hea"), Path(f"{path}.HEA")]), None)
    # The signal files of record `a` may also be called `a_1.dat` and `a_2.dat`.
    for stem in dict.fromkeys([path.stem, path.stem.rpartition("_")[0]]):
        for header in filter(Path.is_file, [path.parent / f"{stem}.hea", path.parent / f"{stem}.HEA"]):
            with header.open("rb") as file:
                lines = _content_lines(file.read(MAX_HEADER_BYTES))
            if any(PureWindowsPath(line.split()[0]).name == path.name for _, line in lines[1:]):
                return header
    return None


def _content_lines(content: bytes) -> list[tuple[int, str]]:
    """The numbered lines that are not comments. Comments may name the patient, and go no further."""
    lines = enumerate(map(str.strip, decoded(content).splitlines()), 1)
    return [(number, line) for number, line in lines if line and not line.startswith("#")]


def _parse(pattern: re.Pattern[str], line: tuple[int, str], path: File) -> re.Match[str]:
    number, text = line
    if match := pattern.fullmatch(text):
        return match
    raise InputError(f"line {number} of {path.name} is not a valid line of a WFDB header")


def _signal(fields: re.Match[str]) -> Signal:
    zero = int(fields["zero"] or 0)
    return Signal(
        file=fields["file"],
        format=int(fields["format"]),
        per_frame=int(fields["per_frame"] or 1),
        skew=int(fields["skew"] or 0),
        offset=int(fields["offset"] or 0),
        gain=float(fields["gain"] or 0) or _DEFAULT_GAIN,
        baseline=int(fields["baseline"] or zero),
        first=int(fields["first"] or zero),
        unit=fields["unit"] or "mV",
        name=fields["name"] or "",
    )
