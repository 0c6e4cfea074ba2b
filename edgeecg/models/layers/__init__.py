"""The papers' own layers. Importing this lets Keras load a `.keras` file that holds them."""

from edgeecg.models.layers.fusion import WeightedFusion
from edgeecg.models.layers.layer_norm import IntegerLayerNorm
from edgeecg.models.layers.positions import PositionalEncoding

__all__ = ["IntegerLayerNorm", "PositionalEncoding", "WeightedFusion"]
