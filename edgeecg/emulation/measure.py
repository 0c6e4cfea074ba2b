"""Counting what a model costs on a target. docs/benchmarks.md has the rules."""

import json
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from edgeecg.demo import RECORD
from edgeecg.emulation.chain import run_chain
from edgeecg.emulation.cost import Cost, Counts
from edgeecg.emulation.machine import Machine
from edgeecg.emulation.programs import build_chain, build_network
from edgeecg.emulation.targets import CORTEX_M4, Target
from edgeecg.emulation.toolchain import build_with_clang
from edgeecg.files import written_whole
from edgeecg.firmware.graph import Op, read_graph
from edgeecg.firmware.program import UnsupportedError
from edgeecg.firmware.tflite_micro import arena_bytes
from edgeecg.firmware.zig import cached_path
from edgeecg.io import read
from edgeecg.runtime.inspection import inspect_network
from edgeecg.runtime.model import Model

#: A network with more MACs is emulated on only some of the beats, so that it takes no longer than this one.
_MACS_ON_EVERY_BEAT = 40_000
_NETWORK_TRIALS = 3
# Assumed for what the library has no C for, as in a plain loop: instructions for each value that an op
# gives, and for each MAC. Without an FPU, every float operation is a call.
_INSTRUCTIONS_PER_VALUE, _INSTRUCTIONS_PER_MAC, _INSTRUCTIONS_PER_SOFT_FLOAT_MAC = 30, 4, 120
_FREE_OPS = ("RESHAPE", "EXPAND_DIMS", "SQUEEZE")


def measure_cost(model: Model, target: Target = CORTEX_M4) -> Cost:
    """The cost of the whole chain on the demo's recording, or of the network where no chain exists in C."""
    macs = inspect_network(model.content).macs
    stride = math.ceil(macs / _MACS_ON_EVERY_BEAT)
    try:
        program = build_chain(model, target, build_with_clang, stride)
    except UnsupportedError as reason:
        emulated = model.info.precision == "int8"
        counts = _count_network(model, target) if emulated else _estimate_network(model, target, macs)
        return Cost(target, replace(counts, why_network_only=str(reason)))
    return Cost(target, _remembered(program, lambda: _count_chain(Machine(target, program), stride)))


def _count_chain(machine: Machine, network_stride: int) -> Counts:
    recording = read(RECORD)
    return run_chain(machine, recording.signal, recording.fs, network_stride).counts


def _count_network(model: Model, target: Target) -> Counts:
    program, left_out = build_network(model, target, build_with_clang)
    machine, random = Machine(target, program), np.random.default_rng(0)
    counter = machine.count_instructions([])
    input_bytes = sum(tensor.size for tensor in read_graph(model.content).inputs.values())
    trials = []
    for _ in range(_NETWORK_TRIALS):
        before = counter.total
        machine.run_network(random.integers(-128, 128, input_bytes, np.int8), model.info.output_count)
        trials.append(counter.total - before)
    values = sum(result.size for op in left_out for result in op.outputs)
    weights = {each.values.tobytes() for op in left_out for each in op.inputs if each.values is not None}
    missing_macs = sum(op.outputs[0].size * _macs_per_value(op) for op in left_out)
    estimated = values * _INSTRUCTIONS_PER_VALUE + missing_macs * _INSTRUCTIONS_PER_MAC
    total = max(trials) + estimated
    names = ", ".join(sorted({op.name for op in left_out}))
    return Counts(
        flash_bytes=machine.flash_bytes + sum(map(len, weights)),
        static_bytes=machine.static_bytes + input_bytes,
        stack_bytes=machine.stack_bytes,
        network_instructions=total,
        not_emulated=f"{estimated:,} of the instructions, for {names}" if left_out else None,
    )


def _macs_per_value(op: Op) -> int:
    match op.name:
        case "CONV_2D" | "FULLY_CONNECTED" | "TRANSPOSE_CONV":
            return math.prod(op.inputs[1].shape[1:])
        case "DEPTHWISE_CONV_2D":
            return math.prod(op.inputs[1].shape[1:3])
        case "BATCH_MATMUL":
            return op.inputs[0].shape[-2 if op.options.adjX else -1]
    return 0


def _estimate_network(model: Model, target: Target, macs: int) -> Counts:
    """The library's layers are int8, so another precision has nothing to emulate."""
    graph, soft = read_graph(model.content), not target.has_fpu and model.info.precision != "int16x8"
    values = sum(result.size for op in graph.ops if op.name not in _FREE_OPS for result in op.outputs)
    per_mac = _INSTRUCTIONS_PER_SOFT_FLOAT_MAC if soft else _INSTRUCTIONS_PER_MAC
    return Counts(
        flash_bytes=len(model.content),
        static_bytes=arena_bytes(graph),
        stack_bytes=0,
        network_instructions=macs * per_mac + values * _INSTRUCTIONS_PER_VALUE,
        not_emulated=f"all figures, at {per_mac} instructions a MAC and without the interpreter",
    )


def _remembered(program: bytes, count: Callable[[], Counts]) -> Counts:
    """Emulation is exact, so the same program counted by the same code need not run twice."""
    code = [path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))]
    path = cached_path(".json", program, *code)
    with suppress(OSError, ValueError, TypeError):  # absent or damaged
        return Counts(**json.loads(path.read_bytes()))
    counts = count()
    with written_whole(path) as scratch:
        scratch.write_text(json.dumps(vars(counts)))
    return counts
