"""What firmware with its own TFLite Micro needs to know about a model: its version, ops and arena."""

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

# TFLite Micro has dates for versions. These are of the first of its Python builds that gave the known
# answers, as firmware_bench/firmware/micro_versions.py shows.
_FIRST_BUILD = "2023-10-10"
_BATCH_MATMUL = "2024-01-10"
_SHAPE = "2024-01-11"  # the first build runs such a model too, but those just before this one crash
_PER_CHANNEL_DENSE = "2024-10-25"
_PER_CHANNEL_SEQUENCES = "2025-01-07"
_TRIED_OPS = {
    *("ADD", "BATCH_MATMUL", "CONCATENATION", "CONV_2D", "DEPTHWISE_CONV_2D", "EXPAND_DIMS"),
    *("FULLY_CONNECTED", "L2_NORMALIZATION", "LOGISTIC", "MAX_POOL_2D", "MEAN", "MUL", "PACK", "PAD"),
    *("QUANTIZE", "RESHAPE", "RSQRT", "SHAPE", "SOFTMAX", "SPLIT", "STRIDED_SLICE", "SUB", "SUM", "TANH"),
    *("TRANSPOSE", "UNPACK"),
}


def oldest_version(graph: Graph) -> str:
    """A phrase that begins with the date of the oldest TFLite Micro that runs the graph, and says why."""
    names = {op.name for op in graph.ops}
    per_channel = [op for op in graph.ops if op.name == "FULLY_CONNECTED" and len(op.inputs[1].scales) > 1]
    if any(len(op.outputs[0].shape) > 2 for op in per_channel):
        phrase = f"{_PER_CHANNEL_SEQUENCES} or later, for dense layers per channel on sequences"
    elif per_channel:
        phrase = f"{_PER_CHANNEL_DENSE} or later, for dense layers per channel"
    elif "SHAPE" in names:
        phrase = f"{_SHAPE} or later, for SHAPE"
    elif "BATCH_MATMUL" in names:
        phrase = f"{_BATCH_MATMUL} or later, for BATCH_MATMUL"
    else:
        phrase = f"{_FIRST_BUILD} or later; older ones were not tried"
    untried = sorted(names - _TRIED_OPS) if graph.output.dtype.name == "int8" else [graph.output.dtype.name]
    return f"{phrase}. It may need a newer one for {', '.join(untried)}" if untried else phrase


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
