"""A model for each front end that exists in C, and changed copies of the released one."""

from dataclasses import replace

import flatbuffers
import numpy as np
from ai_edge_litert import schema_py_generated as schema
from released.stored import MODEL

from edgeecg.firmware.graph import read_graph
from edgeecg.frontends.tiny.features import TINY_FEATURES
from edgeecg.frontends.tiny2.features import TINY2_FEATURES
from edgeecg.runtime.metadata import embed_info
from edgeecg.runtime.model import Model, load_model


def model_for(frontend):
    bundled = load_model()
    if frontend == bundled.info.frontend:
        return bundled
    return load_model(MODEL) if frontend == "tiny" else _released_on_tiny2()


def altered(change):
    """The released model after `change(tensors, ops)`, where `ops` maps an op's name to those of its kind."""
    content = MODEL.read_bytes()
    model = schema.ModelT.InitFromPackedBuf(content, 0)
    graph, ops = model.subgraphs[0], {}
    for named, stored in zip(read_graph(content).ops, graph.operators, strict=True):
        ops.setdefault(named.name, []).append(stored)
    change(graph.tensors, ops)
    return Model(_packed(model))


def _packed(model):
    builder = flatbuffers.Builder()
    builder.Finish(model.Pack(builder), file_identifier=b"TFL3")
    return bytes(builder.Output())


def _released_on_tiny2():
    """tiny2's features begin with tiny's, and this gives the others no weight."""
    released = load_model(MODEL)
    model = schema.ModelT.InitFromPackedBuf(released.content, 0)
    graph = model.subgraphs[0]
    (place,) = [place for place in graph.inputs if graph.tensors[place].name == b"features"]
    (reader,) = [op for op in graph.operators if op.inputs[0] == place]
    features, kernel = (graph.tensors[index] for index in reader.inputs[:2])
    weights = model.buffers[kernel.buffer].data.reshape(kernel.shape)
    weights = np.pad(weights, [(0, 0), (0, len(TINY2_FEATURES) - len(TINY_FEATURES))])
    model.buffers[kernel.buffer].data, kernel.shape = weights.ravel(), weights.shape
    features.shape, features.shapeSignature = (1, len(TINY2_FEATURES)), (-1, len(TINY2_FEATURES))
    return Model(embed_info(_packed(model), replace(released.info, frontend="tiny2")))
