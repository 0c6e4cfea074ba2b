"""The front ends that exist in C, and what the library is made of for each."""

import math
from dataclasses import dataclass

from edgeecg.firmware.graph import Graph
from edgeecg.firmware.program import UnsupportedError, require
from edgeecg.frontends import make_frontend
from edgeecg.frontends.base import FrontEnd
from edgeecg.frontends.with_wearer import PREFIX
from edgeecg.runtime.metadata import ModelInfo

#: The start of the names of each part's files. tiny2 builds on all of tiny's.
_SOURCES = {
    "tiny": ("eecg_tiny_",),
    "tiny2": ("eecg_tiny_", "eecg_tiny2_"),
    "dualchannel": ("eecg_dualchannel_",),
}
#: By `beat` and `view`. The C does not compile if one is too small.
_MONITOR_BYTES = {
    (None, "tiny"): 27456,
    (None, "tiny2"): 28736,
    ("dualchannel", None): 44032,
    ("dualchannel", "tiny2"): 48128,
}


@dataclass(frozen=True)
class Chain:
    frontend: FrontEnd
    beat: str | None
    """The part that draws a beat from a signal of its own."""
    view: str | None
    """The part that sets a beat against the wearer's."""

    @property
    def parts(self) -> dict[str, str]:
        return {role: part for role, part in (("beat", self.beat), ("view", self.view)) if part}

    @property
    def monitor_bytes(self) -> int:
        return _MONITOR_BYTES[self.beat, self.view]

    def uses(self, file_name: str) -> bool:
        own = sum((_SOURCES[part] for part in self.parts.values()), ())
        return file_name.startswith(own) or not file_name.startswith(sum(_SOURCES.values(), ()))

    def field_of(self, input_name: str) -> str:
        """Where one of the network's inputs lies in an `eecg_inputs`."""
        in_view = not self.beat or input_name.startswith(PREFIX)
        return f"view.{input_name.removeprefix(PREFIX)}" if in_view else f"beat.{input_name}"


def chain_for(info: ModelInfo, graph: Graph) -> Chain:
    """Raises UnsupportedError for a front end that does not exist in C."""
    name, wraps = info.frontend, info.frontend == "with-wearer"
    if wraps:
        name = info.frontend_settings.get("inner", "dualchannel")
    parts = (name, "tiny2" if wraps else None) if name == "dualchannel" or wraps else (None, name)
    if parts not in _MONITOR_BYTES:
        raise UnsupportedError(f"only the tiny, tiny2 and dualchannel front ends exist in C, not {name}")
    frontend = make_frontend(info.frontend, info.frontend_settings)
    sizes = {key: math.prod(shape) for key, shape in frontend.shapes.items()}
    fits = all(sizes.get(key) == tensor.size for key, tensor in graph.inputs.items())
    require(fits, f"its inputs are not those of the front end {info.frontend}")
    return Chain(frontend, *parts)
