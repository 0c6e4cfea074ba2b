"""Choosing among GPUs, against a stand-in for TensorFlow's list of devices."""

import os
from contextlib import nullcontext
from pathlib import Path
from types import SimpleNamespace

import pytest
from command_line import run

from edgeecg import InputError
from edgeecg.base.backend import tf
from edgeecg.training import devices, selection
from edgeecg.training.settings import choose_settings

RELEASED_RUN = Path(__file__).parents[1] / "released" / "format-1" / "run"


class Machine:
    """One processor and three GPUs. It has no `list_logical_devices`, which would start them."""

    def __init__(self):
        self.visible = [tf.config.PhysicalDevice(f"GPU:{number}", "GPU") for number in range(3)]
        self.placed = []

    def get_visible_devices(self, kind=None):
        return self.visible if kind else [tf.config.PhysicalDevice("CPU:0", "CPU"), *self.visible]

    def set_visible_devices(self, visible, kind):
        self.visible = visible

    def get_logical_device_configuration(self, device):
        return None

    def device(self, name):
        self.placed.append(name)
        return nullcontext()

    def names(self):
        return [gpu.name for gpu in self.visible]


@pytest.fixture
def new_process(monkeypatch, tmp_path):
    """Gives the machine as a fresh process would see it. The slots of the earlier ones stay taken."""
    monkeypatch.setenv("EDGEECG_CACHE", str(tmp_path))
    monkeypatch.delenv("CUDA_VISIBLE_DEVICES", raising=False)

    def start():
        machine = Machine()
        monkeypatch.setattr(devices, "tf", SimpleNamespace(config=machine, device=machine.device))
        monkeypatch.setattr(devices, "_kept", [])
        devices.share_of.cache_clear()
        return machine

    yield start
    devices.share_of.cache_clear()


def test_memory_is_taken_as_it_is_needed():
    assert os.environ["TF_FORCE_GPU_ALLOW_GROWTH"] == "true"


def test_choosing_hides_nothing_from_a_program(new_process):
    machine = new_process()
    assert [devices.choose_devices(name) for name in ("cpu", "auto")] == ["CPU:0", "GPU:0,GPU:1,GPU:2"]
    devices.keep_to("gpu:3")
    assert len(machine.visible) == 3
    with pytest.raises(InputError, match="no device 'gpu:3' here"):
        devices.choose_devices("gpu:3")


def test_a_gpu_keeps_its_name_when_the_others_are_hidden(new_process):
    machine = new_process()
    devices.keep_to("gpu:2")
    with devices.running_on(chosen := devices.choose_devices("gpu:2")):
        assert (chosen, machine.names(), machine.placed) == ("GPU:2", ["GPU:2"], ["GPU:0"])


@pytest.mark.parametrize(("device", "left"), [("cpu", []), ("gpu:1", ["GPU:1"])])
@pytest.mark.parametrize(
    ("command", "first_work"),
    [
        (["train", "--model", "toy"], "edgeecg.training.settings.choose_settings"),
        (["reproduce", "zubair"], "edgeecg.reproduce.running.reproduce_paper"),
        (["bench", RELEASED_RUN], "edgeecg.training.benchmark.benchmark_run"),
    ],
)
def test_a_command_hides_the_other_gpus_before_it_works(
    new_process, monkeypatch, command, first_work, device, left
):
    machine = new_process()

    def stop(*_, **__):
        raise InputError(f"it sees {machine.names()}")

    monkeypatch.setattr(first_work, stop)
    assert f"it sees {left}" in run(*command, "--device", device).err


def test_folds_side_by_side_get_a_gpu_each(new_process, monkeypatch, tmp_path):
    seen = []

    def in_new_processes(score, folds, jobs, set_up):
        for fold in folds:
            machine = new_process()
            set_up[0](*set_up[1:])
            seen.append((score(fold), machine.names()))
        return []

    monkeypatch.setattr(selection, "parallel_map", in_new_processes)
    monkeypatch.setattr(selection, "_score_fold", lambda fold, device: device)
    folds = [(choose_settings("toy"), tmp_path)] * 3
    selection._score_folds(folds, tmp_path, selection.Workers("gpu:1,gpu:2", jobs=3))
    assert seen == [("GPU:1", ["GPU:1"]), ("GPU:2", ["GPU:2"]), ("GPU:1", ["GPU:1"])]


def test_workers_that_were_shown_the_cards_in_other_orders_take_other_cards(new_process, monkeypatch):
    for shown, share in (("0,1,2", "GPU:0"), ("1,2,0", "GPU:0"), ("0,1,2", "GPU:2")):
        new_process()
        monkeypatch.setenv("CUDA_VISIBLE_DEVICES", shown)
        assert devices.share_of("auto") == share
