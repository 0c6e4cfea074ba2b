"""Which of the files in a folder, on disk or in an archive, are recordings."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import TypeVar

from edgeecg.errors import InputError
from edgeecg.io.brainvision import files_beside
from edgeecg.io.packed import Packed
from edgeecg.io.recording import File
from edgeecg.io.sidecar import sidecars_of
from edgeecg.io.wfdb_record import record_files

_SUFFIXES = {".hea", ".dat", ".edf", ".bdf", ".rec", ".atc", ".npy", ".mat", ".csv", ".tsv", ".txt", ".log"}
_SUFFIXES |= {".zip", ".gz", ".tgz", ".tar", ".bz2", ".xz"}
_SUFFIXES |= {".xlsx", ".xlsm", ".npz", ".h5", ".hdf5", ".parquet", ".vhdr", ".xdf"}
# Hidden files, our own results and the copies that people correct, a database's notes,
# and what BIDS keeps beside a recording.
_NO_RECORDINGS = re.compile(
    r"(\.|~\$).*|.*\.(beats(\.edited(-\d+)?)?\.csv|(beats|findings|summary)(\.edited(-\d+)?)?\.(xlsx?|ods|numbers)|summary\.csv|edge|html|md)"
    r"|.*\.(findings(\.edited(-\d+)?)?\.csv|rr(\.edited(-\d+)?)?\.txt)"
    r"|patients\.(csv|xlsx)|(readme|licen[cs]e|sha256sums|records|annotators)(\..*)?"
    r"|(participants|.*_(events|scans|sessions|channels|electrodes))\.tsv|.*(\.nii|_stim\.tsv)\.gz",
    re.I,
)
_ECG_IN_JSON = re.compile(
    rb'(?i)"voltageMeasurements"|"[^"]{0,40}ecg[^"]{0,9}"[\s:\[{]+"(Timestamp|Samples)"'
    rb'|"[^"]{0,40}(ecg|ekg)[^"]{0,9}"\s*:\s*(\[\s*(-?[\d.e-]+\s*,\s*){20}|\{\s*"0")'
    rb'|("(ecg|ekg)"\s*:\s*-?\d[^}]{0,200}\}[^}]{0,200}?){20}'
)

SomeFile = TypeVar("SomeFile", bound=File)


def recordings_among(files: Sequence[SomeFile]) -> tuple[list[SomeFile], list[SomeFile]]:
    """The recordings, and the files of other kinds. A WFDB record counts once, however many files it has."""
    files = [file for file in files if not _NO_RECORDINGS.fullmatch(file.name)]
    headers = [file for file in files if file.suffix.lower() == ".hea"]
    parts = {part.name for header in headers for part in record_files(header)[1:] if part.name != header.name}
    parts |= {sidecar.name for file in files for sidecar in sidecars_of(file)}
    for header in (file for file in files if file.suffix.lower() == ".vhdr" and file.is_file()):
        parts |= {part.name for part in files_beside(header)} - {header.name}
    records = {header.stem for header in headers}
    found, others = [], []
    for file in (file for file in files if file.name not in parts):
        suffix = file.suffix.lower()
        if (suffix in _SUFFIXES and not (suffix == ".dat" and file.stem in records)) or _shows_an_ecg(file):
            found.append(file)
        elif file.stem not in records:  # else it is one of that record's annotation files
            others.append(file)
    return found, others


def _shows_an_ecg(file: File) -> bool:
    """JSON may hold anything, and .ecg is ISHNE's suffix but also that of some WFDB annotations."""
    if file.suffix.lower() in (".json", ".ecg") and (isinstance(file, Packed) or file.is_file()):
        with suppress(InputError, OSError), file.open("rb") as stream:
            start = stream.read(1 << 16)
            return bool(
                start.startswith(b"ISHNE1.0")
                or _ECG_IN_JSON.search(start)
                or file.name.startswith("HealthAutoExport")
            )
    return False
