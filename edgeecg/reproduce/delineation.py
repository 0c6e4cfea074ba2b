"""How far the delineator's P onsets and T offsets lie from those that LUDB's cardiologists marked."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from edgeecg.datasets import database_folder, list_records, load_record
from edgeecg.dsp.tape import Tape
from edgeecg.frontends.base import BeatContext, Inputs
from edgeecg.frontends.focal import FocalFrontEnd
from edgeecg.io.wfdb_annotations import decode_marks
from edgeecg.runtime.stream import extract_beats

_EDGES = ("P onset", "T offset")


@dataclass
class _Edges(FocalFrontEnd):
    """`focal`'s front end, giving the edges of each beat in seconds from R in place of the beat."""

    @property
    def shapes(self) -> dict[str, tuple[int, ...]]:
        return dict.fromkeys(_EDGES, ())

    def extract(self, tape: Tape, beats: BeatContext) -> Inputs:
        _, waves = self.delineated(tape, beats)
        return {
            name: (edge / self.rate_hz).astype(np.float32)
            for name, edge in zip(_EDGES, (waves.p_onset, waves.t_offset), strict=True)
        }


def delineation_errors(
    data: Path | None, names: Sequence[str] = (), lead: str = "ii"
) -> dict[str, dict[str, float]]:
    """For each edge, the number of marked waves, and our error in ms, which is positive when late."""
    errors: dict[str, list[float]] = {edge: [] for edge in _EDGES}
    for name in names or list_records("ludb", data):
        record = load_record("ludb", name, data, lead)
        ours = extract_beats(record.signal, record.fs, _Edges(), record.sample).inputs
        for edge, r_peak, marked in _marked_edges(database_folder("ludb", data) / name, lead):
            for beat in np.flatnonzero(record.sample == r_peak):
                errors[edge].append(1000 * (ours[edge][beat] - (marked - r_peak) / record.fs))
    return {
        edge: {
            "waves": len(values),
            "mean_ms": float(np.mean(values)),
            "sd_ms": float(np.std(values)),
            "median_absolute_ms": float(np.median(np.abs(values))),
        }
        for edge, values in errors.items()
    }


def _marked_edges(record: Path, lead: str) -> Iterator[tuple[str, int, int]]:
    """The edge's name, its beat's R peak, and its sample. LUDB marks a wave as "(", its peak, and ")"."""
    marks = decode_marks(record.with_suffix(f".{lead}").read_bytes())
    text = "".join(marks.symbol)
    for found in re.finditer(r"(?=\(p\)\(N)", text):
        yield "P onset", marks.tick[found.start() + 4], marks.tick[found.start()]
    for found in re.finditer(r"(?=N\)\(t\))", text):
        yield "T offset", marks.tick[found.start()], marks.tick[found.start() + 4]
