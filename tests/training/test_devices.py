import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from command_line import run
from loopback import threaded_cluster

from edgeecg.training import selection
from edgeecg.training.runs.storage import load_run

pytestmark = pytest.mark.trains

# In a process of its own, since the CPU can be split only before TensorFlow first uses it.
ON_TWO_LOGICAL_CPUS = """
import sys
from edgeecg.base.backend import tf
(cpu,) = tf.config.list_physical_devices("CPU")
tf.config.set_logical_device_configuration(cpu, [tf.config.LogicalDeviceConfiguration()] * 2)
from edgeecg.models import RECIPES
from edgeecg.training import train
from edgeecg.training.settings import choose_settings
RECIPES["toy"] = "training_data:TOY"
fit = train.fit
train.fit = lambda net, *given, **named: print(len(net.weights[0].value.values)) or fit(net, *given, **named)
train.train(choose_settings("toy", databases=sys.argv[1:], epochs=2), train.Path("run"), "cpu:0,cpu:1")
train.resume(train.Path("run"), "cpu:0,cpu:1", epochs=3)
"""


def test_training_spreads_over_two_devices_and_resumes_there(clinic):
    done = subprocess.run(
        [sys.executable, "-c", ON_TWO_LOGICAL_CPUS, clinic],
        env=os.environ | {"PYTHONPATH": str(Path(__file__).parents[1])},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout.split() == ["2", "2"]  # copies of each weight
    assert "on CPU:0,CPU:1" in done.stderr
    assert "Resuming after epoch 2" in done.stderr
    assert load_run("run").metrics("validation").macro_f1 > 95


def test_folds_on_a_cluster_score_as_they_do_here(clinic):
    distributed = pytest.importorskip("distributed", reason="needs the cluster extra")
    command = ["train", "--model", "svm", "--db", clinic, "--folds", 2]
    options = {
        "n_workers": 1,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with distributed.LocalCluster(**options) as cluster:
        spread = run(*command, "--scheduler", cluster.scheduler_address, "--out", "spread")
    assert (spread.status, "Training svm" in spread.err) == (0, False)
    assert spread.out == run(*command, "--out", "here").out


def test_a_run_begun_in_a_gpus_float16_carries_on_here(clinic, monkeypatch):
    command = ["train", "--model", "toy", "--db", clinic, "--limit", 100, "--mixed-precision", "--out", "run"]
    with monkeypatch.context() as patch:
        patch.setattr("edgeecg.training.train.precision_policy", lambda *_: "mixed_float16")
        assert "in mixed_float16" in run(*command, "--epochs", 1, "--device", "cpu").err
    status, _, err = run("train", "--resume", "--out", "run", "--epochs", 2, "--device", "cpu")
    assert (status, "in mixed_bfloat16" in err, "Resuming after epoch 1" in err) == (0, True, True), err


def test_folds_on_a_threaded_worker_end_with_the_weights_of_a_serial_run(clinic):
    command = ["train", "--model", "toy", "--db", clinic, "--folds", 2, "--epochs", 1, "--limit", 100]
    with threaded_cluster(2) as cluster:
        spread = run(*command, "--scheduler", cluster.scheduler_address, "--out", "spread")
    assert spread[:2] == (0, run(*command, "--out", "here").out)
    for fold in ("fold-1", "fold-2"):
        one, other = (load_run(Path(out, fold)).test_predictions()[1] for out in ("spread", "here"))
        np.testing.assert_array_equal(one, other)


def test_a_worker_that_does_not_share_the_folder_trains_nothing(clinic, monkeypatch):
    parallel_map = selection.parallel_map

    def elsewhere(*given, **named):
        (marker,) = Path().glob(".partial-*")
        marker.rename("aside")
        try:
            yield from parallel_map(*given, **named)
        finally:
            Path("aside").rename(marker)

    monkeypatch.setattr(selection, "parallel_map", elsewhere)
    with threaded_cluster(1) as cluster:
        address = cluster.scheduler_address
        done = run(
            "train", "--model", "toy", "--db", clinic, "--folds", 2, "--scheduler", address, "--out", "a"
        )
    assert (done.status, list(Path().iterdir())) == (1, [])
    assert "a Dask worker does not share" in done.err
