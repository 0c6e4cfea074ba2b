"""Quantisation-aware fine-tuning and pruning of networks that are made of Keras's own layers."""

import json

import numpy as np
import pytest
from command_line import run
from training_data import register

from edgeecg.base.backend import keras, tf
from edgeecg.compress.pruning import _Mask
from edgeecg.compress.qat import simulate_int8

pytestmark = pytest.mark.trains

layers, ops = keras.layers, keras.ops
BEATS = {"beat": np.random.default_rng(0).normal(size=(5, 6, 4)).astype("f")}


def with_state(x):
    _, *state = layers.LSTM(4, return_state=True)(x)
    return layers.LSTM(4)(x, initial_state=state)


def shared(x):
    dense = layers.Dense(4)
    return dense(dense(x))


def nested(x):
    one, other = keras.Input(x.shape[1:], name="b"), keras.Input(x.shape[1:], name="a")
    block = keras.Sequential([layers.Conv1D(4, 1), layers.BatchNormalization(), layers.Activation("relu")])
    inner = keras.Model({"b": one, "a": other}, [block(one), layers.Dense(4)(other)])
    return layers.Add()(inner({"b": x, "a": 2 * x}))


def bare_ops(x):
    left, right = ops.split(layers.Dense(4)(x), 2, axis=-1)
    return ops.concatenate([ops.relu(left) * ops.softmax(right), x[:, :, :1] + 1], axis=-1)


BODIES = {
    "attention": lambda x: layers.MultiHeadAttention(2, 4, dropout=0.1)(x, x),
    "attention by keywords": lambda x: layers.MultiHeadAttention(2, 4)(
        query=x, value=layers.Dense(3)(x), use_causal_mask=True, return_attention_scores=True
    )[0],
    "attention of a list": lambda x: layers.AdditiveAttention()([x, layers.Dense(4)(x)]),
    "state": with_state,
    "wrappers": lambda x: layers.Bidirectional(layers.GRU(3))(layers.TimeDistributed(layers.Dense(4))(x)),
    "mask": lambda x: layers.GlobalAveragePooling1D()(layers.Masking()(layers.ZeroPadding1D((0, 9))(x))),
    "indices": lambda x: layers.Embedding(9, 2)(ops.cast(x > 9, "int32")),
    "shared": shared,
    "nested": nested,
    "bare ops": bare_ops,
    "convolutions": lambda x: layers.Conv1DTranspose(3, 2)(
        layers.SeparableConv1D(4, 2)(layers.DepthwiseConv1D(2, depth_multiplier=2)(x))
    ),
    "others": lambda x: layers.PReLU()(layers.LayerNormalization()(layers.GaussianNoise(0.1)(x))),
}


def network_of(body):
    keras.utils.set_random_seed(0)
    beat = keras.Input((6, 4), name="beat")
    return keras.Model({"beat": beat}, layers.Dense(3, "softmax")(layers.Flatten()(body(beat))))


@pytest.mark.parametrize("name", BODIES)
def test_the_simulation_is_close_to_the_network_and_trains_every_weight(name):
    network = network_of(BODIES[name])
    simulated = simulate_int8(network)
    assert 1e-6 < np.abs(simulated(BEATS) - network(BEATS)).max() < 0.05
    with tf.GradientTape() as tape:
        loss = simulated(BEATS, training=True)[0, 0]
    assert len(simulated.trainable_weights) == len(network.trainable_weights)
    assert all(each is not None for each in tape.gradient(loss, network.trainable_weights))


def test_the_loss_is_reported_for_a_network_that_was_tuned_before():
    network, loss = network_of(shared), "sparse_categorical_crossentropy"
    network.compile("sgd", loss)
    simulated = simulate_int8(network)
    simulated.compile("sgd", loss)
    expected = -np.log(simulated(BEATS)[:, 0]).mean()
    assert simulated.fit(BEATS, np.zeros(5), verbose=0).history["loss"] == [pytest.approx(expected, rel=1e-4)]


def test_a_nested_model_is_rounded_as_its_layers_would_be():
    parts = [layers.Conv1D(4, 3), layers.ReLU(), layers.Conv1D(4, 3)]
    flat = network_of(lambda x: parts[2](parts[1](parts[0](x))))
    whole = keras.Sequential([keras.Input((6, 4), name="beat"), keras.Sequential(parts), *flat.layers[-2:]])
    np.testing.assert_array_equal(simulate_int8(whole)(BEATS), simulate_int8(flat)(BEATS))


def test_dropout_draws_anew_at_each_step_and_only_in_training():
    simulated = simulate_int8(network_of(layers.Dropout(0.5)))
    assert not np.array_equal(simulated(BEATS, training=True), simulated(BEATS, training=True))
    np.testing.assert_array_equal(simulated(BEATS), simulated(BEATS))


def test_a_mask_keeps_the_kernels_own_constraint():
    kernel = network_of(layers.Dense(8, kernel_constraint="non_neg")).weights[0]
    _Mask(kernel).set_sparsity(0.25)
    assert np.unique(kernel.constraint(tf.ones(kernel.shape)), return_counts=True)[1].tolist() == [8, 24]
    assert not np.any(kernel.constraint(-tf.ones(kernel.shape)))


def attending(shapes, classes):
    beat = keras.Input(shapes["beat"], name="beat")
    x = layers.Conv1D(8, 30, strides=30)(beat)
    x = layers.Flatten()(x + layers.MultiHeadAttention(2, 4)(x, x))
    return keras.Model({"beat": beat}, layers.Dense(len(classes), "softmax")(x))


def test_a_network_with_attention_is_pruned_tuned_and_exported(clinic, monkeypatch):
    register(monkeypatch, build=attending)
    assert run("train", "--model", "toy", "--db", clinic, "--epochs", 2).status == 0
    status, out, err = run("export", "--json", "--tune-epochs", 1, "--prune", 0.2, "--qat")
    assert status == 0, err
    assert json.loads(out)["validation"]["int8"]["macro_f1"] > 90
