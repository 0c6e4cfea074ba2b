"""Run the C library on emulated Arm cores: check its labels, and count its memory and its instructions.

    python firmware_bench/emulate.py [MODEL]

Needs the dev extra. The signal is the demo's recording. Exits with 1 if a Cortex-M4 misses a budget.
"""

import argparse
import shutil
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from agreement import Agreement, compare
from emulator import CORTEX_A53, CORTEX_M4, Core, Machine, build_with_gcc, build_with_zig

import edgeecg
from edgeecg.demo import RECORD
from edgeecg.firmware.generate import write_firmware
from edgeecg.runtime.model import Model, load_model

FLASH_BUDGET, RAM_BUDGET, BEAT_BUDGET = 128 * 1024, 32 * 1024, 250_000
LEAST_AGREEMENT = 0.998
# An assumption, not a measurement: loads, taken branches, divisions and slow memory all cost more than one.
CYCLES_AN_INSTRUCTION = 1.5


@dataclass(frozen=True)
class Result:
    core: Core
    agreement: Agreement
    flash_bytes: int
    static_bytes: int
    stack_bytes: int
    # The rest are instructions.
    features: float  # a beat, on average
    network: float
    worst_beat: int  # the dearest features and the dearest network, added up
    filtering: float  # a sample, on average
    detection: float
    worst_candidate: int  # one that gets the gate's second look
    a_second: float
    start: int
    worst_push: int

    def milliseconds(self, instructions: float) -> float:
        return instructions * CYCLES_AN_INSTRUCTION / self.core.clock_mhz / 1000

    def missed_budgets(self) -> list[str]:
        kept = {
            "flash": self.flash_bytes <= FLASH_BUDGET,
            "RAM": self.static_bytes + self.stack_bytes <= RAM_BUDGET,
            "instructions a beat": self.worst_beat <= BEAT_BUDGET,
            "agreement": self.agreement.same_label >= LEAST_AGREEMENT * self.agreement.either,
        }
        return [name for name, within in kept.items() if not within]


def measure(core: Core, firmware: Path, model: Model, signal: np.ndarray, fs: float) -> Result:
    machine = Machine(core, firmware)
    machine.count_instructions()
    beats, calls = machine.label(signal, fs), machine.calls
    labels = zip(beats["sample"].tolist(), beats["label"].astype(str).tolist(), strict=True)
    features = np.add(calls[f"eecg_{model.info.frontend}_extract"], calls["eecg_quantise_inputs"])
    network, detection = np.array(calls["edgeecg_builtin_network"]), sum(calls["eecg_detect"])
    everything = sum(calls["edgeecg_push"]) + sum(calls["edgeecg_flush"])
    return Result(
        core,
        compare(labels, edgeecg.classify(signal, fs, model=model)),
        machine.flash_bytes,
        machine.static_bytes,
        machine.stack_bytes,
        features=features.mean(),
        network=network.mean(),
        worst_beat=features.max() + network.max(),
        filtering=(everything - features.sum() - network.sum() - detection) / len(signal),
        detection=detection / len(signal),
        worst_candidate=max(calls["eecg_detect"]),
        a_second=everything / len(signal) * fs,
        start=calls["edgeecg_init"][0],
        worst_push=max(calls["edgeecg_push"]),
    )


ROWS: dict[str, Callable[[Result], str]] = {
    "beats as in Python": lambda each: f"{each.agreement.same_label} of {each.agreement.either}",
    "flash, bytes": lambda each: f"{each.flash_bytes:,}",
    "RAM: state + stack, bytes": lambda each: f"{each.static_bytes:,} + {each.stack_bytes:,}",
    "instructions a beat: features": lambda each: f"{each.features:,.0f}",
    "instructions a beat: network": lambda each: f"{each.network:,.0f}",
    "instructions a beat: both, at worst": lambda each: f"{each.worst_beat:,}",
    "instructions a sample: filtering": lambda each: f"{each.filtering:.0f}",
    "instructions a sample: detection": lambda each: f"{each.detection:.0f}",
    "instructions a candidate: detection, at worst": lambda each: f"{each.worst_candidate:,}",
    "instructions in `edgeecg_init`": lambda each: f"{each.start:,}",
    "instructions in the longest push": lambda each: f"{each.worst_push:,}",
    "clock assumed, MHz": lambda each: f"{each.core.clock_mhz}",
    "**estimated** ms a beat, at worst": lambda each: f"{each.milliseconds(each.worst_beat):.2f}",
    "**estimated** ms in the longest push": lambda each: f"{each.milliseconds(each.worst_push):.1f}",
    "**estimated** load, all stages": lambda each: f"{each.milliseconds(each.a_second) / 1000:.2%}",
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument(
        "model", nargs="?", type=Path, help="an int8 export of tiny; by default, the bundled one"
    )
    parser.add_argument("--seconds", type=int, default=300, help="how much of the recording; by default, all")
    options = parser.parse_args()
    model, recording = load_model(options.model), edgeecg.read(RECORD)
    signal = recording.signal[: round(options.seconds * recording.fs)]
    builds: dict[str, tuple[Core, Callable[[Path, Path], Path]]] = {
        "Cortex-M4, Clang": (CORTEX_M4, partial(build_with_zig, CORTEX_M4)),
        "Cortex-M4, GCC": (CORTEX_M4, build_with_gcc),
        "Cortex-A53, Clang": (CORTEX_A53, partial(build_with_zig, CORTEX_A53)),
    }
    if not shutil.which("arm-none-eabi-gcc"):
        del builds["Cortex-M4, GCC"]
    results = {}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if reason := write_firmware(model, folder).why_no_library:
            sys.exit(f"error: {reason}")
        for title, (core, build) in builds.items():
            print(f"{title}...", file=sys.stderr)
            results[title] = measure(core, build(folder, folder), model, signal, recording.fs)
    print(f"| | {' | '.join(results)} |\n{'|---' * (len(results) + 1)}|")
    for title, cell in ROWS.items():
        print(f"| {title} | {' | '.join(map(cell, results.values()))} |")
    for title, result in results.items():
        if result.core is CORTEX_M4 and (missed := result.missed_budgets()):
            sys.exit(f"{title} misses its budget for {', '.join(missed)}")


if __name__ == "__main__":
    main()
