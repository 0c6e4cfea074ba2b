"""Reading a `.tflite` file, and running it with LiteRT on one thread."""

import os
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from edgeecg.errors import InputError
from edgeecg.stderr import stderr_held_back

LARGEST_MODEL_BYTES = 1 << 29


class Session:
    """One interpreter, sized for a fixed number of beats along an axis of its inputs, or as in its file."""

    _announced = False

    def __init__(self, content: bytes, batch: int = 1, axis: int = 0) -> None:
        from ai_edge_litert.interpreter import Interpreter

        self.batch = batch
        interpreter = Interpreter(model_content=content, num_threads=1)
        # The runner is let go at once: the interpreter refuses to run while one is held.
        self.inputs = interpreter.get_signature_runner().get_input_details()
        self.resizable = all(tensor["shape_signature"][0] == -1 for tensor in self.inputs.values())
        if batch > 1:
            for tensor in self.inputs.values():
                tensor["shape"][axis] = batch
                interpreter.resize_tensor_input(tensor["index"], tensor["shape"])
        if Session._announced:
            interpreter.allocate_tensors()
        else:
            with stderr_held_back():  # LiteRT announces its CPU delegate, once
                interpreter.allocate_tensors()
            Session._announced = True
        self.output = interpreter.get_output_details()[0]
        self._interpreter = interpreter

    def invoke(self, inputs: Iterable[tuple[int, np.ndarray]]) -> np.ndarray:
        """The output for these values of the tensors with these indices."""
        for index, values in inputs:
            self._interpreter.set_tensor(index, values)
        self._interpreter.invoke()
        return self._interpreter.get_tensor(self.output["index"])


def read_model_file(path: Path) -> bytes:
    """The whole of a `.tflite` file, and only the start of any other."""
    if path.is_dir():
        raise InputError(
            f"{path} is a folder, not a .tflite file: if it is a run, use `edgeecg export` first"
        )
    try:
        with path.open("rb") as file:
            too_large = os.fstat(file.fileno()).st_size > LARGEST_MODEL_BYTES
            content = file.read(8)
            if too_large:
                raise InputError(f"{path} is too large to be a model: give a file made by `edgeecg export`")
            if content[4:] == b"TFL3":
                content += file.read()
    except OSError as error:
        raise InputError(f"cannot open the model {path}: {error.strerror}. Check the path") from error
    return content
