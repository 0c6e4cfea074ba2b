"""What firmware with its own TFLite Micro needs to know about a model: the ops, and the arena's size."""

from edgeecg.firmware.graph import Graph, Tensor

# TFLite Micro has no kernels for float activations with smaller weights.
PRECISIONS = ("int8", "int16x8", "float32")

_ALIGNMENT = 16
# The interpreter's own records, in bytes, fitted to what it needs for our networks with 64-bit pointers.
_FIXED, _PER_TENSOR, _PER_OP, _PER_CHANNEL = 2048, 24, 128, 8
_PLANNING_PER_TENSOR = 72
_MARGIN = 1.12
_WEIGHTED_OPS = ("CONV_2D", "DEPTHWISE_CONV_2D", "FULLY_CONNECTED", "TRANSPOSE_CONV")
_ODD_SPELLINGS = {
    "BATCH_MATMUL": "BatchMatMul",
    "CUMSUM": "CumSum",
    "PADV2": "PadV2",
    "UNIDIRECTIONAL_SEQUENCE_LSTM": "UnidirectionalSequenceLSTM",
}


def resolver_methods(graph: Graph) -> dict[str, str]:
    """For each op of the graph, the method of a MicroMutableOpResolver that adds it."""
    names = sorted({op.name for op in graph.ops})
    return {name: "Add" + _ODD_SPELLINGS.get(name, name.title().replace("_", "")) for name in names}


def arena_bytes(graph: Graph) -> int:
    """An estimate on the safe side for the reference kernels, in whole kilobytes."""
    channels = sum(len(op.inputs[1].scales) for op in graph.ops if op.name in _WEIGHTED_OPS)
    records = _FIXED + _PER_TENSOR * len(graph.tensors) + _PER_OP * len(graph.ops) + _PER_CHANNEL * channels
    # The planner's notes lie where the activations will.
    working = max(_plan_activations(graph), _PLANNING_PER_TENSOR * len(graph.tensors))
    return _round_up(round((records + working) * _MARGIN), 1024)


def _round_up(size: int, multiple: int) -> int:
    return size + -size % multiple


def _plan_activations(graph: Graph) -> int:
    """The bytes needed if each buffer, largest first, takes the lowest place that is free while it lives."""
    lives: dict[Tensor, tuple[int, int]] = dict.fromkeys(graph.inputs.values(), (0, 0))
    scratch = []
    for step, op in enumerate(graph.ops):
        for tensor in (*op.inputs, *op.outputs):
            if tensor.values is None:
                lives[tensor] = (lives.get(tensor, (step,))[0], step)
        if op.name in ("MEAN", "SUM", "TRANSPOSE_CONV"):  # these keep a wide sum for each output
            scratch.append((4 * op.outputs[0].dtype.itemsize * op.outputs[0].size, step, step))
    buffers = [(tensor.size * tensor.dtype.itemsize, *life) for tensor, life in lives.items()]
    placed: list[tuple[int, int, int, int]] = []
    for size, born, dies in sorted(buffers + scratch, reverse=True):
        at = 0
        for start, stop, other_born, other_dies in sorted(placed):
            if born <= other_dies and other_born <= dies and start < at + size:
                at = max(at, stop)
        placed.append((at, at + _round_up(size, _ALIGNMENT), born, dies))
    return max(stop for _, stop, _, _ in placed)
