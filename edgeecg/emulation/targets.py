"""The cores that a model can be costed for, and what is assumed of each."""

import math
from dataclasses import dataclass, replace

from edgeecg.errors import InputError

#: For labelling one beat: its features and its network.
BUDGET_MS = 2.0


@dataclass(frozen=True, kw_only=True)
class Target:
    name: str
    clock_mhz: float
    #: Assumed: loads, taken branches, divisions and slow memory all take more than one cycle.
    cycles_per_instruction: float = 1.5
    #: Assumed: the running core's current, as on a low-power part. None for an application processor.
    ua_per_mhz: float | None
    has_fpu: bool = True
    is_thumb: bool = True
    zig_cpu: str
    #: Empty if arm-none-eabi-gcc does not build for it.
    gcc_flags: tuple[str, ...] = ()
    unicorn_cpu: str

    def milliseconds(self, instructions: float) -> float:
        """An estimate of the time that they take."""
        return instructions * self.cycles_per_instruction / self.clock_mhz / 1000

    def __str__(self) -> str:
        return f"{self.name} at {self.clock_mhz:g} MHz"


CORTEX_M0_PLUS = Target(
    name="cortex-m0+",
    clock_mhz=48,
    ua_per_mhz=50,
    has_fpu=False,
    zig_cpu="cortex_m0plus",
    gcc_flags=("-mcpu=cortex-m0plus",),
    unicorn_cpu="ARM_CORTEX_M0",  # which has the same instructions
)
CORTEX_M4 = Target(
    name="cortex-m4",
    clock_mhz=64,
    ua_per_mhz=50,
    zig_cpu="cortex_m4+vfp4d16sp",
    gcc_flags=("-mcpu=cortex-m4", "-mfloat-abi=hard"),
    unicorn_cpu="ARM_CORTEX_M4",
)
CORTEX_M33 = Target(
    name="cortex-m33",
    clock_mhz=64,
    ua_per_mhz=50,
    zig_cpu="cortex_m33+dsp+fp_armv8d16sp",
    gcc_flags=("-mcpu=cortex-m33", "-mfloat-abi=hard"),
    unicorn_cpu="ARM_CORTEX_M33",
)
CORTEX_M7 = Target(
    name="cortex-m7",
    clock_mhz=216,
    cycles_per_instruction=1.0,  # it can issue two at once
    ua_per_mhz=300,
    zig_cpu="cortex_m7+fp_armv8d16sp",
    gcc_flags=("-mcpu=cortex-m7", "-mfloat-abi=hard", "-mfpu=fpv5-sp-d16"),
    unicorn_cpu="ARM_CORTEX_M7",
)
CORTEX_A53 = Target(
    name="cortex-a53",
    clock_mhz=1000,
    ua_per_mhz=None,
    is_thumb=False,
    zig_cpu="cortex_a53",
    unicorn_cpu="ARM64_A53",
)
TARGETS = {each.name: each for each in (CORTEX_M0_PLUS, CORTEX_M4, CORTEX_M33, CORTEX_M7, CORTEX_A53)}


def choose_target(name: str | None = None, mhz: float | None = None) -> Target:
    """The core of this name, by default the Cortex-M4, at its usual clock or at `mhz`."""
    spelled = (name or CORTEX_M4.name).lower().replace("plus", "+").removeprefix("cortex-")
    if (target := TARGETS.get(f"cortex-{spelled}")) is None:
        raise InputError(f"there is no target {name!r}: choose one of {', '.join(TARGETS)}")
    if mhz is None:
        return target
    if not (math.isfinite(mhz) and 0 < mhz <= 10_000):
        raise InputError(f"a core cannot run at {mhz:g} MHz: give --mhz its clock, such as 64")
    return replace(target, clock_mhz=mhz)
