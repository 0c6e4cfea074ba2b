"""The import path that the first release documented. These live in `edgeecg.base.beats`."""

from edgeecg.base.beats import SYNTHETIC, BeatSet

__all__ = ["SYNTHETIC", "BeatSet"]
