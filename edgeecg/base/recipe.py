"""A recipe: everything that makes one model what it is, as data."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from edgeecg.frontends import make_frontend
from edgeecg.results.classes import JUDGED_CLASSES

if TYPE_CHECKING:
    from edgeecg.base.beats import BeatSet
    from edgeecg.datasets import AnnotatedRecord
    from edgeecg.frontends.base import FrontEnd

    Views = Callable[[list[AnnotatedRecord], np.random.Generator, Path | None], Iterable[AnnotatedRecord]]

Shapes = Mapping[str, tuple[int, ...]]


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """A front end, a builder, classes, and the defaults to train them with."""

    name: str
    frontend: str
    frontend_settings: Mapping[str, Any] = field(default_factory=dict)
    #: Options of `build` that are settings of the front end too, each with its name there.
    frontend_options: Mapping[str, str] = field(default_factory=dict)
    #: `build(shapes, classes, **options)`: inputs named as in `shapes`, one output of probabilities.
    build: Callable[..., Any]
    #: False if `build` returns a scikit-learn estimator, which has no epochs and no TFLite form.
    network: bool = True
    #: The values that `train --search` tries for options of `build`.
    search: Mapping[str, tuple[Any, ...]] = field(default_factory=dict)
    #: Beats of any other class are left out.
    classes: tuple[str, ...] = JUDGED_CLASSES
    #: Further outputs after the classes, each a probability of its own: "AF" and "noise". With these, the
    #: detector's false beats and weakly labelled ones are trained on too. `build` is given those that the
    #: training beats can teach, as `flags`. A `build` without that keyword has none.
    flags: tuple[str, ...] = ()
    #: How annotation symbols become classes: "ec57", "papers", or "symbols" for each its own.
    grouping: str = "papers"

    databases: tuple[str, ...] = ("mitdb",)
    #: "reference", or "detected": placed by our detector and labelled by matching, unmatched ones dropped.
    peaks: str = "reference"
    #: `views(leads, rng, data)` yields what to train on in place of one record, given each of its leads,
    #: the first choice first. Validation and test records are never passed to it.
    views: Views | None = None
    #: Further databases, and the views to take of each. They only ever train, and only beside all of the
    #: recipe's own `databases`. One that is not at hand is left out, with a warning.
    supplements: Mapping[str, Views] = field(default_factory=dict)
    #: Databases whose beat times `views` draws on. Their training patients count as seen.
    timings: tuple[str, ...] = ()
    #: Whether `views` draws on nstdb's noise.
    recorded_noise: bool = False
    #: The most beats of one class that a record gives as it is, evenly spaced. `views` bounds its own.
    record_cap: int | None = None
    #: Leads that, where a record has them, give further examples beside the first choice. Not with `views`.
    extra_leads: tuple[str, ...] = ()
    #: Whether `intra` takes MIT-BIH's four paced records too. `inter` never does.
    paced: bool = False
    #: Share of the training patients set aside for validation under `inter`.
    validation_fraction: float = 0.2
    #: Share of the beats set aside for testing under `intra`.
    test_fraction: float = 0.3

    balance: str = "weighted"
    #: `weighted` gives a class its inverse frequency to this power: 1 evens the classes, 0 does nothing.
    weight_exponent: float = 1.0
    #: Weight the classes after an oversampler too, for the imbalance that it leaves.
    weighted_after_oversampling: bool = False
    #: An oversampler raises each rare class to this share of the largest.
    oversample: float = 1.0
    #: The most beats of one class in an epoch. They are drawn afresh each time, and weighted up to match.
    #: An estimator has one epoch.
    class_cap: int | None = None
    #: Thin each class to `class_cap` before an oversampler, which would choke on augmented copies.
    cap_before_oversampling: bool = False
    batch_size: int = 128
    #: Where few beats would give an epoch fewer steps than this, its batches shrink, and then repeat.
    least_steps: int = 1
    #: The peak rate, which decays to nothing along a cosine.
    learning_rate: float = 1e-3
    weight_decay: float = 0.0
    epochs: int = 20
    #: Epochs without a better validation macro F1 before training stops.
    patience: int = 10
    #: Run every epoch and keep the last, where cross-validation has already settled their number.
    keep_last: bool = False
    #: `finish(model, validation)` may change the best epoch's weights in place before they are saved.
    finish: Callable[[Any, BeatSet], None] | None = None
    #: Raised when a bundled recipe changes. `training/migrations.py` keeps what stored runs need of the old.
    revision: int = 1


def frontend_of(recipe: Recipe) -> FrontEnd:
    """A fresh front end, as the recipe sets it up."""
    return make_frontend(recipe.frontend, dict(recipe.frontend_settings))


def takes_flags(recipe: Recipe) -> bool:
    return "flags" in inspect.signature(recipe.build).parameters


def build_model(recipe: Recipe, **options: Any) -> Any:
    """The recipe's untrained network or estimator."""
    if takes_flags(recipe):
        options["flags"] = recipe.flags
    return recipe.build(frontend_of(recipe).shapes, recipe.classes, **options)
