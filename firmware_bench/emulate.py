"""Run the C library on emulated Arm cores: check its labels, and count its memory and its instructions.

    python firmware_bench/emulate.py [MODEL]

Needs the dev extra. Exits with 1 if a `tiny` model misses a budget.
"""

import argparse
import shutil
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from agreement import Agreement, compare
from emulator import (
    CORTEX_A53,
    CORTEX_M0_PLUS,
    CORTEX_M4,
    CORTEX_M33,
    FRONT_ENDS,
    Core,
    Machine,
    build_with_gcc,
    build_with_zig,
)

import edgeecg
from edgeecg.demo import RECORD
from edgeecg.firmware.generate import write_firmware
from edgeecg.runtime.model import Model, load_model

CORES = {"M0+": CORTEX_M0_PLUS, "M4": CORTEX_M4, "M33": CORTEX_M33, "A53": CORTEX_A53}
COMPILERS = {"Clang": build_with_zig, "GCC": build_with_gcc}

FLASH_BUDGET, RAM_BUDGET = 128 * 1024, 32 * 1024
BEAT_BUDGET, PUSH_BUDGET, BEAT_BUDGET_WITHOUT_FPU = 85_000, 250_000, 700_000
QUEUE_MS = 64 / 250 * 1000  # what export/examples/main_loop.c holds
BEAT_MS = 2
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
    worst_backlog: float  # still to run as a sample comes, with its own push
    profile: dict[str, float]  # a second, in each function itself

    def milliseconds(self, instructions: float) -> float:
        return instructions * CYCLES_AN_INSTRUCTION / self.core.clock_mhz / 1000

    def missed_budgets(self) -> list[str]:
        """For a `tiny` model on a Cortex-M."""
        has_fpu = self.core is not CORTEX_M0_PLUS
        kept = {
            "flash": self.flash_bytes <= FLASH_BUDGET,
            "RAM": self.static_bytes + self.stack_bytes <= RAM_BUDGET,
            "instructions a beat": self.worst_beat <= (BEAT_BUDGET if has_fpu else BEAT_BUDGET_WITHOUT_FPU),
            "the longest push": self.worst_push <= PUSH_BUDGET or not has_fpu,
            "the queue": self.milliseconds(self.worst_backlog) <= QUEUE_MS,
            "agreement": self.agreement.same_label >= LEAST_AGREEMENT * self.agreement.either,
        }
        return [name for name, within in kept.items() if not within]


def worst_backlog(pushes: np.ndarray, between_samples: float) -> float:
    """If the core runs so many instructions between two samples, and takes each from a queue."""
    owed = np.cumsum(pushes - between_samples)
    return float((owed - np.minimum.accumulate(np.r_[0, owed[:-1]])).max() + between_samples)


def measure(core: Core, firmware: Path, model: Model, signal: np.ndarray, fs: float) -> Result:
    machine = Machine(core, firmware)
    calls = machine.count_instructions().calls
    beats, pushes = machine.label(signal, fs), calls("edgeecg_push")
    labels = zip(beats["sample"].tolist(), beats["label"].astype(str).tolist(), strict=True)
    features = [calls(name) for name in (*FRONT_ENDS, "eecg_quantise_inputs") if name in machine.symbols]
    network, detection = calls("edgeecg_builtin_network"), calls("eecg_detect")
    everything = pushes.sum() + calls("edgeecg_flush").sum()
    on_beats = sum(each.sum() for each in (*features, network))
    return Result(
        core,
        compare(labels, edgeecg.classify(signal, fs, model=model)),
        machine.flash_bytes,
        machine.static_bytes,
        machine.stack_bytes,
        features=sum(each.sum() / max(len(each), 1) for each in features),
        network=network.sum() / max(len(network), 1),
        worst_beat=sum(each.max(initial=0) for each in (*features, network)),
        filtering=(everything - on_beats - detection.sum()) / len(signal),
        detection=detection.sum() / len(signal),
        worst_candidate=detection.max(),
        a_second=everything / len(signal) * fs,
        start=calls("edgeecg_init")[0],
        worst_push=pushes.max(),
        worst_backlog=worst_backlog(pushes, core.clock_mhz * 1e6 / CYCLES_AN_INSTRUCTION / fs),
        profile={name: spent / len(signal) * fs for name, spent in machine.profile().items()},
    )


