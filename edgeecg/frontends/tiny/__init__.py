"""The front end that sets each beat against the wearer's own usual beat and rhythm."""

from edgeecg.frontends.tiny.frontend import TinyFrontEnd

__all__ = ["TinyFrontEnd"]
