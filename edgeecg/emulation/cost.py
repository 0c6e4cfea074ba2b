"""A model's cost on a target: what was counted, and the times and the charge that are estimated from it."""

import math
from dataclasses import dataclass
from typing import Any

from edgeecg.emulation.targets import BUDGET_MS, Target

KB = 1024


@dataclass(frozen=True, kw_only=True)
class Counts:
    """Bytes and instructions, which do not depend on the clock."""

    flash_bytes: int
    static_bytes: int
    stack_bytes: int
    network_instructions: int
    """For one beat, at worst."""
    feature_instructions: int | None = None
    """The same. This and the next two are None if only the network was counted."""
    chain_instructions: int | None = None
    """All the work that a beat costs, on average."""
    instructions_per_s: int | None = None
    why_network_only: str | None = None
    not_emulated: str | None = None
    """What part of the network's instructions is estimated from its size, if any."""

    @property
    def label_instructions(self) -> int:
        return self.network_instructions + (self.feature_instructions or 0)


@dataclass(frozen=True)
class Cost:
    """Every figure here but the counts is an estimate."""

    target: Target
    counts: Counts

    @property
    def ram_bytes(self) -> int:
        return self.counts.static_bytes + self.counts.stack_bytes

    @property
    def label_ms(self) -> float:
        """A beat's features and network, at worst."""
        return self.target.milliseconds(self.counts.label_instructions)

    @property
    def features_ms(self) -> float | None:
        return self._milliseconds(self.counts.feature_instructions)

    @property
    def chain_ms(self) -> float | None:
        """All the work that a beat costs, on average."""
        return self._milliseconds(self.counts.chain_instructions)

    @property
    def load(self) -> float | None:
        """The share of the time in which the core is busy. Above 1 it falls behind."""
        busy_ms = self._milliseconds(self.counts.instructions_per_s)
        return None if busy_ms is None else busy_ms / 1000

    @property
    def charge_mah_per_day(self) -> float | None:
        """For the core alone, if it sleeps at no cost between samples."""
        if self.load is None or self.target.ua_per_mhz is None:
            return None
        return self.load * self.target.clock_mhz * self.target.ua_per_mhz / 1000 * 24

    @property
    def mhz_for_budget(self) -> int:
        """The slowest clock at which labelling a beat is within the budget."""
        return math.ceil(self.label_ms / BUDGET_MS * self.target.clock_mhz)

    def figures(self) -> dict[str, Any]:
        estimates = ("label_ms", "features_ms", "chain_ms", "load", "charge_mah_per_day", "mhz_for_budget")
        return {
            "target": self.target.name,
            "mhz": self.target.clock_mhz,
            **{name: getattr(self, name) for name in estimates},
            "budget_ms": BUDGET_MS,
            "within_budget": self.label_ms <= BUDGET_MS,
            "ram_bytes": self.ram_bytes,
            "label_instructions": self.counts.label_instructions,
            "network_only": self.counts.why_network_only is not None,
            **vars(self.counts),
            "estimated": list(estimates),
            "cycles_per_instruction": self.target.cycles_per_instruction,
            "ua_per_mhz": self.target.ua_per_mhz,
        }

    def _milliseconds(self, instructions: int | None) -> float | None:
        return None if instructions is None else self.target.milliseconds(instructions)
