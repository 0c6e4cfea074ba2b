import ctypes
import os
import shutil
import sys
from functools import cache, cached_property
from pathlib import Path

import numpy as np
import pytest
from chromium import browser  # noqa: F401
from firmware.altered_models import model_for
from firmware.building import Builder, output_of
from firmware.trial_signals import real_ecg
from released.stored import FLAGGED_MODEL

from edgeecg.firmware.generate import write_firmware
from edgeecg.firmware.graph import read_graph
from edgeecg.runtime.model import load_model

sys.path += [str(Path(__file__).parents[2] / "firmware_bench" / folder) for folder in ("firmware", "lib")]

SANITIZED = "-O1 -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all -DEDGEECG_ASSERTS"


class Beat(ctypes.Structure):
    _fields_ = (("sample", ctypes.c_int64), ("confidence", ctypes.c_float), ("label", ctypes.c_char))


ON_BEAT = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.POINTER(Beat))
NETWORK = ctypes.CFUNCTYPE(ctypes.c_bool, ctypes.c_void_p, *[ctypes.POINTER(ctypes.c_int8)] * 2)


class Monitor:
    """One stream through a shared library. `network` maps an array of input levels to the output, or None."""

    def __init__(self, library, fs, network=None):
        def on_beat(_, beat):
            self.beats.append((beat[0].sample, beat[0].label.decode(), beat[0].confidence))

        def hook(_, levels, output):
            result = network(np.array(np.ctypeslib.as_array(levels, [library.input_size])))
            if result is not None:
                ctypes.memmove(output, result.tobytes(), result.size)
            return result is not None

        self.beats, self._c = [], library.c
        # Filled with rubbish: edgeecg_init must not count on zeros.
        self.state = (ctypes.c_int64 * 8192)(*[-1] * 8192)
        self._callbacks = NETWORK(hook) if network else self._c.edgeecg_builtin_network, ON_BEAT(on_beat)
        self.started = self._c.edgeecg_init(self.state, ctypes.c_float(fs), *self._callbacks, None)

    def push(self, samples):
        floats = np.ascontiguousarray(samples, np.float32)
        self._c.edgeecg_push(self.state, floats.ctypes, ctypes.c_size_t(len(floats)))
        return self

    def flush(self):
        self._c.edgeecg_flush(self.state)
        return self.beats


class SharedLibrary:
    """A model's C, loaded into this process."""

    def __init__(self, builder, model, folder, sources=None):
        assert write_firmware(model, folder).why_no_library is None
        self.model, self.folder, self.builder, self.path = (
            model,
            folder,
            builder,
            folder / "libedgeecg_lite.so",
        )
        if sources:
            objects = [f"src/{name}.o" for name in sources]
            builder.make(folder, *objects)
            output_of("cc", "-shared", *objects, "-lm", "-o", self.path, cwd=folder)
        else:
            builder.make(folder)
        self.c = ctypes.CDLL(str(self.path))
        self.input_size = sum(tensor.size for tensor in read_graph(model.content).inputs.values())
        self._outputs = model.info.output_count
        if hasattr(self.c, "edgeecg_init"):
            for name in ("init", "watch_episodes", "watch_unreadable"):
                getattr(self.c, f"edgeecg_{name}").restype = ctypes.c_bool

    def monitor(self, fs, network=None):
        return Monitor(self, fs, network)

    @cached_property
    def program(self):
        """`classify`, built by the Makefile with the sanitizers and the library's own assertions."""
        built = shutil.ignore_patterns("*.o", "*.a", "classify")
        folder = shutil.copytree(
            self.folder, self.folder.with_name(f"{self.folder.name}-sanitized"), ignore=built
        )
        self.builder.make(folder, f"CFLAGS={SANITIZED}", "classify")
        return folder / "classify"

    @cached_property
    def lite(self):
        from agreement import import_lite

        return import_lite(self.folder)

    def run_network(self, levels):
        output = np.zeros(self._outputs, np.int8)
        self.c.edgeecg_builtin_network(None, levels.ctypes, output.ctypes)
        return output


@pytest.fixture(scope="session")
def builder(tmp_path_factory):
    if not (shutil.which("cc") and shutil.which("make")):
        pytest.skip("needs a C compiler and make")
    own = tmp_path_factory.getbasetemp()
    return Builder((own.parent if "PYTEST_XDIST_WORKER" in os.environ else own) / "objects")


@pytest.fixture(scope="session")
def compile_model(builder, tmp_path_factory):
    return lambda model, **options: SharedLibrary(
        builder, model, tmp_path_factory.mktemp("library"), **options
    )


@pytest.fixture(scope="session")
def flagged(compile_model):
    """A stored model with flags and without the rhythm network, whose results no retraining moves."""
    return compile_model(load_model(FLAGGED_MODEL, False))


@pytest.fixture(scope="session")
def library_for(compile_model):
    """From a front end's name to the library of a model that has it."""
    return cache(lambda frontend: compile_model(model_for(frontend)))


@pytest.fixture(scope="session")
def library(library_for):
    """The bundled model's."""
    return library_for(load_model().info.frontend)


@pytest.fixture(scope="session")
def written(tmp_path_factory):
    """The bundled model's folder, unbuilt. Copy it before building."""
    folder = tmp_path_factory.mktemp("written")
    write_firmware(load_model(), folder)
    return folder


@pytest.fixture(scope="session")
def in_tflite_micro():
    """From a model to a function that runs it, like `SharedLibrary.run_network`."""
    runtime = pytest.importorskip("tflite_micro.python.tflite_micro.runtime", reason="needs tflite-micro")

    def open_model(model, arena_bytes=1 << 20):
        interpreter = runtime.Interpreter.from_bytes(model.content, arena_size=arena_bytes)
        inputs = list(read_graph(model.content).inputs.values())
        ends = np.cumsum([tensor.size for tensor in inputs])

        def run(levels):
            for place, part in enumerate(np.split(levels, ends[:-1])):
                interpreter.set_input(part.reshape(inputs[place].shape).astype(inputs[place].dtype), place)
            interpreter.invoke()
            return interpreter.get_output(0)[0].copy()

        return run

    return open_model


@pytest.fixture(scope="session")
def trial_inputs(library_for):
    """From a model to rows of input levels: real beats', noisy copies that split the vote, and extremes."""

    @cache
    def make_rows(frontend):
        real, random = [], np.random.default_rng(0)
        library_for(frontend).monitor(360, real.append).push(real_ecg()).flush()
        real = np.array(real)
        blends = (real.astype(int) + random.permutation(real)) // 2 + random.integers(-20, 21, real.shape)
        extremes = random.choice([-128, 127], (50, real.shape[1]))
        return np.concatenate([real, blends.clip(-128, 127), extremes]).astype(np.int8)

    return lambda model: make_rows(model.info.frontend)
