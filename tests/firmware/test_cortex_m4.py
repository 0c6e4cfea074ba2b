"""The library on an emulated Cortex-M4, DSP instructions and all."""

from dataclasses import replace

import numpy as np
import pytest

import edgeecg
from edgeecg.demo import RECORD
from edgeecg.runtime.model import load_model

for module in ("unicorn", "ziglang", "elftools"):
    pytest.importorskip(module, reason="needs the dev extra")

from emulate import measure  # noqa: E402
from emulator import CORTEX_M4, Machine, build_with_zig  # noqa: E402


@pytest.fixture(scope="module")
def firmware(library, tmp_path_factory):
    return build_with_zig(CORTEX_M4, library.folder, tmp_path_factory.mktemp("m4"))


def test_it_labels_real_ecg_within_its_budgets(firmware):
    recording = edgeecg.read(RECORD)
    result = measure(CORTEX_M4, firmware, load_model(), recording.signal[: 20 * 360], recording.fs)
    assert result.agreement.either > 30
    assert result.missed_budgets() == []
    assert replace(result, stack_bytes=15_000, worst_beat=250_001).missed_budgets() == [
        "RAM",
        "instructions a beat",
    ]


def test_it_needs_no_double_precision(firmware):
    symbols = Machine(CORTEX_M4, firmware).symbols
    assert "edgeecg_push" in symbols
    assert [name for name in symbols if name.startswith("__aeabi_d") or name.endswith("2d")] == []


def test_the_dsp_path_is_exact(firmware, in_tflite_micro, trial_inputs):
    machine, reference = Machine(CORTEX_M4, firmware), in_tflite_micro(load_model())
    for levels in trial_inputs[::4]:
        np.testing.assert_array_equal(machine.run_network(levels, 4), reference(levels))


def test_blocks_are_counted_as_single_steps_are(firmware):
    import unicorn

    counted, stepped, steps = Machine(CORTEX_M4, firmware), Machine(CORTEX_M4, firmware), []
    counted.count_instructions()
    counted.label(np.zeros(1), 360)
    stepped._engine.hook_add(unicorn.UC_HOOK_CODE, lambda *_: steps.append(1))
    stepped.label(np.zeros(1), 360)
    total = sum(sum(counted.calls[f"edgeecg_{name}"]) for name in ("init", "push", "flush"))
    # Single steps leave out the instructions whose condition fails.
    assert 0.99 * len(steps) < total < 1.1 * len(steps)
