"""Opening a reference and a file to score against it, each as WFDB annotations or as a table of beats."""

from functools import partial
from pathlib import Path
from typing import NamedTuple

from edgeecg.datasets.annotations import Annotations, read_annotations
from edgeecg.datasets.catalogue import Labels, origin_of
from edgeecg.datasets.folders import find_record, record_id
from edgeecg.datasets.placing import place_beats, share_on_beats
from edgeecg.datasets.reading import record_header
from edgeecg.datasets.records import load_with_table
from edgeecg.datasets.tables import find_table, recording_stem, table_stem
from edgeecg.errors import InputError
from edgeecg.io.beat_table import is_beat_table, read_beat_table
from edgeecg.io.wfdb_header import header_of
from edgeecg.scoring.ec57 import read_pair, read_reference


class Pair(NamedTuple):
    record: Path  # without an extension
    truth: Annotations
    test: Annotations
    classed: bool  # whether the reference's beats have classes that mean something


def open_pair(record: Path, test: Path, reference: str, data: Path | None) -> Pair:
    """`record` is a WFDB record, a recording beside its table of beats, or that table itself."""
    is_table = test.suffix.lower() == ".csv"
    if table := _reference_table(record, reference):
        if test.exists() and table.samefile(test):
            raise InputError(f"{test} is the reference itself. Score another file against it.")
        path = table.with_name(table_stem(table))
        truth, length = load_with_table(path.parent, path.name, table)
        lead, fs = truth[0], truth[0].fs
        if is_table:
            on_beats = partial(share_on_beats, signal=lead.signal, fs=fs)
            return Pair(path, lead, place_beats(read_beat_table(test), fs, length, on_beats), True)
        return Pair(path, lead, read_annotations(test, fs, length), True)
    path = find_record(record, data)
    if is_table:
        marks = read_reference(path, record_header(path), reference)
        marked = place_beats(read_beat_table(test), marks.fs, marks.length, lambda _: 0.0)
    else:
        marks, marked = read_pair(path, test, reference)
    return Pair(
        path, marks, marked, origin_of(record_id(path.parent, path.name)).labels is not Labels.POSITIONS
    )


def _reference_table(record: Path, extension: str) -> Path | None:
    """None where the reference is a WFDB annotation file."""
    if is_beat_table(record):
        return record.absolute()
    header = header_of(record) or header_of(record.parent / record.stem)
    if header and (extension != "atr" or header.with_suffix(".atr").exists()):
        return None
    stem = recording_stem(header or record) if header or record.is_file() else record.name
    table = find_table(record.absolute().parent / stem)
    if table is None and record.is_file() and not header:
        raise InputError(f"{record} has no {stem}.beats.csv beside it. Give the corrected table as RECORD.")
    return table
