"""The import path that the first release documented. `Recipe` lives in `edgeecg.base.recipe`."""

from edgeecg.base.recipe import Recipe, Shapes

__all__ = ["Recipe", "Shapes"]
