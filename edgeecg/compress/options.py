"""What an export is asked to do. Nothing here loads TensorFlow, so a wrong argument is refused at once."""

import math
import re
from dataclasses import dataclass

from edgeecg.emulation.cost import KB, Cost
from edgeecg.emulation.installed import require_emulator
from edgeecg.emulation.targets import BUDGET_MS, Target, choose_target
from edgeecg.errors import InputError

INTEGER_PRECISIONS = ("int8", "int16x8")
PRECISIONS = (*INTEGER_PRECISIONS, "dynamic", "float16", "float32")
_SIZE = re.compile(r"(\d+(?:\.\d+)?)\s*(|b|ki?b?|mi?b?)")
_UNIT_BYTES = {"b": 1, "k": KB, "m": KB * KB}
# No program is this small, so a smaller number without a unit is in KB.
_LEAST_BYTES = 4096


@dataclass(frozen=True)
class Budget:
    """The most that labelling a beat, and the whole program, may take on a target."""

    target: Target
    max_ms: float = BUDGET_MS
    max_flash_bytes: int | None = None
    rhythm_network: bool = True
    """Whether the program holds the bundled rhythm network too."""

    def allows(self, cost: Cost, margin: float = 0.0) -> bool:
        """`margin` is the share of each limit to leave unused."""
        flash_bytes = self.max_flash_bytes or math.inf
        return max(cost.label_ms / self.max_ms, cost.counts.flash_bytes / flash_bytes) <= 1 - margin

    def __str__(self) -> str:
        flash = f" and {self.max_flash_bytes / KB:.4g} KB of flash" if self.max_flash_bytes else ""
        return f"{self.max_ms:g} ms{flash} on a {self.target}"


def choose_budget(
    target: str | None = None,
    mhz: float | None = None,
    max_ms: float | None = None,
    max_flash: str | int | None = None,
) -> Budget | None:
    """None if nothing is given. The target is by default the Cortex-M4, and the time 2 ms."""
    if (target, mhz, max_ms, max_flash) == (None,) * 4:
        return None
    core = choose_target(target, mhz)
    if max_ms is not None and not 0 < max_ms < math.inf:
        raise InputError(f"no model labels a beat in {max_ms:g} ms: give --max-ms a time such as 1.5")
    budget = Budget(core, max_ms or BUDGET_MS, None if max_flash is None else _as_bytes(str(max_flash)))
    require_emulator()
    return budget


def _as_bytes(size: str) -> int:
    found = _SIZE.fullmatch(size.strip().lower().replace("_", ""))
    if not found or not (number := float(found[1])):
        raise InputError(f"{size!r} is no size: give --max-flash one such as 128KB, 1MB or 131072")
    unit = found[2][:1] or ("k" if number < _LEAST_BYTES else "b")
    return math.ceil(number * _UNIT_BYTES[unit])


@dataclass(frozen=True)
class Options:
    precision: str
    prune_fraction: float = 0.0
    channel_fraction: float = 0.0
    qat: bool = False
    tune_epochs: int = 4
    budget: Budget | None = None

    def __post_init__(self) -> None:
        check_precision(self.precision)
        for what, fraction in (("weights", self.prune_fraction), ("channels", self.channel_fraction)):
            if not 0 <= fraction < 1:
                raise InputError(
                    f"cannot prune {fraction:g} of the {what}: give a fraction below 1, such as 0.5"
                )
        for option, given in (("--qat", self.qat), ("--target", self.budget)):
            if given and self.precision != "int8":
                raise InputError(
                    f"{option} prepares a network for int8, not for {self.precision}: leave one of them out"
                )

    @property
    def fine_tunes(self) -> bool:
        """Whether a step is asked for that changes the weights. A budget may call for one too."""
        return bool(self.prune_fraction or self.channel_fraction or self.qat)


def check_precision(precision: str) -> None:
    if precision not in PRECISIONS:
        raise InputError(f"there is no precision {precision!r}: choose one of {', '.join(PRECISIONS)}")
