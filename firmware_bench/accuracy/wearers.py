"""The default model's false alarms beside its Holter and rhythm figures: part of the model card.

python firmware_bench/accuracy/wearers.py [MODEL.tflite]
"""

import argparse
import warnings
from collections.abc import Iterable, Iterator
from functools import reduce
from operator import add

import numpy as np
from calibration import calibration_errors
from people import People, long_stretches, made_up, onsets, partly_fibrillating, tested_people

import edgeecg
from edgeecg import Beats
from edgeecg.datasets import AnnotatedRecord
from edgeecg.datasets.annotations import within
from edgeecg.results.classes import beat_classes
from edgeecg.results.episodes import by_kind, total_s
from edgeecg.results.matching import match_beats, match_window
from edgeecg.runtime.model import Predictor, load_model
from edgeecg.scoring.ec57 import Tally, score_record
from edgeecg.scoring.episodes import ATRIAL_FLUTTER, marked_spans, score_episodes
from edgeecg.scoring.events import score_events

Figures = Iterator[tuple[str, float]]
Results = list[tuple[AnnotatedRecord, Beats]]
ECTOPIC = ("S", "V", "F")


def run(model: Predictor, records: Iterable[AnnotatedRecord]) -> Results:
    return [(record, edgeecg.classify(record.signal, record.fs, model=model)) for record in records]


def percent(flags: Iterable[object]) -> float:
    return 100 * float(np.mean(np.fromiter(flags, bool)))


def f1(true: np.ndarray, found: np.ndarray) -> float:
    return 200 * float(np.sum(true & found)) / max(1, true.sum() + found.sum())


def count_alarms(results: Results) -> dict[str, np.ndarray]:
    """For each record: beats, false ectopic beats, Q beats, false runs, and VT or VF episodes."""
    rows = []
    for record, beats in results:
        marked, found = match_beats(record.sample, beats.sample, match_window(record.fs))
        counted = ~within(beats.sample, record.ignored)
        false = counted & np.isin(beats.label, ECTOPIC)
        false[found] &= beat_classes(record.symbol, "ec57")[marked] == "N"
        events = score_events(record, beats)
        runs = [each for kind, each in events.items() if kind.endswith(" run")]
        false_runs = sum(each.reported - each.true for each in runs)
        ventricular = sum(episode.kind != "AF" for episode in beats.episodes)
        rows.append(
            (counted.sum(), false.sum(), np.sum(counted & (beats.label == "Q")), false_runs, ventricular)
        )
    return dict(zip(("beats", "false", "Q", "runs", "ventricular"), np.array(rows).T, strict=True))


def healthy(results: Results) -> Figures:
    counts, hours = count_alarms(results), sum(beats.duration_s for _, beats in results) / 3600
    yield "healthy: hours", hours
    yield "healthy: false ectopic beats an hour", counts["false"].sum() / hours
    yield "healthy: false runs", counts["runs"].sum()
    yield "healthy: Q beats, %", 100 * counts["Q"].sum() / counts["beats"].sum()
    yield "healthy: episodes of any kind", sum(len(beats.episodes) for _, beats in results)


def exercise(name: str, results: Results) -> Figures:
    counts = count_alarms(results)
    yield f"{name}: recordings", len(results)
    yield f"{name}: beats falsely ectopic, %", 100 * counts["false"].sum() / counts["beats"].sum()
    yield f"{name}: recordings given a false run", int(np.count_nonzero(counts["runs"]))
    yield f"{name}: Q beats, %", 100 * counts["Q"].sum() / counts["beats"].sum()
    yield f"{name}: episodes of any kind", sum(len(beats.episodes) for _, beats in results)


def handheld(model: Predictor, people: People) -> Figures:
    results = [edgeecg.classify(strip.signal, strip.fs, model=model) for strip in people.strips]
    label = np.array([strip.label for strip in people.strips])
    ectopic = np.array([np.isin(beats.label, ECTOPIC).any() for beats in results])
    unreadable = np.array([beats.summary().readable_s < beats.duration_s / 2 for beats in results])
    unjudged = np.array([beats.rhythm_status != "judged" for beats in results])
    in_af = np.array([total_s(by_kind(beats.episodes)["AF"]) > beats.duration_s / 2 for beats in results])
    ventricular = np.array([any(each.kind != "AF" for each in beats.episodes) for beats in results])
    yield "strips: normal ones with an ectopic label, %", percent(ectopic[label == "N"])
    yield "strips: other ones with an ectopic label, %", percent(ectopic[label == "O"])
    yield "strips: usable ones mostly unreadable, %", percent(unreadable[label != "~"])
    yield "strips: usable ones whose rhythm is not judged, %", percent(unjudged[label != "~"])
    yield "strips: noisy ones whose rhythm is not judged, %", percent(unjudged[label == "~"])
    usable = [beats.label for beats, each in zip(results, label, strict=True) if each != "~"]
    yield "strips: Q beats in usable ones, %", percent(np.concatenate(usable) == "Q")
    yield "strips: AF F1", f1(label == "A", in_af)
    yield "strips: AF Se", percent(in_af[label == "A"])
    yield "strips: normal ones called AF, %", percent(in_af[label == "N"])
    yield "strips: normal and AF ones with VT or VF, %", percent(ventricular[np.isin(label, ("N", "A"))])


