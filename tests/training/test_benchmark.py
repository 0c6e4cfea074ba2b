import json

import pytest
from command_line import run

from edgeecg.base.backend import tf
from edgeecg.runtime.model import BUNDLED_MODEL

pytestmark = pytest.mark.trains


def test_a_run_is_timed_at_batch_one_and_over_a_batch(toy_run):
    result = json.loads(run("bench", toy_run.path, "--device", "cpu", "--beats", 50, "--json").out)
    assert (result["runtime"], result["batched"]["size"]) == ("Keras on CPU:0", 128)
    assert result["network"]["p50_ms"] > 0
    assert result["batched"]["mean_ms"] > 0


def test_a_gpu_that_is_not_there_is_an_error_and_never_a_cpu_figure(toy_run):
    if tf.config.list_physical_devices("GPU"):
        pytest.skip("needs a machine without a GPU")
    status, out, err = run("bench", toy_run.path, "--device", "gpu")
    assert (status, out) == (1, "")
    assert "there is no device 'gpu' here" in err


def test_a_tflite_file_cannot_be_timed_on_a_gpu():
    status, out, err = run("bench", BUNDLED_MODEL, "--device", "gpu")
    assert (status, out) == (1, "")
    assert "runs on the CPU alone" in err
