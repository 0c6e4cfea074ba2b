"""Does each model meet 2 ms a beat on this board? Needs only `pip install .`.

python firmware_bench/board.py --out pi4.json
"""

import argparse
import json
import os
import platform
import re
import shutil
import subprocess
import sys
from collections.abc import Sequence
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

from edgeecg.files import written_whole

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
        "versions": {"python": platform.python_version()} | {name: version(name) for name in PACKAGES},
    }


def read_conditions(root: Path = Path("/")) -> dict[str, Any]:
    """Temperature and throttling. `throttling` is [] for none, and None on a board that does not tell."""
    answer = read_text(root, "sys/devices/platform/soc/soc:firmware/get_throttled")
    found = re.fullmatch(r"(?:throttled=0x)?([0-9a-f]+)\s*", answer or output_of("vcgencmd", "get_throttled"))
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
            last_line = done.stderr.strip().rpartition("\n")[2].removeprefix("error: ")
            return {"model": model.name, "error": last_line or f"it ended with status {done.returncode}"}
    return json.loads(done.stdout) | {"model": model.name, **read_conditions()}


def describe_result(result: dict[str, Any]) -> str:
    if "error" in result:
        return f"not measured: {result['error']}"
    parts = [
        f"{name} p99 {result[name]['p99_ms']:.3f} ms {'pass' if result[name]['within_budget'] else 'FAIL'}"
        for name in ("network", "chain")
    ]
    return ", ".join([*parts, *["disturbed"] * result["disturbed"], *(result["throttling"] or ())])


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description="Time models on this board against 2 ms a beat.")
    parser.add_argument(
        "models", nargs="*", type=Path, help=".tflite files or runs (default: all of export/)"
    )
    parser.add_argument(
        "--out", type=Path, default=Path("board.json"), metavar="FILE", help="default: board.json"
    )
    parser.add_argument("--name", help="what to call this board in tables (default: its own name)")
    parser.add_argument("--beats", type=int, metavar="N", help="as for edgeecg bench")
    parser.add_argument("--device", metavar="gpu|cpu", help="as for edgeecg bench, for runs")
    options = parser.parse_args(arguments)
    models = options.models or sorted(EXPORT.rglob("*.tflite"))
    if not models:
        sys.exit(f"error: there is no .tflite file in {EXPORT}. Name the models to time.")
    passed_on = [
        f"--{name}={value}" for name in ("beats", "device") if (value := getattr(options, name)) is not None
    ]

    machine = describe_machine()
    results: list[dict[str, Any]] = []
    record = {
        "format_version": FORMAT_VERSION,
        "name": options.name or machine["board"] or machine["cpu"] or machine["architecture"],
        "date": f"{datetime.now(UTC):%Y-%m-%d}",
        "machine": machine,
        "conditions_before": read_conditions(),
        "results": results,
    }
    governor = machine["governor"] or "unknown"
    print(f"{record['name']}: {machine['cpu']}, {machine['architecture']}, governor {governor}")
    for model in models:
        results.append(measure(model, passed_on))
        print(f"  {model.name}: {describe_result(results[-1])}", flush=True)
        try:  # after each model, so that a slow board can be stopped without loss
            with written_whole(options.out) as partial:
                partial.write_text(json.dumps(record, indent=1) + "\n")
        except OSError as error:
            sys.exit(f"error: cannot write {options.out}: {error.strerror}. Choose another --out.")
    print(f"wrote {options.out}")
    if any("error" in result for result in results):
        sys.exit(1)


if __name__ == "__main__":
    main()
