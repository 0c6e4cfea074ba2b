"""The papers' own layers. Importing this lets Keras load a `.keras` file that holds them."""

from edgeecg.models.layers.fusion import WeightedFusion
from edgeecg.models.layers.layer_norm import IntegerLayerNorm
from edgeecg.models.layers.lstm import UnrolledLSTM
from edgeecg.models.layers.positions import PositionalEncoding
from edgeecg.models.layers.self_attention import SelfAttention

__all__ = ["IntegerLayerNorm", "PositionalEncoding", "SelfAttention", "UnrolledLSTM", "WeightedFusion"]