def noisy_strip_score(records: list[AnnotatedRecord]) -> float:
    """CPSC 2019's: 1 for a strip wholly right, 0.7 with one false beat, 0.3 with one missed, or else 0."""
    scores = []
    for record in records:
        edge, found = 0.5 * record.fs, edgeecg.detect(record.signal, record.fs)
        pairs = match_beats(record.sample, found, int(0.075 * record.fs))
        missed, false = (
            np.count_nonzero(np.abs(np.delete(side, paired) - record.length / 2) < record.length / 2 - edge)
            for side, paired in zip((record.sample, found), pairs, strict=True)
        )
        scores.append({(0, 0): 1.0, (0, 1): 0.7, (1, 0): 0.3}.get((int(missed), int(false)), 0.0))
    return float(np.mean(scores))


def holter(name: str, results: Results) -> Figures:
    tally: Tally = reduce(add, (score_record(record, beats.sample, beats.label) for record, beats in results))
    yield f"{name}: QRS Se", tally.qrs.sensitivity or 0
    yield f"{name}: QRS +P", tally.qrs.positive_predictivity or 0
    yield f"{name}: V F1", tally.veb.f1 or 0
    yield f"{name}: S F1", tally.sveb.f1 or 0
    if (error := calibration_errors(results).get("labelled S")) is not None:
        yield f"{name}: S calibration error, %", error
    yield f"{name}: Q beats, %", percent(np.concatenate([beats.label for _, beats in results]) == "Q")


def af_time(name: str, results: Results) -> Figures:
    time = reduce(add, (score_episodes(record, beats.episodes, ["AF"])[1] for record, beats in results))
    flutter_s = sum(np.diff(marked_spans(record, [ATRIAL_FLUTTER])).sum() for record, _ in results)
    other_s = sum(beats.duration_s for _, beats in results) - flutter_s - time.reference
    yield f"{name}: AF time found, %", 100 * time.found / time.reference
    yield f"{name}: other time left alone, %", 100 - 100 * (time.reported - time.true) / other_s


def partial_af(results: Results) -> Figures:
    true = np.array([len(marked_spans(record, ["AFIB"])) > 0 for record, _ in results])
    found = np.array([bool(by_kind(beats.episodes)["AF"]) for _, beats in results])
    yield "synthetic strips, partly AF: F1", f1(true, found)


def af_delay(model: Predictor, records: list[AnnotatedRecord]) -> Figures:
    """From the onset until a stream, pushed a second at a time, first holds an episode that reaches it."""
    delays_s = []
    for record in records:
        onset_s, second = marked_spans(record, ["AFIB"])[0, 0], round(record.fs)
        monitor, delay_s = edgeecg.Monitor(record.fs, model=model), np.inf
        for stop in range(second, record.length, second):
            monitor.push(record.signal[stop - second : stop])
            if any(kind == "AF" and end_s > onset_s for kind, _, end_s in monitor.episodes):
                delay_s = stop / record.fs - onset_s
                break
        delays_s.append(delay_s)
    yield "synthetic onsets of AF: reported within 30 s, %", percent(np.less_equal(delays_s, 30))
    yield "synthetic onsets of AF: median delay, s", float(np.median(delays_s))


def measure(model: Predictor, people: People) -> dict[str, float]:
    """Every figure, by name. `synthetic` signals are real or made-up timings in these people's beats."""
    results = {db: run(model, records) for db, records in people.holters.items()}
    stressed = [each for each in results["qtdb"] if each[0].id.startswith("qtdb/sel3")]
    exercising = run(model, people.runners) + stressed
    figures = [*healthy(results["nsrdb"]), *(exercise("exercise", exercising) if exercising else ())]
    figures += exercise("synthetic exercise", run(model, made_up(people, "exercise", 60, 120)))
    figures += handheld(model, people)
    if people.noisy_strips:
        figures.append(("cpsc2019: score", noisy_strip_score(people.noisy_strips)))
    for db in ("mitdb", "svdb", "qtdb"):
        figures += holter(db, results[db])
    if people.test:
        figures += holter(
            "mitdb without 232", [each for each in results["mitdb"] if each[0].id != "mitdb/232"]
        )
    if any(name == "AFIB" for record in people.holters["mitdb"] for *_, name in record.rhythms):
        figures += af_time("mitdb", results["mitdb"])
    figures += af_time("synthetic ltafdb", run(model, long_stretches(people)))
    if people.test:
        figures += af_delay(model, onsets(people))
    return dict([*figures, *partial_af(run(model, partly_fibrillating(people)))])


def print_figures(columns: dict[str, dict[str, float]]) -> None:
    names = dict.fromkeys(name for figures in columns.values() for name in figures)
    print("| | " + " | ".join(columns) + " |\n| --- |" + " --- |" * len(columns))
    for name in names:
        cells = (f"{figures[name]:.4g}" if name in figures else "" for figures in columns.values())
        print(f"| {name} | " + " | ".join(cells) + " |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("model", nargs="?", help="a .tflite file; by default, the bundled model")
    model = load_model(parser.parse_args().model)
    print_figures({"test people": measure(model, tested_people(model.info))})


if __name__ == "__main__":
    warnings.simplefilter("ignore", edgeecg.InputWarning)
    main()
