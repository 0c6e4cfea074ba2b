"""Which beats train a model, which choose its best epoch, and which test it."""

import warnings
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import compress
from pathlib import Path

import numpy as np

from edgeecg.base.beats import BeatSet, join, join_and_empty
from edgeecg.base.recipe import Recipe
from edgeecg.datasets import patient_of, record_id
from edgeecg.datasets.catalogue import DATABASES
from edgeecg.datasets.patients import patient_of_id
from edgeecg.errors import InputError, InputWarning
from edgeecg.training.bundled import bundled_view_records
from edgeecg.training.data.flags import teachable_flags, with_flags
from edgeecg.training.data.kaggle import heartbeat_files, is_test_file, read_heartbeats
from edgeecg.training.data.materials import Materials, gather_materials
from edgeecg.training.data.run_records import RunRecords, already_learned, check_records, listed_records
from edgeecg.training.data.sources import assumptions, load_beats, record_sources
from edgeecg.training.data.supplements import load_supplements
from edgeecg.training.settings import WEARER, Settings
from edgeecg.training.wearer.beats import synthetic_patient_beats, wearer_beats, wearer_sources

#: Under `intra`, the share of the beats left after the test's that is set aside for validation.
INTRA_VALIDATION_FRACTION = 0.1
_DRAWS = 300
_LEAST_VALIDATION_BEATS = 2000


@dataclass(frozen=True)
class Split:
    """The three sides. The test beats are not even read until they are asked for.

    In a fold of a cross-validation, all three are cut from the training side, and the true test is unused.
    """

    train: BeatSet
    validation: BeatSet
    load_test: Callable[[], BeatSet]
    timings: tuple[str, ...] = ()
    """The records whose beat times, but no signal, went into the training beats."""
    flags: tuple[str, ...] = ()
    """Those of the recipe's flags that the training beats teach, and hold targets for."""
    assumptions: tuple[str, ...] = ()
    """Under `inter`, a sentence for each reason why a patient may yet be on two sides."""
    view: tuple[str, ...] = ()
    """The records that the frozen view of the wearer learned from."""

    def run_records(self) -> RunRecords:
        train, validation = listed_records(self.train), self.validation.records()
        return RunRecords(train, validation, list(self.timings), self.flags, self.view)


def make_split(settings: Settings, earlier: RunRecords | None = None) -> Split:
    """Split the databases by the settings' protocol. The same settings always give the same split.

    With a run's `earlier` records, the split keeps to that even if the detector or the data has changed.
    """
    if settings.protocol == WEARER:
        return _of_wearer(settings, earlier)
    try:
        return _checked_split(settings, earlier, by_id=True)
    except InputError:
        # The run may be from before a folder's patients were named, or from a release that read no names.
        if earlier and not set(settings.databases) <= set(DATABASES):
            with suppress(InputError):
                return _checked_split(settings, earlier, by_id=False)
        raise


def _checked_split(settings: Settings, earlier: RunRecords | None, *, by_id: bool) -> Split:
    recipe = settings.recipe()
    if earlier:
        used = {db: views for db, views in recipe.supplements.items() if earlier.draws_on(db)}
        recipe = replace(recipe, supplements=used)
    view = earlier.view if earlier else bundled_view_records(settings)
    if settings.protocol == "inter":
        split = _by_patient(recipe, settings, earlier.validation if earlier else (), view, by_id)
    else:
        split = _by_beat(recipe, settings)
    if len(np.unique(split.train.label)) < 2 or not len(split.validation):
        raise InputError(
            f"too few beats to train on: found {split.train.counts(recipe.classes)} for training and "
            f"{len(split.validation)} for validation. Add records, with two classes or more among them"
        )
    train, validation = split.train, split.validation
    if settings.limit is not None:
        validation = validation.subset(max(settings.limit, _LEAST_VALIDATION_BEATS), settings.seed)
        train = train.subset(settings.limit, settings.seed)
    if earlier:
        check_records(earlier.train, listed_records(split.train), more_allowed=settings.limit is not None)
        check_records(earlier.validation, validation.records())
        check_records(earlier.timing, split.timings, more_allowed=True)
        train = train if settings.limit is None else earlier.among(train)
    if settings.start:
        _check_unseen(settings, validation)
        train = join([train, synthetic_patient_beats(recipe)])
        return replace(split, train=train, validation=validation, flags=recipe.flags)
    if earlier:
        flags = earlier.flags
    else:  # a view brings its own, which these beats need not teach
        flags = recipe.flags if settings.joins_view else teachable_flags(train, recipe.flags)
    train = with_flags(train, recipe.flags, flags)
    return replace(split, train=train, validation=validation, flags=flags, view=view)


