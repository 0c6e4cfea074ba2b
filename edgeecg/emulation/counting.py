"""Counts the instructions that Unicorn runs, through the hook in counter.c."""

import ctypes
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import unicorn
from unicorn.unicorn_py3.unicorn import uclib

from edgeecg.emulation.toolchain import build_for_host

_MOST_CALLS, _DEEPEST = 1 << 24, 16


class _State(ctypes.Structure):
    _fields_ = (
        *((name, ctypes.c_void_p) for name in ("read_register", "code", "watched", "spent", "calls")),
        *((name, ctypes.c_uint64) for name in ("room", "call_count", "link_register", "is_thumb", "total")),
        ("running", ctypes.c_uint64 * (1 + 3 * _DEEPEST)),
    )


@cache
def _hook() -> Any:
    return ctypes.CDLL(str(build_for_host(Path(__file__).with_name("counter.c")))).on_block


class Counter:
    """An instruction whose condition fails counts too. `entries` are the addresses of functions, by name."""

    def __init__(self, engine: Any, code: bytes, entries: dict[str, int], link: int, is_thumb: bool) -> None:
        self._names = list(entries)
        self._code, self._watched = np.frombuffer(code, np.uint8), np.zeros(len(code) // 2, np.uint8)
        self._watched[np.array([*entries.values()], int) // 2] = np.arange(len(entries)) + 1
        self._spent, self._calls = np.zeros(len(code) // 2, np.int64), np.zeros((_MOST_CALLS, 2), np.int64)
        arrays = (each.ctypes.data for each in (self._code, self._watched, self._spent, self._calls))
        read_register = ctypes.cast(uclib.uc_reg_read, ctypes.c_void_p)
        self._state = _State(read_register, *arrays, _MOST_CALLS, 0, link, is_thumb)
        # Unicorn's own hook_add takes only a Python function.
        handle, hook = ctypes.c_size_t(), ctypes.cast(_hook(), ctypes.c_void_p)
        where = ctypes.addressof(self._state), 0, len(code) - 1
        if failure := uclib.uc_hook_add(
            engine._uch, ctypes.byref(handle), unicorn.UC_HOOK_BLOCK, hook, *where
        ):
            raise unicorn.UcError(failure)

    @property
    def total(self) -> int:
        """All the instructions so far."""
        return self._state.total

    def calls(self, name: str) -> np.ndarray:
        """The instructions of each call of one of the functions, with all that it called."""
        if self._state.call_count > _MOST_CALLS:
            raise OverflowError("there were too many calls to keep: use a shorter signal")
        functions, instructions = self._calls[: self._state.call_count].T
        return instructions[functions == self._names.index(name)]

    def spent(self, start: int, size: int) -> int:
        """The instructions that were run in a stretch of the program."""
        return int(self._spent[start // 2 : (start + size) // 2].sum())
