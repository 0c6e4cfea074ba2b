import pytest

from edgeecg.errors import InputError
from edgeecg.runtime.inspection import inspect_network
from edgeecg.runtime.model import load_model


@pytest.fixture(scope="module")
def convert():
    """Convert a network whose sums are easily done on paper. Half of its dense kernel is zero."""
    pytest.importorskip("edgeecg.base.backend", reason="needs the train extra")
    import numpy as np
    import tensorflow as tf

    rng = np.random.default_rng(0)
    shapes = [(1, 5, 2, 8), (1, 3, 8, 1), (112, 4), (8,), (8,), (4,)]
    conv, depthwise, dense, *biases = (rng.uniform(1, 2, shape).astype(np.float32) for shape in shapes)
    dense[::2] = 0

    @tf.function(input_signature=[tf.TensorSpec((1, 1, 20, 2))], autograph=False)
    def network(signal):
        hidden = tf.nn.relu(tf.nn.conv2d(signal, conv, 1, "VALID") + biases[0])
        hidden = tf.nn.relu(tf.nn.depthwise_conv2d(hidden, depthwise, [1, 1, 1, 1], "VALID") + biases[1])
        return tf.reshape(hidden, (1, 112)) @ dense + biases[2]

    def with_types(types):
        converter = tf.lite.TFLiteConverter.from_concrete_functions(
            [network.get_concrete_function()], network
        )
        converter.optimizations = [tf.lite.Optimize.DEFAULT] if types else []
        converter.target_spec.supported_types = [tf.as_dtype(name) for name in types]
        return converter.convert()

    return with_types


@pytest.mark.parametrize("types", [[], ["float16"]])
def test_the_counts_equal_the_sums_on_paper(convert, types):
    network = inspect_network(convert(types))
    assert network.macs == 16 * 8 * 5 * 2 + 14 * 8 * 3 + 112 * 4
    assert network.parameters == (80 + 8) + (24 + 8) + (448 + 4)
    assert network.sparsity == 224 / (80 + 24 + 448)
    assert network.ops["CONV_2D"] == 1
    assert {"CONV_2D", "DEPTHWISE_CONV_2D", "FULLY_CONNECTED"} <= set(network.float_ops)


def test_the_bundled_model_has_no_float_op():
    network = inspect_network(load_model().content)
    assert network.float_ops == ()
    assert 0 < network.macs <= 100_000


def test_other_bytes_are_refused():
    with pytest.raises(InputError, match=r"not a \.tflite model"):
        inspect_network(b"sample,label")
