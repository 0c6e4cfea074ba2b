"""Loading a record's leads with their reference beats, its annotations alone, and recorded noise."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from edgeecg.datasets.annotations import END_OF_TIME, Annotations, read_annotations
from edgeecg.datasets.catalogue import NOISE_KINDS, Labels, origin_of
from edgeecg.datasets.folders import Location, database_folder, layout_of, record_id
from edgeecg.datasets.reading import record_header
from edgeecg.datasets.signals import RecordSignals
from edgeecg.errors import InputError
from edgeecg.io.leads import Channel
from edgeecg.results.matching import match_window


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
    """Load the lead of that name, by default the one that `classify` would choose."""
    signals = RecordSignals(_annotated_path(db, name, data))
    return _load_lead(signals, signals.choose(lead))


def load_leads(db: Location, name: str, data: Location | None = None) -> list[AnnotatedRecord]:
    """The first-choice lead, then the record's other annotated ECG leads of the same rate."""
    signals = RecordSignals(_annotated_path(db, name, data))
    first = signals.choose()
    others = [each for each in signals.companions(first) if _beats_file(signals.path, each.name).exists()]
    return [_load_lead(signals, channel) for channel in (first, *others)]


def load_timing(db: Location, name: str, data: Location | None = None) -> Annotations:
    """All of a record's beats and rhythms, however little of its signal is there."""
    path = _annotated_path(db, name, data)
    header = record_header(path)
    marked = _read_marked(path, header.fastest_rate, None)
    return marked.cut_to(max(marked.length, header.samples_at(marked.fs) or 0))


def load_noise(kind: str, half: str, data: Location | None = None) -> tuple[np.ndarray, float]:
    """Two channels of recorded noise in mV, and their rate. The halves keep test noise unseen."""
    if kind not in NOISE_KINDS:
        raise InputError(f"There is no noise '{kind}'. Choose from {', '.join(NOISE_KINDS)}.")
    if half not in ("train", "test"):
        raise InputError(f"There is no half '{half}'. Choose train or test.")
    signals = RecordSignals(database_folder("nstdb", data) / kind)
    channels, rates = zip(*map(signals.millivolts, signals.channels), strict=True)
    noise = np.column_stack(channels)
    middle = len(noise) // 2
    return (noise[:middle] if half == "train" else noise[middle:]), rates[0]


def _annotated_path(db: Location, name: str, data: Location | None) -> Path:
    folder = database_folder(db, data)
    if folder.name == "nstdb" and name in NOISE_KINDS:
        raise InputError(f"nstdb/{name} holds noise and no beats. Choose a record such as 118e24.")
    if layout_of(folder).labels is Labels.STRIPS:
        raise InputError(f"{folder.name} {Labels.STRIPS.value}. Read it with load_strips.")
    return folder / name


def _load_lead(signals: RecordSignals, channel: Channel) -> AnnotatedRecord:
    path = signals.path
    signal, fs = signals.millivolts(channel)
    beats = _read_marked(path, fs, len(signal), channel.name).cut_to(len(signal))
    return AnnotatedRecord(
        **vars(beats),
        id=record_id(path.parent, path.name),
        signal=signal,
        lead=channel.title,
        leads=signals.names,
    )


def _beats_file(record: Path, lead: str | None) -> Path:
    layout = layout_of(record.parent)
    extension = lead if lead and layout.annotated_by_lead else layout.annotators[0]
    return record.with_name(f"{record.name}.{extension}")


def _read_marked(record: Path, fs: float, length: int | None, lead: str | None = None) -> Annotations:
    """A record's annotations, with what is known of how its database was marked."""
    layout, origin = layout_of(record.parent), origin_of(record_id(record.parent, record.name))
    beats = read_annotations(_beats_file(record, lead), fs, length, longest_pause_s=origin.longest_pause_s)
    if layout.rhythm_annotator:
        rhythms = read_annotations(record.with_name(f"{record.name}.{layout.rhythm_annotator}"), fs, length)
        beats = replace(beats, rhythms=rhythms.rhythms)
    if layout.annotated_by_lead and len(beats.sample):
        first, last, margin = int(beats.sample[0]), int(beats.sample[-1]), match_window(fs)
        beats = replace(beats, ignored=((0, first - margin), (last + margin, END_OF_TIME)))
    return beats
