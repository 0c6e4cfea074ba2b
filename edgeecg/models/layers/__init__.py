"""The papers' own layers. Importing this lets Keras load a `.keras` file that holds them."""

from edgeecg.models.layers.central_lstm import CentralLSTM
from edgeecg.models.layers.focal_modulation import FocalModulation
from edgeecg.models.layers.fusion import WeightedFusion
from edgeecg.models.layers.layer_norm import IntegerLayerNorm
from edgeecg.models.layers.lstm import UnrolledLSTM
from edgeecg.models.layers.positions import PositionalEncoding
from edgeecg.models.layers.rr_attention import RRAttention
from edgeecg.models.layers.second_step import SecondStep
from edgeecg.models.layers.self_attention import SelfAttention

__all__ = [
    "CentralLSTM",
    "FocalModulation",
    "IntegerLayerNorm",
    "PositionalEncoding",
    "RRAttention",
    "SecondStep",
    "SelfAttention",
    "UnrolledLSTM",
    "WeightedFusion",
]
