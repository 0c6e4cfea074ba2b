"""Cross-validation, and the hyperparameter search built on it. Both stay within the training side."""

import shutil
import tempfile
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from edgeecg.errors import InputError
from edgeecg.fitting.predicting import steady_macro_f1
from edgeecg.fitting.progress import say
from edgeecg.parallel import parallel_map
from edgeecg.scoring.metrics import ClassMetrics, pooled
from edgeecg.training.devices import choose_device, keep_to_share, running_on, share_of
from edgeecg.training.run_folders import FIRST_STAGE, RESULTS
from edgeecg.training.runs.storage import write_json
from edgeecg.training.seeding import undisturbed_seeds
from edgeecg.training.settings import Settings
from edgeecg.training.train import ensure_run

#: As Shchetinin et al. search: a grid in five folds for baselines, random draws in three for networks.
BASELINE_FOLDS, NETWORK_FOLDS, NETWORK_DRAWS = 5, 3, 8

Fold = tuple[Settings, Path]


@dataclass(frozen=True)
class Workers:
    """Where folds run: on `device`, in `jobs` processes or on a Dask cluster that shares our files.

    Folds that run side by side get one of the GPUs each.
    """

    device: str = "auto"
    jobs: int = 1
    scheduler: str | None = None


def cross_validate(settings: Settings, folds: int, folder: Path, workers: Workers) -> list[ClassMetrics]:
    """Each fold's metrics on what it held out. Each is a run in `folder`, and a finished one is reused."""
    each_fold = [
        (replace(settings, fold=(fold, folds)), folder.absolute() / f"fold-{fold + 1}")
        for fold in range(folds)
    ]
    scores = _score_folds(each_fold, folder.absolute(), workers)
    summary = {"protocol": settings.protocol, "pooled": pooled(scores).to_dict()}
    write_json(folder / "folds.json", summary | {"folds": [each.to_dict() for each in scores]})
    return scores


def _score_folds(folds: list[Fold], folder: Path, workers: Workers) -> list[ClassMetrics]:
    device = workers.device
    if workers.scheduler is not None:
        # Not in the folder itself, which would then count as used even if no fold could start.
        nearest = next(each for each in (folder, *folder.parents) if each.is_dir())
        with tempfile.NamedTemporaryFile(prefix=".partial-", dir=nearest) as marker:
            score = partial(_score_on_cluster, device=device, marker=Path(marker.name))
            return list(parallel_map(score, folds, scheduler=workers.scheduler))
    if workers.jobs == 1:
        return [_score_fold(fold, device) for fold in folds]
    score = partial(_score_beside_others, device=device)
    return list(parallel_map(score, folds, jobs=workers.jobs, set_up=(keep_to_share, device)))


def _score_on_cluster(fold: Fold, device: str, marker: Path) -> ClassMetrics:
    """`marker` is a file that the client has just made. A folder of the same name may be another one."""
    if not marker.exists():
        raise InputError(
            f"a Dask worker does not share {marker.parent} with this machine, so its runs would be lost. "
            "Give an --out that every worker sees under the same path"
        )
    with undisturbed_seeds():
        return _score_beside_others(fold, device)


def _score_beside_others(fold: Fold, device: str) -> ClassMetrics:
    if not fold[0].recipe().network:
        return _score_fold(fold, device)
    share = share_of(device)
    # Or what is done before and after the fitting would go to the first GPU.
    with running_on(choose_device(share)):
        return _score_fold(fold, share)


def _score_fold(fold: Fold, device: str) -> ClassMetrics:
    return ensure_run(*fold, device).metrics("test")


def search(
    settings: Settings, folds: int | None, folder: Path, workers: Workers
) -> list[tuple[dict[str, Any], float]]:
    """The options tried and their pooled macro F1, best first. Options already chosen stay as they are."""
    recipe = settings.recipe()
    space = {name: values for name, values in recipe.search.items() if name not in settings.options}
    if not space:
        raise InputError(f"{recipe.name} has no option left to search: leave out --search")
    candidates = [dict(zip(space, values, strict=True)) for values in product(*space.values())]
    if recipe.network:
        drawn = np.random.default_rng(settings.seed).permutation(len(candidates))[:NETWORK_DRAWS]
        candidates = [candidates[index] for index in sorted(drawn)]
    folds, trials = folds or (NETWORK_FOLDS if recipe.network else BASELINE_FOLDS), []
    for number, candidate in enumerate(candidates, 1):
        say(f"Trial {number}/{len(candidates)}: {candidate}")
        options = settings.options | candidate
        trial = folder / "search" / f"trial-{number}"
        _copy_views(folder / "search" / "trial-1", trial)
        scores = cross_validate(replace(settings, options=options), folds, trial, workers)
        trials.append((options, steady_macro_f1(pooled(scores))))
    trials.sort(key=lambda trial: -trial[1])
    listed = [{"options": options, "macro_f1": score} for options, score in trials]
    write_json(folder / "search.json", {"protocol": settings.protocol, "folds": folds, "trials": listed})
    return trials


def _copy_views(first_trial: Path, trial: Path) -> None:
    """A fold's fresh view of the wearer does not depend on the network's options, so it is trained once."""
    for results in first_trial.glob(f"fold-*/{FIRST_STAGE}/{RESULTS}"):
        if not (copy := trial / results.parent.relative_to(first_trial)).exists():
            shutil.copytree(results.parent, copy)
