"""The library on an emulated Cortex-M4, DSP instructions and all, and on a Cortex-M0+."""

import ctypes
import re
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from agreement import compare
from firmware.building import needs
from firmware.trial_signals import real_ecg, troubled_ecg
from synthetic import make_fibrillation

import edgeecg
from edgeecg.demo import RECORD
from edgeecg.detector.features import SECOND_STAGE_FEATURES
from edgeecg.emulation.targets import CORTEX_M0_PLUS, CORTEX_M4
from edgeecg.runtime.model import load_model

for module in ("unicorn", "ziglang", "elftools"):
    pytest.importorskip(module, reason="needs the dev extra")

from emulate import COMPILERS, measure  # noqa: E402

from edgeecg.emulation.chain import run_chain, worst_backlog  # noqa: E402
from edgeecg.emulation.machine import Machine  # noqa: E402
from edgeecg.emulation.programs import build_chain  # noqa: E402

pytestmark = pytest.mark.toolchain


@pytest.fixture(scope="module", params=["tiny", "tiny2"])
def library(request, library_for):
    return library_for(request.param)


@pytest.fixture(scope="module")
def firmware(library):
    return build_chain(library.model, CORTEX_M4, COMPILERS["Clang"])


def test_it_labels_real_ecg_within_its_budgets(library, firmware):
    recording = edgeecg.read(RECORD)
    result = measure(CORTEX_M4, firmware, library.model, recording.signal[: 20 * 360], recording.fs)
    assert result.agreement.either > 30
    assert result.missed_budgets() == []
    counts = replace(result.cost.counts, stack_bytes=15_000, network_instructions=85_001)
    worse = replace(result, cost=replace(result.cost, counts=counts), worst_push=250_001, worst_backlog=3e7)
    assert worse.missed_budgets() == ["RAM", "instructions a beat", "the longest push", "the queue"]


def test_a_start_in_fibrillation_is_within_them_too(library, firmware):
    assert measure(CORTEX_M4, firmware, library.model, make_fibrillation(12, 250), 250).missed_budgets() == []


def test_without_an_fpu_it_keeps_up_on_its_own_arithmetic(library_for):
    library = library_for("tiny2")
    firmware = build_chain(library.model, CORTEX_M0_PLUS, COMPILERS["Clang"])
    signal = np.r_[make_fibrillation(9, 360), edgeecg.read(RECORD).signal[: 15 * 360]]
    result = measure(CORTEX_M0_PLUS, firmware, library.model, signal, 360)
    assert result.agreement.either > 25
    assert result.missed_budgets() == []
    assert result.profile["eecg_float_multiply"] > 0 == result.profile.get("__aeabi_fmul", 0)


@pytest.mark.parametrize("compiler", ["Clang", pytest.param("GCC", marks=needs("arm-none-eabi-gcc"))])
def test_fast_math_changes_no_label_with_missing_samples_or_extreme_sizes(compiler):
    model = load_model()
    build = partial(COMPILERS[compiler], options=["-O3", "-ffast-math"])  # which is -Ofast
    machine = Machine(CORTEX_M4, build_chain(model, CORTEX_M4, build))
    for signal in (troubled_ecg()[90 * 360 : 170 * 360], 1e14 * real_ecg(15), 1e-12 * real_ecg(15)):
        beats = machine.label(signal, 360)
        labels = zip(beats["sample"].tolist(), beats["label"].astype(str).tolist(), strict=True)
        either, _, same = compare(labels, edgeecg.classify(signal, 360))
        assert same == either > 20


def test_the_header_does_not_understate_the_cost_of_a_label(library, firmware):
    counted = run_chain(Machine(CORTEX_M4, firmware), real_ecg(12), 360).counts.label_instructions
    stated = re.search(r"LABEL_INSTRUCTIONS (\d+)", (library.folder / "edgeecg.h").read_text())[1]
    assert counted < int(stated) < 3 * counted


def test_work_that_is_not_done_in_time_piles_up():
    assert worst_backlog(np.array([1, 1, 30, 1, 1, 1, 1, 25, 25, 2, 1]), 10) == 40


def test_a_model_pays_only_for_its_feature_blocks(library, firmware):
    symbols = Machine(CORTEX_M4, firmware).symbols
    linked = {name in symbols for name in ("eecg_describe_noise", "eecg_describe_form", "eecg_p_taper")}
    assert linked == {library.model.info.frontend == "tiny2"}


def test_it_needs_no_double_precision(firmware):
    symbols = Machine(CORTEX_M4, firmware).symbols
    assert "edgeecg_push" in symbols
    assert [name for name in symbols if name.startswith("__aeabi_d") or name.endswith("2d")] == []


def test_the_dsp_path_is_exact(library, firmware, in_tflite_micro, trial_inputs):
    model = library.model
    machine, reference = Machine(CORTEX_M4, firmware), in_tflite_micro(model)
    for levels in trial_inputs(model)[::4]:
        np.testing.assert_array_equal(machine.run_network(levels, model.info.output_count), reference(levels))


def test_the_gate_on_the_dsp_path_gives_the_portable_ones_odds(library, firmware):
    machine = Machine(CORTEX_M4, firmware)
    for features in (
        np.random.default_rng(0).uniform(-1, 1, (20, len(SECOND_STAGE_FEATURES))).astype(np.float32)
    ):
        for look in ("eecg_first_stage_odds", "eecg_second_stage_odds"):
            portable = getattr(library.c, look)
            portable.restype = ctypes.c_float
            assert machine.run_on_floats(look, features) == pytest.approx(
                portable(features.ctypes), abs=0.005
            )


def test_blocks_are_counted_as_single_steps_are(firmware):
    import unicorn

    counted, stepped, steps = Machine(CORTEX_M4, firmware), Machine(CORTEX_M4, firmware), []
    names = [f"edgeecg_{name}" for name in ("init", "push", "flush")]
    counter = counted.count_instructions(names)
    counted.label(np.zeros(1), 360)
    stepped._engine.hook_add(unicorn.UC_HOOK_CODE, lambda *_: steps.append(1))
    stepped.label(np.zeros(1), 360)
    total = sum(counter.calls(name).sum() for name in names)
    # Single steps leave out the instructions whose condition fails.
    assert 0.99 * len(steps) < total < 1.1 * len(steps)
