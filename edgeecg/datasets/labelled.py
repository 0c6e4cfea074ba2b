"""Loading a recording of any format with its table of beats, read and chosen as `classify` does."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from edgeecg.corrections.apply import REMOVED, SAME_BEAT_S, nearest_beats
from edgeecg.corrections.review import REVIEW_SUFFIX, load_review
from edgeecg.datasets.annotations import Annotations
from edgeecg.datasets.placing import check_on_beats, place_beats, share_on_beats
from edgeecg.datasets.tables import Labelled, is_unedited, table_stem
from edgeecg.errors import InputError, InputWarning, describe_os_error
from edgeecg.io.beat_table import BeatTable, read_beat_table
from edgeecg.io.formats import files_of, open_sources
from edgeecg.io.lead_quality import use_best_lead
from edgeecg.io.limits import MAX_SAMPLES_IN_MEMORY
from edgeecg.io.recording import Source, warn
from edgeecg.results.spans import inside, joined

# The signal is kept this far past the last row: no label depends on more, and a day may follow.
_KEPT_AFTER_S = 60


class _Start(NamedTuple):
    signal: np.ndarray
    length: int  # of the whole recording


def load_labelled(
    path: Path, recording: Labelled, *, all_leads: bool = False
) -> tuple[Annotations, list[tuple[str, np.ndarray]]]:
    """The beats of the table at `path`, and the name and samples of the lead, or of all at its rate.

    The samples are in mV if the file gives a unit. They may stop before the recording does.
    """
    table = read_beat_table(path)
    with _naming(recording.path):
        source = _source(recording, table)
        chosen, start = use_best_lead(source, partial(_read_start, table))
        leads = [(chosen.lead, start.signal)]
        for number in chosen.rivals if all_leads else ():
            with suppress(InputError):
                assert chosen.open_rival is not None
                other = chosen.open_rival(number)
                if other.fs == chosen.fs and (more := _read_start(table, other)).length == start.length:
                    leads.append((other.lead, more.signal))
    on_beats = partial(share_on_beats, signal=start.signal, fs=chosen.fs)
    beats = place_beats(table, chosen.fs, start.length, on_beats)
    check_on_beats(table, beats, start.signal)
    return _with_review(beats, path), leads


def _with_review(beats: Annotations, table: Path) -> Annotations:
    """With what a table cannot say, and any edits that the viewer had no time to write into it."""
    review = load_review(table.with_name(table_stem(table) + REVIEW_SUFFIX))
    corrections, sample, symbol = review.corrections(), beats.sample, beats.symbol
    if corrections.labels and is_unedited(table):
        said = dict(zip(sample.tolist(), symbol.tolist(), strict=True))
        edited = np.array(list(corrections.labels))
        meant = nearest_beats(sample, edited, SAME_BEAT_S * beats.fs)
        places = np.where(meant < 0, edited, sample[meant]).tolist()
        # Removals come first, so that a beat can be moved a little.
        said |= sorted(zip(places, corrections.labels.values(), strict=True), key=lambda each: each[1])
        kept = sorted((at, label) for at, label in said.items() if label != REMOVED)
        sample, symbol = np.array([at for at, _ in kept], np.int64), np.array([s for _, s in kept], "U1")
    marked = np.rint(joined(corrections.unreadable) * beats.fs).astype(np.int64)
    readable, ignored = ~inside(sample, marked), (*beats.ignored, *map(tuple, marked.tolist()))
    return replace(beats, sample=sample[readable], symbol=symbol[readable], ignored=tuple(sorted(ignored)))


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    """The readers speak of "it", which among many files says too little."""
    try:
        with warnings.catch_warnings(record=True, action="always", category=InputWarning) as caught:
            yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: {describe_os_error(error, path)}") from None
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        warn(f"{path}: {message}")


def _source(recording: Labelled, table: BeatTable) -> Source:
    try:
        sources = _sources(recording.path, recording.fs, recording.lead)
    except InputError as error:
        if recording.fs or "--fs" not in str(error):
            raise
        if table.implied_fs is None:
            raise InputError(
                f"the file holds no sampling rate. Keep both sample and time_s in {table.path.name}, "
                "or give it in a column fs of patients.csv"
            ) from None
        sources = _sources(recording.path, table.implied_fs, recording.lead)
    if recording.number is None and len(sources) > 1:
        raise InputError(
            f"it holds {len(sources)} recordings. Name the table of each as classify does: "
            "STEM-rec1.beats.csv and so on"
        )
    if (recording.number or 1) > len(sources):
        raise InputError(f"it has no recording {recording.number}, which {table.path.name} labels")
    return sources[(recording.number or 1) - 1]


def _sources(path: Path, fs: float | None, lead: str | None) -> list[Source]:
    state = tuple((status.st_size, status.st_mtime_ns) for status in map(Path.stat, files_of(path)))
    sources, messages = _opened(path, fs, lead, state)
    for message in messages:
        warn(message)
    return sources


# An archive may hold hundreds of recordings, and opening it opens them all.
@lru_cache(maxsize=1)
def _opened(path: Path, fs: float | None, lead: str | None, _state: object) -> tuple[list[Source], list[str]]:
    with warnings.catch_warnings(record=True, action="always", category=InputWarning) as caught:
        sources = open_sources(path, fs=fs, lead=lead)
    return sources, [str(warning.message) for warning in caught]


def _read_start(table: BeatTable, source: Source) -> _Start:
    places = np.concatenate([table.sample, table.time_s * source.fs])
    wanted = round(places[np.isfinite(places)].max(initial=0) + _KEPT_AFTER_S * source.fs)
    kept, length = [np.empty(0)], 0
    for block in source.blocks():
        if length < wanted:
            if length > MAX_SAMPLES_IN_MEMORY:
                raise InputError("its labelled part is too long to hold in memory. Cut it into several files")
            kept.append(block[: wanted - length] * (source.mv_per_unit or 1.0))
        length += len(block)
    if not length:
        raise InputError("it holds no samples")
    return _Start(np.concatenate(kept), length)
