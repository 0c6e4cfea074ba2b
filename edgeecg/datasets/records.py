"""Loading a record's leads with their reference beats, its annotations alone, and recorded noise."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from edgeecg.datasets.annotations import END_OF_TIME, Annotations, read_annotations
from edgeecg.datasets.catalogue import NOISE_KINDS, Labels, origin_of
from edgeecg.datasets.folders import Location, database_folder, layout_of, record_id, table_of
from edgeecg.datasets.labelled import load_labelled
from edgeecg.datasets.patient_ids import listed_entry
from edgeecg.datasets.reading import record_header
from edgeecg.datasets.signals import RecordSignals
from edgeecg.datasets.tables import recording_of
from edgeecg.errors import InputError
from edgeecg.io.leads import Channel
from edgeecg.results.matching import match_window


@dataclass(frozen=True, eq=False, kw_only=True)
class AnnotatedRecord(Annotations):
    """One lead of a record, with the beats that were marked in it."""

    id: str  # such as "mitdb/101"
    signal: np.ndarray  # mV
    lead: str
    leads: tuple[str, ...]  # every lead that the record has, or with a table of beats, that was read


class LabelledLeads(NamedTuple):
    leads: list[AnnotatedRecord]
    whole_length: int  # of the recording, in samples


def load_record(
    db: Location, name: str, data: Location | None = None, lead: str | None = None
) -> AnnotatedRecord:
    """Load the lead of that name, by default the one that `classify` would choose."""
    folder = database_folder(db, data)
    if table := table_of(folder, name):
        return load_with_table(folder, name, table, lead).leads[0]
    signals = RecordSignals(_annotated_path(folder, name))
    return _load_lead(signals, signals.choose(lead))


def load_leads(db: Location, name: str, data: Location | None = None) -> list[AnnotatedRecord]:
    """The first-choice lead, then the record's other annotated ECG leads of the same rate."""
    folder = database_folder(db, data)
    if table := table_of(folder, name):
        return load_with_table(folder, name, table, all_leads=True).leads
    signals = RecordSignals(_annotated_path(folder, name))
    first = signals.choose()
    others = [each for each in signals.companions(first) if _beats_file(signals.path, each.name).exists()]
    return [_load_lead(signals, channel) for channel in (first, *others)]


def load_timing(db: Location, name: str, data: Location | None = None) -> Annotations:
    """All of a record's beats and rhythms, however little of its signal is there."""
    folder = database_folder(db, data)
    if table_of(folder, name):  # its rows are placed with the help of the signal
        return load_record(folder, name)
    path = _annotated_path(folder, name)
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


def load_with_table(
    folder: Path, name: str, table: Path, lead: str | None = None, *, all_leads: bool = False
) -> LabelledLeads:
    """A recording with the beats of `table`, up to a minute past the last of them."""
    recording = recording_of(table)
    entry = listed_entry(folder, name, recording.path)
    recording = recording._replace(fs=entry.fs or recording.fs, lead=lead or entry.lead or recording.lead)
    beats, leads = load_labelled(table, recording, all_leads=all_leads)
    kept, names = beats.cut_to(len(leads[0][1])), tuple(title for title, _ in leads)
    records = [
        AnnotatedRecord(**vars(kept), id=record_id(folder, name), signal=signal, lead=title, leads=names)
        for title, signal in leads
    ]
    return LabelledLeads(records, beats.length)


def _annotated_path(folder: Path, name: str) -> Path:
    layout = layout_of(folder)
    if layout.name == "nstdb" and name in NOISE_KINDS:
        raise InputError(f"nstdb/{name} holds noise and no beats. Choose a record such as 118e24.")
    if layout.labels.of_strips:
        reader = "load_strips" if layout.labels is Labels.STRIPS else "load_clinical_strip"
        raise InputError(f"{layout.name} {layout.labels.value}. Read it with {reader}.")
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
