"""Prepared beats kept on disk, and thrown away when the code or the record that made them changes."""

import ast
import hashlib
import json
import sys
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from edgeecg.base.beats import BeatSet
from edgeecg.errors import InputWarning
from edgeecg.files import cache_folder, written_whole

_PACKAGE = Path(__file__).resolve().parents[1]
_INPUT = "input_"


def cached(settings: dict[str, Any], version: str, prepare: Callable[[], BeatSet]) -> BeatSet:
    """What `prepare` returns. There is one file for each `settings`, replaced when `version` differs."""
    name = hashlib.sha256(json.dumps(settings, sort_keys=True).encode()).hexdigest()[:32]
    path = cache_folder() / "beats" / f"{name}.npz"
    try:
        with path.open("rb") as file, np.load(file) as stored:
            if stored["version"] == version:
                inputs = {key.removeprefix(_INPUT): stored[key] for key in stored if key.startswith(_INPUT)}
                return BeatSet(
                    inputs, stored["label"], stored["record"], stored["sample"], stored.get("hints")
                )
    except (OSError, EOFError, ValueError, KeyError, zipfile.BadZipFile):
        pass  # absent or damaged: prepare it again
    beats = prepare()
    arrays: dict[str, Any] = {_INPUT + key: values for key, values in beats.inputs.items()}
    if beats.hints is not None:
        arrays["hints"] = beats.hints
    try:
        with written_whole(path) as scratch:
            np.savez(
                scratch,
                version=version,
                label=beats.label,
                record=beats.record,
                sample=beats.sample,
                **arrays,
            )
    except OSError as error:
        message = f"cannot keep prepared beats in {path.parent} ({error.strerror}): set EDGEECG_CACHE"
        warnings.warn(message, InputWarning, stacklevel=2)
    return beats


def code_version(modules: Iterable[str]) -> str:
    """A digest of the source of these modules, and of all that they import from this package."""
    pending, digests = list(modules), {}
    while pending:
        module = pending.pop()
        if module not in digests and (path := _source_of(module)):
            digests[module], imported = _read_source(path)
            pending += imported
    return hashlib.sha256(json.dumps(digests, sort_keys=True).encode()).hexdigest()


def _source_of(module: str) -> Path | None:
    top, *parts = module.split(".")
    if top != _PACKAGE.name:
        file = getattr(sys.modules.get(module), "__file__", None)
        return Path(file) if file else None
    stem = _PACKAGE.joinpath(*parts)
    return next((path for path in (stem.with_suffix(".py"), stem / "__init__.py") if path.is_file()), None)


# Read once, since an edit made while we run does not change the code that is running.
@cache
def _read_source(path: Path) -> tuple[str, tuple[str, ...]]:
    source = path.read_bytes()
    ours = [name for name in _imports(ast.parse(source)) if name.startswith(f"{_PACKAGE.name}.")]
    return hashlib.sha256(source).hexdigest(), tuple(ours)


def _imports(node: ast.AST) -> Iterator[str]:
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom) and node.module:
        yield node.module
        yield from (f"{node.module}.{alias.name}" for alias in node.names)
    elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from _imports(child)
