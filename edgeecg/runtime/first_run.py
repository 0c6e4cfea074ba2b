"""Compiling the signal path on the first run: on two cores if there are two, and with a progress bar.

numba compiles one function at a time in a process. So a second process compiles the later stages into the
cache on disk, while this one compiles the earlier ones.
"""

import gc
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import numpy as np

from edgeecg.dsp.conditioning import RATE_HZ
from edgeecg.dsp.kernels import announce_compiling
from edgeecg.dsp.tape import Tape
from edgeecg.frontends import make_frontend
from edgeecg.frontends.base import BeatContext
from edgeecg.rhythms import engine
from edgeecg.rhythms.network_inputs import RhythmInputs
from edgeecg.rhythms.spikes import LOWEST_SPIKE_RATE_HZ, SpikeFinder
from edgeecg.rhythms.tracker import FindingTracker
from edgeecg.rhythms.ventricular import VentricularJudge
from edgeecg.runtime.decision import Decision
from edgeecg.runtime.finder import BeatFinder
from edgeecg.runtime.model import load_model
from edgeecg.runtime.timing import QrsTimer

_TRIAL_S = 10


def _flat_tape() -> Tape:
    tape = Tape(RATE_HZ, _TRIAL_S, rows=4)
    tape.extend(round(_TRIAL_S * RATE_HZ))
    return tape


def _compile_detector() -> None:
    spikes = np.exp(-0.5 * ((np.arange(_TRIAL_S * RATE_HZ) / RATE_HZ % 1 - 0.5) / 0.01) ** 2)
    BeatFinder(RATE_HZ).push(np.append(spikes, np.zeros(len(spikes))))


def _compile_rhythms() -> None:
    VentricularJudge(_flat_tape()).advance(_TRIAL_S)
    RhythmInputs().describe(_flat_tape(), np.zeros(0), np.zeros(0, np.bool_))
    SpikeFinder(Tape(LOWEST_SPIKE_RATE_HZ, _TRIAL_S)).advance(0)


def _compile_findings() -> None:
    FindingTracker(RATE_HZ).advance(0)


def _compile_features() -> None:
    info = load_model().info
    frontend = make_frontend(info.frontend, info.frontend_settings)
    no_beats = BeatContext(np.zeros(0), np.zeros((0, 2)), np.zeros(0, np.bool_))
    frontend.extract(_flat_tape(), no_beats)


def _compile_labels() -> None:
    info = load_model().info
    Decision(info).choose(np.zeros((1, info.output_count), np.float32), np.zeros(1, np.bool_))
    QrsTimer(_flat_tape()).shifts_s(np.zeros(0), np.zeros(0, np.bool_))


# The two take about as long.
_OURS = {
    "the detector": _compile_detector,
    "the rhythms": _compile_rhythms,
    "the labels": _compile_labels,
}
_THEIRS = {"the beats' features": _compile_features, "the findings": _compile_findings}


def _is_cached() -> bool:
    """The findings are compiled last, so their cache stands for all."""
    folder, changed = Path(engine.track.stats.cache_path), Path(engine.__file__).stat().st_mtime
    return any(index.stat().st_mtime >= changed for index in folder.glob("engine.track-*.nbi"))


@contextmanager
def _second_process() -> Iterator[Callable[[], object]]:
    """Yields a function that waits for it. If it fails, its stages are compiled here when needed."""
    package_parent = str(Path(__file__).parents[2])
    code = f"import sys; sys.path.insert(0, {package_parent!r}); import {__name__} as m; m.compile_theirs()"
    quiet = subprocess.DEVNULL
    with subprocess.Popen(
        [sys.executable, "-P", "-c", code], stdin=quiet, stdout=quiet, stderr=quiet
    ) as other:
        try:
            yield other.wait
        finally:
            other.kill()


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """The compiler makes millions of lasting objects, which the collector would look at again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def compile_theirs() -> None:
    """What the second process runs."""
    gc.disable()  # this process is about to end
    for stage in _THEIRS.values():
        stage()


def _run_with_progress(stages: dict[str, Callable[[], object]]) -> None:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TimeElapsedColumn

    console = Console(stderr=True)
    if not console.is_terminal:
        for stage in stages.values():
            stage()
        return
    columns = BarColumn(), TimeElapsedColumn(), "{task.description}"
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as progress:
        task = progress.add_task("", total=len(stages))
        for name, stage in stages.items():
            progress.update(task, description=f"compiling {name}")
            stage()
            progress.advance(task)


@cache
def compile_signal_path() -> None:
    """Does nothing once the cache is filled."""
    if not hasattr(engine.track, "stats") or engine.track.signatures:  # numba is switched off, or has done it
        return
    has_cache = engine.track.stats.cache_path is not None
    if has_cache and _is_cached():
        return
    announce_compiling()
    with _without_garbage_collection():
        if has_cache and (os.cpu_count() or 1) > 1 and sys.executable and not getattr(sys, "frozen", False):
            with _second_process() as wait:
                _run_with_progress({**_OURS, " and ".join(_THEIRS): wait})
        else:
            _run_with_progress({**_OURS, **_THEIRS})
