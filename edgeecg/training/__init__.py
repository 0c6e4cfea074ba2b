"""Splits, training and runs, for any recipe. All but `Recipe` needs the `train` extra."""

from edgeecg.base.recipe import Recipe

__all__ = ["Recipe"]
