"""Cross-compiling C for a target: with the Clang in Zig's wheel, or with an installed Arm GCC."""

import atexit
import hashlib
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

import ziglang

from edgeecg.emulation.targets import Target
from edgeecg.errors import InputError
from edgeecg.files import cache_folder, written_whole

GCC = "arm-none-eabi-gcc"
_FLAGS = (
    "-std=c99",
    "-O2",
    "-fno-math-errno",
    "-ffunction-sections",
    "-fdata-sections",
    "-fno-unwind-tables",
)
_WARNINGS = ("-Wall", "-Wextra", "-Wdouble-promotion")
_INCLUDE = re.compile(rb'^#include "(.+?)"', re.MULTILINE)


def build_with_clang(target: Target, sources: Sequence[Path], entry: str, strict: bool = False) -> bytes:
    """The linked program, with only what the function `entry` needs. `strict` makes warnings errors."""
    architecture, abi = ("thumb", "eabi" + "hf" * target.has_fpu) if target.is_thumb else ("aarch64", "")
    # Zig has C headers only for an operating system, so it compiles with Linux's, and links without.
    hosted = ["-target", f"{architecture}-linux-musl{abi}", "-fno-pic", "-fomit-frame-pointer"]
    bare = ["-target", f"{architecture}-freestanding-{abi or 'none'}"]
    flags = [f"-mcpu={target.zig_cpu}", *_FLAGS]
    compiling = [*flags, *hosted, *_WARNINGS, "-Werror" if strict else "-w", "-g0", "-c"]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        objects = list(pool.map(lambda source: _compiled(source, compiling, ".o"), sources))
    with tempfile.TemporaryDirectory() as scratch:
        program = Path(scratch, "firmware.elf")
        _zig([*flags, *bare, *_linking(entry), *objects, "-o", program])
        return program.read_bytes()


def build_with_gcc(target: Target, sources: Sequence[Path], entry: str, strict: bool = False) -> bytes:
    """The same for a Cortex-M, with newlib-nano."""
    flags = [*target.gcc_flags, "--specs=nano.specs", "-nostartfiles", *_FLAGS, *_WARNINGS, *_linking(entry)]
    with tempfile.TemporaryDirectory() as scratch:
        program = Path(scratch, "firmware.elf")
        _run([GCC, *flags, "-Werror" if strict else "-w", *sources, "-lm", "-o", program])
        return program.read_bytes()


def build_for_host(source: Path) -> Path:
    """A shared library for this computer, from a file that calls no other library."""
    # On Linux, Zig would first spend seconds on stubs of the C library.
    flags = ["-O2", "-mcpu=baseline", "-shared", "-fPIC", *["-nostdlib"] * (sys.platform == "linux")]
    return _compiled(source, flags, f".{os.uname().machine}.so" if os.name == "posix" else ".dll")


def cached_path(suffix: str, *parts: bytes | str) -> Path:
    """Where to keep a file that depends on `parts` alone."""
    digest = hashlib.sha256(repr([_zig_version(), *parts]).encode())
    return _writable_folder(cache_folder() / "emulator") / f"{digest.hexdigest()[:32]}{suffix}"


def _linking(entry: str) -> list[str]:
    return ["-Wl,--gc-sections", f"-Wl,-e,{entry}"]


def _compiled(source: Path, flags: list[str], suffix: str) -> Path:
    """Most of the library is the same for every model, so each file is compiled once and kept."""
    path = cached_path(suffix, *flags, *_with_headers(source, set()))
    if not path.exists():
        with written_whole(path) as scratch:
            _zig([*flags, source, "-o", scratch])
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


def _zig(arguments: list[str | Path]) -> None:
    # Zig keeps its runtime library in the global cache, and a second copy of every object in the local one.
    with tempfile.TemporaryDirectory() as scratch:
        caches = {"ZIG_GLOBAL_CACHE_DIR": str(cached_path(".zig")), "ZIG_LOCAL_CACHE_DIR": scratch}
        _run([Path(ziglang.__file__).with_name("zig"), "cc", *arguments], caches | dict(os.environ))


def _run(command: list[str | Path], environment: dict[str, str] | None = None) -> None:
    done = subprocess.run(command, env=environment, capture_output=True, text=True, errors="replace")
    if done.returncode:
        lines = done.stderr.splitlines() or [f"status {done.returncode}"]
        reason = next((line for line in lines if "error" in line), lines[0])
        raise InputError(
            f"the C compiler failed ({reason}): check that the disk has room, "
            f"and delete {cache_folder() / 'emulator'}"
        )
