"""Time edgeecg beside other QRS detectors on DS2, in one run. docs/benchmarks.md has the rules.

pip install sleepecg neurokit2
python firmware_bench/speed/peers.py --peers sleepecg neurokit2 xqrs
"""

import argparse
import json
import sys
import time
from collections.abc import Callable, Sequence
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

import numpy as np

import edgeecg
from edgeecg.cli.common import print_blocks
from edgeecg.datasets import AnnotatedRecord, load_record, split_records
from edgeecg.files import written_whole
from edgeecg.runtime.benchmark import time_stream
from edgeecg.scoring.ec57 import Tally, score_record
from edgeecg.scoring.tables import as_percent, figures_table

FORMAT_VERSION = 1
Finder = Callable[[np.ndarray, float], np.ndarray]


def with_sleepecg(signal: np.ndarray, fs: float) -> np.ndarray:
    from sleepecg import detect_heartbeats

    return detect_heartbeats(signal, fs)


def with_neurokit2(signal: np.ndarray, fs: float) -> np.ndarray:
    from neurokit2 import ecg_clean, ecg_peaks

    return ecg_peaks(ecg_clean(signal, sampling_rate=fs), sampling_rate=fs)[1]["ECG_R_Peaks"]


def with_xqrs(signal: np.ndarray, fs: float) -> np.ndarray:
    from wfdb.processing import xqrs_detect

    return xqrs_detect(signal, fs, verbose=False)


def with_classify(signal: np.ndarray, fs: float) -> np.ndarray:
    return edgeecg.classify(signal, fs).sample


# name -> its package, and how it is called
PEERS: dict[str, tuple[str, Finder]] = {
    "sleepecg": ("sleepecg", with_sleepecg),
    "neurokit2": ("neurokit2", with_neurokit2),
    "xqrs": ("wfdb", with_xqrs),
}


def race(
    finders: dict[str, Finder], records: Sequence[AnnotatedRecord], rounds: int, start_s: float
) -> dict[str, dict[str, Any]]:
    """Each finder's time and QRS score. They take turns on each record, so a busy spell slows all alike."""
    for find in finders.values():
        find(records[0].signal[: round(60 * records[0].fs)], records[0].fs)
    seconds = {name: np.zeros((rounds, len(records))) for name in finders}
    tallies = dict.fromkeys(finders, Tally())
    for turn in range(rounds):
        print(f"Round {turn + 1} of {rounds}", file=sys.stderr)
        for place, record in enumerate(records):
            for name, find in finders.items():
                started = time.perf_counter()
                peaks = find(record.signal, record.fs)
                seconds[name][turn, place] = time.perf_counter() - started
                if turn == 0:
                    tallies[name] += score_record(record, peaks, ["N"] * len(peaks), start_s=start_s)
    return {
        name: {"seconds": float(np.median(seconds[name], axis=0).sum()), **tallies[name].qrs.to_dict()}
        for name in finders
    }


def stream_cost_us(records: Sequence[AnnotatedRecord]) -> float:
    """The mean cost of a beat, in microseconds, when `Monitor.push` gets 100 ms at a time."""
    time_stream(None, records[0].signal[: round(60 * records[0].fs)], records[0].fs)
    costs_s = [time_stream(None, record.signal, record.fs) for record in records]
    return 1e6 * float(np.concatenate(costs_s).mean())


def tenfold_time_ratio(record: AnnotatedRecord, rounds: int) -> float:
    """How many times longer `classify` takes on a record repeated ten times than on the record."""
    seconds = np.zeros((rounds, 2))
    signals = (record.signal, np.tile(record.signal, 10))
    for turn, place in np.ndindex(seconds.shape):
        started = time.perf_counter()
        edgeecg.classify(signals[place], record.fs)
        seconds[turn, place] = time.perf_counter() - started
    once, tenfold = np.median(seconds, axis=0)
    return float(tenfold / once)


def compare(
    peers: Sequence[str], records: Sequence[AnnotatedRecord], rounds: int, start_s: float
) -> dict[str, Any]:
    versions = {package: version(package) for package in ("edgeecg", *(PEERS[name][0] for name in peers))}
    finders: dict[str, Finder] = {"edgeecg.detect": edgeecg.detect, "edgeecg.classify": with_classify}
    results = race(finders | {name: PEERS[name][1] for name in peers}, records, rounds, start_s)
    for result in results.values():
        result["relative_time"] = result["seconds"] / results[peers[0]]["seconds"]
    return {
        "format_version": FORMAT_VERSION,
        "records": [record.id for record in records],
        "hours": sum(record.length / record.fs for record in records) / 3600,
        "rounds": rounds,
        "versions": versions,
        "relative_to": peers[0],
        "finders": results,
        "stream_us_per_beat": stream_cost_us(records),
        "tenfold_time_ratio": tenfold_time_ratio(records[0], max(rounds, 5)),
    }


def show(result: dict[str, Any]) -> None:
    table = figures_table("", "seconds", f"times {result['relative_to']}", "QRS Se %", "QRS +P %")
    for name, row in result["finders"].items():
        scores = (as_percent(row[ratio]) for ratio in ("sensitivity", "positive_predictivity"))
        table.add_row(name, f"{row['seconds']:.3f}", f"{row['relative_time']:.2f}", *scores)
    print_blocks(
        f"DS2, {len(result['records'])} records, {result['hours']:.1f} h, scored by EC57; "
        f"median time of {result['rounds']} rounds\n"
        + ", ".join(f"{package} {number}" for package, number in result["versions"].items()),
        table,
        f"Monitor.push with 100 ms chunks: {result['stream_us_per_beat']:.0f} µs a beat\n"
        f"Ten times the signal takes {result['tenfold_time_ratio']:.1f} times the time",
    )


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description="Time edgeecg beside other QRS detectors on DS2.")
    parser.add_argument(
        "--peers", nargs="+", choices=PEERS, default=list(PEERS), help="the first is the yardstick"
    )
    parser.add_argument("--rounds", type=int, choices=range(1, 100), metavar="N", default=3)
    parser.add_argument("--start", type=float, default=300, metavar="SECONDS", help="where scoring starts")
    parser.add_argument("--data", type=Path, metavar="DIR", help="the databases (default: EDGEECG_DATA)")
    parser.add_argument("--out", type=Path, metavar="FILE", help="also write the figures as JSON")
    options = parser.parse_args(arguments)
    try:
        records = [
            load_record("mitdb", name, options.data) for name in split_records("mitdb", options.data)[1]
        ]
        if not records:
            raise edgeecg.InputError("This copy of mitdb has no record of DS2. Run: edgeecg download mitdb")
        result = compare(options.peers, records, options.rounds, options.start)
    except PackageNotFoundError as error:
        sys.exit(
            f"error: {error.name} is not installed. Run pip install {error.name}, or leave it out of --peers."
        )
    except edgeecg.InputError as error:
        sys.exit(f"error: {error}")
    show(result)
    if options.out:
        with written_whole(options.out) as partial:
            partial.write_text(json.dumps(result, indent=2) + "\n")


if __name__ == "__main__":
    main()
