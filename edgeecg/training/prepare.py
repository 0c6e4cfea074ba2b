"""From an annotated record to labelled beats, along the path that the device takes."""

import hashlib
import zlib
from functools import partial
from pathlib import Path

import numpy as np

from edgeecg.base.beats import BeatSet, join
from edgeecg.base.cache import cached, code_version
from edgeecg.base.recipe import Recipe, frontend_of
from edgeecg.datasets import AnnotatedRecord, load_leads, load_record
from edgeecg.frontends.base import FrontEnd
from edgeecg.results.classes import beat_classes
from edgeecg.results.matching import match_beats, match_window
from edgeecg.runtime.stream import extract_beats


def class_indices(record: AnnotatedRecord, recipe: Recipe) -> np.ndarray:
    """Each reference beat's place among the recipe's classes, or -1 if it has none."""
    names = record.symbol if recipe.grouping == "symbols" else beat_classes(record.symbol, recipe.grouping)
    indices = np.full(len(names), -1, np.int32)
    for index, name in enumerate(recipe.classes):
        indices[names == name] = index
    return indices


def record_beats(recipe: Recipe, db: str, name: str, data: Path | None, *, augmented: bool) -> BeatSet:
    """The beats of a record's first-choice lead, or if `augmented`, of the recipe's views or extra leads."""
    views = recipe.views if augmented else None
    first, *others = load_leads(db, name, data) if augmented else [load_record(db, name, data)]
    leads = [first, *(other for other in others if views or other.lead in recipe.extra_leads)]

    def prepare() -> BeatSet:
        # Seeded by the record and not by the run, so that every run can share what is cached.
        rng = np.random.default_rng(zlib.crc32(first.id.encode()))
        return join(
            [_labelled(view, first.id, recipe) for view in (views(leads, rng, data) if views else leads)]
        )

    frontend = frontend_of(recipe)
    modules = [__name__, type(frontend).__module__]
    modules += [type(part).__module__ for part in vars(frontend).values() if isinstance(part, FrontEnd)]
    settings = {
        "record": [first.id, *(other.lead for other in leads[1:])],
        "frontend": [recipe.frontend, frontend.settings],
        "labels": [recipe.classes, recipe.grouping, recipe.peaks],
    }
    if views:
        function = views.func if isinstance(views, partial) else views
        modules.append(function.__module__)
        bound = repr((views.args, views.keywords)) if isinstance(views, partial) else ""
        settings["views"] = [function.__module__, function.__qualname__, bound]
    return cached(settings, code_version(modules) + _content_version(leads), prepare)


def _labelled(record: AnnotatedRecord, record_id: str, recipe: Recipe) -> BeatSet:
    labels = class_indices(record, recipe)
    if recipe.peaks == "reference":
        # An annotation file may mark a beat twice, or run past the end of its signal.
        peaks, reference = np.unique(record.sample[record.sample < len(record.signal)], return_index=True)
        batch = extract_beats(record.signal, record.fs, frontend_of(recipe), peaks)
        rows = np.arange(len(peaks))
    else:
        batch = extract_beats(record.signal, record.fs, frontend_of(recipe))
        reference, rows = match_beats(record.sample, batch.sample, match_window(record.fs))
    usable = (labels[reference] >= 0) & ~batch.damaged[rows]
    reference, rows = reference[usable], rows[usable]
    inputs = {name: values[rows] for name, values in batch.inputs.items()}
    return BeatSet(inputs, labels[reference], np.full(len(rows), record_id), record.sample[reference])


def _content_version(leads: list[AnnotatedRecord]) -> str:
    digest = hashlib.sha256()
    for lead in leads:
        for values in (lead.signal, lead.sample, lead.symbol, np.array([lead.fs])):
            digest.update(np.ascontiguousarray(values).data)
    return digest.hexdigest()
