"""The papers' experiments as data: what to train, on which budget, and the figures that were reported."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Experiment:
    """One row of a paper's tables. Figures are in percent, and named as in `figures.py`."""

    name: str
    model: str
    reported: dict[str, float]
    choices: dict[str, Any] = field(default_factory=dict)  # of `choose_settings`
    small: dict[str, Any] = field(default_factory=dict)  # further choices on the default budget
    full: dict[str, Any] = field(default_factory=dict)  # and on the paper's
    #: Score the run of the experiment `reuses` on all the records of the database `tested_on`.
    reuses: str | None = None
    tested_on: str | None = None
    #: Or score that run on its own test beats, less those of these records.
    without: tuple[str, ...] = ()

    def choices_on(self, full: bool) -> dict[str, Any]:
        """All its choices, on the paper's budget or on the default one."""
        return {"context": "none"} | self.choices | (self.full | {"exhaustive": True} if full else self.small)


@dataclass(frozen=True)
class Paper:
    title: str
    protocol: str
    experiments: tuple[Experiment, ...]
    delineates: bool = False  # its front end rests on the delineator, so that is measured too


def _overall(accuracy: float, macro_f1: float) -> dict[str, float]:
    return {"accuracy": accuracy, "macro F1": macro_f1}


def _s_and_v(*values: float) -> dict[str, float]:
    return dict(zip(("accuracy", "S Se", "S +P", "V Se", "V +P", "S F1", "V F1"), values, strict=False))


def _li(name: str, variant: str, accuracy: float, macro_f1: float) -> Experiment:
    choices = {"options": {"variant": variant}}
    # Weights decay at each step, and the paper's budget has ten times the steps of ours.
    full = {"epochs": 100, "weight_decay": 0.03}
    return Experiment(name, "dualchannel", _overall(accuracy, macro_f1), choices, {"epochs": 30}, full)


def _boulif_network(model: str, accuracy: float, macro_f1: float) -> Experiment:
    return Experiment(
        model, model, _overall(accuracy, macro_f1), {}, {"epochs": 16}, {"epochs": 50, "oversample": 1.0}
    )


def _boulif_baseline(
    kind: str, balance: str, accuracy: float, macro_f1: float, macro_se: float
) -> Experiment:
    reported, evened = _overall(accuracy, macro_f1) | {"macro Se": macro_se}, {"oversample": 1.0}
    small = {"limit": 12_000} if kind == "svm" else evened  # an SVM's cost grows with the square of the beats
    return Experiment(f"{kind}-{balance}", f"focal-{kind}", reported, {"balance": balance}, small, evened)


def _he(name: str, model: str, reported: dict[str, float], **choices: Any) -> Experiment:
    return Experiment(name, model, reported, choices, full={"epochs": 50})


_HE_TWO_STEPS = _s_and_v(95.1, 83.8, 59.4, 80.4, 90.2, 69.5, 85.0)


def _zubair(balance: str, normal: float, ectopic: float, s: float, v: float) -> Experiment:
    reported = {"step 1 N Se": normal, "step 1 S+V Se": ectopic, "step 2 S Se": s, "step 2 V Se": v}
    # The recipe's odds were chosen for its own share of S beats. With the classes evened, the paper's stand.
    full = {"epochs": 50, "oversample": 1.0, "options": {"s_odds": 1.0}}
    return Experiment(balance, "rr-attention", reported, {"balance": balance}, full=full)


# By model: macro F1 and macro Se on the original beats, after SMOTE-Tomek, and after SMOTE-ENN.
_SHCHETININ_TABLE_1 = {
    "cnn": ((90.7, 88.1), (88.4, 92.2), (86.8, 91.2)),
    "lstm": ((89.7, 88.8), (89.8, 91.5), (86.3, 91.9)),
    "bilstm": ((90.1, 89.7), (88.2, 91.6), (85.2, 92.1)),
    "svm": ((80.4, 91.5), (76.9, 91.4), (76.0, 91.4)),
    "forest": ((78.3, 86.7), (77.2, 88.8), (75.8, 88.7)),
    "lightgbm": ((81.0, 91.0), (83.9, 90.3), (90.1, 90.6)),
}
# The networks' sizes after each resampling. It gives none for the original beats, which get the first.
_SHCHETININ_TABLE_4 = {
    "cnn": ({"filters": 128, "kernel": 6, "dense": 128}, {"filters": 128, "kernel": 3, "dense": 64}),
    "lstm": ({"units": 128, "depth": 5}, {"units": 128, "depth": 2}),
    "bilstm": ({"units": 64, "depth": 2, "dense": 128}, {"units": 64, "depth": 5, "dense": 64}),
}


