"""Running the whole chain on a signal, and counting the instructions of each stage."""

import re
from dataclasses import dataclass

import numpy as np

from edgeecg.emulation.cost import Counts
from edgeecg.emulation.machine import Machine
from edgeecg.emulation.programs import NETWORK

FEATURE_FUNCTIONS = re.compile(r"eecg_\w+_extract|eecg_quantise_inputs")
_OTHER_FUNCTIONS = ("edgeecg_init", "edgeecg_push", "edgeecg_flush", "eecg_detect", NETWORK)


@dataclass(frozen=True)
class ChainRun:
    """The beats that came out, and the instructions of each call of each stage."""

    counts: Counts
    beats: np.ndarray
    total: int
    init: int
    pushes: np.ndarray
    """One for each sample, with all the stages that ran in it."""
    detection: np.ndarray
    features: list[np.ndarray]
    """For each part of the front end."""
    network: np.ndarray


def run_chain(machine: Machine, signal: np.ndarray, fs: float, network_stride: int = 1) -> ChainRun:
    """Push the signal a sample at a time through a fresh machine that holds `build_chain`'s program."""
    names = list(filter(FEATURE_FUNCTIONS.fullmatch, machine.symbols))
    calls = machine.count_instructions([*names, *_OTHER_FUNCTIONS]).calls
    beats = machine.label(signal, fs)
    pushes, features, network = calls("edgeecg_push"), list(map(calls, names)), calls(NETWORK)
    total = int(pushes.sum() + calls("edgeecg_flush").sum())
    if len(network) and network_stride > 1:
        total += round(network.mean() * (len(beats) - len(network)))
    counts = Counts(
        flash_bytes=machine.flash_bytes,
        static_bytes=machine.static_bytes,
        stack_bytes=machine.stack_bytes,
        network_instructions=int(network.max(initial=0)),
        feature_instructions=int(sum(each.max(initial=0) for each in features)),
        chain_instructions=round(total / max(len(beats), 1)),
        instructions_per_s=round(total / len(signal) * fs),
    )
    init = int(calls("edgeecg_init").sum())
    return ChainRun(counts, beats, total, init, pushes, calls("eecg_detect"), features, network)


def worst_backlog(pushes: np.ndarray, between_samples: float) -> float:
    """The most instructions still to run as a sample comes, if the core runs so many between two."""
    owed = np.cumsum(pushes - between_samples)
    return float((owed - np.minimum.accumulate(np.r_[0, owed[:-1]])).max() + between_samples)