def _of_wearer(settings: Settings, earlier: RunRecords | None) -> Split:
    """A few minutes are too few to set any aside, so the validation beats are the labelled ones again."""
    if settings.fold:
        raise InputError("the protocol wearer holds no beats out, so it has no folds: add --protocol inter")
    recipe, data, seed = settings.recipe(), settings.data_folder, settings.seed
    marked, taught = wearer_beats(recipe, wearer_sources(settings.databases, data), data, seed)
    if settings.limit is not None and settings.limit < len(marked):  # the made beats come from all of them
        marked = taught = marked.subset(settings.limit, seed)
    if earlier:
        check_records(earlier.validation, marked.records())
    return Split(join([taught, synthetic_patient_beats(recipe)]), marked, _no_test, flags=recipe.flags)


def _no_test() -> BeatSet:
    raise InputError("the protocol wearer has no test beats: label another stretch, and use `evaluate`")


def _check_unseen(settings: Settings, validation: BeatSet) -> None:
    """Under `inter`, the network that is carried on from must not know the patients who judge it."""
    assert settings.start is not None
    seen = already_learned(validation.records(), settings.start["trained_on"])
    if settings.protocol == "inter" and seen:
        message = f"{settings.start['source']} was trained on {seen[0]}, so the held-out scores are too kind"
        warnings.warn(message, InputWarning, stacklevel=3)


def _by_patient(
    recipe: Recipe, settings: Settings, validated: Collection[str], view: Collection[str], by_id: bool
) -> Split:
    """`validated` names records that must be on the validation side, and `view` those best kept off it."""
    data = settings.data_folder
    sources, test = record_sources(settings.databases, data, by_id=by_id)
    patient = {source: patient_of(*source, data, by_id=by_id) for source in sources}
    if settings.fold:
        (fold, folds), everyone = settings.fold, list(dict.fromkeys(patient.values()))
        if folds > len(everyone):
            raise InputError(f"{folds} folds need as many training patients, and there are {len(everyone)}")
        tested = np.random.default_rng(settings.seed).permutation(everyone)[fold::folds]
        test = [source for source in sources if patient[source] in tested]
        sources = [source for source in sources if source not in test]
    _, first, owner = np.unique(
        [patient[source] for source in sources], return_index=True, return_inverse=True
    )
    if len(first) < 2:
        raise InputError(
            f"the inter-patient protocol needs two training patients or more, and found {len(first)}: "
            "add records, or use --protocol intra"
        )
    parts, owner = load_beats(recipe, sources, data), np.argsort(np.argsort(first))[owner]
    counts = np.zeros((len(first), len(recipe.classes)), np.int64)
    np.add.at(counts, owner, [list(part.counts(recipe.classes).values()) for part in parts])
    known = set(map(patient_of_id, view if settings.view == "bundled" else ()))
    new = np.array([patient[sources[index]] not in known for index in np.sort(first)])
    held = choose_validation_patients(counts, recipe.validation_fraction, settings.seed, new)[owner]
    was_held = np.array([record_id(*source, data) in validated for source in sources])
    if (was_held & ~held).any():  # the draw goes by counts of beats, which another detector changes
        held = np.isin(owner, owner[was_held])
    kept = np.flatnonzero(~held)
    validation = join([parts[index] for index in np.flatnonzero(held)])
    train, materials = [parts[index] for index in kept], Materials()
    parts.clear()
    # Copies would only be thrown away again by a limit that the plain beats already reach.
    if (recipe.views or recipe.extra_leads) and (settings.limit or np.inf) > sum(map(len, train)):
        unseen = {patient_of(*source, data) for source in [*test, *compress(sources, held)]}
        materials = gather_materials(recipe, data)
        if shared := unseen.intersection(materials.timings):
            message = f"training borrows the beat times of {min(shared)}, so its held-out scores are too kind"
            warnings.warn(message, InputWarning, stacklevel=3)
        chosen = [sources[index] for index in kept]
        train.clear()  # before the copies take their place, or both would be in memory
        train = load_beats(recipe, chosen, data, augmented=True, materials=materials.version)
        if set(settings.defaults().databases) <= set(settings.databases):
            train += load_supplements(recipe, data, unseen, settings.fold, materials.version)
    split = Split(
        join_and_empty(train), validation, lambda: join(load_beats(recipe, test, data)), materials.timings
    )
    return replace(split, assumptions=assumptions(settings.databases, data, by_id=by_id))


