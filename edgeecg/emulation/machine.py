"""An Arm core in Unicorn, with a program loaded."""

import io
from collections.abc import Iterable
from typing import Any

import numpy as np
import unicorn
from elftools.elf.constants import SH_FLAGS
from elftools.elf.elffile import ELFFile
from unicorn import arm64_const, arm_const

from edgeecg.emulation.counting import Counter
from edgeecg.emulation.targets import Target

BEAT = np.dtype([("sample", "<i8"), ("confidence", "<f4"), ("label", "S1")], align=True)  # an edgeecg_beat
_STACK, _STACK_BYTES, _DATA, _DATA_BYTES = 0x2000_0000, 1 << 22, 0x2100_0000, 1 << 27
_UNUSED_STACK = b"\xa5"


class Machine:
    """`program` is an ELF file."""

    def __init__(self, target: Target, program: bytes) -> None:
        self.target = target
        if target.is_thumb:
            self._engine = unicorn.Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB)
        else:
            self._engine = unicorn.Uc(unicorn.UC_ARCH_ARM64, unicorn.UC_MODE_ARM)
        self._constants = arm_const if target.is_thumb else arm64_const
        self._engine.ctl_set_cpu_model(getattr(self._constants, f"UC_CPU_{target.unicorn_cpu}"))
        self._engine.mem_map(_STACK, _STACK_BYTES)
        self._engine.mem_map(_DATA, _DATA_BYTES)
        self._engine.mem_write(_STACK, _UNUSED_STACK * _STACK_BYTES)
        self._load(ELFFile(io.BytesIO(program)))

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
        return len(self._engine.mem_read(_STACK, _STACK_BYTES).lstrip(_UNUSED_STACK))

    def label(self, signal: np.ndarray, fs: float) -> np.ndarray:
        """The beats of a signal, as an array of BEAT."""
        floats = np.concatenate([[fs, 0], signal, np.zeros(len(signal) % 2)]).astype("<f4")
        self._engine.mem_write(_DATA, floats.tobytes())
        beats_at = _DATA + floats.nbytes
        count = self._call("label_signal", _DATA, _DATA + 8, len(signal), beats_at)
        return np.frombuffer(self._engine.mem_read(beats_at, count * BEAT.itemsize), BEAT)

    def run_network(self, levels: np.ndarray, outputs: int) -> np.ndarray:
        """The network's int8 output for these input levels."""
        self._engine.mem_write(_DATA + outputs, levels.tobytes())
        self._call("edgeecg_builtin_network", 0, _DATA + outputs, _DATA)
        return np.frombuffer(self._engine.mem_read(_DATA, outputs), np.int8)

    def run_on_floats(self, function: str, values: np.ndarray) -> float:
        """The result of a function from an array of floats to one."""
        self._engine.mem_write(_DATA, values.astype("<f4").tobytes())
        self._call(function, _DATA)
        bits = self._engine.reg_read(self._register("S0" if self.target.has_fpu else "R0"))
        return float(np.uint32(bits).view(np.float32))

    def _register(self, name: str) -> int:
        return getattr(self._constants, f"UC_{'ARM' if self.target.is_thumb else 'ARM64'}_REG_{name}")

    def _call(self, function: str, *arguments: int) -> int:
        bank = "R" if self.target.is_thumb else "X"
        for number, value in enumerate(arguments):
            self._engine.reg_write(self._register(f"{bank}{number}"), value)
        self._engine.reg_write(self._register("SP"), _STACK + _STACK_BYTES)
        self._engine.reg_write(self._register("LR"), _STACK + self.target.is_thumb)
        self._engine.emu_start(self.symbols[function], until=_STACK)
        return self._engine.reg_read(self._register(f"{bank}0"))

    def count_instructions(self, functions: Iterable[str]) -> Counter:
        """Call this before running anything. The counter keeps each call of these functions apart."""
        entries = {name: self.symbols[name] for name in functions}
        code = bytes(self._engine.mem_read(0, self._program_bytes))
        self._counter = Counter(self._engine, code, entries, self._register("LR"), self.target.is_thumb)
        return self._counter

    def profile(self) -> dict[str, int]:
        """After `count_instructions`: those run in each function itself, most first."""
        spent: dict[str, int] = {}
        for address, (size, name) in self._functions.items():
            spent[name] = spent.get(name, 0) + self._counter.spent(address, size)
        return dict(sorted(spent.items(), key=lambda each: -each[1]))
