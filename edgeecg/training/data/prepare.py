"""From an annotated record to labelled beats, along the path that the device takes."""

import zlib
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from edgeecg.base.beats import BeatSet, join
from edgeecg.base.cache import cached, code_version
from edgeecg.base.recipe import Recipe, frontend_of
from edgeecg.datasets import AnnotatedRecord, load_leads, load_record
from edgeecg.detector.gate import bundled_weights
from edgeecg.frontends.base import FrontEnd
from edgeecg.results.classes import beat_classes
from edgeecg.results.matching import match_beats, match_window
from edgeecg.runtime.stream import extract_beats
from edgeecg.training.data.people import content_version, digest, load_people
from edgeecg.training.data.targets import targets_of

if TYPE_CHECKING:
    from edgeecg.base.recipe import Views


def class_indices(record: AnnotatedRecord, recipe: Recipe) -> np.ndarray:
    """Each reference beat's place among the recipe's classes, or -1 if it has none."""
    names = record.symbol if recipe.grouping == "symbols" else beat_classes(record.symbol, recipe.grouping)
    indices = np.full(len(names), -1, np.int32)
    for index, name in enumerate(recipe.classes):
        indices[names == name] = index
    return indices


def record_beats(
    recipe: Recipe, db: str, name: str, data: Path | None, *, augmented: bool, materials: str = ""
) -> BeatSet:
    """The beats of a record's first-choice lead, or if `augmented`, of the recipe's views or extra leads.

    `materials` is the version of all else that the views draw on.
    """
    views = recipe.views if augmented else None
    first, *others = load_leads(db, name, data) if augmented else [load_record(db, name, data)]
    leads = [first, *(other for other in others if views or other.lead in recipe.extra_leads)]
    names, version = [first.id, *(other.lead for other in leads[1:])], content_version(leads) + materials
    beats = cached_beats(recipe, names, views, version, lambda: _viewed(recipe, [leads], views, data))
    return beats if views else _evenly_thinned(beats, recipe.record_cap)


def _evenly_thinned(beats: BeatSet, cap: int | None) -> BeatSet:
    if cap is None or len(beats) <= cap:
        return beats
    kept = [
        rows[np.arange(min(cap, len(rows))) * max(cap, len(rows)) // cap] for rows in beats.rows_by_class()
    ]
    return beats.take(np.sort(np.concatenate(kept)))


def supplement_beats(
    recipe: Recipe, db: str, names: Sequence[str], data: Path | None, materials: str
) -> BeatSet:
    """The beats of the recipe's views of these records of one of its supplements."""
    people, version = load_people(db, names, data)
    views = recipe.supplements[db]
    return cached_beats(
        recipe, [db, *names], views, version + materials, lambda: _viewed(recipe, people, views, data)
    )


def _viewed(
    recipe: Recipe, people: Iterable[list[AnnotatedRecord]], views: "Views | None", data: Path | None
) -> BeatSet:
    """`people` holds the leads of each record."""
    nothing = {name: np.zeros((0, *shape), np.float32) for name, shape in frontend_of(recipe).shapes.items()}
    parts = [BeatSet(nothing, np.zeros(0, np.int32), np.zeros(0, str), np.zeros(0, np.int64))]
    for leads in people:
        # Seeded by the record and not by the run, so that every run can share what is cached.
        rng = np.random.default_rng(zlib.crc32(leads[0].id.encode()))
        for view in views(leads, rng, data) if views else leads:
            parts.append(labelled_beats(view, leads[0].id, recipe, weak=bool(views)))
    return join(parts)


def cached_beats(
    recipe: Recipe, names: list[str], views: "Views | None", version: str, prepare: Callable[[], BeatSet]
) -> BeatSet:
    frontend = frontend_of(recipe)
    modules = [__name__, *_modules_of(frontend)]
    settings = {
        "record": names,
        "frontend": [recipe.frontend, frontend.settings],
        "labels": [recipe.classes, recipe.grouping, recipe.peaks, recipe.flags],
    }
    if views:
        settings["views"] = _described(views, modules)
    return cached(settings, code_version(modules) + digest([bundled_weights()]) + version, prepare)


def _modules_of(frontend: FrontEnd) -> list[str]:
    parts = [part for part in vars(frontend).values() if isinstance(part, FrontEnd)]
    return [type(frontend).__module__, *chain(*map(_modules_of, parts))]


def _described(thing: Any, modules: list[str]) -> Any:
    """The same in any process, which a function's `repr` is not. Each function's module joins `modules`."""
    if isinstance(thing, partial):
        parts = [thing.func, *thing.args, *chain(*thing.keywords.items())]
        return [_described(part, modules) for part in parts]
    if not hasattr(thing, "__qualname__"):
        return repr(thing)
    modules.append(thing.__module__)
    return [thing.__module__, thing.__qualname__]


def labelled_beats(record: AnnotatedRecord, record_id: str, recipe: Recipe, *, weak: bool) -> BeatSet:
    """With `weak`, a recipe with flags also gets the detections that match no marked beat."""
    labels = class_indices(record, recipe)
    if recipe.peaks == "reference":
        # An annotation file may mark a beat twice, or run past the end of its signal.
        peaks, reference = np.unique(record.sample[record.sample < len(record.signal)], return_index=True)
        batch = extract_beats(record.signal, record.fs, frontend_of(recipe), peaks)
        rows = np.arange(len(peaks))
    else:
        batch = extract_beats(record.signal, record.fs, frontend_of(recipe))
        reference, rows = match_beats(record.sample, batch.sample, match_window(record.fs))
    if weak and recipe.flags:
        allowed, flags = targets_of(record, batch.sample, recipe.classes, recipe.flags)
        hints = np.column_stack([allowed @ (1 << np.arange(len(recipe.classes))), flags]).astype(np.int8)
        label, ids = allowed.argmax(axis=1).astype(np.int32), np.full(len(hints), record_id)
        return BeatSet(batch.inputs, label, ids, batch.sample, hints).take(
            allowed.any(axis=1) & ~batch.damaged
        )
    usable = (labels[reference] >= 0) & ~batch.damaged[rows]
    reference, rows = reference[usable], rows[usable]
    inputs = {name: values[rows] for name, values in batch.inputs.items()}
    return BeatSet(inputs, labels[reference], np.full(len(rows), record_id), record.sample[reference])
