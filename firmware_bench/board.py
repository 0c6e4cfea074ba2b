"""Does each model meet 2 ms a beat on this board?

python firmware_bench/board.py --out pi4.json       # with edgeecg installed
python3 firmware_bench/board.py --lite ecg          # with only Python 3.9, a C compiler and make
"""

from __future__ import annotations

import argparse
import json
import os
import platform
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Sequence
from importlib.metadata import PackageNotFoundError, version
from importlib.util import find_spec
from pathlib import Path
from typing import Any

FORMAT_VERSION = 1
EXPORT = Path(__file__).resolve().parents[1] / "export"
PACKAGES = ("edgeecg", "ai-edge-litert", "numba", "numpy")
# The low bits of a Raspberry Pi's `get_throttled` hold now. Shifted by 16, they have held since boot.
THROTTLE_BITS = ("under-voltage", "frequency capped", "throttled", "soft temperature limit")


def read_text(root: Path, name: str) -> str | None:
    try:
        return (root / name).read_text(errors="replace").strip("\0 \n") or None
    except OSError:
        return None


def read_thousands(root: Path, name: str) -> float | None:
    text = read_text(root, name) or ""
    return int(text) / 1000 if text.isdigit() else None


def output_of(*command: str) -> str:
    if not shutil.which(command[0]):
        return ""
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | {"LC_ALL": "C"}).stdout


def describe_machine(root: Path = Path("/")) -> dict[str, Any]:
    """What Linux tells about the board. What it does not tell is None."""
    # On 64-bit Arm only lscpu names the core.
    cpu = re.search(
        r"(?im)^model name\s*:\s*(.+)", f"{read_text(root, 'proc/cpuinfo')}\n{output_of('lscpu')}"
    )
    return {
        "board": read_text(root, "proc/device-tree/model")
        or read_text(root, "sys/class/dmi/id/product_name"),
        "cpu": cpu[1].strip() if cpu else None,
        "architecture": platform.machine(),
        "cores": os.cpu_count(),
        "governor": read_text(root, "sys/devices/system/cpu/cpu0/cpufreq/scaling_governor"),
        "max_mhz": read_thousands(root, "sys/devices/system/cpu/cpu0/cpufreq/scaling_max_freq"),
        "system": f"{platform.system()} {platform.release()}",
        "versions": {"python": platform.python_version()} | {name: version_of(name) for name in PACKAGES},
    }


def version_of(package: str) -> str | None:
    try:
        return version(package)
    except PackageNotFoundError:
        return None


def read_conditions(root: Path = Path("/")) -> dict[str, Any]:
    """Temperature and throttling. `throttling` is [] for none, and None on a board that does not tell."""
    # In sysfs the kernel clears the bits of "since boot" every 2 s, so it is asked only if vcgencmd fails.
    in_sysfs = read_text(root, "sys/devices/platform/soc/soc:firmware/get_throttled") or ""
    found = re.fullmatch(r"throttled=0x([0-9a-f]+)\s*", output_of("vcgencmd", "get_throttled"))
    found = found or re.fullmatch(r"([0-9a-f]+)", in_sysfs)
    throttling = None
    if found:
        throttling = [
            name + when
            for shift, when in ((0, ""), (16, " since boot"))
            for bit, name in enumerate(THROTTLE_BITS)
            if int(found[1], 16) >> (shift + bit) & 1
        ]
    return {
        "temperature_c": read_thousands(root, "sys/class/thermal/thermal_zone0/temp"),
        "throttling": throttling,
    }


def measure(model: Path, options: Sequence[str]) -> dict[str, Any]:
    """`edgeecg bench` in a process of its own, so that a model too big for the board spoils no other."""
    command = [sys.executable, "-m", "edgeecg", "bench", str(model.absolute()), "--json", *options]
    # The first, short run fills the compiler's cache, whose memory is no part of normal use.
    for extra in (["--beats", "50"], []):
        done = subprocess.run([*command, *extra], capture_output=True, text=True)
        if done.returncode:
            return {"model": model.name, "error": complaint_of(done)}
    return json.loads(done.stdout) | {"model": model.name, **read_conditions()}


