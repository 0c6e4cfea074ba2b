"""Time `edgeecg classify` on files: start-up, text against pandas, ten days of signal, and two workers.

    python firmware_bench/speed/files.py startup text holter workers refusals

The files are made from the demo's recording, in a temporary folder that needs 3 GB. Linux only.
`refusals` counts the real ECG strips that would be taken for something else, and needs EDGEECG_DATA.
"""

import argparse
import gzip
import resource
import subprocess
import sys
import tempfile
import time
import timeit
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

import edgeecg
from edgeecg.demo import RECORD

FS = 360
EXCERPTS_AN_HOUR = 12
CLASSIFY = ("-m", "edgeecg", "classify")
# A child's peak memory starts from its parent's, so the measuring is left to a small process in between.
_MEASURE = (
    "import resource, subprocess, sys; "
    "run = subprocess.run(sys.argv[1:], capture_output=True, text=True); "
    "run.returncode and sys.exit(run.stderr); "
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


def excerpt() -> np.ndarray:
    """Five minutes of signal, in counts of 5 microvolts."""
    return np.round(edgeecg.read(RECORD).signal * 200).astype("<i2")


def run_python(*arguments: object) -> tuple[float, float]:
    """The seconds that a new Python process takes, and its peak memory in MB."""
    command = [sys.executable, "-S", "-c", _MEASURE, sys.executable, *map(str, arguments)]
    start = time.perf_counter()
    peak_kb = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout
    return time.perf_counter() - start, int(peak_kb) / 1024


def best_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    return min(timeit.repeat(work, number=1, repeat=repeats))


def write_repeated(path: Path, header: bytes, content: bytes, hours: int) -> Path:
    with path.open("wb") as file:
        file.write(header)
        for _ in range(hours * EXCERPTS_AN_HOUR):
            file.write(content)
    return path


def write_wfdb(path: Path, hours: int) -> Path:
    path.with_suffix(".hea").write_text(f"{path.stem} 1 {FS}\n{path.name} 16 200 16 0 0 0 0 MLII\n")
    return write_repeated(path, b"", excerpt().tobytes(), hours)


def write_edf(path: Path, hours: int) -> Path:
    file_fields = (0, "X", "X", "01.01.25", "00.00.00", 512, "", hours * 3600, 1, 1)
    signal_fields = ("ECG", "", "mV", -10, 10, -2000, 2000, "", FS, "")
    values = file_fields + signal_fields
    widths = (8, 80, 80, 8, 8, 8, 44, 8, 8, 4, 16, 80, 8, 8, 8, 8, 8, 80, 8, 32)
    header = "".join(f"{value:<{width}}" for value, width in zip(values, widths, strict=True))
    return write_repeated(path, header.encode(), excerpt().tobytes(), hours)


def write_column(path: Path, hours: int) -> Path:
    return write_repeated(path, b"ecg\n", "".join(f"{count}\n" for count in excerpt()).encode(), hours)


def write_gzip(path: Path, hours: int) -> Path:
    packed = gzip.compress("".join(f"{count}\n" for count in excerpt()).encode())
    return write_repeated(path, b"", packed, hours)


def startup(folder: Path) -> None:
    np.savetxt(folder / "strip.csv", excerpt()[: 30 * FS], "%d")
    commands = {
        "importing numba and LiteRT": ("-c", "import numba, ai_edge_litert.interpreter"),
        "classify, 30 s of text": (*CLASSIFY, folder / "strip.csv", "--fs", FS),
    }
    for name, command in commands.items():
        seconds, peak_mb = min(run_python(*command) for _ in range(7))
        print(f"{name:<28}{seconds:6.2f} s {peak_mb:5.0f} MB")


def text(folder: Path) -> None:
    import pandas

    counts = np.tile(excerpt(), 2 * EXCERPTS_AN_HOUR).tolist()
    layouts: dict[str, tuple[str, Callable[[int, int], str]]] = {
        "one column of integers": ("ecg", lambda row, count: f"{count}"),
        "time, millivolts": ("time,ecg", lambda row, count: f"{row / FS:.4f},{count / 200}"),
        "Polar Sensor Logger": (
            "Phone timestamp;sensor timestamp [ns];timestamp [ms];ecg [uV]",
            lambda row, count: (
                f"2026-04-24T14:10:15.277;{6 * 10**17 + row * 10**9 // FS};{row / 0.36:.6f};{5 * count}"
            ),
        ),
    }
    path = folder / "table.csv"
    for name, (names, spell) in layouts.items():
        path.write_text("\n".join([names, *map(spell, range(len(counts)), counts), ""]))
        ours = best_seconds(partial(edgeecg.read, path, fs=FS))
        theirs = best_seconds(partial(pandas.read_csv, path, sep=";" if ";" in names else ","))
        print(f"{name:<28}{ours:6.2f} s, pandas {theirs:.2f} s: {theirs / ours:.1f} times its speed")


def holter(folder: Path) -> None:
    writers = {"wfdb.dat": write_wfdb, "edf.edf": write_edf, "text.csv": write_column, "gzip.gz": write_gzip}
    for name, write in writers.items():
        path = write(folder / name, 240)
        before_s = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        _, peak_mb = run_python(*CLASSIFY, path, "--fs", FS, "--out", folder / "out", "--report")
        cpu_s = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before_s
        print(f"ten days, {path.stem:<18}{cpu_s:6.1f} s of CPU {peak_mb:5.0f} MB", flush=True)
        path.unlink()


def workers(folder: Path) -> None:
    from distributed import LocalCluster

    for number in range(16):
        write_wfdb(folder / f"day{number}.dat", 24)

    def seconds(*options: object) -> float:
        return run_python(*CLASSIFY, folder, "--out", tempfile.mkdtemp(prefix=".", dir=folder), *options)[0]

    def on_cluster(count: int) -> float:
        options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
        with LocalCluster(n_workers=count, **options) as cluster:
            return seconds("--scheduler", cluster.scheduler_address)

    engines: dict[str, Callable[[int], float]] = {
        "--jobs": partial(seconds, "--jobs"),
        "--scheduler": on_cluster,
    }
    for name, engine in engines.items():
        one, two = engine(1), engine(2)
        print(f"16 days, {name:<19}{one:6.1f} s with one worker, {two:.1f} s with two: {one / two:.2f} times")


def refusals(_: Path) -> None:
    from edgeecg.datasets.folders import database_folder
    from edgeecg.datasets.signals import RecordSignals
    from edgeecg.datasets.splits import split_records
    from edgeecg.io.lead_quality import Survey
    from edgeecg.io.recording import Source

    def strips(database: str) -> Iterator[edgeecg.Recording]:
        """Each lead of the training records, in strips of ten seconds: the shorter, the easier to mistake."""
        for name in split_records(database)[0]:
            record = RecordSignals(database_folder(database) / name)
            for signal, fs in map(record.millivolts, record.channels):
                size = round(10 * fs)
                for start in range(0, len(signal) - size + 1, size):
                    yield edgeecg.Recording(signal[start : start + size], fs, "")

    for database in ("cinc2017", "mitdb", "vfdb", "cudb"):
        refused = [Survey(Source.of(strip)).read().objection() is not None for strip in strips(database)]
        print(f"{database:<28}{sum(refused)} of {len(refused):,} strips refused")


def main() -> None:
    benchmarks = {benchmark.__name__: benchmark for benchmark in (startup, text, holter, workers, refusals)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("names", nargs="+", choices=benchmarks)
    for name in parser.parse_args().names:
        with tempfile.TemporaryDirectory() as folder:
            benchmarks[name](Path(folder))


if __name__ == "__main__":
    main()
