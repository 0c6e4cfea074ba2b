"""From a run of the rhythm network to its int8 file, pruned on the way if that is asked for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from edgeecg.base.backend import keras
from edgeecg.compress.channels import prune_channels
from edgeecg.compress.convert import convert
from edgeecg.compress.options import Options
from edgeecg.compress.pruning import prune
from edgeecg.fitting.progress import say, working
from edgeecg.models.rhythm import context_beats
from edgeecg.rhythms.network_outputs import RHYTHMS
from edgeecg.runtime.metadata import RHYTHM_FRONTEND, ModelInfo, embed_info
from edgeecg.runtime.rhythm_model import INPUTS_VERSION, RhythmModel
from edgeecg.scoring.metrics import ClassMetrics
from edgeecg.training.data.run_records import check_records
from edgeecg.training.rhythm.data import RhythmData
from edgeecg.training.rhythm.fitting import (
    LEARNING_RATE,
    Predict,
    as_values,
    fit_rhythms,
    keras_predictor,
    score_rhythms,
)
from edgeecg.training.rhythm.plan import RHYTHM_MODEL, read_plan
from edgeecg.training.rhythm.train import load_rhythm_network, rhythm_data

_CALIBRATION_RUNS = 600
_TUNING_RATE = LEARNING_RATE / 3


class RhythmExport(NamedTuple):
    model: RhythmModel
    stages: dict[str, ClassMetrics]
    """The scores on the validation beats after each step."""


@dataclass(frozen=True)
class RhythmTuning:
    data: RhythmData
    epochs: int
    seed: int

    def run(self, model: Any, callbacks: Sequence[Any] = (), first_eligible: int = 1) -> None:
        """The last epoch is always the one kept."""
        train, validation, _ = self.data
        fit_rhythms(
            model,
            train,
            validation,
            epochs=self.epochs,
            learning_rate=_TUNING_RATE,
            seed=self.seed,
            callbacks=callbacks,
        )


def export_rhythm_run(folder: Path, options: Options, data_folder: Path | None = None) -> RhythmExport:
    settings, trained_on = read_plan(folder)
    network, data = (
        load_rhythm_network(folder),
        rhythm_data(replace(settings, data=data_folder or settings.data)),
    )
    check_records(trained_on, data.records)
    context, tuning = context_beats(network), RhythmTuning(data, options.tune_epochs, settings.seed + 1)
    calibration = _calibration_runs(data, context)
    stages = {"Keras": score_rhythms(keras_predictor(network), context, data.validation)}
    if options.channel_fraction:
        say(f"Pruning {options.channel_fraction:.0%} of the channels")
        network = prune_channels(network, options.channel_fraction, calibration)
        tuning.run(network)
    if options.prune_fraction:
        say(f"Pruning {options.prune_fraction:.0%} of the weights")
        prune(network, options.prune_fraction, tuning)
    if options.fine_tunes:
        stages["pruned"] = score_rhythms(keras_predictor(network), context, data.validation)
    info = ModelInfo(
        RHYTHM_MODEL, RHYTHM_FRONTEND, INPUTS_VERSION, RHYTHMS, tuple(trained_on), "inter", "int8"
    )
    with working("Converting to int8"):
        # The file is sized for one beat's context, which is how a microcontroller's interpreter would run it.
        inputs = {
            each.name: keras.Input((context, *each.shape[2:]), name=each.name) for each in network.inputs
        }
        model = RhythmModel(
            embed_info(convert(keras.Model(inputs, network(inputs)), "int8", calibration), info)
        )
        stages["int8"] = score_rhythms(_int8_predictor(model), context, data.validation)
    return RhythmExport(model, stages)


def _calibration_runs(data: RhythmData, context: int) -> dict[str, np.ndarray]:
    rng, parts = np.random.default_rng(0), [part for part in data.train if len(part) >= context]
    runs = []
    for place in rng.integers(len(parts), size=_CALIBRATION_RUNS):
        first = rng.integers(len(parts[place]) - context + 1)
        runs.append(
            as_values({name: rows[first : first + context] for name, rows in parts[place].inputs.items()})
        )
    return {name: np.concatenate([run[name] for run in runs]) for name in runs[0]}


def _int8_predictor(model: RhythmModel) -> Predict:
    """The prepared beats are rounded once more, to the file's own levels."""
    wave_factor, wave_zero, timing_factor, timing_zero = model.quantisation

    def predict(levels: dict[str, np.ndarray]) -> np.ndarray:
        values = as_values(levels)
        wave, timing = (
            values["wave"][0] * wave_factor + wave_zero,
            values["timing"][0] * timing_factor + timing_zero,
        )
        rounded = {"wave": np.rint(wave), "timing": np.rint(timing)}
        return model.predict({name: each.clip(-128, 127).astype(np.int8) for name, each in rounded.items()})

    return predict
