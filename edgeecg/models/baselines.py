"""Classical baselines, with the hyperparameters of Shchetinin et al.'s table 4. They have no TFLite form.

`focal-tree` and `focal-svm` are the two under which Boulif et al. compare SMOTE with DTW-SMOTE. That paper
gives no hyperparameters, so they have scikit-learn's.
"""

from dataclasses import replace
from typing import Any

from sklearn.ensemble import RandomForestClassifier
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier

from edgeecg.base.recipe import Shapes
from edgeecg.models import focal, shchetinin


def build_svm(shapes: Shapes, classes: tuple[str, ...], *, gamma: float = 0.1, c: float = 1.0) -> Any:
    return SVC(C=c, gamma=gamma, cache_size=1000)


def build_forest(
    shapes: Shapes, classes: tuple[str, ...], *, max_depth: int = 10, min_samples_leaf: int = 5
) -> Any:
    return RandomForestClassifier(max_depth=max_depth, min_samples_leaf=min_samples_leaf, n_jobs=-1)


def build_lightgbm(
    shapes: Shapes, classes: tuple[str, ...], *, learning_rate: float = 0.05, max_depth: int = 10
) -> Any:
    from lightgbm import LGBMClassifier

    return LGBMClassifier(
        learning_rate=learning_rate,
        max_depth=max_depth,
        reg_alpha=0.07,
        reg_lambda=0.03,
        subsample=0.7,
        deterministic=True,
        force_col_wise=True,
        verbose=-1,
    )


def build_focal_tree(shapes: Shapes, classes: tuple[str, ...]) -> Any:
    return DecisionTreeClassifier()


def build_focal_svm(shapes: Shapes, classes: tuple[str, ...]) -> Any:
    return SVC(cache_size=1000)


# `weighted` with an exponent of 1 is scikit-learn's class_weight="balanced", which the paper uses.
_KACHUEE = replace(shchetinin.CNN, network=False, balance="weighted", weight_exponent=1.0)
SVM = replace(_KACHUEE, name="svm", build=build_svm, search={"gamma": (0.01, 0.1, 1.0), "c": (1.0, 10.0)})
FOREST = replace(
    _KACHUEE, name="forest", build=build_forest, search={"max_depth": (5, 10, 20), "min_samples_leaf": (1, 5)}
)
LIGHTGBM = replace(
    _KACHUEE,
    name="lightgbm",
    build=build_lightgbm,
    search={"learning_rate": (0.05, 0.1), "max_depth": (5, 10)},
)

FOCAL_TREE = replace(focal.RECIPE, name="focal-tree", build=build_focal_tree, network=False, search={})
FOCAL_SVM = replace(FOCAL_TREE, name="focal-svm", build=build_focal_svm)
