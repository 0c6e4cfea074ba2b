"""A network as C: its constants, its statements, and the working memory that they share."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from edgeecg.firmware.graph import Tensor


class UnsupportedError(Exception):
    """The network holds something that the C layers cannot do. The message says what."""


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise UnsupportedError(otherwise)


@dataclass(eq=False)
class Buffer:
    """A stretch of the working memory, needed from the statement `born` to the statement `dies`."""

    size: int
    born: int
    dies: int


class Place(NamedTuple):
    """So many bytes into a buffer, or into the C array of this name."""

    within: Buffer | str
    offset: int = 0

    def past(self, count: int) -> "Place":
        return Place(self.within, self.offset + count)


def pack(buffers: Iterable[Buffer], alignment: int) -> tuple[dict[Buffer, int], int]:
    """Where each starts and where all end, if each, largest first, takes the lowest place that is free."""
    starts: dict[Buffer, int] = {}
    end = 0
    for buffer in sorted(buffers, key=lambda each: (each.size, each.born, each.dies), reverse=True):
        at = 0
        for other, start in sorted(starts.items(), key=lambda each: each[1]):
            if buffer.born <= other.dies and other.born <= buffer.dies and start < at + buffer.size:
                at = max(at, start + other.size + -other.size % alignment)
        starts[buffer] = at
        end = max(end, at + buffer.size + -buffer.size % alignment)
    return starts, end


@dataclass
class Program:
    """Equal constants are kept once: the steps of an unrolled LSTM share their weights."""

    places: dict[Tensor, Place] = field(default_factory=dict)
    """Where each activation is."""
    arrays: dict[str, np.ndarray] = field(default_factory=dict)
    records: dict[str, tuple[str, str]] = field(default_factory=dict)
    """The type and the initialiser of each constant that is not an array of numbers."""
    scratch: int = 1
    """The most inputs that a dense layer widens."""
    products: int = 0
    """How many times the dense layers multiply a weight."""
    _names: dict[Any, str] = field(default_factory=dict)
    _buffers: list[Buffer] = field(default_factory=list)
    _calls: list[tuple[str, tuple[Any, ...]]] = field(default_factory=list)

    def array(self, role: str, values: np.ndarray) -> str:
        """The name of a constant array with these values."""
        name = self._names.setdefault((values.dtype, values.tobytes()), f"{role}_{len(self._names)}")
        self.arrays[name] = values.ravel()
        return name

    def record(self, kind: str, *items: Any) -> str:
        """The name of an array of `eecg_KIND`. An item is a dict of fields, or a tuple of them in order."""
        text = _initialiser(items)
        name = self._names.setdefault((kind, text), f"{kind}_{len(self._names)}")
        self.records[name] = f"eecg_{kind}", text
        return name

    def place_of(self, tensor: Tensor) -> Place:
        require(tensor.dtype == np.int8, f"it works on {tensor.dtype.name} values")
        if tensor.values is not None:
            return Place(self.array("constant", tensor.values))
        require(tensor in self.places, "it reads a tensor that nothing has written")
        return self.places[tensor]

    def room(self, size: int) -> Place:
        """Working memory for the next statement to write."""
        self._buffers.append(Buffer(size, len(self._calls), len(self._calls)))
        return Place(self._buffers[-1])

    def room_for(self, tensor: Tensor) -> Place:
        self.places[tensor] = self.room(tensor.size)
        return self.places[tensor]

    def call(self, function: str, *arguments: Any) -> None:
        for argument in arguments:
            if isinstance(argument, Place) and isinstance(argument.within, Buffer):
                argument.within.dies = len(self._calls)
        self._calls.append((function, arguments))

    @property
    def work_bytes(self) -> int:
        return pack(self._buffers, 4)[1]

    def offset_of(self, place: Place) -> int:
        """In the working memory, once every statement is there."""
        assert isinstance(place.within, Buffer)
        return pack(self._buffers, 4)[0][place.within] + place.offset

    @property
    def statement_count(self) -> int:
        return len(self._calls)

    @property
    def statements(self) -> list[str]:
        starts, _ = pack(self._buffers, 4)

        def spelled(argument: Any) -> str:
            if not isinstance(argument, Place):
                return str(argument)
            within, offset = argument
            name, offset = (
                ("work", starts[within] + offset) if isinstance(within, Buffer) else (within, offset)
            )
            return f"{name} + {offset}" if offset else name

        return [f"{function}({', '.join(map(spelled, arguments))});" for function, arguments in self._calls]


def _initialiser(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f".{name} = {_initialiser(each)}" for name, each in value.items()) + "}"
    return "{" + ", ".join(map(_initialiser, value)) + "}" if isinstance(value, tuple) else str(value)
