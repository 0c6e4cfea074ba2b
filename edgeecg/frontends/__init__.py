"""Front ends turn a signal and its R peaks into a network's inputs, in training and on the device alike."""

from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Any

from edgeecg.errors import InputError

if TYPE_CHECKING:
    from edgeecg.frontends.base import FrontEnd

#: These names stand for lists of the default front end's feature blocks.
NAMED_BLOCKS = {
    "tiny": ("rhythm", "shape"),
    "tiny2": ("rhythm", "shape", "history", "atrial", "form", "noise"),
}
# The name that a model file gives -> the class in the module of that name. Stored models depend on
# what these compute: to change one, add a setting whose default keeps the old result, or a new name.
FRONT_ENDS = {
    "default": "DefaultFrontEnd",
    **dict.fromkeys(NAMED_BLOCKS, "NamedFrontEnd"),
    "dualchannel": "DualChannelFrontEnd",
    "focal": "FocalFrontEnd",
    "ddcnn": "DdcnnFrontEnd",
    "with-rr": "WithRrFrontEnd",
    "with-wearer": "WithWearerFrontEnd",
    "rr-attention": "RrAttentionFrontEnd",
    "nothing": "NothingFrontEnd",
    "kachuee": "KachueeFrontEnd",
}


def make_frontend(name: str, settings: dict[str, Any] | None = None) -> "FrontEnd":
    """A fresh front end, for one stream."""
    if name not in FRONT_ENDS:
        raise InputError(f"this edgeecg has no front end called {name!r}: upgrade edgeecg to use this model")
    module = "default" if name in NAMED_BLOCKS else name.replace("-", "_")
    frontend_class = getattr(import_module(f"{__name__}.{module}"), FRONT_ENDS[name])
    if name in NAMED_BLOCKS:
        frontend_class = partial(frontend_class, NAMED_BLOCKS[name])
    try:
        return frontend_class(**(settings or {}))
    except TypeError as error:
        raise InputError(
            f"the front end {name!r} does not take the settings {settings}: upgrade edgeecg to use this model"
        ) from error
