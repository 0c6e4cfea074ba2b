"""The C that is emulated for a model: the whole chain where it can be generated, or else the network."""

import tempfile
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from edgeecg.emulation.targets import Target
from edgeecg.firmware import layers, tensors
from edgeecg.firmware.generate import library_files, render
from edgeecg.firmware.graph import Op, read_graph
from edgeecg.firmware.program import Place, Program, UnsupportedError
from edgeecg.runtime.model import Model, load_model

Build = Callable[[Target, Sequence[Path], str], bytes]
NETWORK = "edgeecg_builtin_network"
_HARNESS = Path(__file__).with_name("harness.c")
_NETWORK_SOURCES = ("src/eecg_network.c", "src/eecg_layers.c", "src/eecg_tensors.c")


def build_chain(model: Model, target: Target, build: Build, network_stride: int = 1) -> bytes:
    """The library under `harness.c`, which runs the network on one beat in `network_stride`.

    Raises UnsupportedError for a model that `edgeecg firmware` writes no library for.
    """
    files = library_files(model)
    files["src/harness.c"] = _HARNESS.read_text(encoding="utf-8")
    files["src/harness.h"] = f"#define NETWORK_STRIDE {network_stride}\n"
    sources = sorted(name for name in files if name.startswith("src/") and name.endswith(".c"))
    return _built(files, sources, "label_signal", target, build)


def build_network(model: Model, target: Target, build: Build) -> tuple[bytes, list[Op]]:
    """An int8 network alone, and the ops that are left out of it because the library has no C for them."""
    graph, program, left_out = read_graph(model.content), Program(), []
    offset = 0
    for tensor in graph.inputs.values():
        program.places[tensor], offset = Place("input", offset), offset + tensor.size
    for op in graph.ops:
        # An op with an int32 result works out a shape, which at one beat a time is known already.
        if op.outputs[0].dtype != np.int32 and not _translated(program, op):
            left_out.append(op)
            for result in op.outputs:
                program.call("memset", program.room_for(result), 0, result.size)
    program.call("memcpy", "output", program.places[graph.output], graph.output.size)
    # The layers need the library's headers, which any model's library has.
    files = library_files(load_model())
    facts = {"info": model.info, "graph": replace(graph, inputs={}), "program": program}
    files["src/eecg_network.c"] = render("eecg_network.c", **facts)
    return _built(files, _NETWORK_SOURCES, NETWORK, target, build), left_out


def _translated(program: Program, op: Op) -> bool:
    translator = (layers.TRANSLATORS | tensors.TRANSLATORS).get(op.name)
    if translator is None or op.outputs[0].dtype != np.int8 or op.outputs[0].size >= 2**15:
        return False
    try:
        translator(program, op)
    except UnsupportedError:
        return False
    return True


def _built(files: dict[str, str], sources: Sequence[str], entry: str, target: Target, build: Build) -> bytes:
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "src").mkdir()
        for name, text in files.items():
            if name.startswith("src/"):
                Path(scratch, name).write_text(text, encoding="utf-8")
        return build(target, [Path(scratch, name) for name in sources], entry)
