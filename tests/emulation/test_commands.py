"""`bench --target`, and the line that `firmware` ends with."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
from command_line import run

from edgeecg.emulation import installed
from edgeecg.emulation.targets import CORTEX_M4, TARGETS
from edgeecg.runtime.metadata import embed_info
from edgeecg.runtime.model import load_model

EXPORT = Path(__file__).parents[2] / "export"
emulates = [
    pytest.mark.toolchain,
    pytest.mark.skipif(bool(installed.missing_modules()), reason="needs the emulator extra"),
]


def benched(*arguments):
    status, out, err = run("bench", *arguments, "--json")
    assert status == 0, err
    return json.loads(out)


class TestEmulated:
    pytestmark = emulates

    def test_the_bundled_model_passes_on_a_cortex_m4(self):
        cost = benched("tiny", "--target", "cortex-m4")
        assert (cost["within_budget"], cost["network_only"], cost["mhz"]) == (True, False, 64)
        assert 1 < cost["label_ms"] <= 2 < cost["chain_ms"]
        assert len(load_model().content) < cost["flash_bytes"] <= 192 * 1024
        assert 20_000 < cost["ram_bytes"] <= 40 * 1024
        # The recording has about 100 beats a minute.
        assert cost["instructions_per_s"] / cost["chain_instructions"] == pytest.approx(100 / 60, rel=0.02)
        assert benched("--target", "cortex-m4", "--mhz", 32)["label_ms"] == pytest.approx(
            2 * cost["label_ms"]
        )

    def test_firmware_ends_with_the_same_figures(self, tmp_path):
        cost, last = (
            benched("--target", "cortex-m4"),
            run("firmware", "tiny", "--out", tmp_path).out.splitlines()[-1],
        )
        assert f"estimated: {cost['label_ms']:.2f} ms to label a beat, within" in last
        assert f"whole chain {cost['chain_ms']:.1f} ms" in last

    @pytest.mark.parametrize("target", ["cortex-m7", "cortex-a53"])
    def test_a_model_without_a_front_end_in_c_gets_its_networks_cost(self, target):
        cost = benched(EXPORT / "ddcnn.tflite", "--target", target)
        assert (cost["network_only"], cost["chain_ms"], cost["not_emulated"]) == (True, None, None)
        assert cost["label_ms"] == TARGETS[target].milliseconds(cost["network_instructions"]) > 0
        assert "This is the network alone" in run("bench", EXPORT / "ddcnn.tflite", "--target", target).out

    def test_what_cannot_be_emulated_is_estimated_and_named(self, tmp_path):
        assert "SUB" in benched(EXPORT / "twostep.tflite", "--target", "cortex-m4")["not_emulated"]
        model, path = load_model(), tmp_path / "float.tflite"
        path.write_bytes(embed_info(model.content, replace(model.info, precision="float32")))
        out = run("bench", path, "--target", "cortex-m4").out
        assert "not emulated: all figures" in out
        assert "needs an int8 export" in out

    def test_running_the_network_on_some_beats_gives_the_figures_of_all(self):
        from edgeecg.demo import RECORD
        from edgeecg.emulation.chain import run_chain
        from edgeecg.emulation.machine import Machine
        from edgeecg.emulation.programs import build_chain
        from edgeecg.emulation.toolchain import build_with_clang
        from edgeecg.io import read

        def counted(stride):
            machine = Machine(CORTEX_M4, build_chain(load_model(), CORTEX_M4, build_with_clang, stride))
            return run_chain(machine, read(RECORD).signal[: 30 * 360], 360, stride)

        every, some = counted(1), counted(5)
        assert len(some.network) == pytest.approx(len(every.network) / 5, abs=1)
        for name in ("chain_instructions", "label_instructions", "flash_bytes"):
            assert getattr(some.counts, name) == pytest.approx(getattr(every.counts, name), rel=0.005)


def test_without_the_emulator_firmware_works_and_bench_says_what_to_install(monkeypatch, tmp_path):
    monkeypatch.setattr(installed, "_MODULES", ("no_such_module",))
    status, out, _ = run("firmware", "--out", tmp_path)
    assert (status, out.splitlines()[-1].endswith('pip install ".[emulator]"')) == (0, True)
    status, _, err = run("bench", "--target", "cortex-m4")
    assert (status, 'pip install ".[emulator]"' in err) == (1, True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--target", "avr"], "choose one of cortex-m0+, cortex-m4, cortex-m33, cortex-m7, cortex-a53"),
        (["--target", "cortex-m4", "--device", "gpu"], "leave out --device"),
    ],
)
def test_bad_input_gets_one_line(arguments, message):
    status, _, err = run("bench", *arguments)
    assert (status, err.count("\n"), message in err) == (1, 1, True)


def test_a_file_called_tiny_comes_before_the_bundled_model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert load_model("tiny") is load_model()
    Path("tiny").write_bytes((EXPORT / "ddcnn.tflite").read_bytes())
    assert load_model("tiny").info.recipe == "ddcnn"
