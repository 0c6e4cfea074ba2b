"""Builds the C library for an Arm core, runs it in Unicorn, and counts its instructions and its memory."""

import subprocess
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import unicorn
import ziglang
from counting import Counter
from elftools.elf.constants import SH_FLAGS
from elftools.elf.elffile import ELFFile
from unicorn import arm64_const as a64
from unicorn import arm_const as a32

HARNESS = Path(__file__).with_name("harness.c")
BEAT = np.dtype([("sample", "<i8"), ("confidence", "<f4"), ("label", "S1")], align=True)  # an edgeecg_beat
FLAGS = ("-std=c99", "-O2", "-fno-math-errno", "-ffunction-sections", "-fdata-sections", "-fno-unwind-tables")
WARNINGS = ("-Wall", "-Wextra", "-Wdouble-promotion", "-Werror")
LINKING = ("-Wl,--gc-sections", "-Wl,-e,label_signal")
FRONT_ENDS = ("eecg_tiny_extract", "eecg_tiny2_extract", "eecg_dualchannel_extract")
# What runs inside these functions is counted apart. A build has only some of them.
WATCHED = (
    "edgeecg_init",
    "edgeecg_push",
    "edgeecg_flush",
    "eecg_detect",
    *FRONT_ENDS,
    "eecg_quantise_inputs",
    "edgeecg_builtin_network",
)
_STACK, _STACK_BYTES, _DATA, _DATA_BYTES = 0x2000_0000, 1 << 16, 0x2100_0000, 1 << 27
_PAINT = b"\xa5"


@dataclass(frozen=True)
class Core:
    architecture: str  # as Zig names it
    abi: str
    cpu: str
    gcc_flags: tuple[str, ...]
    clock_mhz: int
    engine: tuple[int, int, int]  # Unicorn's architecture, mode and model
    arguments: tuple[int, ...]  # and its numbers for the registers
    stack_pointer: int
    link_register: int
    float_result: int

    @property
    def is_thumb(self) -> bool:
        return self.architecture == "thumb"


CORTEX_M4 = Core(
    "thumb",
    "eabihf",
    "cortex_m4+vfp4d16sp",
    ("-mcpu=cortex-m4", "-mfloat-abi=hard"),
    64,
    (unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB, a32.UC_CPU_ARM_CORTEX_M4),
    (a32.UC_ARM_REG_R0, a32.UC_ARM_REG_R1, a32.UC_ARM_REG_R2, a32.UC_ARM_REG_R3),
    a32.UC_ARM_REG_SP,
    a32.UC_ARM_REG_LR,
    a32.UC_ARM_REG_S0,
)
CORTEX_M33 = replace(
    CORTEX_M4,
    cpu="cortex_m33+dsp+fp_armv8d16sp",
    gcc_flags=("-mcpu=cortex-m33", "-mfloat-abi=hard"),
    engine=(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB, a32.UC_CPU_ARM_CORTEX_M33),
)
CORTEX_M0_PLUS = replace(
    CORTEX_M4,
    abi="eabi",
    cpu="cortex_m0plus",
    gcc_flags=("-mcpu=cortex-m0plus",),
    clock_mhz=48,
    engine=(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB, a32.UC_CPU_ARM_CORTEX_M0),  # the same instructions
    float_result=a32.UC_ARM_REG_R0,
)
CORTEX_A53 = Core(
    "aarch64",
    "",
    "cortex_a53",
    (),
    1000,
    (unicorn.UC_ARCH_ARM64, unicorn.UC_MODE_ARM, a64.UC_CPU_ARM64_A53),
    (a64.UC_ARM64_REG_X0, a64.UC_ARM64_REG_X1, a64.UC_ARM64_REG_X2, a64.UC_ARM64_REG_X3),
    a64.UC_ARM64_REG_SP,
    a64.UC_ARM64_REG_LR,
    a64.UC_ARM64_REG_S0,
)


def _sources(library: Path) -> list[Path]:
    return [HARNESS.resolve(), *sorted(library.resolve().glob("src/*.c"))]


def build_with_zig(core: Core, library: Path, folder: Path) -> Path:
    """Zig has C headers only for an operating system, so it compiles with Linux's, and links without."""
    compiler = [str(Path(ziglang.__file__).with_name("zig")), "cc", f"-mcpu={core.cpu}", *FLAGS]
    hosted = ["-target", f"{core.architecture}-linux-musl{core.abi}", "-fno-pic", "-fomit-frame-pointer"]
    bare = ["-target", f"{core.architecture}-freestanding-{core.abi or 'none'}"]
    objects = {f"{source.stem}.o": source for source in _sources(library)}
    compiling = [*compiler, *hosted, *WARNINGS, f"-I{library.resolve()}", "-c"]
    for name, source in objects.items():
        subprocess.run([*compiling, str(source), "-o", name], cwd=folder, check=True)
    subprocess.run([*compiler, *bare, *LINKING, *objects, "-o", "firmware.elf"], cwd=folder, check=True)
    return folder / "firmware.elf"


