"""Writes a model's folder of C: the whole library if it can, and the model for TFLite Micro in any case."""

import textwrap
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from edgeecg.errors import InputError
from edgeecg.files import written_whole
from edgeecg.firmware import tflite_micro
from edgeecg.firmware.constants import FEATURE_LISTS, constants, tables
from edgeecg.firmware.graph import Graph, read_graph
from edgeecg.firmware.network import UnsupportedError, translate
from edgeecg.frontends.tiny import TinyFrontEnd
from edgeecg.frontends.tiny2 import Tiny2FrontEnd
from edgeecg.runtime.decision import UNJUDGED, Decision
from edgeecg.runtime.metadata import ModelInfo
from edgeecg.runtime.model import Model
from edgeecg.version import __version__

LIBRARY = Path(__file__).with_name("library")
TEMPLATES = Path(__file__).with_name("templates")
# The first line of README.md, by which a folder is known to be one that may be written again.
_MARK = "# edgeecg for firmware"
_LIBRARY_TEMPLATES = ("constants.h", "tables.c", "feature_lists.h", "frontend.h", "network.h", "network.c")
_FRONT_ENDS = {frontend.name: frontend for frontend in (TinyFrontEnd, Tiny2FrontEnd)}
# What earlier releases wrote in src/ and this one does not. Left there, it would be built in too.
_FORMER_SOURCES = ("qrs", "qrs_evidence", "tiny")


@dataclass(frozen=True)
class Firmware:
    """What was written."""

    why_no_library: str | None
    """None if the folder holds the whole library."""
    ops: tuple[str, ...]
    arena_bytes: int


def write_firmware(model: Model, folder: Path) -> Firmware:
    graph = read_graph(model.content)
    methods, arena_bytes = tflite_micro.resolver_methods(graph), tflite_micro.arena_bytes(graph)
    facts = {"info": model.info, "graph": graph, "methods": methods, "arena_bytes": arena_bytes}
    try:
        files, why_no_library = _library(model.info, graph), None
    except UnsupportedError as error:
        files, why_no_library = {}, str(error)
    files["README.md"] = _render("README.md", why_no_library=why_no_library, mark=_MARK, **facts)
    for name in ("edgeecg_model.h", "edgeecg_model.c"):
        files[name] = _render(name, content=np.frombuffer(model.content, np.uint8), **facts)

    _check_folder(folder, files)
    # The README goes first, so that a folder left half written is still known.
    for name in sorted(files, key=lambda name: name != "README.md"):
        with written_whole(folder / name) as scratch:
            scratch.write_text(files[name], encoding="utf-8", newline="\n")
    if why_no_library is None:
        _remove_sources(folder / "src", _FORMER_SOURCES + _unused_sources(model.info))
    return Firmware(why_no_library, tuple(methods), arena_bytes)


def _library(info: ModelInfo, graph: Graph) -> dict[str, str]:
    """The text of each of its files, by path."""
    if info.frontend not in _FRONT_ENDS:
        raise UnsupportedError(f"only the tiny and tiny2 front ends exist in C, not {info.frontend}")
    if info.precision != "int8":
        raise UnsupportedError(f"the library needs an int8 export, and this is {info.precision}")
    if not all(len(name) == 1 and name.isascii() and name.isalnum() for name in info.classes):
        raise UnsupportedError("the library needs classes of one letter each")
    try:
        program = translate(graph)
    except UnsupportedError as error:
        raise UnsupportedError(f"the network cannot be generated as C, as {error}") from None
    facts = {"info": info, "graph": graph, "program": program, "unjudged": UNJUDGED}
    decision = Decision(info)
    normal = "".join(info.classes).find("N")
    facts["columns"] = {"N": normal, "AF": decision.af_column, "NOISE": decision.noise_column}
    frontend = _FRONT_ENDS[info.frontend]
    facts |= {"constants": constants(frontend), "tables": tables(frontend), "feature_lists": FEATURE_LISTS}
    files = {f"src/{name}": _render(name, **facts) for name in _LIBRARY_TEMPLATES}
    for path in (LIBRARY / "Makefile", *LIBRARY.rglob("*.[ch]")):
        if path.stem not in _unused_sources(info):
            files[path.relative_to(LIBRARY).as_posix()] = path.read_text(encoding="utf-8")
    return files


def _unused_sources(info: ModelInfo) -> tuple[str, ...]:
    """tiny2 builds on all of tiny's code, but a tiny model does without tiny2's."""
    if info.frontend == Tiny2FrontEnd.name:
        return ()
    return tuple(path.stem for path in LIBRARY.glob("src/tiny2_*.h"))


def _check_folder(folder: Path, files: dict[str, str]) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file: give --out a folder")
    readme = folder / "README.md"
    if not (readme.is_file() and readme.read_bytes().startswith(_MARK.encode())):
        # The Makefile would build any other C in src/ into the library.
        if taken := sorted(
            name for name in {name.split("/")[0] for name in files} if (folder / name).exists()
        ):
            raise InputError(f"{folder} already has a {taken[0]} of its own: give --out a new folder")
    elif "edgeecg.h" not in files and (folder / "edgeecg.h").exists():
        raise InputError(f"{folder} holds the library of another model: give --out a new folder")


def _remove_sources(folder: Path, names: Iterable[str]) -> None:
    for name in names:
        header = folder / f"{name}.h"
        # The include guard tells ours from a file of the user's that has the same name.
        if header.is_file() and f"#define EECG_{name.upper()}_H".encode() in header.read_bytes():
            for suffix in (".o", ".c", ".h"):
                header.with_suffix(suffix).unlink(missing_ok=True)


def _render(name: str, **facts: Any) -> str:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(literal=_literal, braced=_braced, c_type=_c_type, plain=_plain)
    return environment.get_template(f"{name}.jinja").render(version=__version__, **facts)


def _literal(value: float) -> str:
    return f"{np.float32(value)!s}f" if isinstance(value, float | np.floating) else str(value)


def _braced(values: Iterable[float]) -> str:
    lines = textwrap.wrap(", ".join(map(_literal, values)), 106, break_on_hyphens=False)
    return "{\n    " + "\n    ".join(lines) + "\n}"


def _c_type(dtype: np.dtype) -> str:
    return "float" if dtype == np.float32 else f"{dtype.name}_t"


def _plain(text: str) -> str:
    """A name from the model's file, without anything that could end a C comment or a string."""
    return "".join(
        letter if letter.isascii() and (letter.isalnum() or letter in " .+-") else "_" for letter in text
    )
