"""Run the C library on emulated Arm cores: check its labels, and count its memory and its instructions.

    python firmware_bench/firmware/emulate.py [MODEL]

This is `edgeecg bench --target` in more detail, with either compiler and on any recording.
Needs the emulator extra. Exits with 1 if a `tiny` model misses a budget.
"""

import argparse
import shutil
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from agreement import Agreement, compare

import edgeecg
from edgeecg.demo import RECORD
from edgeecg.emulation.chain import run_chain, worst_backlog
from edgeecg.emulation.cost import KB, Cost
from edgeecg.emulation.machine import Machine
from edgeecg.emulation.programs import build_chain
from edgeecg.emulation.targets import TARGETS, Target
from edgeecg.emulation.toolchain import GCC, build_with_clang, build_with_gcc
from edgeecg.firmware.program import UnsupportedError
from edgeecg.runtime.model import Model, load_model

CORES = {name.removeprefix("cortex-").upper(): target for name, target in TARGETS.items()}
COMPILERS = {"Clang": partial(build_with_clang, strict=True), "GCC": partial(build_with_gcc, strict=True)}

FLASH_BUDGET, RAM_BUDGET = 192 * KB, 40 * KB
BEAT_BUDGET, PUSH_BUDGET, BEAT_BUDGET_WITHOUT_FPU = 85_000, 250_000, 700_000
QUEUE_MS = 128 / 250 * 1000  # what export/examples/main_loop.c holds
LEAST_AGREEMENT = 0.998


@dataclass(frozen=True)
class Result:
    cost: Cost
    agreement: Agreement
    # The rest are instructions.
    features: float  # a beat, on average
    network: float
    filtering: float  # a sample, on average
    detection: float
    worst_candidate: int  # one that gets the gate's second stage
    start: int
    worst_push: int
    worst_backlog: float  # still to run as a sample comes, with its own push
    profile: dict[str, float]  # a second, in each function itself

    @property
    def worst_wait_ms(self) -> float:
        return self.cost.target.milliseconds(self.worst_backlog)

    def missed_budgets(self) -> list[str]:
        """For a `tiny` model on a Cortex-M."""
        has_fpu, counts = self.cost.target.has_fpu, self.cost.counts
        beat_budget = BEAT_BUDGET if has_fpu else BEAT_BUDGET_WITHOUT_FPU
        kept = {
            "flash": counts.flash_bytes <= FLASH_BUDGET,
            "RAM": self.cost.ram_bytes <= RAM_BUDGET,
            "instructions a beat": counts.label_instructions <= beat_budget,
            "the longest push": self.worst_push <= PUSH_BUDGET or not has_fpu,
            "the queue": self.worst_wait_ms <= QUEUE_MS,
            "agreement": self.agreement.same_label >= LEAST_AGREEMENT * self.agreement.either,
        }
        return [name for name, within in kept.items() if not within]


def measure(target: Target, program: bytes, model: Model, signal: np.ndarray, fs: float) -> Result:
    machine = Machine(target, program)
    run = run_chain(machine, signal, fs)
    labels = zip(run.beats["sample"].tolist(), run.beats["label"].astype(str).tolist(), strict=True)
    on_beats = sum(each.sum() for each in (*run.features, run.network))
    between_samples = 1000 / fs / target.milliseconds(1)
    return Result(
        Cost(target, run.counts),
        compare(labels, edgeecg.classify(signal, fs, model=model)),
        features=sum(each.sum() / max(len(each), 1) for each in run.features),
        network=run.network.sum() / max(len(run.network), 1),
        filtering=(run.total - on_beats - run.detection.sum()) / len(signal),
        detection=run.detection.sum() / len(signal),
        worst_candidate=run.detection.max(),
        start=run.init,
        worst_push=run.pushes.max(),
        worst_backlog=worst_backlog(run.pushes, between_samples),
        profile={name: spent / len(signal) * fs for name, spent in machine.profile().items()},
    )


ROWS: dict[str, Callable[[Result], str]] = {
    "beats as in Python": lambda each: f"{each.agreement.same_label} of {each.agreement.either}",
    "flash, bytes": lambda each: f"{each.cost.counts.flash_bytes:,}",
    "RAM: state + stack, bytes": lambda each: (
        f"{each.cost.counts.static_bytes:,} + {each.cost.counts.stack_bytes:,}"
    ),
    "instructions a beat: features": lambda each: f"{each.features:,.0f}",
    "instructions a beat: network": lambda each: f"{each.network:,.0f}",
    "instructions a beat: both, at worst": lambda each: f"{each.cost.counts.label_instructions:,}",
    "instructions a sample: filtering": lambda each: f"{each.filtering:,.0f}",
    "instructions a sample: detection": lambda each: f"{each.detection:,.0f}",
    "instructions a candidate: detection, at worst": lambda each: f"{each.worst_candidate:,}",
    "instructions in `edgeecg_init`": lambda each: f"{each.start:,}",
    "instructions in the longest push": lambda each: f"{each.worst_push:,}",
    "instructions a second of signal": lambda each: f"{each.cost.counts.instructions_per_s:,}",
    "clock assumed, MHz": lambda each: f"{each.cost.target.clock_mhz:g}",
    "**estimated** ms to label a beat, at worst": lambda each: f"{each.cost.label_ms:.2f}",
    "**estimated** MHz to label a beat in 2 ms": lambda each: f"{each.cost.mhz_for_budget:,}",
    "**estimated** ms a beat, whole chain": lambda each: f"{each.cost.chain_ms:.2f}",
    "**estimated** ms that a sample waits, at worst": lambda each: f"{each.worst_wait_ms:.1f}",
    "**estimated** load, all stages": lambda each: f"{each.cost.load:.2%}",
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
        if compiler != "GCC" or (CORES[name].gcc_flags and shutil.which(GCC))
    ]
    if not builds:
        sys.exit(f"error: GCC builds only for a Cortex-M, and needs {GCC}")
    results = {}
    for name, compiler in builds:
        print(f"{name}, {compiler}...", file=sys.stderr)
        try:
            program = build_chain(model, CORES[name], COMPILERS[compiler])
        except UnsupportedError as reason:
            sys.exit(f"error: {reason}")
        results[f"{name}, {compiler}"] = measure(CORES[name], program, model, signal, recording.fs)
    print(f"| | {' | '.join(results)} |\n{'|---' * (len(results) + 1)}|")
    for title, cell in ROWS.items():
        print(f"| {title} | {' | '.join(map(cell, results.values()))} |")
    for title, result in results.items() if options.profile else ():
        print(f"\n{title}: instructions a second")
        for name, spent in list(result.profile.items())[:20]:
            print(f"{spent:12,.0f}  {name}")
    for title, result in results.items():
        if (
            result.cost.target.is_thumb
            and model.info.recipe == "tiny"
            and (missed := result.missed_budgets())
        ):
            sys.exit(f"{title} misses its budget for {', '.join(missed)}")


if __name__ == "__main__":
    main()
