"""Timing a model on this machine, against the budget of 2 ms a beat. docs/benchmarks.md has the rules."""

import math
import re
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from time import perf_counter, process_time
from typing import Any

import numpy as np

from edgeecg.dsp.tape import Tape
from edgeecg.frontends import make_frontend
from edgeecg.frontends.base import BeatContext, Inputs
from edgeecg.runtime.classify import classify, detect
from edgeecg.runtime.inspection import inspect_network
from edgeecg.runtime.model import Model, Predictor
from edgeecg.runtime.monitor import Monitor
from edgeecg.runtime.stream import BeatStream, extract_beats

#: For labelling one beat: its features and its network.
BUDGET_MS = 2.0
CHUNK_S = 0.1
_WARM_UP_CALLS = 20
_WARM_UP_S = 30
_UNDISTURBED_CPU_SHARE = 0.9


@dataclass(frozen=True)
class Latency:
    """The spread of the time that one beat costs."""

    p50_ms: float
    p99_ms: float
    worst_ms: float
    mean_ms: float

    @classmethod
    def of(cls, seconds: Sequence[float]) -> "Latency":
        ms = 1000 * np.asarray(seconds)
        return cls(*map(float, (*np.percentile(ms, [50, 99]), ms.max(), ms.mean())))

    def to_dict(self) -> dict[str, Any]:
        return {**vars(self), "within_budget": self.p99_ms <= BUDGET_MS}


def time_calls(call: Callable[[Any], object], arguments: Sequence[Any]) -> list[float]:
    """Seconds for each call, after a few untimed ones."""
    for argument in arguments[:_WARM_UP_CALLS]:
        call(argument)
    seconds = []
    for argument in arguments:
        started = perf_counter()
        call(argument)
        seconds.append(perf_counter() - started)
    return seconds


def time_stream(model: Predictor | None, signal: np.ndarray, fs: float) -> list[float]:
    """Seconds for each beat of a live stream: every `Monitor.push` since the beat before is charged to it."""
    monitor, size = Monitor(fs, model=model), round(CHUNK_S * fs)
    seconds: list[float] = []
    spent = 0.0
    for first in range(0, len(signal), size):
        chunk = signal[first : first + size]
        started = perf_counter()
        beats = monitor.push(chunk)
        spent += perf_counter() - started
        if beats:
            seconds += [spent / len(beats)] * len(beats)
            spent = 0.0
    return seconds


def time_labelling(model: Predictor, signal: np.ndarray, fs: float) -> list[float]:
    """Seconds for each beat's features and network, in a live stream."""
    frontend = make_frontend(model.info.frontend, model.info.frontend_settings)
    extract, started, seconds = frontend.extract, 0.0, []

    def timed_extract(tape: Tape, beats: BeatContext) -> Inputs:
        nonlocal started
        started = perf_counter()
        return extract(tape, beats)

    # Making the inputs is the last thing that a push does, so the clock runs on into the network.
    frontend.extract = timed_extract  # type: ignore[method-assign]
    stream, size = BeatStream(fs, frontend), round(CHUNK_S * fs)
    for first in range(0, len(signal), size):
        if batch := stream.push(np.ascontiguousarray(signal[first : first + size], np.float64)):
            count = len(model.predict(batch.inputs))
            seconds += [(perf_counter() - started) / count] * count
    return seconds


def network_inputs(model: Predictor, signal: np.ndarray, fs: float) -> Inputs:
    """What the model's front end makes of the signal's beats."""
    return extract_beats(signal, fs, make_frontend(model.info.frontend, model.info.frontend_settings)).inputs


def in_batches(inputs: Inputs, size: int) -> list[Inputs]:
    """The inputs as batches of exactly `size` beats."""
    count = len(next(iter(inputs.values())))
    return [
        {name: values[first : first + size] for name, values in inputs.items()}
        for first in range(0, count - size + 1, size)
    ]


def benchmark_signal(beats: int) -> tuple[np.ndarray, float]:
    """The demo's recording and its rate, cut or repeated to hold about this many beats."""
    from edgeecg.demo import RECORD
    from edgeecg.io import read

    recording = read(RECORD)
    samples_a_beat = len(recording.signal) / len(detect(recording.signal, recording.fs))
    return np.resize(recording.signal, math.ceil(beats * samples_a_beat)), recording.fs


def benchmark_model(model: Predictor, signal: np.ndarray, fs: float) -> dict[str, Any]:
    """Latency of the network, of labelling and of the whole chain; throughput; and peak memory."""
    info = model.info
    inputs = network_inputs(model, signal, fs)
    wall_before_s, cpu_before_s = perf_counter(), process_time()
    network = Latency.of(time_calls(model.predict, in_batches(inputs, 1)))

    opening = signal[: round(_WARM_UP_S * fs)]
    time_stream(model, opening, fs)
    chain = Latency.of(time_stream(model, signal, fs))
    label = Latency.of(time_labelling(model, signal, fs))

    classify(opening, fs, model=model)
    started = perf_counter()
    beats = len(classify(signal, fs, model=model))
    elapsed_s = perf_counter() - started
    cpu_share = (process_time() - cpu_before_s) / (perf_counter() - wall_before_s)

    result = {
        "recipe": info.recipe,
        "precision": info.precision,
        "runtime": "LiteRT on one thread",
        "beats": beats,
        "budget_ms": BUDGET_MS,
        "label_ms": label.worst_ms,
        "chain_ms": chain.mean_ms,
        "network": network.to_dict(),
        "label": label.to_dict(),
        "chain": chain.to_dict(),
        "beats_per_s": beats / elapsed_s,
        "times_real_time": len(signal) / fs / elapsed_s,
        "disturbed": cpu_share < _UNDISTURBED_CPU_SHARE,
        "peak_memory_mb": peak_memory_mb(),
    }
    if isinstance(model, Model):
        make_up = inspect_network(model.content)
        result |= {"bytes": len(model.content), "macs": make_up.macs, "parameters": make_up.parameters}
    return result


def peak_memory_mb() -> float | None:
    """The most memory that this process has held, where the system tells."""
    if sys.platform == "win32":
        return None
    if sys.platform == "linux":  # getrusage would count the parent's peak too
        found = re.search(r"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_text())
        return int(found[1]) * 1024 / 1e6 if found else None
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