def build_with_gcc(core: Core, library: Path, folder: Path) -> Path:
    """For a Cortex-M, with newlib-nano."""
    target = [*core.gcc_flags, "--specs=nano.specs", "-nostartfiles"]
    command = ["arm-none-eabi-gcc", *target, *FLAGS, *WARNINGS, *LINKING, f"-I{library.resolve()}"]
    subprocess.run([*command, *_sources(library), "-lm", "-o", "firmware.elf"], cwd=folder, check=True)
    return folder / "firmware.elf"


class Machine:
    """One core with the firmware loaded."""

    def __init__(self, core: Core, firmware: Path) -> None:
        self.core = core
        self._engine = unicorn.Uc(*core.engine[:2])
        self._engine.ctl_set_cpu_model(core.engine[2])
        self._engine.mem_map(_STACK, _STACK_BYTES)
        self._engine.mem_map(_DATA, _DATA_BYTES)
        self._engine.mem_write(_STACK, _PAINT * _STACK_BYTES)
        with firmware.open("rb") as file:
            self._load(ELFFile(file))

    def _load(self, elf: Any) -> None:
        sections = [section for section in elf.iter_sections() if section["sh_flags"] & SH_FLAGS.SHF_ALLOC]
        self._program_bytes = (max(each["sh_addr"] + each["sh_size"] for each in sections) | 0xFFFF) + 1
        self._engine.mem_map(0, self._program_bytes)
        self.flash_bytes = self.static_bytes = 0
        for section in sections:
            if section["sh_type"] != "SHT_NOBITS":
                self._engine.mem_write(section["sh_addr"], section.data())
                self.flash_bytes += section["sh_size"]
            if section["sh_flags"] & SH_FLAGS.SHF_WRITE:
                self.static_bytes += section["sh_size"]
        symbols = list(elf.get_section_by_name(".symtab").iter_symbols())
        self.symbols = {each.name: each["st_value"] for each in symbols}
        self._functions = {
            each["st_value"]: (each["st_size"], each.name)
            for each in symbols
            if each["st_info"]["type"] == "STT_FUNC" and each["st_size"]
        }

    @property
    def stack_bytes(self) -> int:
        """The deepest that the stack has been."""
        return len(self._engine.mem_read(_STACK, _STACK_BYTES).lstrip(_PAINT))

    def label(self, signal: np.ndarray, fs: float) -> np.ndarray:
        """The beats of a signal, as an array of BEAT."""
        floats = np.concatenate([[fs, 0], signal, np.zeros(len(signal) % 2)]).astype("<f4")
        self._engine.mem_write(_DATA, floats.tobytes())
        beats_at = _DATA + floats.nbytes
        count = self._call("label_signal", _DATA, _DATA + 8, len(signal), beats_at)
        return np.frombuffer(self._engine.mem_read(beats_at, count * BEAT.itemsize), BEAT)

    def run_network(self, levels: np.ndarray, classes: int) -> np.ndarray:
        self._engine.mem_write(_DATA + classes, levels.tobytes())
        self._call("edgeecg_builtin_network", 0, _DATA + classes, _DATA)
        return np.frombuffer(self._engine.mem_read(_DATA, classes), np.int8)

    def run_look(self, look: str, features: np.ndarray) -> float:
        """The log odds that one of the gate's functions gives."""
        self._engine.mem_write(_DATA, features.astype("<f4").tobytes())
        self._call(look, _DATA)
        bits = self._engine.reg_read(self.core.float_result)
        return float(np.uint32(bits).view(np.float32))

    def _call(self, function: str, *arguments: int) -> int:
        for register, value in zip(self.core.arguments, arguments, strict=False):
            self._engine.reg_write(register, value)
        self._engine.reg_write(self.core.stack_pointer, _STACK + _STACK_BYTES)
        self._engine.reg_write(self.core.link_register, _STACK + self.core.is_thumb)
        self._engine.emu_start(self.symbols[function], until=_STACK)
        return self._engine.reg_read(self.core.arguments[0])

    def count_instructions(self) -> Counter:
        """Call this before running anything. The counter follows the WATCHED functions."""
        entries = {name: self.symbols[name] for name in WATCHED if name in self.symbols}
        code = bytes(self._engine.mem_read(0, self._program_bytes))
        self._counter = Counter(self._engine, code, entries, self.core.link_register, self.core.is_thumb)
        return self._counter

    def profile(self) -> dict[str, int]:
        """After `count_instructions`: those run in each function itself, most first."""
        spent: dict[str, int] = {}
        for address, (size, name) in self._functions.items():
            spent[name] = spent.get(name, 0) + self._counter.spent(address, size)
        return dict(sorted(spent.items(), key=lambda each: -each[1]))
