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
from functools import partial
from typing import Any

from sklearn.ensemble import RandomForestClassifier
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier

from edgeecg.base.recipe import Recipe, Shapes
from edgeecg.models import focal, shchetinin


def build_svm(shapes: Shapes, classes: tuple[str, ...], *, gamma: float = 0.1, c: float = 1.0) -> Any:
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
    trees: int = 100,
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


def build_focal_tree(shapes: Shapes, classes: tuple[str, ...], *, criterion: str = "gini") -> Any:
    return DecisionTreeClassifier(criterion=criterion)


def build_focal_svm(shapes: Shapes, classes: tuple[str, ...]) -> Any:
    return SVC(cache_size=1000)


# `weighted` with an exponent of 1 is scikit-learn's class_weight="balanced", which the paper uses.
_KACHUEE = replace(shchetinin.FIRST, network=False, balance="weighted", weight_exponent=1.0, class_cap=None)
_FOCAL = replace(focal.FIRST, network=False, search={}, class_cap=None)


def _revised(first: Recipe, **changes: Any) -> Recipe:
    """Weighted after resampling too, as table 4 has it."""
    return shchetinin.each_beat_scaled(first, weighted_after_oversampling=True, **changes)


# The grid keeps its values of C: a stored search knows its trials by their place in it.
SVM = _revised(
    replace(_KACHUEE, name="svm", build=build_svm, search={"gamma": (0.01, 0.1, 1.0), "c": (1.0, 10.0)}),
    build=partial(build_svm, c=20.0),
    class_cap=12_000,  # its cost grows with the square of the beats
)
FOREST = _revised(
    replace(
        _KACHUEE,
        name="forest",
        build=partial(build_forest, bootstrap=True),
        search={"max_depth": (5, 10, 20), "min_samples_leaf": (1, 5)},
    ),
    build=build_forest,
)
LIGHTGBM = _revised(
    replace(
        _KACHUEE,
        name="lightgbm",
        build=build_lightgbm,
        search={"learning_rate": (0.05, 0.1), "max_depth": (5, 10)},
    ),
    build=partial(build_lightgbm, trees=400),
)

FOCAL_TREE = replace(
    focal.steadily_scaled(replace(_FOCAL, name="focal-tree", build=build_focal_tree)),
    build=partial(build_focal_tree, criterion="entropy"),
)
FOCAL_SVM = replace(_FOCAL, name="focal-svm", build=build_focal_svm)
