"""The steps that change a network before it is converted: channels, a student, weights, and QAT."""

import warnings
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from edgeecg.balance import balance_beats
from edgeecg.base.backend import keras
from edgeecg.base.beats import BeatSet
from edgeecg.compress.channels import prune_channels
from edgeecg.compress.distillation import Distillation, distillation_from
from edgeecg.compress.options import Options
from edgeecg.compress.original import Original
from edgeecg.compress.pruning import prune
from edgeecg.compress.qat import simulate_int8
from edgeecg.compress.student import is_student_shaped, make_student, student_inputs
from edgeecg.compress.tuning import Tuning
from edgeecg.errors import InputWarning
from edgeecg.fitting.predicting import predictor
from edgeecg.fitting.progress import say, working
from edgeecg.runtime.metadata import ModelInfo

_CALIBRATION_BEATS, _CALIBRATION_FLOOR = 600, 60


@dataclass(frozen=True)
class Stage:
    """The network's outputs after one step."""

    step: str
    """What was done, in words."""
    validation: np.ndarray
    calibration: np.ndarray


@dataclass
class Compressed:
    """A network on its way to a file, with the beats that calibrate and check it."""

    network: Any
    info: ModelInfo
    validation: BeatSet
    calibration: BeatSet
    stages: dict[str, Stage] = field(default_factory=dict)

    def record(self, name: str, step: str, **details: Any) -> None:
        """Keep the outputs as a stage, and add `details` to the description."""
        with working("Scoring the validation beats"):
            predict = predictor(self.network)
            self.stages[name] = Stage(step, predict(self.validation.inputs), predict(self.calibration.inputs))
        self.info = replace(self.info, details=self.info.details | details)


def calibration_beats(train: BeatSet, seed: int) -> BeatSet:
    """Training beats that set the integer ranges, with enough of every class."""
    return train.subset(_CALIBRATION_BEATS, seed, floor=_CALIBRATION_FLOOR)


def compress(original: Original, options: Options, *, student: bool = False) -> Compressed:
    """Take the steps of `options` on a copy of the original network, or on a student of it."""
    recipe, split = original.with_wearer_inputs() if student else (original.recipe, original.split)
    seed, epochs = original.settings.seed, options.tune_epochs
    # Beat times fetched since the training have gone into the beats that tune and calibrate.
    info = replace(original.info, trained_on=tuple(sorted({*original.info.trained_on, *split.timings})))
    result = Compressed(original.network, info, split.validation, calibration_beats(split.train, seed))
    result.record("Keras", "the original")
    if not (student or options.fine_tunes):
        return result

    keras.utils.set_random_seed(seed)
    tuning: Tuning | Distillation
    # Labels would unlearn whatever the original knows from other beats than these.
    if student or options.budget or not original.run or original.settings.view == "bundled":
        tuning = distillation_from(original.network, recipe, split.train, epochs, seed)
    else:
        tuning = _tuning_on_labels(original, epochs)
    if student:
        assert isinstance(tuning, Distillation)
        tuning = replace(tuning, inputs=student_inputs(tuning.inputs))
        _distil_student(result, tuning)
    if isinstance(tuning, Distillation) and is_student_shaped(result.network):
        tuning = replace(tuning, teacher=predictor(result.network))
        result.network = _copy_of(result.network)
    elif not options.channel_fraction:  # which makes a copy itself
        result.network = original.copy_of_network()
    _take_steps(result, options, tuning)
    if isinstance(tuning, Tuning) and recipe.finish:
        recipe.finish(result.network, split.validation)
        name, last = list(result.stages.items())[-1]
        result.record(name, last.step)
    return result


def _distil_student(result: Compressed, distillation: Distillation) -> None:
    say((step := "distilling into a student").capitalize())
    result.network, result.info = make_student(result.network, result.info)
    result.validation, result.calibration = (
        replace(beats, inputs=student_inputs(beats.inputs))
        for beats in (result.validation, result.calibration)
    )
    distillation.run(result.network)
    result.record("student", step)


def _copy_of(network: Any) -> Any:
    copy = keras.models.clone_model(network)
    copy.set_weights(network.get_weights())
    return copy


def _take_steps(result: Compressed, options: Options, tuning: Tuning | Distillation) -> None:
    if fraction := options.channel_fraction:
        say((step := f"removing {fraction:.0%} of the channels").capitalize())
        result.network = prune_channels(result.network, fraction, result.calibration.inputs)
        tuning.run(result.network)
        result.record("narrowed" if options.prune_fraction else "pruned", step, pruned_channels=fraction)
    if fraction := options.prune_fraction:
        say((step := f"pruning {fraction:.0%} of the weights").capitalize())
        prune(result.network, fraction, tuning)
        result.record("pruned", step, pruned=fraction)
    if options.qat:
        say((step := "fine-tuning under int8 rounding").capitalize())
        tuning.run(simulate_int8(result.network))
        result.record("tuned", step, qat=True)


def _tuning_on_labels(original: Original, epochs: int) -> Tuning:
    if lacking := original.run and original.run.lacking_code():
        warnings.warn(f"fine-tuning as best it can: {lacking}", InputWarning, stacklevel=2)
    if original.settings.start:
        message = "this fine-tunes on the tuning's beats alone, so check the result on other people"
        warnings.warn(message, InputWarning, stacklevel=2)
    recipe, split, seed = original.recipe, original.split, original.settings.seed
    beats, weights = balance_beats(split.train, recipe, seed)
    return Tuning(recipe, beats, split.validation, weights, epochs, seed)
