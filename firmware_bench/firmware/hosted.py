"""The C library in this process, where a Python function can be its network."""

import ctypes
import subprocess
from pathlib import Path
from typing import Any

import numpy as np
from ai_edge_litert.interpreter import Interpreter

from edgeecg.runtime.model import Model

_MONITOR_BYTES = 1 << 17  # more than any chain's


class _Beat(ctypes.Structure):
    _fields_ = (("sample", ctypes.c_int64), ("confidence", ctypes.c_float), ("label", ctypes.c_char))


_ON_BEAT = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.POINTER(_Beat))
_NETWORK = ctypes.CFUNCTYPE(ctypes.c_bool, *[ctypes.c_void_p] * 3)


def litert_hook(model: Model) -> Any:
    """An `edgeecg_network` with the kernels that `edgeecg.classify` uses."""
    interpreter = Interpreter(model_content=model.content, num_threads=1)
    interpreter.allocate_tensors()
    inputs = [(each["index"], np.zeros(each["shape"], np.int8)) for each in interpreter.get_input_details()]
    output_index = interpreter.get_output_details()[0]["index"]

    def run(_: int, source: int, target: int) -> bool:
        for index, levels in inputs:
            ctypes.memmove(levels.ctypes.data, source, levels.size)
            interpreter.set_tensor(index, levels)
            source += levels.size
        interpreter.invoke()
        output = interpreter.get_tensor(output_index)
        ctypes.memmove(target, output.ctypes, output.size)
        return True

    return _NETWORK(run)


class HostedChain:
    """Builds a folder that `edgeecg firmware` wrote, and loads it."""

    def __init__(self, folder: Path) -> None:
        subprocess.run(["make", "--silent", "-C", folder, "libedgeecg_lite.so"], check=True)
        self._c = ctypes.CDLL(str(folder / "libedgeecg_lite.so"))

    def label(self, signal: np.ndarray, fs: float, network: Any = None) -> list[tuple[int, str]]:
        """Each beat's sample and label, by default from the built-in network."""
        beats: list[tuple[int, str]] = []
        on_beat = _ON_BEAT(lambda _, beat: beats.append((beat[0].sample, beat[0].label.decode())))
        monitor, samples = np.zeros(_MONITOR_BYTES // 8, np.int64), np.ascontiguousarray(signal, np.float32)
        network = network or self._c.edgeecg_builtin_network
        self._c.edgeecg_init(monitor.ctypes, ctypes.c_float(fs), network, on_beat, None)
        self._c.edgeecg_push(monitor.ctypes, samples.ctypes, ctypes.c_size_t(len(samples)))
        self._c.edgeecg_flush(monitor.ctypes)
        return beats
