"""Write the table of docs/benchmarks.md that says what each model costs on each Arm core.

    python firmware_bench/firmware/device_costs.py

Each row is `edgeecg bench MODEL --target T`. Needs the emulator extra.
"""

import re
import sys
from collections.abc import Callable
from pathlib import Path

from edgeecg.emulation.cost import KB, Cost
from edgeecg.emulation.measure import measure_cost
from edgeecg.emulation.targets import BUDGET_MS, CORTEX_M4, TARGETS
from edgeecg.runtime.model import load_model

PROJECT = next(folder for folder in Path(__file__).resolve().parents if (folder / "pyproject.toml").exists())
PAGE = PROJECT / "docs" / "benchmarks.md"
COLUMNS: dict[str, Callable[[Cost], str]] = {
    "core": lambda cost: f"{cost.target.name}, {cost.target.clock_mhz:g} MHz",
    "flash, KB": lambda cost: f"{cost.counts.flash_bytes / KB:.0f}",
    "RAM, KB": lambda cost: f"{cost.ram_bytes / KB:.0f}",
    "instructions to label": lambda cost: f"{cost.counts.label_instructions:,}",
    "instructions a second": lambda cost: f"{cost.counts.instructions_per_s:,}",
    "~label, ms": lambda cost: f"{cost.label_ms:.2f}",
    "~chain, ms": lambda cost: f"{cost.chain_ms:.2f}",
    "~load": lambda cost: f"{cost.load:.2%}",
    "~mAh a day": lambda cost: f"{cost.charge_mah_per_day:.2f}" if cost.charge_mah_per_day else "",
    f"{BUDGET_MS:g} ms": lambda cost: "pass" if cost.label_ms <= BUDGET_MS else "fail",
}


def table() -> str:
    rows = [("tiny", target, True) for target in TARGETS.values()] + [("tiny", CORTEX_M4, False)]
    rows += [(name, CORTEX_M4, True) for name in ("dualchannel", "dualchannel-wearer")]
    lines = [f"| model | {' | '.join(COLUMNS)} |", "|---" * (len(COLUMNS) + 1) + "|"]
    for name, target, rhythms in rows:
        print(f"{name}, {target}...", file=sys.stderr)
        path = None if name == "tiny" else PROJECT / "export" / f"{name}.tflite"
        cost = measure_cost(load_model(path, rhythms), target)
        title = f"`{name}`" + ", no rhythm network" * (not rhythms)
        lines.append(f"| {title} | {' | '.join(cell(cost) for cell in COLUMNS.values())} |")
    return "\n".join(lines)


def main() -> None:
    text = table()
    page, found = re.subn(r"(?m)^\| model \| core \|.*(\n\|.*)*", lambda _: text, PAGE.read_text("utf-8"))
    if not found:
        sys.exit(f"error: {PAGE} has no table that begins with the columns model and core")
    PAGE.write_text(page, "utf-8")
    print(text)


if __name__ == "__main__":
    main()
