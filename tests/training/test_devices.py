import os
import subprocess
import sys
from pathlib import Path

import pytest
from command_line import run

from edgeecg.training.runs import load_run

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
