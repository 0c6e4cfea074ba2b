"""Classical baselines, with the hyperparameters of Shchetinin et al.'s table 4. They have no TFLite form.

`focal-tree` and `focal-svm` are the two under which Boulif et al. compare SMOTE with DTW-SMOTE. That paper
gives no hyperparameters, so they have scikit-learn's. Only the tree's criterion was chosen, on the
training side.

Differences from the papers:
- `svm` has a C of 20, chosen on the training side. Table 4 leaves it at 1, which on its evened classes weighs
  a beat five times as much as here. It gets 12,000 beats of a class at most, weighted up to match.
- `forest` draws no bootstrap, because scikit-learn would spend the class weights on the draw.
- `lightgbm` has 400 trees, chosen on the training side. Table 4 leaves them at LightGBM's 100, which at its
  learning rate stop short, and call many N beats S or F.
"""

from dataclasses import replace
from typing import Any

from sklearn.ensemble import RandomForestClassifier
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier

from edgeecg.base.recipe import Shapes
from edgeecg.models import focal, shchetinin


def build_svm(shapes: Shapes, classes: tuple[str, ...], *, gamma: float = 0.1, c: float = 20.0) -> Any:
    return SVC(C=c, gamma=gamma, cache_size=1000)


def build_forest(
    shapes: Shapes,
    classes: tuple[str, ...],
    *,
    max_depth: int = 10,
    min_samples_leaf: int = 5,
    bootstrap: bool = False,
) -> Any:
    return RandomForestClassifier(
        max_depth=max_depth, min_samples_leaf=min_samples_leaf, bootstrap=bootstrap, n_jobs=-1
    )


def build_lightgbm(
    shapes: Shapes,
    classes: tuple[str, ...],
    *,
    learning_rate: float = 0.05,
    max_depth: int = 10,
    trees: int = 400,
) -> Any:
    from lightgbm import LGBMClassifier

    return LGBMClassifier(
        n_estimators=trees,
        learning_rate=learning_rate,
        max_depth=max_depth,
        reg_alpha=0.07,
        reg_lambda=0.03,
        subsample=0.7,
        deterministic=True,
        force_col_wise=True,
        verbose=-1,
    )


def build_focal_tree(shapes: Shapes, classes: tuple[str, ...], *, criterion: str = "entropy") -> Any:
    return DecisionTreeClassifier(criterion=criterion)


def build_focal_svm(shapes: Shapes, classes: tuple[str, ...]) -> Any:
    return SVC(cache_size=1000)


# `weighted` with an exponent of 1 is scikit-learn's class_weight="balanced", which the paper uses. Its
# table 4 keeps that after resampling too.
_KACHUEE = replace(
    shchetinin.CNN,
    network=False,
    balance="weighted",
    weight_exponent=1.0,
    weighted_after_oversampling=True,
    class_cap=None,
)
SVM = replace(
    _KACHUEE,
    name="svm",
    build=build_svm,
    class_cap=12_000,  # its cost grows with the square of the beats
    # The grid keeps its values of C: a stored search knows its trials by their place in it.
    search={"gamma": (0.01, 0.1, 1.0), "c": (1.0, 10.0)},
)
FOREST = replace(
    _KACHUEE, name="forest", build=build_forest, search={"max_depth": (5, 10, 20), "min_samples_leaf": (1, 5)}
)
LIGHTGBM = replace(
    _KACHUEE,
    name="lightgbm",
    build=build_lightgbm,
    search={"learning_rate": (0.05, 0.1), "max_depth": (5, 10)},
)

_FOCAL = replace(focal.RECIPE, network=False, search={}, class_cap=None)
FOCAL_TREE = replace(_FOCAL, name="focal-tree", build=build_focal_tree)
FOCAL_SVM = replace(_FOCAL, name="focal-svm", revision=1, frontend_settings={}, build=build_focal_svm)
