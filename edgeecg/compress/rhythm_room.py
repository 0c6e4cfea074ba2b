"""Whether a budget of flash has room for the rhythm network. Nothing here loads TensorFlow."""

from dataclasses import replace

from edgeecg.compress.options import Budget
from edgeecg.emulation.measure import measure_cost
from edgeecg.fitting.progress import working
from edgeecg.runtime.model import load_model

WITHOUT_RHYTHMS = (
    "so little flash leaves no room for the rhythm network, so it is not counted: write the library with "
    "`edgeecg firmware --rhythm-model none`, which looks for no flutter, heart block or pacemaker"
)


def with_room_for_rhythms(budget: Budget) -> Budget:
    """The rhythm network counts, unless the library with it would exceed the flash with any beat model."""
    if budget.max_flash_bytes is None:
        return budget
    bundled = load_model()
    with working(f"Emulating the library on a {budget.target}"):
        least_bytes = measure_cost(bundled, budget.target).counts.flash_bytes - len(bundled.content)
    return replace(budget, rhythm_network=least_bytes < budget.max_flash_bytes)
