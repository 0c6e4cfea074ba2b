"""Measure how VT and VF are found, and how often falsely. docs/rhythms.md has the rules.

python firmware_bench/accuracy/ventricular.py [--model FILE | --folds 4]

By default it measures the judge of the signal alone, on the test patients. `--model` adds the VT that the
labels show. `--folds` fits the judge anew without each training patient.
"""

import argparse
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import partial

import numpy as np

import edgeecg
from edgeecg.datasets import AnnotatedRecord, Strip, load_noise, load_record, load_strips, split_records
from edgeecg.datasets.catalogue import NOISE_KINDS
from edgeecg.datasets.folders import database_folder
from edgeecg.datasets.patients import patient_of_id
from edgeecg.dsp.conditioning import Conditioner
from edgeecg.dsp.gaps import GapBridge
from edgeecg.results.episodes import Episode, episodes_of
from edgeecg.rhythms.tracker import findings_of
from edgeecg.rhythms.ventricular import VERDICT_LEAD_S, VentricularJudge
from edgeecg.rhythms.ventricular_network import Network
from edgeecg.runtime.model import Model, load_model

ARRESTS, HOLTERS = ("cudb", "vfdb"), ("mitdb", "svdb", "qtdb", "nsrdb")
SHORTEST_S = IN_TIME_S = 10.0
# From a signal, its rate and its record's id, to each VT or VF episode and the time at which it was reported.
Finder = Callable[[np.ndarray, float, str], list[tuple[Episode, float]]]


def judge_alone(
    network_for: Callable[[str], Network | None], signal: np.ndarray, fs: float, name: str
) -> list[tuple[Episode, float]]:
    bridge = GapBridge(fs, 5)
    conditioner = Conditioner(bridge.tape, 5)
    bridge.push(np.ascontiguousarray(signal, np.float64))
    bridge.hold(round(fs))
    conditioner.advance()
    verdicts = VentricularJudge(conditioner.tape, network_for(name), raw=bridge.tape).advance(
        len(signal) / fs
    )
    if not verdicts:
        return []
    first_said_s = {each.start_s: each.at_s + VERDICT_LEAD_S for each in reversed(verdicts)}
    episodes = episodes_of(findings_of([], [], fs=fs, duration_s=len(signal) / fs, verdicts=verdicts))
    return [
        (each, first_said_s[max(start for start in first_said_s if start <= each.start_s)])
        for each in episodes
    ]


def whole_chain(model: Model, signal: np.ndarray, fs: float, name: str) -> list[tuple[Episode, float]]:
    """A stream is timed, in chunks of 0.1 s, only where there is something to time."""
    with warnings.catch_warnings(action="ignore", category=edgeecg.InputWarning):
        episodes = [each for each in edgeecg.classify(signal, fs, model=model).episodes if each.kind != "AF"]
    opened_s: dict[float, float] = {}
    if episodes and name.startswith(ARRESTS):
        chunk = round(0.1 * fs)
        monitor = edgeecg.Monitor(fs, model=model)
        for stop in range(chunk, len(signal) + chunk, chunk):
            monitor.push(signal[stop - chunk : stop])
            for episode in monitor.episodes[-1:]:
                if episode.kind != "AF":
                    opened_s.setdefault(episode.start_s, stop / fs)
    return [(each, opened_s.get(each.start_s, len(signal) / fs)) for each in episodes]


def cross_validated(folds: int) -> Callable[[str], Network]:
    """From a training record's id to a network that never met its patient. Noise is in every fold."""
    from edgeecg.training.ventricular import Examples, draw_examples, fit_network, training_side

    leads, strips = training_side()
    patients = sorted({patient_of_id(lead.id) for lead in leads} | {strip.id for strip in strips})
    fold_of = {patient: place % folds for place, patient in enumerate(patients)}
    examples = draw_examples(leads, strips)
    sources, rows = np.unique(examples.source, return_inverse=True)
    fold = np.array([fold_of[patient_of_id(source)] if source else -1 for source in sources])[rows]
    networks = [fit_network(Examples(*(each[fold != held] for each in examples))) for held in range(folds)]
    return lambda name: networks[fold_of[patient_of_id(name)]]


