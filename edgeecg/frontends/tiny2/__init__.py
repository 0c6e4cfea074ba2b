"""The default model's front end: all that `tiny`'s sees, and the last half minute's history, and noise."""

from edgeecg.frontends.tiny2.frontend import Tiny2FrontEnd

__all__ = ["Tiny2FrontEnd"]
