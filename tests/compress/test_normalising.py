import numpy as np
import pytest
from ai_edge_litert import schema_py_generated as schema
from ai_edge_litert.interpreter import Interpreter

from edgeecg.compress.normalising import without_l2_normalization
from edgeecg.compress.tidying import packed
from edgeecg.firmware.graph import read_graph


def lone_normalisation(shape):
    tensors = [
        schema.TensorT(
            shape,
            schema.TensorType.INT8,
            name=name,
            quantization=schema.QuantizationParametersT(scale=[scale], zeroPoint=[zero]),
        )
        for name, scale, zero in (("x", 0.07, 9), ("y", 1 / 128, 0))
    ]
    code, ends = (
        schema.BuiltinOperator.L2_NORMALIZATION,
        ([schema.TensorMapT("x", 0)], [schema.TensorMapT("y", 1)]),
    )
    model = schema.ModelT(
        version=3,
        operatorCodes=[schema.OperatorCodeT(deprecatedBuiltinCode=code, builtinCode=code)],
        subgraphs=[schema.SubGraphT(tensors, [0], [1], [schema.OperatorT(inputs=[0], outputs=[1])])],
        buffers=[schema.BufferT()],
        signatureDefs=[schema.SignatureDefT(*ends, "serving_default")],
    )
    return packed(model)


@pytest.mark.parametrize("width", [16, 128])
def test_rows_of_any_size_come_out_at_unit_length_from_ops_that_an_ethos_u_takes(width):
    sizes = np.geomspace(2, 70, 60)[:, None]
    rows = np.round(np.random.default_rng(0).normal(0, sizes, (1, 60, width))).clip(-118, 118)
    content = without_l2_normalization(lone_normalisation(rows.shape))
    assert {op.name for op in read_graph(content).ops} == {"RESHAPE", "BATCH_MATMUL", "RSQRT", "MUL"}
    levels = Interpreter(model_content=content).get_signature_runner()(x=(rows + 9).astype(np.int8))["y"]
    errors = np.abs(levels - 128 * rows / np.linalg.norm(rows, axis=-1, keepdims=True))
    assert errors.max() < 2
    assert errors.mean() < 0.45
