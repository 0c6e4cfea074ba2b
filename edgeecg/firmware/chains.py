"""The front ends that exist in C, and what the library is made of for each."""

import math
import zlib
from dataclasses import dataclass

from edgeecg.firmware.graph import Graph
from edgeecg.firmware.program import UnsupportedError, require
from edgeecg.frontends import NAMED_BLOCKS, make_frontend
from edgeecg.frontends.base import FrontEnd
from edgeecg.frontends.with_wearer import PREFIX, VIEW
from edgeecg.runtime.metadata import ModelInfo

#: By `beat` and `view`. The C does not compile if one is too small.
_MONITOR_BYTES = {(None, "default"): 29312, ("dualchannel", None): 44624, ("dualchannel", "default"): 48720}
# Of a saved state: its header, the detector's memory and the checksum, and then each part's share.
_SAVED_BYTES, _SAVED_PART_BYTES = 624, {"default": 3608, "dualchannel": 16}
_FEATURE_INSTRUCTIONS = {"default": 40_000, "dualchannel": 400_000}
# The start of the names of the files that only some chains have.
_PARTS = ("eecg_default_", "eecg_dualchannel_")


@dataclass(frozen=True)
class Chain:
    frontend: FrontEnd
    beat: str | None
    """The part that draws a beat from a signal of its own."""
    view: str | None
    """The part that sets a beat against the wearer's."""
    blocks: tuple[str, ...]
    """That part's feature blocks."""

    @property
    def parts(self) -> dict[str, str]:
        return {role: part for role, part in (("beat", self.beat), ("view", self.view)) if part}

    @property
    def monitor_bytes(self) -> int:
        return _MONITOR_BYTES[self.beat, self.view]

    @property
    def saved_bytes(self) -> int:
        return _SAVED_BYTES + sum(_SAVED_PART_BYTES[part] for part in self.parts.values())

    def label_instructions(self, products: int) -> int:
        """An upper estimate for a Cortex-M4, from the network's products of a weight and an input."""
        return sum(_FEATURE_INSTRUCTIONS[part] for part in self.parts.values()) + 3 * products

    @property
    def frontend_id(self) -> int:
        """Chains with the same one learn the same of a wearer, whatever their networks."""
        return zlib.crc32(" ".join([*self.parts.values(), *self.blocks]).encode())

    def uses(self, file_name: str) -> bool:
        own = tuple(f"eecg_{part}_" for part in self.parts.values())
        return file_name.startswith(own) or not file_name.startswith(_PARTS)

    def field_of(self, input_name: str) -> str:
        """Where one of the network's inputs lies in an `eecg_inputs`."""
        in_view = not self.beat or input_name.startswith(PREFIX)
        return f"view.{input_name.removeprefix(PREFIX)}" if in_view else f"beat.{input_name}"


def chain_for(info: ModelInfo, graph: Graph) -> Chain:
    """Raises UnsupportedError for a front end that does not exist in C."""
    name, wraps = info.frontend, info.frontend == "with-wearer"
    if wraps:
        name = info.frontend_settings.get("inner", "dualchannel")
    name = "default" if name in NAMED_BLOCKS else name
    parts = (name, "default" if wraps else None) if name == "dualchannel" or wraps else (None, name)
    if parts not in _MONITOR_BYTES:
        raise UnsupportedError(f"only the default and dualchannel front ends exist in C, not {name}")
    frontend = make_frontend(info.frontend, info.frontend_settings)
    sizes = {key: math.prod(shape) for key, shape in frontend.shapes.items()}
    fits = all(sizes.get(key) == tensor.size for key, tensor in graph.inputs.items())
    require(fits, f"its inputs are not those of the front end {info.frontend}")
    beat, view = parts
    return Chain(frontend, beat, view, NAMED_BLOCKS[VIEW] if wraps else getattr(frontend, "blocks", ()))
