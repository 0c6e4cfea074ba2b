"""Fits the QRS detector's gate: `python -m edgeecg.training.gate`, with `EDGEECG_DATA` set.

What the detector remembers depends on its earlier decisions. So each round runs it with the gate so far,
labels the candidates it met from the reference beats, and fits again on those and the earlier ones.
"""

import json
import sys
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from edgeecg.base.backend import keras, tf
from edgeecg.datasets import PACED, AnnotatedRecord, list_records, load_leads, split_records
from edgeecg.datasets.annotations import within
from edgeecg.detector.features import GATE_FEATURES
from edgeecg.detector.gate import GATE_FILE, WIDTHS
from edgeecg.detector.qrs import Detector
from edgeecg.dsp.conditioning import Conditioner
from edgeecg.dsp.gaps import GapBridge
from edgeecg.files import written_whole
from edgeecg.synthesis import augment
from edgeecg.synthesis.rhythms import rearranged

DATABASES = ("mitdb", "svdb")
ROUNDS = 4
EPOCHS = 3
MATCH_S = 0.14
# A lead on which the gate misses more than this has too faint a QRS, and would teach it to guess.
WORST_MISS_RATE = 0.1


def _network() -> keras.Model:
    hidden = [keras.layers.Dense(width, "relu") for width in WIDTHS[1:-1]]
    return keras.Sequential([keras.Input((len(GATE_FEATURES),)), *hidden, keras.layers.Dense(1)])


def _flatten(layers: list[np.ndarray]) -> np.ndarray:
    return np.concatenate([values.T.ravel() for values in layers]).astype(np.float32)


def _first_guess(network: keras.Model) -> np.ndarray:
    """Weights that accept a candidate if it is more than half as tall as its tallest neighbour."""
    layers = [np.zeros_like(values) for values in network.get_weights()]
    layers[0][GATE_FEATURES.names.index("height_vs_neighbours"), 0] = layers[1][0] = layers[2][0, 0] = 1
    layers[4][0, 0], layers[5][0] = 30, -20
    return _flatten(layers)


def label_candidates(record: AnnotatedRecord, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray, float]:
    """The features of the candidates that the detector meets, which are beats, and the share it misses."""
    bridge = GapBridge(record.fs, 10)
    conditioner = Conditioner(bridge.tape, 10)
    log = np.full((2 * round(12 * record.length / record.fs), 1 + len(GATE_FEATURES)), np.nan, np.float32)
    bridge.push(np.ascontiguousarray(record.signal, np.float64))
    conditioner.advance()
    found_s = Detector(conditioner.tape, weights, log).advance(last=True)
    log = log[~np.isnan(log[:, 0])]
    log = log[~within(log[:, 0] * record.fs, record.ignored)]
    beats_s = record.sample / record.fs
    nearest, apart_s = _nearest(beats_s, log[:, 0])
    closest_s = _nearest(np.sort(log[:, 0]), beats_s)[1][nearest]
    is_beat = apart_s < np.minimum(MATCH_S, closest_s + 0.05)
    clear = is_beat | (apart_s > MATCH_S)
    # A missed ventricular beat matters most, and is the easiest to take for noise: show those three times.
    ventricular = is_beat & (record.symbol[nearest] == "V")
    rows = np.repeat(np.arange(len(log)), clear + 2 * ventricular)
    return log[rows, 1:], is_beat[rows], float(np.mean(_nearest(found_s, beats_s)[1] > MATCH_S))


