"""The arithmetic from counts to estimates, and its wording."""

from dataclasses import replace

import numpy as np
import pytest

from edgeecg import InputError
from edgeecg.emulation.cost import Cost, Counts
from edgeecg.emulation.report import cost_blocks, cost_line
from edgeecg.emulation.targets import CORTEX_A53, CORTEX_M0_PLUS, CORTEX_M4, choose_target

COUNTS = Counts(
    flash_bytes=102_400,
    static_bytes=20_000,
    stack_bytes=480,
    network_instructions=40_000,
    feature_instructions=24_000,
    chain_instructions=256_000,
    instructions_per_s=640_000,
)


def test_times_load_and_charge_follow_from_the_counts():
    figures = Cost(CORTEX_M4, COUNTS).figures()
    expected = {"label_ms": 1.5, "chain_ms": 6, "load": 0.015, "ram_bytes": 20_480, "mhz_for_budget": 48}
    assert {name: figures[name] for name in expected} == pytest.approx(expected)
    assert figures["charge_mah_per_day"] == pytest.approx(0.96 * 50 * 24 / 1000)  # 0.96 MHz at 50 uA each
    assert figures["within_budget"]


def test_a_slower_clock_takes_longer_for_the_same_charge():
    fast, slow = Cost(CORTEX_M4, COUNTS), Cost(choose_target("cortex-m4", 32), COUNTS)
    assert (slow.label_ms, slow.figures()["within_budget"]) == (3, False)
    assert slow.charge_mah_per_day == pytest.approx(fast.charge_mah_per_day)
    assert "FAIL: that takes 48 MHz" in cost_blocks(slow)[0]
    assert "OVER the budget of 2 ms" in cost_line(slow)
    assert "within the budget of 4 ms" in cost_line(slow, 4)


def test_an_application_processor_gets_no_charge():
    assert "charge" not in cost_blocks(Cost(CORTEX_A53, COUNTS))[0]


def test_a_core_that_falls_behind_is_said_to():
    assert "cannot keep up" in cost_blocks(Cost(CORTEX_M4, replace(COUNTS, instructions_per_s=5e7)))[0]


@pytest.mark.parametrize("name", ["cortex-m0+", "Cortex-M0plus", "m0+"])
def test_a_target_has_its_usual_spellings(name):
    assert choose_target(name) is CORTEX_M0_PLUS


@pytest.mark.parametrize("mhz", [0, -1, np.nan, 64e6])
def test_a_clock_must_be_in_megahertz(mhz):
    with pytest.raises(InputError, match="give --mhz its clock"):
        choose_target("cortex-m4", mhz)
