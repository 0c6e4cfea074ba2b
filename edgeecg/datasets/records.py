"""Loading one lead of a record with its reference beats, and recorded noise."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from edgeecg.datasets.annotations import END_OF_TIME, Annotations, read_annotations
from edgeecg.datasets.folders import Location, database_folder, layout_of, record_id
from edgeecg.datasets.wfdb_files import reading
from edgeecg.errors import InputError
from edgeecg.results.matching import match_window

NOISE_KINDS = ("bw", "em", "ma")  # baseline wander, electrode motion, muscle artefact
_MILLIVOLTS = {"v": 1e3, "mv": 1.0, "uv": 1e-3}


@dataclass(frozen=True, eq=False, kw_only=True)
class AnnotatedRecord(Annotations):
    """One lead of a record, with the beats that the database's makers marked."""

    id: str  # such as "mitdb/101"
    signal: np.ndarray  # mV
    lead: str
    leads: tuple[str, ...]  # every lead that the record has


def load_record(
    db: Location, name: str, data: Location | None = None, lead: str | None = None
) -> AnnotatedRecord:
    """Load the lead of that name, by default the database's lead II, or else its first."""
    folder = database_folder(db, data)
    layout = layout_of(folder)
    if not layout.annotators:
        raise InputError(f"{layout.name} holds noise and no beats. Choose a database such as mitdb.")
    signals, fs, leads = _read_millivolts(folder / name)
    column = _lead_column(leads, lead, layout.leads, f"{folder.name}/{name}")
    annotator = leads[column] if layout.annotated_by_lead else layout.annotators[0]
    beats = read_annotations(folder / f"{name}.{annotator}", fs, len(signals))
    if layout.annotated_by_lead and len(beats.sample):
        first, last, margin = int(beats.sample[0]), int(beats.sample[-1]), match_window(fs)
        beats = replace(beats, ignored=((0, first - margin), (last + margin, END_OF_TIME)))
    return AnnotatedRecord(
        **vars(beats),
        id=record_id(folder, name),
        signal=np.ascontiguousarray(signals[:, column]),
        lead=leads[column],
        leads=leads,
    )


def load_noise(kind: str, half: str, data: Location | None = None) -> tuple[np.ndarray, float]:
    """Two channels of recorded noise in mV, and their rate. The halves keep test noise unseen."""
    if kind not in NOISE_KINDS:
        raise InputError(f"There is no noise '{kind}'. Choose from {', '.join(NOISE_KINDS)}.")
    if half not in ("train", "test"):
        raise InputError(f"There is no half '{half}'. Choose train or test.")
    signals, fs, _ = _read_millivolts(database_folder("nstdb", data) / kind)
    middle = len(signals) // 2
    return (signals[:middle] if half == "train" else signals[middle:]), fs


def _read_millivolts(path: Path) -> tuple[np.ndarray, float, tuple[str, ...]]:
    import wfdb

    with reading(path, "record"):
        record = wfdb.rdrecord(str(path.absolute()))
        signals = record.p_signal * [_MILLIVOLTS.get(str(unit).lower(), 1.0) for unit in record.units]
    return signals, float(record.fs), tuple(str(name) for name in record.sig_name)


def _lead_column(leads: tuple[str, ...], asked: str | None, preferred: tuple[str, ...], record: str) -> int:
    folded = [lead.casefold() for lead in leads]
    for wanted in (asked,) if asked else preferred:
        if wanted.casefold() in folded:
            return folded.index(wanted.casefold())
    if asked:
        raise InputError(f"{record} has no lead '{asked}'. Choose from {', '.join(leads)}.")
    return 0
