"""Calling the library that reads a format."""

import importlib
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from edgeecg.errors import InputError


def library(module: str, kind: str) -> Any:
    """A module of the extra `formats`, which files of this `kind` need."""
    try:
        return importlib.import_module(module)
    except ImportError:
        raise InputError(
            f"reading {kind} files needs {module.partition('.')[0]}. "
            'Install it with: pip install ".[formats]"'
        ) from None


@contextmanager
def reading(kind: str, remedy: str = "Save it again") -> Iterator[None]:
    """A library fails on a damaged file with errors of every type, whose text may quote a name."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"this {kind} file is damaged or cut short. {remedy}") from error
