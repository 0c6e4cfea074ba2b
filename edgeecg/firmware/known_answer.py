"""Inputs and the model's outputs for them, with which firmware can check its interpreter at start-up."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from edgeecg.firmware.graph import Graph, Tensor

_DRAWN, _SHORTLISTED, _ANSWERS, _NUDGES = 384, 48, 4, 4
# In probability: what an interpreter may be off by, beyond what rounding is seen to do.
_MARGIN = 4 / 256


@dataclass(frozen=True)
class KnownAnswer:
    """In the tensors' own types and levels."""

    input: np.ndarray
    """The input tensors one after another, in the interpreter's order."""
    output: np.ndarray
    tolerance: float


def known_answers(content: bytes, graph: Graph) -> list[KnownAnswer]:
    """Of some random inputs, those that leave the model most in doubt, and that rounding moves least.

    A real beat would be a poor check: a wrong interpreter often gives it the same 99% as a right one.
    """
    reference, optimised = (
        _runner(content, "BUILTIN_REF"),
        _runner(content, "BUILTIN_WITHOUT_DEFAULT_DELEGATES"),
    )
    scale = graph.output.scales[0].item() if len(graph.output.scales) else 1.0
    tensors, random = graph.inputs.values(), np.random.default_rng(0)

    def encoded(noise: list[np.ndarray]) -> list[np.ndarray]:
        return list(map(_encoded, tensors, noise))

    def doubt(output: np.ndarray) -> float:
        probabilities = scale * (output.astype(float) - graph.output.zero_point)
        return np.sum(probabilities * (1 - probabilities))

    def answer_to(noise: list[np.ndarray]) -> KnownAnswer:
        inputs = encoded(noise)
        # Interpreters round differently, and a deep network can magnify that. Other kernels, and inputs that
        # are off by an int8 level, show how much.
        output, others = reference(inputs), [optimised(inputs)]
        for _ in range(_NUDGES):
            nudged = [values + random.integers(-1, 2, values.shape) / 127 for values in noise]
            others.append(reference(encoded(nudged)))
        tolerance = np.abs(np.array(others, float) - output).max() + _MARGIN / scale
        return KnownAnswer(np.concatenate([values.ravel() for values in inputs]), output, tolerance.item())

    drawn = [[_noise(tensor, random) for tensor in tensors] for _ in range(_DRAWN)]
    drawn.sort(key=lambda noise: -doubt(reference(encoded(noise))))
    answers = map(answer_to, drawn[:_SHORTLISTED])
    return sorted(answers, key=lambda answer: answer.tolerance / (doubt(answer.output) + 1e-9))[:_ANSWERS]


def _noise(tensor: Tensor, random: np.random.Generator) -> np.ndarray:
    """Of any size from faint to full, and off centre."""
    return 50 ** random.uniform(-1, 0) * (random.uniform(-1, 1, tensor.shape) + random.uniform(-1, 1))


def _runner(content: bytes, kernels: str) -> Callable[[list[np.ndarray]], np.ndarray]:
    from ai_edge_litert.interpreter import Interpreter, OpResolverType

    interpreter = Interpreter(model_content=content, experimental_op_resolver_type=OpResolverType[kernels])
    interpreter.allocate_tensors()
    places = [tensor["index"] for tensor in interpreter.get_input_details()]
    output_place = interpreter.get_output_details()[0]["index"]

    def run(inputs: list[np.ndarray]) -> np.ndarray:
        for place, values in zip(places, inputs, strict=True):
            interpreter.set_tensor(place, values)
        interpreter.invoke()
        return interpreter.get_tensor(output_place).ravel()

    return run


def _encoded(tensor: Tensor, values: np.ndarray) -> np.ndarray:
    """-1 to 1 is about the tensor's whole range."""
    if not len(tensor.scales):
        return (4 * values).astype(tensor.dtype)
    limits = np.iinfo(tensor.dtype)
    return np.rint(values * limits.max + tensor.zero_point).clip(limits.min, limits.max).astype(tensor.dtype)
