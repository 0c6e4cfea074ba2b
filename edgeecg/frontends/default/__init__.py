"""The default front end: each beat against the wearer's own, as a list of feature blocks."""

from edgeecg.frontends.default.frontend import DefaultFrontEnd, NamedFrontEnd

__all__ = ["DefaultFrontEnd", "NamedFrontEnd"]