def score_records(db: str, records: Iterable[AnnotatedRecord], find: Finder) -> Iterator[str]:
    tally: Counter[str] = Counter()
    delays_s, hours, notes = [], 0.0, []
    for record in records:
        found, hours = find(record.signal, record.fs, record.id), hours + record.length / record.fs / 3600
        marked = [
            Episode(name, first / record.fs, last / record.fs)
            for first, last, name in record.rhythms
            if name in ("VT", "VFL", "VF")
        ]
        for truth in (each for each in marked if each.duration_s >= SHORTEST_S):
            matches = [(episode, at_s) for episode, at_s in found if _overlap(episode, truth)]
            tally.update(marked=1, found=int(bool(matches)), marked_vf=int(truth.kind == "VF"))
            if not matches:
                notes.append(f"missed {truth.kind} in {record.id} at {truth.start_s:.0f} s")
            elif truth.kind == "VF":
                delays_s.append(max(0, matches[0][1] - truth.start_s))
                tally["as_vf"] += any(
                    each.kind == "VF" and at_s <= truth.start_s + IN_TIME_S for each, at_s in matches
                )
        unmarked = [each for each, _ in found if not any(_overlap(each, truth) for truth in marked)]
        tally["false"] += len(unmarked)
        if unmarked:
            notes.append(f"{len(unmarked)} unmarked in {record.id}, from {unmarked[0].start_s:.0f} s")
    yield f"{db}, {hours:.1f} h: {tally['found']} of {tally['marked']} found; {tally['false']} unmarked"
    if delays_s:
        in_time = sum(delay <= IN_TIME_S for delay in delays_s)
        yield (
            f"    of {tally['marked_vf']} VF, {in_time} reported within "
            f"{IN_TIME_S:.0f} s, {tally['as_vf']} of them as VF; median delay {np.median(delays_s):.1f} s"
        )
    yield from (f"    {note}" for note in notes)


def _overlap(one: Episode, other: Episode) -> bool:
    return one.start_s < other.end_s and other.start_s < one.end_s


def score_strips(strips: Iterable[Strip], find: Finder) -> str:
    outcomes = Counter((strip.label, bool(find(strip.signal, strip.fs, strip.id))) for strip in strips)
    shares = (
        f"{label} {outcomes[label, True]} of {outcomes[label, True] + outcomes[label, False]}"
        for label in "NAO~"
    )
    return f"cinc2017, strips with an episode: {', '.join(shares)}"


def score_motion(find: Finder) -> Iterator[str]:
    runs = [edgeecg.read(path) for path in sorted(database_folder("running").glob("*.hea"))]
    yield f"running, {len(runs)} people: {sum(len(find(run.signal, run.fs, '')) for run in runs)} episodes"
    for kind in NOISE_KINDS:
        noise, fs = load_noise(kind, "test")
        yield f"nstdb's {kind} alone: {sum(len(find(channel, fs, '')) for channel in noise.T)} episodes"


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure how VT and VF are found, and how often falsely.")
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument(
        "--model", nargs="?", const="", help="the whole chain, by default with the bundled model"
    )
    choice.add_argument("--folds", type=int, choices=range(2, 11), metavar="N", help="cross-validate")
    options = parser.parse_args()
    side = "train" if options.folds else "test"
    find: Finder
    if options.model is None:
        find = partial(judge_alone, cross_validated(options.folds) if options.folds else lambda _: None)
    else:
        model = load_model(options.model or None)
        if not model.info.reads_rhythm:
            parser.error("this model has no rhythm output: leave --model out to measure the judge alone")
        find = partial(whole_chain, model)
    for db in (*ARRESTS, *HOLTERS):
        records = (load_record(db, name) for name in split_records(db)[side == "test"])
        print(*score_records(db, records, find), sep="\n")
    print(score_strips(load_strips(side), find))
    if side == "test":
        print(*score_motion(find), sep="\n")


if __name__ == "__main__":
    main()