def _shchetinin(model: str, resampling: str | None, macro_f1: float, macro_se: float) -> Experiment:
    small: dict[str, Any] = {"oversample": 0.1} if resampling else {}
    full: dict[str, Any] = {}
    if model in _SHCHETININ_TABLE_4:
        small["epochs"] = 16
        full = {"epochs": 50, "options": _SHCHETININ_TABLE_4[model][resampling == "smote-enn"]}
    name, reported = f"{model}-{resampling or 'original'}", {"macro F1": macro_f1, "macro Se": macro_se}
    return Experiment(name, model, reported, {"balance": resampling}, small, full)


PAPERS = {
    "li": Paper(
        "Li et al., Weighted Dual-Channel Model for Arrhythmia Detection using Single ECG Signal",
        "intra",
        (
            _li("dualchannel", "full", 99.33, 94.71),
            # Its table 2 has the counts of beats that are left without this record.
            Experiment(
                "without-209",
                "dualchannel",
                _overall(99.33, 94.71),
                reuses="dualchannel",
                without=("mitdb/209",),
            ),
            _li("unweighted", "unweighted", 99.31, 94.44),
            _li("cnn-lstm", "cnn-lstm", 99.05, 92.60),
            _li("cnn", "cnn", 98.90, 92.11),
            _li("transformer", "transformer", 94.18, 64.63),
        ),
    ),
    "boulif": Paper(
        "Boulif et al., Focal-based Deep Learning Model for Automatic Arrhythmia Diagnosis",
        "intra",
        (
            _boulif_network("focal", 98.61, 94.08),
            _boulif_network("lstm-attention", 97.65, 91.17),
            _boulif_baseline("tree", "smote", 93.95, 79.94, 86.20),
            _boulif_baseline("tree", "dtw-smote", 94.40, 81.78, 85.86),
            _boulif_baseline("svm", "smote", 88.44, 70.64, 87.77),
            _boulif_baseline("svm", "dtw-smote", 88.53, 70.59, 86.83),
        ),
        delineates=True,
    ),
    "he": Paper(
        "He et al., An Advanced Two-step DNN-Based Framework for Arrhythmia Detection",
        "inter",
        (
            _he("twostep", "twostep", _HE_TWO_STEPS),
            _he("ddcnn", "ddcnn", _s_and_v(93.4, 13.2, 20.7, 87.2, 87.7, 16.1, 87.5)),
            _he(
                "no-concat",
                "ddcnn",
                _s_and_v(85.9, 3.9, 3.5, 82.4, 46.3, 3.7, 59.2),
                options={"concat": False},
            ),
            _he("as-written", "twostep", _HE_TWO_STEPS, balance="rr-rules"),
            _he("smote", "twostep", {"S Se": 19.6, "S +P": 25.5}, balance="smote"),
            # Its table 5.
            _he("clsm-rules-af", "clsm", _s_and_v(97.7, 85.6, 65.7)),
            _he("clsm-rules", "clsm", _s_and_v(97.7, 85.6, 65.7), balance="rr-rules"),
            _he("clsm-smote", "clsm", _s_and_v(94.7, 19.6, 25.5), balance="smote"),
            Experiment(
                "svdb", "twostep", _s_and_v(88.2, 72.6, 53.5, 70.0, 43.0), reuses="twostep", tested_on="svdb"
            ),
            Experiment(
                "incartdb",
                "twostep",
                _s_and_v(91.6, 81.0, 14.4, 91.0, 81.9),
                reuses="twostep",
                tested_on="incartdb",
            ),
        ),
    ),
    "zubair": Paper(
        "Zubair et al., Deep Representation Learning with Sample Generation and Augmented Attention Module",
        "inter",
        (
            _zubair("translate-rr", 95.63, 86.59, 96.30, 97.30),
            _zubair("translate", 95.63, 86.59, 96.30, 97.30),
            _zubair("weighted", 86.95, 90.68, 93.90, 90.08),
            _zubair("none", 86.95, 90.68, 93.90, 90.08),
        ),
    ),
    "shchetinin": Paper(
        "Shchetinin and Glushkova, Arrhythmia detection using resampling and deep learning methods",
        "intra",
        tuple(
            _shchetinin(model, resampling, *figures)
            for model, row in _SHCHETININ_TABLE_1.items()
            for resampling, figures in zip((None, "smote-tomek", "smote-enn"), row, strict=True)
        ),
    ),
}
