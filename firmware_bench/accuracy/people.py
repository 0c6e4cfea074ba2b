"""Who the default model is measured on: the test people, or those that one fold of training left out."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import starmap
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from edgeecg.datasets import (
    AnnotatedRecord,
    Diagnosis,
    Strip,
    database_folder,
    list_records,
    load_record,
    load_strip,
    seen_records,
    split_records,
)
from edgeecg.io import read
from edgeecg.io.formats import open_sources
from edgeecg.runtime.metadata import ModelInfo
from edgeecg.synthesis.beat_templates import BeatTemplates, templates_of
from edgeecg.synthesis.noise import add_hiss
from edgeecg.synthesis.real_timing import real_timing
from edgeecg.synthesis.render_ecg import render_ecg
from edgeecg.synthesis.rhythm_timings import Timing, made_up_timing

HOLTERS = ("mitdb", "svdb", "qtdb", "nsrdb")
STRIP_S = 30
#: All that the diagnosis of a calm clinical strip may hold.
CALM = {Diagnosis.SINUS, Diagnosis.FIRST_DEGREE_BLOCK}


@dataclass(frozen=True)
class People:
    holters: dict[str, list[AnnotatedRecord]]
    strips: list[Strip]
    test: bool
    """Whether timings come from test patients. The folds share the training patients' timings."""
    runners: list[AnnotatedRecord] = field(default_factory=list)
    noisy_strips: list[AnnotatedRecord] = field(default_factory=list)

    def donors(self, rng: np.random.Generator) -> list[BeatTemplates]:
        """None is a patient with marked AF, whose steadiest beats may have no P wave to lend."""
        everyone = (record for side in self.holters.values() for record in side)
        records = (record for record in everyone if all(name != "AFIB" for *_, name in record.rhythms))
        return [donor for record in records if (donor := templates_of(record, rng))]


def tested_people(info: ModelInfo) -> People:
    """Every database's test side, and all healthy people whom the model has not seen. Fails on a leak."""
    names = {db: split_records(db)[1] for db in (*HOLTERS, "cinc2017")}
    names["nsrdb"] += sorted({*split_records("nsrdb")[0]} - {*seen_records(info.trained_on, "nsrdb")})
    for db, tested in names.items():
        if seen := set(tested) & set(seen_records(info.trained_on, db)):
            raise SystemExit(f"the model was trained on test records of {db}: {' '.join(sorted(seen))}")
    holters = {db: [load_record(db, name) for name in names[db]] for db in HOLTERS}
    return People(holters, [*map(load_strip, names["cinc2017"])], True, [*runners()], [*_noisy_strips()])


def fold_people(info: ModelInfo, strips: list[str]) -> People:
    """The training patients that this model did not see, and the strips of those names."""
    holters = {}
    for db in HOLTERS:
        seen = seen_records(info.trained_on, db)
        holters[db] = [load_record(db, name) for name in split_records(db)[0] if name not in seen]
    return People(holters, [*map(load_strip, strips)], False)


def signal_of(header: Path) -> tuple[np.ndarray, float]:
    """The first lead, whatever it looks like."""
    source = open_sources(header, lead="1")[0]
    return np.concatenate(list(source.blocks())), source.fs


def healthy_recordings() -> list[tuple[np.ndarray, float]]:
    """Everyone in nsrdb, the runners and the stress tests, each with its rate."""
    names = [("nsrdb", name) for name in list_records("nsrdb")]
    names += [("qtdb", name) for name in list_records("qtdb") if name.startswith("sel3")]
    return [(record.signal, record.fs) for record in (*starmap(load_record, names), *runners())]


def normal_record(name: str, signal: np.ndarray, fs: float, peaks: ArrayLike = ()) -> AnnotatedRecord:
    """A signal whose beats are all taken to be normal, whether or not their `peaks` are marked."""
    sample, symbol = np.asarray(peaks, np.int64), np.full(np.size(peaks), "N")
    return AnnotatedRecord(fs, len(signal), sample, symbol, id=name, signal=signal, lead="", leads=("",))


def runners() -> Iterator[AnnotatedRecord]:
    for header in sorted(database_folder("running").glob("*.hea")):
        recording = read(header)
        yield normal_record(f"running/{header.stem}", recording.signal, recording.fs)


def _noisy_strips() -> Iterator[AnnotatedRecord]:
    with np.load(database_folder("cpsc2019") / "strips.npz") as stored:
        signals, peaks, fs = stored["signal"], stored["peaks"].astype(np.int64), float(stored["fs"])
    for number, signal in enumerate(signals):
        yield normal_record(f"cpsc2019/{number}", signal.astype(float), fs, peaks[peaks[:, 0] == number, 1])


def _rendered(timings: list[Timing], people: People, rng: np.random.Generator) -> list[AnnotatedRecord]:
    donors = people.donors(rng)
    return [add_hiss(render_ecg(each, donors[rng.integers(len(donors))], rng), rng) for each in timings]


def made_up(people: People, scene: str, count: int, seconds: float) -> list[AnnotatedRecord]:
    """These people's beats in a made-up rhythm."""
    rng = np.random.default_rng(0)
    return _rendered([made_up_timing(rng, seconds, scene) for _ in range(count)], people, rng)


def long_stretches(people: People, count: int = 300, seconds: float = 1800) -> list[AnnotatedRecord]:
    """Half hours of ltafdb's real timing, from anywhere in the day, in these people's beats."""
    rng = np.random.default_rng(0)
    drawn = (
        real_timing(rng, seconds, None, db="ltafdb", anchor="any", test=people.test) for _ in range(count)
    )
    return _rendered([*filter(None, drawn)], people, rng)


def onsets(people: People, count: int = 60) -> list[AnnotatedRecord]:
    """Real timings in which AF begins after 20 s and lasts a minute or more, in these people's beats."""
    rng = np.random.default_rng(0)
    timings: list[Timing] = []
    while len(timings) < count:
        timing = real_timing(rng, 180, None, db="ltafdb", anchor="change", test=people.test)
        if timing and timing.fibrillating[-1] and np.count_nonzero(np.diff(timing.fibrillating)) == 1:
            onset_s = timing.time_s[timing.fibrillating][0]
            timings += [timing] * bool(20 < onset_s < timing.time_s[-1] - 60)
    return _rendered(timings, people, rng)


def partly_fibrillating(people: People, count: int = 200) -> list[AnnotatedRecord]:
    """`count` strips of which AF fills 25 to 80%, and three times as many look-alikes."""
    rng = np.random.default_rng(0)

    def drawn(anchor: str, least: float, most: float) -> Timing:
        while True:
            timing = real_timing(rng, STRIP_S, None, db="ltafdb", anchor=anchor, test=people.test)
            if timing and timing.time_s[-1] > STRIP_S - 3:
                share = np.diff(timing.time_s) @ timing.fibrillating[1:] / timing.time_s[-1]
                if least <= share <= most:
                    return timing

    timings = [drawn("change", 0.25, 0.8) for _ in range(count)] + [
        drawn("S", 0, 0) for _ in range(2 * count)
    ]
    timings += [made_up_timing(rng, STRIP_S, ("breathing", "block")[number % 2]) for number in range(count)]
    return _rendered(timings, people, rng)
