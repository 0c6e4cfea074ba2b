"""A model for each front end that exists in C, and changed copies of the released one."""

from pathlib import Path

from ai_edge_litert import schema_py_generated as schema
from released.stored import MODEL

from edgeecg.compress.tidying import packed
from edgeecg.firmware.graph import read_graph
from edgeecg.runtime.model import Model, load_model

EXPORT = Path(__file__).parents[2] / "export"
MODELS = {"tiny": MODEL, "tiny2": None, "dualchannel": EXPORT / "dualchannel.tflite"}


def model_for(frontend):
    model = load_model(MODELS[frontend])
    assert model.info.frontend == frontend
    return model


def altered(change):
    """The released model after `change(tensors, ops)`, where `ops` maps an op's name to those of its kind."""
    content = MODEL.read_bytes()
    model = schema.ModelT.InitFromPackedBuf(content, 0)
    graph, ops = model.subgraphs[0], {}
    for named, stored in zip(read_graph(content).ops, graph.operators, strict=True):
        ops.setdefault(named.name, []).append(stored)
    change(graph.tensors, ops)
    return Model(packed(model))
