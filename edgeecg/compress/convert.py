"""From a Keras network to a TFLite flatbuffer, at one of five precisions."""

import os
import re
import sys
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr
from typing import Any

from edgeecg.base.backend import keras, tf
from edgeecg.compress.calibrating import own_ranges
from edgeecg.compress.normalising import without_l2_normalization
from edgeecg.compress.options import INTEGER_PRECISIONS, check_precision
from edgeecg.compress.rounding import rounding_alike
from edgeecg.compress.tidying import tidied
from edgeecg.errors import InputError
from edgeecg.fitting.predicting import arrange, input_specs
from edgeecg.frontends.base import Inputs
from edgeecg.models.layers import SelfAttention, UnrolledLSTM
from edgeecg.stderr import stderr_held_back
from edgeecg.training.custom.files import describe_failure

_FIXED_BATCH_LAYERS = (keras.layers.RNN, keras.layers.MultiHeadAttention, SelfAttention, UnrolledLSTM)


def convert(model: Any, precision: str, calibration: Inputs, *, per_channel: bool = False) -> bytes:
    """The network as a `.tflite` file without metadata. `calibration` sets the integer ranges.

    In an integer precision each dense layer has one scale, or with `per_channel`, one for each unit.
    """
    check_precision(precision)
    with tempfile.TemporaryDirectory() as folder, _native_stderr_held_back(), warnings.catch_warnings():
        # The converter warns of its own doings: statistics it is about to gather, an interpreter it uses.
        warnings.filterwarnings("ignore", r"Statistics for quantized inputs|\s*Warning: tf.lite.Interpreter")
        _save_for_inference(model, folder)
        converter = tf.lite.TFLiteConverter.from_saved_model(folder, signature_keys=["serving_default"])
        _set_precision(converter, precision, calibration)
        per_tensor = precision in INTEGER_PRECISIONS and not per_channel
        converter._experimental_disable_per_channel_quantization_for_dense_layers = per_tensor
        try:
            with own_ranges():
                tflite = tidied(converter.convert())
        except Exception as error:  # the converter's own class is not public
            raise InputError(_why_not(error, precision)) from error
    return without_l2_normalization(rounding_alike(tflite)) if precision == "int8" else tflite


@contextmanager
def _native_stderr_held_back() -> Iterator[None]:
    """The converter's chatter is held back, while Python's own stderr still shows our progress."""
    with ExitStack() as stack:
        if sys.stderr and sys.stderr is sys.__stderr__:
            stack.enter_context(redirect_stderr(stack.enter_context(open(os.dup(2), "w", errors="replace"))))
        with stderr_held_back():
            yield


def _why_not(error: Exception, precision: str) -> str:
    if ops := sorted({*re.findall(r"'tf\.(\w+)' op", str(error))}):
        return f"TFLite has no kernel for {', '.join(ops)}: build the network without, and train again"
    return f"TFLite cannot convert this network to {precision} ({describe_failure(error)}): try float32"


def _save_for_inference(model: Any, folder: str) -> None:
    archive = keras.export.ExportArchive()
    archive.track(model)
    archive.add_endpoint(
        "serving_default",
        lambda inputs: {"probabilities": model(arrange(model, inputs), training=False)},
        input_signature=[input_specs(model, None if _takes_any_batch(model) else 1)],
    )
    archive.write_out(folder, verbose=False)


def _takes_any_batch(model: Any) -> bool:
    """False with recurrence or attention, whose reshapes a microcontroller can run only at a fixed size."""
    fixed = False
    for layer in model._flatten_layers():
        if isinstance(layer, keras.layers.RNN):
            layer.unroll = True  # calibrating a loop crashes the converter
        fixed |= isinstance(layer, _FIXED_BATCH_LAYERS)
    return not fixed


def _set_precision(converter: Any, precision: str, calibration: Inputs) -> None:
    def examples() -> Iterator[Inputs]:
        for row in range(len(next(iter(calibration.values())))):
            yield {name: values[row : row + 1] for name, values in calibration.items()}

    sets = tf.lite.OpsSet
    if precision != "float32":
        converter.optimizations = [tf.lite.Optimize.DEFAULT]
    if precision == "float16":
        converter.target_spec.supported_types = [tf.float16]
    if precision in INTEGER_PRECISIONS:
        integer_ops, integer_type = (
            (sets.TFLITE_BUILTINS_INT8, tf.int8)
            if precision == "int8"
            else (sets.EXPERIMENTAL_TFLITE_BUILTINS_ACTIVATIONS_INT16_WEIGHTS_INT8, tf.int16)
        )
        converter.representative_dataset = examples
        # An op with no integer kernel stays in float, and the export's report names it.
        converter.target_spec.supported_ops = [integer_ops, sets.TFLITE_BUILTINS]
        converter.inference_input_type = converter.inference_output_type = integer_type
