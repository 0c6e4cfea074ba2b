"""The rhythm network as C that computes one row of each layer for each beat, in jobs of a bounded size.

A layer that reads several beats keeps their rows. Seen so, it is an ordinary convolution along those rows.
"""

from dataclasses import dataclass, replace
from functools import cache

from edgeecg.firmware.graph import Op, Tensor, read_graph
from edgeecg.firmware.network import translate_op
from edgeecg.firmware.program import Place, Program
from edgeecg.rhythms.network_inputs import RHYTHM_MEMORY
from edgeecg.runtime.rhythm_model import RhythmModel

# A job ends before the layer that would take it past so many products of a weight and an input.
_JOB_PRODUCTS = 32_000
_OTHER_STATE_BYTES = RHYTHM_MEMORY.itemsize + 192  # with the search for spikes
_CONVOLUTIONS = ("CONV_2D", "DEPTHWISE_CONV_2D")


@dataclass(frozen=True)
class RhythmProgram:
    model: RhythmModel
    program: Program
    jobs: list[list[str]]
    """The statements of each."""
    inputs_at: dict[str, int]
    """Where in the working memory each input is to be written."""
    earlier_bytes: int

    @property
    def state_bytes(self) -> int:
        """What it adds to a monitor. The C does not compile if this is too small."""
        return -(-(self.program.work_bytes + self.earlier_bytes + _OTHER_STATE_BYTES) // 8) * 8


@cache
def translate_rhythms(model: RhythmModel) -> RhythmProgram:
    graph, program = read_graph(model.content), Program()
    rows = {tensor: _one_row(tensor) for tensor in graph.tensors}
    inputs = {name: program.room_for(rows[tensor]) for name, tensor in graph.inputs.items()}
    starts, job_products, earlier_bytes = [0], 0, 0
    for whole in graph.ops:
        op = replace(whole, inputs=[*map(rows.__getitem__, whole.inputs)], outputs=[rows[whole.outputs[0]]])
        first, before = program.statement_count, program.products
        if op.name in _CONVOLUTIONS and op.inputs[1].shape[1] > 1:
            op = _along_kept_rows(program, op, earlier_bytes)
            earlier_bytes += op.inputs[0].size
        translate_op(program, op)
        job_products += program.products - before
        if job_products > _JOB_PRODUCTS and first > starts[-1]:
            starts, job_products = [*starts, first], program.products - before
    program.call("memcpy", "output", program.place_of(rows[graph.output]), rows[graph.output].size)
    statements = program.statements
    jobs = [statements[start:stop] for start, stop in zip(starts, [*starts[1:], None], strict=True)]
    inputs_at = {name: program.offset_of(place) for name, place in inputs.items()}
    return RhythmProgram(model, program, jobs, inputs_at, earlier_bytes)


def _one_row(tensor: Tensor) -> Tensor:
    is_activation = tensor.values is None and len(tensor.shape) == 4
    return replace(tensor, shape=(1, 1, *tensor.shape[2:])) if is_activation else tensor


def _along_kept_rows(program: Program, op: Op, offset: int) -> Op:
    source, kernel, *bias = op.inputs
    assert kernel.values is not None
    units, beats, _, channels = kernel.shape
    kept = replace(source, shape=(1, 1, beats, channels))
    program.places[kept] = Place("earlier", offset)
    program.call("keep_row", program.places[kept], beats, channels, program.place_of(source), "first")
    shape = units, 1, beats, channels
    return replace(
        op, inputs=[kept, replace(kernel, shape=shape, values=kernel.values.reshape(shape)), *bias]
    )
