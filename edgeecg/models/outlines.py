"""What a command must know of each bundled recipe to refuse a wrong argument before TensorFlow loads.

Importing a recipe loads TensorFlow, so these facts are repeated here. A test compares them with the recipes.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple


class Outline(NamedTuple):
    frontend: str
    options: Mapping[str, Any]  # of `build`, with their defaults
    searched: tuple[str, ...] = ()
    class_count: int = 5
    inputs: tuple[str, ...] = ("beat",)
    network: bool = True


_LSTM = {"units": 64, "depth": 2, "dense": 64, "patch": 17, "both_ways": False}
_CLSM = {"units": 16, "neran": 12, "level": True}
_DUALCHANNEL = {"variant": "full", "patch": 30, "filters": 8, "local_weight": 0.9}

OUTLINES = {
    "tiny": Outline("tiny2", {"shape_dropout": 0.3, "jitter": 0.06}, (), 4, ("wave", "features")),
    "tiny-1": Outline("tiny", {"shape_dropout": 0.5}, (), 4, ("wave", "features")),
    "dualchannel": Outline("dualchannel", _DUALCHANNEL | {"strided": False, "sequence": True}, ("patch",), 4),
    "focal": Outline("focal", {"units": 48, "levels": 2}, ("units",), 8),
    "lstm-attention": Outline("focal", {"units": 48}, ("units",), 8),
    "twostep": Outline("with-rr", _CLSM | {"dropout": 0.5}, ("dropout",), inputs=("beat", "rhythm", "rr")),
    "ddcnn": Outline("ddcnn", {"concat": True, "dropout": 0.5}, ("dropout",), inputs=("beat", "rhythm")),
    "clsm": Outline("with-rr", _CLSM, ("neran",), 2, ("rr",)),
    "rr-attention": Outline(
        "rr-attention", {"alpha": 0.01, "dropout": 0.5, "s_odds": 32.0}, ("alpha",), 3, ("beat", "interval")
    ),
    "cnn": Outline(
        "kachuee",
        {"filters": 64, "kernel": 6, "depth": 3, "dense": 64},
        ("filters", "kernel", "depth", "dense"),
    ),
    "lstm": Outline("kachuee", _LSTM, ("units", "depth", "dense")),
    "bilstm": Outline("kachuee", _LSTM | {"units": 32, "both_ways": True}, ("units", "depth", "dense")),
    "svm": Outline("kachuee", {"gamma": 0.1, "c": 20.0}, ("gamma", "c"), network=False),
    "forest": Outline(
        "kachuee",
        {"max_depth": 10, "min_samples_leaf": 5, "bootstrap": False},
        ("max_depth", "min_samples_leaf"),
        network=False,
    ),
    "lightgbm": Outline(
        "kachuee",
        {"learning_rate": 0.05, "max_depth": 10, "trees": 400},
        ("learning_rate", "max_depth"),
        network=False,
    ),
    "focal-tree": Outline("focal", {"criterion": "entropy"}, (), 8, network=False),
    "focal-svm": Outline("focal", {}, (), 8, network=False),
}

#: The options that take less than every value of their type. A whole number is always 1 or more.
WORDS = {
    "variant": ("full", "unweighted", "cnn-lstm", "cnn", "transformer"),
    "criterion": ("gini", "entropy", "log_loss"),
}
SHARES = ("dropout", "shape_dropout", "jitter")  # from 0 to below 1
POSITIVE = ("s_odds", "c", "learning_rate")
