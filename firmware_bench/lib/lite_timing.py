"""Times a folder of `edgeecg firmware` by the rules of `edgeecg bench`: the C alone, and edgeecg_lite.

board.py runs this. It needs Python 3.9, a C compiler and make, and nothing of edgeecg's but the demo's file.
"""

from __future__ import annotations

import argparse
import importlib
import json
import os
import re
import resource
import shlex
import statistics
import subprocess
import sys
import tempfile
from array import array
from collections.abc import Iterable, Sequence
from itertools import cycle, islice
from pathlib import Path
from time import perf_counter, process_time
from typing import Any

HERE = Path(__file__).resolve().parent
DEMO, RATE_HZ, SAMPLES_A_BEAT = HERE.parents[1] / "edgeecg" / "demo" / "mitdb208.dat", 360, 215
# As in edgeecg/runtime/benchmark.py.
BUDGET_MS, CHUNK, UNDISTURBED_CPU_SHARE = 2.0, RATE_HZ // 10, 0.9
FEWEST_BEATS = 50
STARTS = 5
FIRST_LABEL = f"""
import array, sys, edgeecg_lite
monitor, samples = edgeecg_lite.Monitor({RATE_HZ}), sys.stdin.buffer
for chunk in iter(lambda: samples.read({4 * CHUNK}), b""):
    if monitor.push(array.array("f", chunk)):
        print("labelled", flush=True)
        break
if sys.platform == "linux":
    print(open("/proc/self/status").read())
"""


def demo_signal() -> array[float]:
    """In ADC counts. WFDB's format 212 packs two samples in three bytes, and none of these is negative."""
    packed, signal = DEMO.read_bytes(), array("f")
    for at in range(0, len(packed) - 2, 3):
        low, shared, other_low = packed[at : at + 3]
        signal.extend((low | (shared & 15) << 8, other_low | (shared >> 4) << 8))
    return signal


def latency(seconds: Sequence[float]) -> dict[str, Any]:
    ms = [1000 * each for each in seconds]
    percentiles = statistics.quantiles(ms, n=100, method="inclusive")
    times = {"p50_ms": percentiles[49], "p99_ms": percentiles[98], "worst_ms": max(ms)}
    return times | {"mean_ms": statistics.fmean(ms), "within_budget": percentiles[98] <= BUDGET_MS}


def charged_to_beats(pushes: Iterable[Sequence[float]]) -> list[float]:
    """From each push's seconds and beats. A beat pays for every push since the beat before it."""
    seconds, spent = [], 0.0
    for push_s, beats in pushes:
        spent += push_s
        if beats:
            seconds += [spent / beats] * int(beats)
            spent = 0.0
    return seconds


def run(command: Sequence[str | Path], **options: Any) -> str:
    try:
        done = subprocess.run(command, capture_output=True, text=True, **options)
    except FileNotFoundError:
        sys.exit(
            f"error: {command[0]} is not installed. On Raspberry Pi OS: sudo apt install build-essential"
        )
    if done.returncode:
        sys.exit(f"error: {Path(command[0]).name} failed: {' '.join(done.stderr.split())[-400:]}")
    return done.stdout


def summary(
    pushes: Iterable[Sequence[float]], whole_s: float, beats: float, cpu_share: float, kilobytes: float | None
) -> dict[str, Any]:
    return {
        "beats": int(beats),
        "budget_ms": BUDGET_MS,
        "chain": latency(charged_to_beats(pushes)),
        "beats_per_s": beats / whole_s,
        "disturbed": cpu_share < UNDISTURBED_CPU_SHARE,
        "peak_memory_mb": kilobytes and kilobytes * 1024 / 1e6,
    }


def time_c(folder: Path, samples: Path) -> dict[str, Any]:
    program, compiler = samples.with_name("time_chain"), shlex.split(os.environ.get("CC", "cc"))
    sources = [HERE / "time_chain.c", folder / "libedgeecg.a"]
    run([*compiler, "-O2", f"-I{folder}", *sources, "-lm", "-o", program])

    def children_cpu_s() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    with samples.open("rb") as source:
        started_s, cpu_before_s = perf_counter(), children_cpu_s()
        printed = run([program, str(RATE_HZ), str(CHUNK)], stdin=source)
        cpu_share = (children_cpu_s() - cpu_before_s) / (perf_counter() - started_s)
    rows: dict[str, list[list[float]]] = {}
    for title, *numbers in map(str.split, printed.splitlines()):
        rows.setdefault(title, []).append([float(number) for number in numbers])
    (whole_s, beats), kilobytes = rows["whole"][0], rows["memory"][0][0] if "memory" in rows else None
    network = latency([row[0] for row in rows["network"]])
    return {"runtime": "C alone", "network": network} | summary(
        rows["push"], whole_s, beats, cpu_share, kilobytes
    )


def time_first_label(folder: Path, samples: Path) -> tuple[float, float | None]:
    """The median seconds from starting Python to the first label, and the peak memory by then in kB."""
    seconds = []
    for _ in range(STARTS):
        with samples.open("rb") as source:
            started_s = perf_counter()
            command = [sys.executable, "-c", FIRST_LABEL]
            with subprocess.Popen(
                command, cwd=folder, stdin=source, stdout=subprocess.PIPE, text=True
            ) as child:
                if not child.stdout or child.stdout.readline() != "labelled\n":
                    sys.exit("error: edgeecg_lite gave no label")
                seconds.append(perf_counter() - started_s)
                memory = re.search(r"VmHWM:\s*(\d+) kB", child.stdout.read())
    return statistics.median(seconds), int(memory[1]) if memory else None


def time_lite(folder: Path, samples: Path, signal: array[float]) -> dict[str, Any]:
    sys.path.insert(0, str(folder))
    lite = importlib.import_module("edgeecg_lite")
    lite.Monitor(RATE_HZ).push(signal[: 30 * RATE_HZ])
    monitor, pushes = lite.Monitor(RATE_HZ), []
    wall_before_s, cpu_before_s = perf_counter(), process_time()
    for first in range(0, len(signal), CHUNK):
        chunk = signal[first : first + CHUNK].tolist()
        started_s = perf_counter()
        beats = monitor.push(chunk)
        pushes.append((perf_counter() - started_s, len(beats)))
    started_s = perf_counter()
    beats = lite.Monitor(RATE_HZ).push(signal)
    whole_s = perf_counter() - started_s
    cpu_share = (process_time() - cpu_before_s) / (perf_counter() - wall_before_s)
    first_label_s, kilobytes = time_first_label(folder, samples)
    result = {"runtime": "edgeecg_lite", "first_label_s": first_label_s}
    return result | summary(pushes, whole_s, len(beats), cpu_share, kilobytes)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--beats", type=int, default=1000)
    options = parser.parse_args()
    folder = options.folder.resolve()
    if not (folder / "edgeecg_lite.py").is_file():
        sys.exit(f"error: {folder} holds no edgeecg_lite.py: give a folder that `edgeecg firmware` wrote")
    if options.beats < FEWEST_BEATS:
        sys.exit(f"error: --beats must be at least {FEWEST_BEATS}")
    run(["make", "-C", folder])
    signal = array("f", islice(cycle(demo_signal()), options.beats * SAMPLES_A_BEAT))
    with tempfile.TemporaryDirectory() as scratch:
        samples = Path(scratch) / "samples"
        samples.write_bytes(signal.tobytes())
        in_c = time_c(folder, samples)
        # The module never calls the network alone. It runs the same code as the C.
        print(json.dumps([in_c, {"network": in_c["network"]} | time_lite(folder, samples, signal)]))


if __name__ == "__main__":
    main()
