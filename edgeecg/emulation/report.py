"""A model's cost in words: in full for `bench`, and as the last line of `export` and `firmware`."""

from typing import TYPE_CHECKING, Any

from edgeecg.emulation.cost import KB, Cost
from edgeecg.emulation.installed import INSTALL_COMMAND, missing_modules
from edgeecg.emulation.targets import BUDGET_MS, Target
from edgeecg.errors import InputError

if TYPE_CHECKING:
    from edgeecg.runtime.model import Model


def cost_blocks(cost: Cost) -> list[Any]:
    counts, target = cost.counts, cost.target
    verdict = "pass" if cost.label_ms <= BUDGET_MS else f"FAIL: that takes {cost.mhz_for_budget:,} MHz"
    ram = f"{counts.static_bytes:,} bytes of state and {counts.stack_bytes:,} of stack"
    rows = {
        "flash": f"{_size(counts.flash_bytes)} ({counts.flash_bytes:,} bytes)",
        "RAM": f"{_size(cost.ram_bytes)} ({ram})",
        "network" if counts.why_network_only else "label a beat": (
            f"~{cost.label_ms:.2f} ms at worst ({counts.label_instructions:,} instructions)"
        ),
    }
    notes = [f"~ marks an estimate, which assumes {target.cycles_per_instruction:.1f} cycles an instruction."]
    if counts.why_network_only:
        verdict += " (network alone)"
        notes.append(f"This is the network alone, since {counts.why_network_only}.")
        notes.append("Your own filters, detector and front end come on top.")
    else:
        rows["whole chain"] = (
            f"~{cost.chain_ms:.2f} ms a beat on average ({counts.chain_instructions:,} instructions)"
        )
        rows["load"] = f"~{cost.load:.2%} ({counts.instructions_per_s:,} instructions a second of signal)"
        if (cost.load or 0) > 1:
            rows["load"] += ": it cannot keep up"
        if cost.charge_mah_per_day is not None:
            current = f"an assumed {target.ua_per_mhz:g} uA/MHz"
            rows["charge"] = f"~{cost.charge_mah_per_day:.2f} mAh a day, for the core alone at {current}"
        notes.append("The budget is for labelling, which is a beat's features and network.")
        notes.append("The whole chain adds filters, detection and rhythms, spread over the samples.")
    if counts.not_emulated:
        notes.append(f"Estimated from the network's size, not emulated: {counts.not_emulated}.")
    rows[f"within {BUDGET_MS:g} ms"] = verdict
    return ["\n".join(f"{title:<14}{text}" for title, text in rows.items()), "\n".join(notes)]


def cost_line(cost: Cost, budget_ms: float = BUDGET_MS) -> str:
    verdict = f"{'within' if cost.label_ms <= budget_ms else 'OVER'} the budget of {budget_ms:g} ms"
    memory = f"{_size(cost.counts.flash_bytes)} of flash, {_size(cost.ram_bytes)} of RAM"
    if cost.counts.why_network_only:
        times = f"{cost.label_ms:.2f} ms a beat for the network alone, {verdict}"
    else:
        times = (
            f"{cost.label_ms:.2f} ms to label a beat, {verdict}; whole chain {cost.chain_ms:.1f} ms a beat"
        )
    return f"On a {cost.target}, estimated: {times}; {memory}"


def closing_line(model: "Model", target: Target, advice: str = "") -> str:
    """`cost_line`, with `advice` if it is over budget, or else why the cost is not known.

    It never fails, since the command has already done its work.
    """
    if missing_modules():
        return (
            f"Its flash, RAM and ms a beat on a {target.name} are not measured. For those: {INSTALL_COMMAND}"
        )
    from edgeecg.emulation.measure import measure_cost

    try:
        cost = measure_cost(model, target)
    except (InputError, OSError) as error:
        return f"Its cost on a {target.name} is not measured: {error}"
    return cost_line(cost) + (f". {advice}" if advice and cost.label_ms > BUDGET_MS else "")


def _size(size_bytes: int) -> str:
    return f"{size_bytes / KB:.1f} KB"
