"""Fits the QRS detector's gate: `python -m edgeecg.training.gate`, with `EDGEECG_DATA` set.

What the detector remembers depends on its earlier decisions. So each round runs it with the gate so far,
labels the candidates it met from the reference beats, and fits again on those and the earlier ones.
"""

import json
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from edgeecg.base.backend import keras, tf
from edgeecg.datasets import PACED, AnnotatedRecord, list_records, load_leads, load_strips, split_records
from edgeecg.datasets.annotations import within
from edgeecg.detector import gate
from edgeecg.detector.evidence import LONG_SILENCE
from edgeecg.detector.features import GATE_FEATURES
from edgeecg.detector.qrs import LOG, SURELY_LOG_ODDS, SURELY_NOT_LOG_ODDS, Detector
from edgeecg.dsp.conditioning import RATE_HZ, Conditioner
from edgeecg.dsp.gaps import GapBridge
from edgeecg.files import written_whole
from edgeecg.fitting.batches import prefetched
from edgeecg.fitting.progress import say
from edgeecg.results.classes import NORMAL, VENTRICULAR, beat_classes
from edgeecg.synthesis.augment import bridged
from edgeecg.synthesis.bounding import first_hour
from edgeecg.synthesis.gate_copies import holter_copies, strip_copies
from edgeecg.synthesis.strips import strip_record

DATABASES = ("mitdb", "svdb", "qtdb", "nsrdb", "cudb")
#: The share of the people that each round takes. The first ones only have to get the gate going.
ROUNDS = (0.1, 0.2, 0.5, 1.0)
EPOCHS, LAST_EPOCHS = 3, 10
# A candidate this near a mark is that beat, and one further than the second figure is not. The marks of
# ectopic beats are less exact, and the two slopes of a wide beat are both that beat.
MATCH_S, MISS_S, WIDE_MATCH_S = 0.075, 0.1, 0.14
TACHYCARDIA_RR_S = 0.5
# A lead on which the gate misses more than this has too faint a QRS, and would teach it to guess.
WORST_MISS_RATE = 0.2
# Of the candidates that the first look already gets surely right, one in this many is kept.
_THINNING = 6
_BATCH = 1024


class Examples(NamedTuple):
    features: np.ndarray
    is_beat: np.ndarray
    weight: np.ndarray