def choose_validation_patients(
    counts: np.ndarray, fraction: float, seed: int, preferred: np.ndarray | None = None
) -> np.ndarray:
    """A mask over the rows of `counts` (patients by classes), holding close to `fraction` of each class.

    Ectopic beats gather in a few patients, so one blind draw often takes nearly all of a class, or none.
    If the mask `preferred` holds enough patients, only they are drawn.
    """
    rng = np.random.default_rng(seed)
    size = min(max(1, round(fraction * len(counts))), len(counts) - 1)
    pool = (
        np.flatnonzero(preferred) if preferred is not None and preferred.sum() >= size else range(len(counts))
    )
    draws = np.zeros((_DRAWS, len(counts)), bool)
    draws[:, pool] = [rng.permutation(len(pool)) < size for _ in range(_DRAWS)]
    shares = draws @ counts / np.maximum(counts.sum(axis=0), 1)
    return draws[np.argmin(((shares - fraction) ** 2).sum(axis=1))]


def _by_beat(recipe: Recipe, settings: Settings) -> Split:
    data, seed = settings.data_folder, settings.seed
    if files := heartbeat_files(settings.databases, data):
        beats, test = _from_files(files, recipe, seed)
    else:
        sources = [
            source for side in record_sources(settings.databases, data, paced=recipe.paced) for source in side
        ]
        # Other leads but no views: a changed copy of a record would carry its test beats into training.
        everything = join(load_beats(replace(recipe, views=None), sources, data, augmented=True))
        beats, test = _set_aside(everything, 0, recipe.test_fraction, seed)
    if settings.fold:
        fold, folds = settings.fold
        beats, test = _set_aside(beats, fold / folds, (fold + 1) / folds, seed)
    train, validation = _set_aside(beats, 0, INTRA_VALIDATION_FRACTION, seed)
    return Split(train, validation, lambda: test)


def _from_files(files: list[Path], recipe: Recipe, seed: int) -> tuple[BeatSet, BeatSet]:
    """The files' own split if they have one."""
    train, test = (
        [read_heartbeats(file) for file in files if is_test_file(file) == side] for side in (False, True)
    )
    return (
        (join(train), join(test))
        if train and test
        else _set_aside(join(train + test), 0, recipe.test_fraction, seed)
    )


def _set_aside(beats: BeatSet, start: float, stop: float, seed: int) -> tuple[BeatSet, BeatSet]:
    """Shuffle each class onto the range 0 to 1, with a beat's leads together. Returns (outside, inside)."""
    rng = np.random.default_rng(seed)
    record = np.unique(beats.record, return_inverse=True)[1]
    place = np.empty(len(beats))
    for rows in beats.rows_by_class():
        distinct, beat = np.unique((record[rows] << 40) + beats.sample[rows], return_inverse=True)
        place[rows] = (rng.permutation(len(distinct))[beat] + 0.5) / len(distinct)
    inside = (start <= place) & (place < stop)
    return beats.take(~inside), beats.take(inside)
