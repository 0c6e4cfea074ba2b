"""How many of a network's channels must go for it to meet a budget, found by emulating narrower copies."""

from bisect import bisect_left
from dataclasses import replace
from functools import cache
from typing import Any

from edgeecg.compress.channels import prune_channels
from edgeecg.compress.convert import convert
from edgeecg.compress.options import Budget
from edgeecg.demo import RECORD
from edgeecg.emulation.cost import KB, Cost
from edgeecg.emulation.measure import measure_cost
from edgeecg.errors import InputError
from edgeecg.fitting.progress import say, working
from edgeecg.frontends import make_frontend
from edgeecg.io import read
from edgeecg.runtime.metadata import ModelInfo, embed_info
from edgeecg.runtime.model import Model
from edgeecg.runtime.stream import extract_beats

#: The shares of the channels that are tried.
FRACTIONS = tuple(sixteenths / 16 for sixteenths in range(16))
# The cost hardly depends on the weights or their ranges, so a trial needs neither training nor a database.
_TRIAL_S = 10


class Sizing:
    """Trials of one network on a budget's target. Each takes a few seconds, and is made once."""

    def __init__(self, name: str, network: Any, info: ModelInfo, budget: Budget) -> None:
        self._name, self._network, self._budget = name, network, budget
        self._info = replace(info, precision="int8")
        recording, frontend = read(RECORD), make_frontend(info.frontend, info.frontend_settings)
        opening = recording.signal[: round(_TRIAL_S * recording.fs)]
        self._inputs = extract_beats(opening, recording.fs, frontend).inputs
        self.cost = cache(self._cost)

    def least_fraction(self, least: float, most: float, margin: float) -> float | None:
        """The smallest share to remove, from `least` to `most`, that meets the budget. None if none does."""

        def fits(fraction: float) -> bool:
            return self._budget.allows(self.cost(fraction), margin)

        if fits(least):
            return least
        fractions = [fraction for fraction in FRACTIONS if least < fraction <= most]
        features_too_slow = (self.cost(least).features_ms or 0) > self._budget.max_ms
        if features_too_slow or not fractions or not fits(fractions[-1]):
            return None
        return fractions[bisect_left(fractions, True, key=fits)]

    def _cost(self, fraction: float) -> Cost:
        title = self._name + f" without {fraction:.0%} of its channels" * bool(fraction)
        with working(f"Emulating {title}"):
            try:
                network = prune_channels(self._network, fraction, self._inputs) if fraction else self._network
            except InputError:  # it has none that can go
                return self.cost(0.0)
            tflite = embed_info(convert(network, "int8", self._inputs), self._info)
            cost = measure_cost(Model(tflite, None, self._budget.rhythm_network), self._budget.target)
        say(f"Tried {title}: {cost.label_ms:.2f} ms, {cost.counts.flash_bytes / KB:.1f} KB of flash")
        return cost
