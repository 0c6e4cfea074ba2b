"""From a run to a `.tflite` file that stands alone: compress, convert, describe, check, write."""

import warnings
from dataclasses import replace
from pathlib import Path

from edgeecg.balance import balance_beats
from edgeecg.base.backend import keras
from edgeecg.base.beats import BeatSet
from edgeecg.compress.channels import prune_channels
from edgeecg.compress.convert import INTEGER_PRECISIONS, check_precision, convert
from edgeecg.compress.parity import MOST_F1_COST, Parity, check_parity
from edgeecg.compress.pruning import prune
from edgeecg.compress.qat import simulate_int8
from edgeecg.compress.tuning import Tuning
from edgeecg.errors import InputError, InputWarning
from edgeecg.files import written_whole
from edgeecg.fitting.predicting import predictor
from edgeecg.fitting.progress import say
from edgeecg.runtime.inspection import PER_CHANNEL_CAUTION
from edgeecg.runtime.metadata import embed_info
from edgeecg.runtime.model import Model
from edgeecg.training.runs import Run, load_run

_CALIBRATION_BEATS, _CALIBRATION_FLOOR = 600, 60
# Among few validation beats, a near tie or two can turn a point of F1.
_LEAST_LABELS_SAVED = 5


def export_run(
    run: Run | str | Path,
    precision: str,
    out: str | Path,
    *,
    prune_fraction: float = 0.0,
    channel_fraction: float = 0.0,
    qat: bool = False,
    tune_epochs: int = 4,
) -> Parity:
    """Write the run's network to `out`, and report how well the file matches it. The run is not changed."""
    check_precision(precision)
    run, out = run if isinstance(run, Run) else load_run(run), Path(out).expanduser()
    for what, fraction in (("weights", prune_fraction), ("channels", channel_fraction)):
        if not 0 <= fraction < 1:
            raise InputError(f"cannot prune {fraction:g} of the {what}: give a fraction below 1, such as 0.5")
    if qat and precision != "int8":
        raise InputError(f"--qat prepares a network for int8, not for {precision}: leave one of them out")
    _check_target(out)
    network, split, recipe, seed = (
        run.load_network(),
        run.load_split(),
        run.settings.recipe(run.info.flags),
        run.settings.seed,
    )
    calibration, details = calibration_beats(split.train, seed).inputs, dict(run.info.details)
    stages = {"Keras": predictor(network)(split.validation.inputs)}

    if prune_fraction or channel_fraction or qat:
        if lacking := run.lacking_code():
            warnings.warn(f"fine-tuning as best it can: {lacking}", InputWarning, stacklevel=2)
        if run.settings.start:
            message = "this fine-tunes on the tuning's beats alone, so check the result on other people"
            warnings.warn(message, InputWarning, stacklevel=2)
        beats, weights = balance_beats(split.train, recipe, seed)
        tuning = Tuning(recipe, beats, split.validation, weights, tune_epochs, seed)
        keras.utils.set_random_seed(seed)
        if channel_fraction:
            say(f"Removing {channel_fraction:.0%} of the channels")
            network, details["pruned_channels"] = (
                prune_channels(network, channel_fraction, calibration),
                channel_fraction,
            )
            tuning.run(network)
        if prune_fraction:
            say(f"Pruning {prune_fraction:.0%} of the weights")
            prune(network, prune_fraction, tuning)
            details["pruned"] = prune_fraction
        if qat:
            say("Fine-tuning under int8 rounding")
            tuning.run(simulate_int8(network))
            details["qat"] = True
        if recipe.finish:
            recipe.finish(network, split.validation)
        stages["pruned" if prune_fraction or channel_fraction else "tuned"] = predictor(network)(
            split.validation.inputs
        )

    # Beat times fetched since the training have gone into the beats that tune and calibrate.
    seen = tuple(sorted({*run.info.trained_on, *split.timings}))
    info = replace(run.info, trained_on=seen, precision=precision, details=details)

    def converted(per_channel: bool) -> Parity:
        say(f"Converting to {precision}" + ", with dense layers per channel" * per_channel)
        tflite = convert(network, precision, calibration, per_channel=per_channel)
        return check_parity(Model(embed_info(tflite, info), out), split.validation, stages)

    parity = converted(per_channel=False)
    # A network that was tuned under one rounding gets no other.
    if parity.conversion_cost > MOST_F1_COST and precision in INTEGER_PRECISIONS and not qat:
        parity = _per_channel_if_better(parity, converted(per_channel=True))
    with written_whole(out) as scratch:
        scratch.write_bytes(parity.model.content)
    if parity.conversion_cost > MOST_F1_COST:
        message = f"{precision} costs {parity.conversion_cost:.1f} points of macro F1: try a wider precision"
        warnings.warn(message, InputWarning, stacklevel=2)
    return parity


def _per_channel_if_better(per_tensor: Parity, per_channel: Parity) -> Parity:
    gain = per_tensor.conversion_cost - per_channel.conversion_cost
    saved = (per_channel.agreement - per_tensor.agreement) / 100 * per_tensor.stages["Keras"].confusion.sum()
    if gain <= MOST_F1_COST or round(saved) < _LEAST_LABELS_SAVED:
        return per_tensor
    warnings.warn(
        f"dense layers are per channel, since per tensor costs {gain:.1f} more points of macro F1. "
        f"{PER_CHANNEL_CAUTION}: use a later one, or export to int8 with --qat, which is always per tensor",
        InputWarning,
        stacklevel=3,
    )
    return per_channel


def calibration_beats(train: BeatSet, seed: int) -> BeatSet:
    """Training beats that set the integer ranges, with enough of every class."""
    return train.subset(_CALIBRATION_BEATS, seed, floor=_CALIBRATION_FLOOR)


def _check_target(out: Path) -> None:
    if out.is_dir():
        raise InputError(f"{out} is a folder: give --out a file name, such as {out / 'model.tflite'}")
    if out.is_file() and out.stat().st_size:
        with out.open("rb") as file:
            if file.read(8)[4:] != b"TFL3":
                raise InputError(f"{out} is already there and is no .tflite model: choose another --out")