ROWS: dict[str, Callable[[Result], str]] = {
    "beats as in Python": lambda each: f"{each.agreement.same_label} of {each.agreement.either}",
    "flash, bytes": lambda each: f"{each.flash_bytes:,}",
    "RAM: state + stack, bytes": lambda each: f"{each.static_bytes:,} + {each.stack_bytes:,}",
    "instructions a beat: features": lambda each: f"{each.features:,.0f}",
    "instructions a beat: network": lambda each: f"{each.network:,.0f}",
    "instructions a beat: both, at worst": lambda each: f"{each.worst_beat:,}",
    "instructions a sample: filtering": lambda each: f"{each.filtering:,.0f}",
    "instructions a sample: detection": lambda each: f"{each.detection:,.0f}",
    "instructions a candidate: detection, at worst": lambda each: f"{each.worst_candidate:,}",
    "instructions in `edgeecg_init`": lambda each: f"{each.start:,}",
    "instructions in the longest push": lambda each: f"{each.worst_push:,}",
    "clock assumed, MHz": lambda each: f"{each.core.clock_mhz}",
    "**estimated** ms a beat, at worst": lambda each: f"{each.milliseconds(each.worst_beat):.2f}",
    f"**estimated** MHz for {BEAT_MS} ms a beat": lambda each: (
        f"{np.ceil(each.milliseconds(each.worst_beat) / BEAT_MS * each.core.clock_mhz):,.0f}"
    ),
    "**estimated** ms that a sample waits, at worst": lambda each: (
        f"{each.milliseconds(each.worst_backlog):.1f}"
    ),
    "**estimated** load, all stages": lambda each: f"{each.milliseconds(each.a_second) / 1000:.2%}",
}


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("model", nargs="?", type=Path, help="an int8 export; by default, the bundled one")
    parser.add_argument("--record", type=Path, default=RECORD, help="a recording; by default, the demo's")
    parser.add_argument("--start", type=float, default=0, help="where in it to start, in seconds")
    parser.add_argument("--seconds", type=int, default=300, help="how much of it; by default, 300")
    parser.add_argument("--cores", nargs="+", choices=CORES, default=list(CORES))
    parser.add_argument("--compilers", nargs="+", choices=COMPILERS, default=list(COMPILERS))
    parser.add_argument("--profile", action="store_true", help="also list the 20 dearest functions")
    return parser.parse_args()


def main() -> None:
    options = parse_options()
    model, recording = load_model(options.model), edgeecg.read(options.record)
    signal = recording.signal[round(options.start * recording.fs) :][: round(options.seconds * recording.fs)]
    builds = [
        (name, compiler)
        for name in options.cores
        for compiler in options.compilers
        if compiler != "GCC" or (CORES[name].gcc_flags and shutil.which("arm-none-eabi-gcc"))
    ]
    if not builds:
        sys.exit("error: GCC builds only for a Cortex-M, and needs arm-none-eabi-gcc")
    results = {}
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        if reason := write_firmware(model, folder).why_no_library:
            sys.exit(f"error: {reason}")
        for name, compiler in builds:
            print(f"{name}, {compiler}...", file=sys.stderr)
            firmware = COMPILERS[compiler](CORES[name], folder, folder)
            results[f"{name}, {compiler}"] = measure(CORES[name], firmware, model, signal, recording.fs)
    print(f"| | {' | '.join(results)} |\n{'|---' * (len(results) + 1)}|")
    for title, cell in ROWS.items():
        print(f"| {title} | {' | '.join(map(cell, results.values()))} |")
    for title, result in results.items() if options.profile else ():
        print(f"\n{title}: instructions a second")
        for name, spent in list(result.profile.items())[:20]:
            print(f"{spent:12,.0f}  {name}")
    for title, result in results.items():
        if result.core.is_thumb and model.info.recipe == "tiny" and (missed := result.missed_budgets()):
            sys.exit(f"{title} misses its budget for {', '.join(missed)}")


if __name__ == "__main__":
    main()
