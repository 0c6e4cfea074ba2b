"""Compiling C with the Clang in Zig's wheel, through a cache. Needs the `wasm` or the `emulator` extra."""

import atexit
import hashlib
import os
import re
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

import ziglang

from edgeecg.errors import InputError
from edgeecg.files import cache_folder, written_whole

_INCLUDE = re.compile(rb'^#include "(.+?)"', re.MULTILINE)


def cached_path(suffix: str, *parts: bytes | str) -> Path:
    """Where to keep a file that depends on `parts` alone."""
    digest = hashlib.sha256(repr([_zig_version(), *parts]).encode())
    return _writable_folder(cache_folder() / "emulator") / f"{digest.hexdigest()[:32]}{suffix}"


def compiled_together(sources: Sequence[Path], flags: list[str]) -> list[Path]:
    """An object file for each."""
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(lambda source: compiled(source, flags, ".o"), sources))


def compiled(source: Path, flags: list[str], suffix: str) -> Path:
    """Most of the library is the same for every model, so each file is compiled once and kept."""
    path = cached_path(suffix, *flags, *_with_headers(source, set()))
    if not path.exists():
        with written_whole(path) as scratch:
            zig_cc([*flags, source, "-o", scratch])
    return path


def _with_headers(path: Path, seen: set[Path]) -> Iterator[bytes]:
    if path not in seen and path.is_file():
        seen.add(path)
        yield (text := path.read_bytes())
        for name in _INCLUDE.findall(text):
            yield from _with_headers(path.parent / name.decode(), seen)


@cache
def _zig_version() -> str:
    return version("ziglang")


@cache
def _writable_folder(wanted: Path) -> Path:
    """`wanted`, or where that is read-only, a folder that lasts as long as this process."""
    with suppress(OSError):
        wanted.mkdir(parents=True, exist_ok=True)
    return wanted if os.access(wanted, os.W_OK | os.X_OK) and wanted.is_dir() else Path(_scratch().name)


@cache
def _scratch() -> tempfile.TemporaryDirectory[str]:
    folder = tempfile.TemporaryDirectory()
    atexit.register(folder.cleanup)
    return folder


def zig_cc(arguments: list[str | Path]) -> None:
    # Zig keeps its runtime library in the global cache, and a second copy of every object in the local one.
    with tempfile.TemporaryDirectory() as scratch:
        caches = {"ZIG_GLOBAL_CACHE_DIR": str(cached_path(".zig")), "ZIG_LOCAL_CACHE_DIR": scratch}
        run_compiler([Path(ziglang.__file__).with_name("zig"), "cc", *arguments], caches | dict(os.environ))


def run_compiler(command: list[str | Path], environment: dict[str, str] | None = None) -> None:
    done = subprocess.run(command, env=environment, capture_output=True, text=True, errors="replace")
    if done.returncode:
        lines = done.stderr.splitlines() or [f"status {done.returncode}"]
        reason = next((line for line in lines if "error" in line), lines[0])
        raise InputError(
            f"the C compiler failed ({reason}): check that the disk has room, "
            f"and delete {cache_folder() / 'emulator'}"
        )
