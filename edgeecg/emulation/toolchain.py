"""Cross-compiling C for a target: with the Clang in Zig's wheel, or with an installed Arm GCC."""

import os
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from edgeecg.emulation.targets import Target
from edgeecg.firmware.zig import compiled, compiled_together, run_compiler, zig_cc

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


def build_with_clang(
    target: Target, sources: Sequence[Path], entry: str, strict: bool = False, options: Sequence[str] = ()
) -> bytes:
    """The linked program, with only what the function `entry` needs. `strict` makes warnings errors."""
    architecture, abi = ("thumb", "eabi" + "hf" * target.has_fpu) if target.is_thumb else ("aarch64", "")
    # Zig has C headers only for an operating system, so it compiles with Linux's, and links without.
    hosted = ["-target", f"{architecture}-linux-musl{abi}", "-fno-pic", "-fomit-frame-pointer"]
    bare = ["-target", f"{architecture}-freestanding-{abi or 'none'}"]
    flags = [f"-mcpu={target.zig_cpu}", *_FLAGS]
    compiling = [*flags, *options, *hosted, *_WARNINGS, "-Werror" if strict else "-w", "-g0", "-c"]
    objects = compiled_together(sources, compiling)
    with tempfile.TemporaryDirectory() as scratch:
        program = Path(scratch, "firmware.elf")
        zig_cc([*flags, *bare, *_linking(entry), *objects, "-o", program])
        return program.read_bytes()


def build_with_gcc(
    target: Target, sources: Sequence[Path], entry: str, strict: bool = False, options: Sequence[str] = ()
) -> bytes:
    """The same for a Cortex-M, with newlib-nano."""
    flags = [*target.gcc_flags, "--specs=nano.specs", "-nostartfiles", *_FLAGS, *_WARNINGS, *_linking(entry)]
    with tempfile.TemporaryDirectory() as scratch:
        program = Path(scratch, "firmware.elf")
        run_compiler([GCC, *flags, *options, "-Werror" if strict else "-w", *sources, "-lm", "-o", program])
        return program.read_bytes()


def build_for_host(source: Path) -> Path:
    """A shared library for this computer, from a file that calls no other library."""
    # On Linux, Zig would first spend seconds on stubs of the C library.
    flags = ["-O2", "-mcpu=baseline", "-shared", "-fPIC", *["-nostdlib"] * (sys.platform == "linux")]
    return compiled(source, flags, f".{os.uname().machine}.so" if os.name == "posix" else ".dll")


def _linking(entry: str) -> list[str]:
    return ["-Wl,--gc-sections", f"-Wl,-e,{entry}"]