def _nearest(times_s: np.ndarray, wanted_s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    if not len(times_s):
        return np.zeros(len(wanted_s), np.int64), np.full(len(wanted_s), np.inf)
    nearest = np.searchsorted((times_s[1:] + times_s[:-1]) / 2, wanted_s)
    return nearest, np.abs(times_s[nearest] - wanted_s)


def _examples(
    leads: list[AnnotatedRecord], weights: np.ndarray, rng: np.random.Generator
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    yield label_candidates(leads[0], weights)[:2]
    for scene in (None, None, None, "ventricular", "ventricular", "ventricular"):
        if rebuilt := rearranged(augment.mix_leads(leads, rng), rng, 40, scene):
            rebuilt = augment.change_speed(augment.reshape_ectopics(rebuilt, rng), rng, 0.8, 1.3)
            yield label_candidates(augment.add_noise(rebuilt, rng, None, worst_db=20), weights)[:2]
    for copy in range(14):
        source = rng.choice(np.array([*leads, augment.mix_leads(leads, rng)], dtype=object))
        plain = augment.excerpt(source, rng, 240)
        if len(plain.sample) < 10 or label_candidates(plain, weights)[2] > WORST_MISS_RATE:
            continue
        if copy % 2:
            plain = augment.reshape_ectopics(plain, rng)
        altered = augment.change_speed(augment.change_tone(plain, rng), rng, 0.55, 1.7)
        if copy == 13 and rng.random() < 0.5:
            altered = augment.roughen_qrs(altered, rng)
        if copy < 6:
            altered = augment.add_noise(altered, rng, None, worst_db=-3)
        if copy in (5, 10, 11):
            altered = augment.add_bursts(altered, rng)
        if 3 < copy < 10:
            altered = augment.add_mishaps(altered, rng, None)
        yield label_candidates(altered, weights)[:2]
        # Short strips and pure noise, so that the gate meets enough openings.
        for _ in range(8):
            strip = augment.excerpt(altered, rng, rng.uniform(3, 10))
            if len(strip.sample):
                yield label_candidates(strip, weights)[:2]
        strip = augment.excerpt(altered, rng, 15)
        noise = (
            augment.draw_noise(strip.length, strip.fs, rng, None)
            if copy
            else rng.normal(size=12 * strip.length)
        )
        yield label_candidates(
            replace(
                strip, signal=noise, length=len(noise), sample=np.array([-(10**6)]), symbol=np.array(["N"])
            ),
            weights,
        )[:2]


def fit_gate(records: list[list[AnnotatedRecord]], seed: int = 0) -> np.ndarray:
    """The gate's weights, from records given as lists of their leads."""
    rng = np.random.default_rng(seed)
    keras.utils.set_random_seed(seed)
    network = _network()
    weights = _first_guess(network)
    earlier: list[tuple[np.ndarray, np.ndarray]] = []
    for number in range(1, ROUNDS + 1):
        latest = [example for leads in records for example in _examples(leads, weights, rng)]
        features, is_beat = map(np.concatenate, zip(*earlier, *latest, strict=True))
        earlier += latest if number > 1 else []
        epochs, batch = EPOCHS * (4 if number == ROUNDS else 1), 1024
        schedule = keras.optimizers.schedules.CosineDecay(0.008, epochs * (len(features) // batch))
        loss = keras.losses.BinaryCrossentropy(from_logits=True)
        network.compile(keras.optimizers.AdamW(schedule, weight_decay=0.01), loss, steps_per_execution=100)
        for _ in range(epochs):
            order = rng.permutation(len(features))[: len(features) // batch * batch]
            batches = (
                features[order].reshape(-1, batch, len(GATE_FEATURES)),
                is_beat[order].reshape(-1, batch, 1),
            )
            history = network.fit(tf.data.Dataset.from_tensor_slices(batches), verbose=0, shuffle=False)
        weights = _flatten(network.get_weights())
        print(
            f"round {number}: {len(features):,} candidates, loss {history.history['loss'][0]:.4f}",
            file=sys.stderr,
        )
    return weights


def main() -> None:
    records = []
    for database in DATABASES:
        paced = [name for name in list_records(database) if database == "mitdb" and name in PACED]
        records += [load_leads(database, name) for name in [*split_records(database)[0], *paced]]
    weights = [float(f"{weight:.5g}") for weight in fit_gate(records)]
    stored = {"format_version": 1, "trained_on": [leads[0].id for leads in records], "weights": weights}
    with written_whole(GATE_FILE) as path:
        path.write_text(json.dumps(stored) + "\n")


if __name__ == "__main__":
    main()
