"""A Keras network as a flat list of calls, with nested models opened and a shared layer once for each use."""

from dataclasses import dataclass
from typing import Any

from edgeecg.base.backend import keras


class Slot:
    """Stands for one tensor."""


@dataclass
class Step:
    """One call of a layer or of a bare op. Slots take the place of its tensors."""

    operation: Any
    arguments: tuple[tuple[Any, ...], dict[str, Any]]
    outputs: list[Slot]

    @property
    def inputs(self) -> list[Slot]:
        return _slots_in(self.arguments)

    def fill_in(self, values: dict[Slot, Any]) -> tuple[tuple[Any, ...], dict[str, Any]]:
        """The positional and the named arguments, with these values in their slots."""
        return _replaced(self.arguments, Slot, values.__getitem__)


def list_steps(model: Any, inputs: list[Slot]) -> tuple[list[Step], list[Slot]]:
    """The calls in an order that works, from slots for `model.inputs`, and the slots of `model.outputs`."""
    graph, steps = _graph_of(model), []
    slots = dict(zip(map(id, graph.inputs), inputs, strict=True))
    for _, nodes in sorted(graph._nodes_by_depth.items(), reverse=True):
        for node in nodes:
            if node.is_input:
                continue
            given = node.arguments.args, node.arguments.kwargs
            arguments = _replaced(given, keras.KerasTensor, lambda tensor: slots[id(tensor)])
            step = Step(node.operation, arguments, [Slot() for _ in node.outputs])
            # A model that is handed a mask as well stays whole, since it passes that on by rules of its own.
            if (inner := _graph_of(node.operation)) and len(step.inputs) == len(inner.inputs):
                inner_steps, outputs = list_steps(inner, step.inputs)
            else:
                inner_steps, outputs = [step], step.outputs
            steps += inner_steps
            slots.update(zip(map(id, node.outputs), outputs, strict=True))
    return steps, [slots[id(each)] for each in graph.outputs]


def _graph_of(operation: Any) -> Any:
    """The functional model that `operation` is, or that a Sequential holds. Otherwise None."""
    graph = operation._functional if isinstance(operation, keras.Sequential) else operation
    return graph if isinstance(graph, keras.Function) else None


def _replaced(arguments: Any, kind: type, replace: Any) -> Any:
    return keras.tree.map_structure(lambda each: replace(each) if isinstance(each, kind) else each, arguments)


def _slots_in(arguments: Any) -> list[Slot]:
    return [each for each in keras.tree.flatten(arguments) if isinstance(each, Slot)]