def measure_folder(folder: Path, options: Sequence[str]) -> list[dict[str, Any]]:
    """The C alone and edgeecg_lite, for a folder of `edgeecg firmware`."""
    script = Path(__file__).parent / "lib" / "lite_timing.py"
    command = [sys.executable, str(script), str(folder.absolute()), *options]
    done, name = subprocess.run(command, capture_output=True, text=True), folder.resolve().name
    if done.returncode:
        return [{"model": name, "error": complaint_of(done)}]
    results = json.loads(done.stdout)
    return [result | {"model": f"{name}, {result['runtime']}", **read_conditions()} for result in results]


def complaint_of(done: subprocess.CompletedProcess[str]) -> str:
    last_line = done.stderr.strip().rpartition("\n")[2].removeprefix("error: ")
    return last_line or f"it ended with status {done.returncode}"


def save(record: dict[str, Any], path: Path) -> None:
    """Whole or not at all, without edgeecg's help."""
    partial = path.parent / f".partial-{path.name}"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.write_text(json.dumps(record, indent=1) + "\n")
        partial.replace(path)
    except OSError as error:
        if partial.is_file():
            partial.unlink()
        sys.exit(f"error: cannot write {path}: {error.strerror}. Choose another --out.")


def describe_result(result: dict[str, Any]) -> str:
    if "error" in result:
        return f"not measured: {result['error']}"
    parts = [
        f"{name} p99 {result[name]['p99_ms']:.3f} ms {'pass' if result[name]['within_budget'] else 'FAIL'}"
        for name in ("network", "chain")
    ]
    if "first_label_s" in result:
        memory = f" and {result['peak_memory_mb']:.0f} MB" if result["peak_memory_mb"] else ""
        parts.append(f"first label in {result['first_label_s']:.3f} s{memory}")
    return ", ".join([*parts, *["disturbed"] * result["disturbed"], *(result["throttling"] or ())])


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description="Time models on this board against 2 ms a beat.")
    parser.add_argument(
        "models", nargs="*", type=Path, help=".tflite files or runs (default: all of export/)"
    )
    parser.add_argument(
        "--out", type=Path, default=Path("board.json"), metavar="FILE", help="default: board.json"
    )
    parser.add_argument(
        "--lite",
        type=Path,
        action="append",
        default=[],
        metavar="FOLDER",
        help="a folder of `edgeecg firmware`: time its C alone, and its edgeecg_lite",
    )
    parser.add_argument("--name", help="what to call this board in tables (default: its own name)")
    parser.add_argument("--beats", type=int, metavar="N", help="as for edgeecg bench")
    parser.add_argument("--device", metavar="gpu|cpu", help="as for edgeecg bench, for runs")
    options = parser.parse_args(arguments)
    models = options.models or ([] if options.lite else sorted(EXPORT.rglob("*.tflite")))
    if not models and not options.lite:
        sys.exit(f"error: there is no .tflite file in {EXPORT}. Name the models to time.")
    if models and not (find_spec("edgeecg") and find_spec("ai_edge_litert")):
        sys.exit("error: edgeecg is not installed. Install it, or time the C library with --lite FOLDER.")
    passed_on = [
        f"--{name}={value}" for name in ("beats", "device") if (value := getattr(options, name)) is not None
    ]

    machine = describe_machine()
    results: list[dict[str, Any]] = []
    record = {
        "format_version": FORMAT_VERSION,
        "name": options.name or machine["board"] or machine["cpu"] or machine["architecture"],
        "date": time.strftime("%Y-%m-%d", time.gmtime()),
        "machine": machine,
        "conditions_before": read_conditions(),
        "results": results,
    }
    governor = machine["governor"] or "unknown"
    print(f"{record['name']}: {machine['cpu']}, {machine['architecture']}, governor {governor}")

    def report(result: dict[str, Any]) -> None:
        results.append(result)
        print(f"  {result['model']}: {describe_result(result)}", flush=True)
        save(record, options.out)  # each time, so that a slow board can be stopped without loss

    for folder in options.lite:
        for result in measure_folder(folder, [each for each in passed_on if each.startswith("--beats")]):
            report(result)
    for model in models:
        report(measure(model, passed_on))
    print(f"wrote {options.out}")
    if any("error" in result for result in results):
        sys.exit(1)


if __name__ == "__main__":
    main()
