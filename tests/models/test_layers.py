"""Each layer against its equations worked out in NumPy, before and after a trip through a .keras file."""

import numpy as np
import pytest

from edgeecg.base.backend import keras
from edgeecg.models import layers

rng = np.random.default_rng(0)


def sigmoid(x):
    return 1 / (1 + np.exp(-x))


@pytest.fixture
def through(tmp_path):
    """Gives a layer random weights, saves and loads it, and returns its output and its weights."""

    def apply(layer, *values):
        inputs = [keras.Input(each.shape[1:]) for each in values]
        model = keras.Model(inputs, layer(inputs if len(inputs) > 1 else inputs[0]))
        weights = [rng.normal(0, 0.5, each.shape) for each in model.weights]
        model.set_weights(weights)
        model.save(tmp_path / "layer.keras")
        loaded = keras.saving.load_model(tmp_path / "layer.keras")
        return np.asarray(loaded(list(values))), weights

    return apply


def lstm_outputs(sequence, kernel, recurrent, bias):
    output = cell = np.zeros((len(sequence), len(recurrent)))
    for step in sequence.transpose(1, 0, 2):
        admit, keep, candidate, emit = np.split(step @ kernel + output @ recurrent + bias, 4, axis=1)
        cell = sigmoid(keep) * cell + sigmoid(admit) * np.tanh(candidate)
        output = sigmoid(emit) * np.tanh(cell)
        yield output


def test_weighted_fusion(through):
    local, wide = rng.normal(size=(2, 3)), rng.normal(size=(2, 5))
    out, _ = through(layers.WeightedFusion(0.7), local, wide)
    np.testing.assert_allclose(out, np.hstack([0.7 * local, wide]), atol=1e-6)


def test_layer_norm(through):
    x = rng.normal(3, 2, (2, 4, 6))
    out, (gamma, beta) = through(layers.IntegerLayerNorm(), x)
    standard = (x - x.mean(axis=-1, keepdims=True)) / x.std(axis=-1, keepdims=True)
    np.testing.assert_allclose(out, gamma * standard + beta, atol=1e-5)


def test_positional_encoding(through):
    out, _ = through(layers.PositionalEncoding(), np.ones((1, 3, 4)))
    np.testing.assert_allclose(out[0, 2] - 1, [np.sin(2), np.cos(2), np.sin(0.02), np.cos(0.02)], atol=1e-6)


def test_self_attention(through):
    x = rng.normal(size=(2, 5, 6))
    out, (kernel, bias, output_kernel, output_bias) = through(layers.SelfAttention(2), x)
    heads = []
    for query, key, value in zip(
        *(np.split(each, 2, -1) for each in np.split(x @ kernel + bias, 3, -1)), strict=True
    ):
        scores = np.exp(query @ key.transpose(0, 2, 1) / np.sqrt(3))
        heads.append(scores / scores.sum(axis=-1, keepdims=True) @ value)
    np.testing.assert_allclose(out, np.concatenate(heads, -1) @ output_kernel + output_bias, atol=1e-4)


@pytest.mark.parametrize("step", [1, -1])
def test_unrolled_lstm(through, step):
    x = rng.normal(size=(2, 5, 3))
    out, weights = through(layers.UnrolledLSTM(4, return_sequences=True, backwards=step < 0), x)
    np.testing.assert_allclose(
        out[:, ::step], np.stack([*lstm_outputs(x[:, ::step], *weights)], 1), atol=1e-5
    )


def test_focal_modulation(through):
    x = rng.normal(size=(2, 6, 4))
    out, (w_in, b_in, narrow, wide, w_h, b_h, w_out, b_out) = through(layers.FocalModulation(2), x)
    query, context, gates = np.split(x @ w_in + b_in, [4, 8], axis=-1)
    contexts = []
    for kernel in (narrow, wide):
        padded = np.pad(context, [(0, 0), (len(kernel) // 2,) * 2, (0, 0)])
        context = sum(padded[:, tap : tap + 6] * kernel[tap, :, 0] for tap in range(len(kernel)))
        context = context * sigmoid(1.702 * context)
        contexts.append(context)
    contexts.append(context.mean(axis=1, keepdims=True))
    gathered = sum(gates[..., [level]] * contexts[level] for level in range(3))
    np.testing.assert_allclose(out, (query * (gathered @ w_h + b_h)) @ w_out + b_out, atol=1e-4)


def test_central_lstm(through):
    x = rng.normal(size=(2, 7, 3))
    out, weights = through(layers.CentralLSTM(4), x)
    *_, from_past = lstm_outputs(x[:, [0, 1, 2, 3]], *weights[:3])
    *_, from_future = lstm_outputs(x[:, [6, 5, 4, 3]], *weights[3:])
    np.testing.assert_allclose(out, np.hstack([from_past, from_future]), atol=1e-5)


def test_central_lstm_needs_a_middle():
    with pytest.raises(ValueError, match="an odd length, but got 4"):
        layers.CentralLSTM(4)(np.zeros((1, 4, 1)))


def test_rr_attention(through):
    features, rr = rng.normal(size=(2, 9, 4)), np.array([[60.0], [130.0]])
    out, (kernel, bias) = through(layers.RRAttention(0.02), features, rr)
    mask = sigmoid(features.mean(axis=1) / (0.02 * rr) @ kernel + bias)
    np.testing.assert_allclose(out, features * mask[:, None], atol=1e-5)


@pytest.mark.parametrize(("names", "first"), [(("N+S", "V"), [0.8, 0.2]), (("N", "S", "V"), [0.7, 0.1, 0.2])])
def test_second_step(through, names, first):
    out, _ = through(layers.SecondStep(names, "NS", "NSV"), np.array([first]), np.array([[0.25, 0.75]]))
    np.testing.assert_allclose(out, [[0.2, 0.6, 0.2]], atol=1e-6)


def test_second_step_takes_its_odds_away_in_training_alone():
    layer = layers.SecondStep.from_config(layers.SecondStep(("N", "S+V"), "SV", "NSV", odds=3.0).get_config())
    steps = [np.array([[0.2, 0.8]], "f"), np.array([[0.75, 0.25]], "f")]
    np.testing.assert_allclose(layer(steps), [[0.2, 0.6, 0.2]], atol=1e-6)
    np.testing.assert_allclose(layer(steps, training=True), [[0.2, 0.4, 0.4]], atol=1e-6)
