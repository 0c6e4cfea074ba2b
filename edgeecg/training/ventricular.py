"""Fit the network of the ventricular judge, and store it in the package. It takes about a minute.

python -m edgeecg.training.ventricular
"""

import json
import warnings
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier

from edgeecg.datasets import TRAINING_STRIPS, AnnotatedRecord, Strip, load_leads, load_strips, split_records
from edgeecg.dsp.conditioning import Conditioner
from edgeecg.dsp.gaps import GapBridge
from edgeecg.files import written_whole
from edgeecg.rhythms.ventricular import VentricularJudge
from edgeecg.rhythms.ventricular_network import NETWORK_FILE, WIDTHS, Network, round_network
from edgeecg.synthesis.bounding import first_hour
from edgeecg.training.ventricular_clips import ARREST_DATABASES, VENTRICULAR, Clip, Clips

DATABASES = (*ARREST_DATABASES, "mitdb", "svdb", "qtdb", "nsrdb")
CLIP_COUNT = 60_000
# Epochs, each number at its learning rate.
SCHEDULE = ((12, 4e-3), (3, 4e-4))
_BLANK = round_network(
    [np.zeros(shape) for shape in zip(WIDTHS[1:], WIDTHS, strict=False)], list(map(np.zeros, WIDTHS[1:]))
)


class Examples(NamedTuple):
    """One row for each second that the screen lets through."""

    features: np.ndarray
    is_ventricular: np.ndarray
    source: np.ndarray


def training_side() -> tuple[list[AnnotatedRecord], list[Strip]]:
    """Every lead of the long records, and the handheld strips."""
    records = (load_leads(db, name) for db in DATABASES for name in split_records(db)[0])
    leads = [lead for record in records for lead in first_hour(record)]
    return leads, list(load_strips("train"))


def describe(clip: Clip) -> Examples:
    bridge = GapBridge(clip.fs, 1)
    conditioner = Conditioner(bridge.tape, 1)
    bridge.push(np.ascontiguousarray(clip.signal, np.float64))
    conditioner.advance()
    duration_s = len(clip.signal) / clip.fs
    log = np.full((int(duration_s), WIDTHS[0]), np.nan, np.float32)
    VentricularJudge(conditioner.tape, _BLANK, log).advance(duration_s)
    log = log[~np.isnan(log[:, 0])]
    return Examples(log, np.full(len(log), clip.kind == VENTRICULAR), np.full(len(log), clip.source))


def join(parts: Iterable[Examples]) -> Examples:
    return Examples(*map(np.concatenate, zip(*parts, strict=True)))


def draw_examples(leads: Sequence[AnnotatedRecord], strips: Sequence[Strip], seed: int = 0) -> Examples:
    """From altered clips, and from every strip as it is."""
    altered = Clips(leads, strips, np.random.default_rng(seed)).draw(CLIP_COUNT)
    whole = (Clip("handheld", strip.id, strip.signal, strip.fs) for strip in strips)
    return join(map(describe, chain(altered, whole)))


def fit_network(examples: Examples, seed: int = 0) -> Network:
    # A feature of little spread is not magnified, or its weights would crowd the others out of an int8.
    mean, spread = examples.features.mean(axis=0), np.maximum(examples.features.std(axis=0), 0.1)
    learner = MLPClassifier(WIDTHS[1:-1], alpha=0.05, batch_size=512, warm_start=True, random_state=seed)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        for epochs, rate in SCHEDULE:
            learner.set_params(max_iter=epochs, learning_rate_init=rate, n_iter_no_change=100)
            learner.fit((examples.features - mean) / spread, examples.is_ventricular)
    weights, biases = [layer.T for layer in learner.coefs_], list(learner.intercepts_)
    weights[0] = weights[0] / spread
    biases[0] = biases[0] - weights[0] @ mean
    return round_network(weights, biases)


def store(network: Network, trained_on: Sequence[str]) -> None:
    content = {
        "format_version": 1,
        "trained_on": list(dict.fromkeys(trained_on)),
        "levels": network.levels.astype(int).tolist(),
        "steps": [float(f"{step:.6g}") for step in network.steps],
        "biases": [float(f"{bias:.6g}") for bias in network.biases],
    }
    with written_whole(NETWORK_FILE) as path:
        path.write_text(json.dumps(content, separators=(",", ":")) + "\n")


def main() -> None:
    leads, strips = training_side()
    store(fit_network(draw_examples(leads, strips)), [*(lead.id for lead in leads), TRAINING_STRIPS])


if __name__ == "__main__":
    main()