def _run_detector(record: AnnotatedRecord, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The times of the beats, and the candidates that the gate was asked about."""
    bridge = GapBridge(record.fs, 3)
    conditioner = Conditioner(bridge.tape, 3)
    log = np.empty(3 * round(12 * record.length / record.fs + 12), LOG)
    log["time_s"] = np.nan
    bridge.push(np.ascontiguousarray(record.signal, np.float64))
    bridge.hold(round(record.fs))
    conditioner.advance()
    found_s = Detector(conditioner.tape, weights, log).advance(last=True)
    return found_s, log[~np.isnan(log["time_s"])]


def _nearest(times_s: np.ndarray, wanted_s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    times_s = np.append(times_s, 1e9)
    nearest = np.searchsorted((times_s[1:] + times_s[:-1]) / 2, wanted_s)
    return nearest, np.abs(times_s[nearest] - wanted_s)


def miss_rate(record: AnnotatedRecord, weights: np.ndarray) -> float:
    return float(
        np.mean(_nearest(_run_detector(record, weights)[0], record.sample / record.fs)[1] > WIDE_MATCH_S)
    )


def label_candidates(record: AnnotatedRecord, weights: np.ndarray, rng: np.random.Generator) -> Examples:
    """The candidates that the gate is asked about in this record, and which of them are beats."""
    found_s, log = _run_detector(record, weights)
    log = log[~within(log["time_s"] * record.fs, record.ignored + record.unreadable)]
    beats_s = record.sample / record.fs
    nearest, apart_s = _nearest(beats_s, log["time_s"])
    # Of two candidates at one beat, the nearer is the beat. The other is not, if it is well off.
    closest_s = np.append(_nearest(np.sort(np.append(log["time_s"], found_s)), beats_s)[1], 0)[nearest]
    classes_of = beat_classes(record.symbol, "ec57")
    classes = np.append(classes_of, "")[nearest]
    ventricular, wide = classes == VENTRICULAR, np.isin(classes, ("V", "F", "Q"))
    is_beat = apart_s < np.minimum(np.where(wide, WIDE_MATCH_S, MATCH_S), closest_s + 0.05)
    clear = is_beat | (apart_s > np.where(wide, WIDE_MATCH_S, MISS_S))
    # A wide tachycardia is nearly a sine. One beat a cycle is right, whichever of its crests is followed.
    cycle_s = np.append(np.diff(beats_s, prepend=-9), 9)[nearest]
    since_s = log["features"][:, GATE_FEATURES.names.index("since")] * LONG_SILENCE / RATE_HZ
    in_tachycardia = (
        ventricular & (cycle_s < TACHYCARDIA_RR_S) & np.append(False, classes_of == VENTRICULAR)[nearest]
    )
    due = np.abs(since_s / cycle_s - 1) < 0.12
    is_beat = np.where(in_tachycardia, due | (is_beat & (since_s > 0.75 * cycle_s)), is_beat)
    clear = np.where(in_tachycardia, is_beat | (since_s < 0.75 * cycle_s), clear)
    # A beat that the start of the signal cuts into is not marked.
    clear &= is_beat | ((log["time_s"] > 0.1) & (log["time_s"] < record.length / record.fs - 0.1))
    easy = np.where(is_beat, log["odds"] > SURELY_LOG_ODDS + 2, log["odds"] < SURELY_NOT_LOG_ODDS - 2)
    kept = clear & (~easy | (rng.random(len(log)) < 1 / _THINNING))
    # A miss costs more than a false beat, which the classifier may still call Q. A missed ventricular
    # beat matters most, and is the easiest to take for noise.
    weight = np.where(easy, _THINNING, 1) * np.where(is_beat, np.where(ventricular, 2.5, 1.5), 1)
    return Examples(log["features"][kept].astype(np.float16), is_beat[kept], weight[kept].astype(np.float32))


def _network(widths: tuple[int, ...]) -> keras.Model:
    hidden = [keras.layers.Dense(width, "relu") for width in widths[1:]]
    return keras.Sequential([keras.Input(widths[:1]), *hidden, keras.layers.Dense(1)])


def _layers(*networks: keras.Model) -> list[gate.Layer]:
    pairs = [layer.get_weights() for network in networks for layer in network.layers]
    return [gate.round_layer(weights.T, biases) for weights, biases in pairs]


def _first_guess(*networks: keras.Model) -> list[gate.Layer]:
    """Layers that accept a candidate if it is more than half as tall as its tallest neighbour."""
    layers = []
    for network in networks:
        first, first_bias, second, second_bias, last, last_bias = map(np.zeros_like, network.get_weights())
        first[GATE_FEATURES.names.index("height_vs_neighbours"), 0] = first_bias[0] = second[0, 0] = 1
        last[0, 0], last_bias[0] = 30, -20
        pairs = (first, first_bias), (second, second_bias), (last, last_bias)
        layers += [gate.round_layer(weights.T, biases) for weights, biases in pairs]
    return layers


def _fit(network: keras.Model, examples: Examples, epochs: int, rng: np.random.Generator) -> float:
    steps = max(1, len(examples.is_beat) // _BATCH)
    schedule = keras.optimizers.schedules.CosineDecay(0.006, epochs * steps)
    loss = keras.losses.BinaryCrossentropy(from_logits=True)
    network.compile(
        keras.optimizers.AdamW(schedule, weight_decay=0.05), loss, steps_per_execution=min(steps, 100)
    )
    columns = [tf.constant(each) for each in (examples.features, examples.is_beat[:, None], examples.weight)]
    order = [rng.permutation(len(examples.is_beat))[: steps * _BATCH] for _ in range(epochs)]
    batches = tf.data.Dataset.from_tensor_slices(np.reshape(order, (epochs * steps, -1)))
    batches = batches.map(lambda rows: tuple(tf.cast(tf.gather(each, rows), "float32") for each in columns))
    return network.fit(prefetched(batches), verbose=0, shuffle=False).history["loss"][-1]


def _views(
    holters: list[list[AnnotatedRecord]],
    strips: list[AnnotatedRecord],
    weights: np.ndarray,
    share: float,
    rng: np.random.Generator,
) -> Iterator[AnnotatedRecord]:
    for chosen in rng.permutation(len(holters))[: round(share * len(holters)) + 1]:
        yield from holter_copies(
            holters[chosen], rng, None, lambda lead: miss_rate(lead, weights) <= WORST_MISS_RATE
        )
    for chosen in rng.permutation(len(strips))[: round(share * len(strips))]:
        yield from strip_copies(strips[chosen], rng, None)


def fit_gate(
    holters: list[list[AnnotatedRecord]], strips: list[AnnotatedRecord], seed: int = 0
) -> list[gate.Layer]:
    """The gate's layers, from long records given as lists of their leads, and handheld strips."""
    rng = np.random.default_rng(seed)
    keras.utils.set_random_seed(seed)
    first, second = _network(gate.FIRST_WIDTHS), _network(gate.SECOND_WIDTHS)
    layers = _first_guess(first, second)
    earlier: list[Examples] = []
    for number, share in enumerate(ROUNDS, 1):
        weights = gate.flatten(layers)
        latest = [
            label_candidates(view, weights, rng) for view in _views(holters, strips, weights, share, rng)
        ]
        examples = Examples(*map(np.concatenate, zip(*earlier, *latest, strict=True)))
        earlier = [examples] if number > 1 else []
        epochs = LAST_EPOCHS if number == len(ROUNDS) else EPOCHS
        glances = examples._replace(features=np.ascontiguousarray(examples.features[:, : len(GATE_FEATURES)]))
        first_loss = _fit(first, glances, epochs, rng)
        # The second look learns from the doubtful, with a margin, since the first will move a little.
        odds = first.predict(glances.features, batch_size=1 << 15, verbose=0)[:, 0]
        doubtful = (odds > SURELY_NOT_LOG_ODDS - 1) & (odds < SURELY_LOG_ODDS + 1)
        second_loss = _fit(second, Examples(*(column[doubtful] for column in examples)), 2 * epochs, rng)
        layers = _layers(first, second)
        say(f"Round {number}: {len(odds):,} candidates, losses {first_loss:.4f} and {second_loss:.4f}")
    return layers


def training_records() -> tuple[list[list[AnnotatedRecord]], list[AnnotatedRecord]]:
    """The long records and the handheld strips that the gate may learn from."""
    holters = []
    for database in DATABASES:
        paced = [name for name in list_records(database) if database == "mitdb" and name in PACED]
        holters += [first_hour(load_leads(database, name)) for name in [*split_records(database)[0], *paced]]
    holters = [[bridged(lead) for lead in leads] for leads in holters]
    return holters, [strip_record(strip) for strip in load_strips("train") if strip.label == NORMAL]


def store(layers: list[gate.Layer], trained_on: list[str]) -> None:
    stored = [
        {
            "levels": each.levels.tolist(),
            "steps": each.steps.tolist(),
            "biases": each.biases.astype(float).round(5).tolist(),
        }
        for each in layers
    ]
    with written_whole(gate.GATE_FILE) as path:
        content = {"format_version": 2, "trained_on": trained_on, "layers": stored}
        path.write_text(json.dumps(content, separators=(",", ":")) + "\n")


def main() -> None:
    holters, strips = training_records()
    store(fit_gate(holters, strips), [*(leads[0].id for leads in holters), "cinc2017/train"])


if __name__ == "__main__":
    main()
