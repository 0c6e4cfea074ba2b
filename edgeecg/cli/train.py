"""`edgeecg train`."""

import json
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

from edgeecg.cli.common import DataOption, print_blocks
from edgeecg.fitting.progress import loading_tensorflow
from edgeecg.models import RECIPES, is_bundled
from edgeecg.parallel import check_scheduler
from edgeecg.training import arguments, run_folders
from edgeecg.training.rhythm.plan import RHYTHM_MODEL, is_rhythm_run


class Protocol(StrEnum):
    inter = "inter"
    intra = "intra"
    wearer = "wearer"


class Peaks(StrEnum):
    reference = "reference"
    detected = "detected"


class Context(StrEnum):
    wearer = "wearer"
    none = "none"


class View(StrEnum):
    bundled = "bundled"
    fresh = "fresh"


_OWN = "the model's own"
DeviceOption = Annotated[
    str, Option(metavar="NAME", help="auto, cpu, gpu (all of them), gpu:N, or several with commas.")
]
MixedPrecisionOption = Annotated[
    bool, Option("--mixed-precision", help="Compute in 16 bits, and keep the weights in 32.")
]


def train(
    model: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help=f"One of {', '.join(RECIPES)}, or a FILE.py that defines RECIPE. "
            f"{RHYTHM_MODEL} is the network that names rhythms.",
        ),
    ] = None,
    db: Annotated[
        list[str] | None,
        Option(
            "--db",
            metavar="DB",
            help="A database, a folder of labelled recordings, or heartbeat CSVs. Repeat for more.",
            show_default=_OWN,
        ),
    ] = None,
    protocol: Annotated[
        Protocol | None,
        Option(
            help="Split by patient, or beats at random, or not at all.",
            show_default="inter; with --from, wearer",
        ),
    ] = None,
    balance: Annotated[
        str | None,
        Option(
            metavar="METHOD",
            help="none, weighted, smote, smote-tomek, smote-enn, dtw-smote, "
            "rr-rules, rr-rules-af, translate or translate-rr.",
            show_default=_OWN,
        ),
    ] = None,
    oversample: Annotated[
        float | None,
        Option(metavar="SHARE", help="Raise rare classes to this share of the largest.", show_default=_OWN),
    ] = None,
    clsm: Annotated[
        bool, Option("--clsm", help="Put a CLSM behind the network, to tell S from N by rhythm.")
    ] = False,
    context: Annotated[
        Context | None,
        Option(
            help="Show the network the wearer's usual beat and rhythm. With none, it is the paper's network.",
            show_default="wearer, for a bundled network under inter",
        ),
    ] = None,
    view: Annotated[
        View | None,
        Option(
            help="Take the wearer's view from the bundled model, or train it first, on eleven databases.",
            show_default="bundled, unless it has seen the beats that test the run",
        ),
    ] = None,
    folds: Annotated[
        int | None,
        Option(min=2, metavar="N", help="Cross-validate on the training side, in place of one run."),
    ] = None,
    search: Annotated[
        bool, Option("--search", help="Choose the options by cross-validation, then train.")
    ] = False,
    peaks: Annotated[Peaks | None, Option(help="Who places the beats.", show_default=_OWN)] = None,
    epochs: Annotated[
        int | None, Option(min=1, metavar="N", help="The most to run.", show_default=_OWN)
    ] = None,
    limit: Annotated[
        int | None, Option(min=2, metavar="BEATS", help="Train on no more beats than this.")
    ] = None,
    seed: Annotated[
        int | None,
        Option(min=0, max=2**32 - 1, metavar="N", help="For the split and the weights.", show_default="0"),
    ] = None,
    option: Annotated[
        list[str] | None, Option(metavar="NAME=VALUE", help="An option of the network. Repeat for more.")
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="RUN", help="The run's folder.", show_default="a new one under runs/")
    ] = None,
    resume: Annotated[
        bool, Option("--resume", help="Carry on the run in --out, or the newest, from its last epoch.")
    ] = False,
    jobs: Annotated[int, Option(min=1, metavar="N", help="Train this many folds at once.")] = 1,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Hand the folds to this Dask cluster.")
    ] = None,
    device: DeviceOption = "auto",
    mixed_precision: MixedPrecisionOption = False,
    data: DataOption = None,
    start: Annotated[
        str | None,
        Option(
            "--from",
            metavar="tiny|RUN",
            help="Carry on from these weights: for a few labelled minutes of one person.",
        ),
    ] = None,
) -> None:
    """Train a model, and save it as a run.

    Example: `edgeecg train --model dualchannel`
    """
    if not (model or resume or start):
        raise typer.BadParameter("name the model to train, such as tiny or dualchannel", param_hint="--model")
    choices = {
        "databases": db or None,
        "protocol": protocol and protocol.value,
        "balance": balance,
        "oversample": oversample,
        "clsm": clsm or None,
        "context": context and context.value,
        "view": view and view.value,
        "peaks": peaks and peaks.value,
        "epochs": epochs,
        "limit": limit,
        "seed": seed,
        "options": dict(map(_parse_option, option)) if option else None,
        "mixed_precision": mixed_precision or None,
        "data": data,
    }
    if (jobs > 1 or scheduler) and not (folds or search):
        raise typer.BadParameter("only folds run side by side: add --folds", param_hint="--jobs, --scheduler")
    if start and search:
        raise typer.BadParameter("a trained network has no options left to search", param_hint="--from")
    if (folds or search) and resume and not ((model or start) and out):
        raise typer.BadParameter(
            "repeat the whole command, with its --model and --out", param_hint="--resume"
        )
    given = {name: value for name, value in choices.items() if value is not None}
    arguments.check_device(device, here=not scheduler)
    if (
        resume
        and not (out or folds or search)
        and is_rhythm_run(newest := run_folders.newest_run(run_folders.PLAN))
    ):
        out = newest
    if model == RHYTHM_MODEL or (resume and not model and out and is_rhythm_run(out.expanduser())):
        from edgeecg.cli.rhythm_network import train_rhythm_network

        others = {
            name: True for name, value in (("folds", folds), ("search", search), ("from", start)) if value
        }
        return train_rhythm_network(given | others, out and out.expanduser(), device, resume=resume)
    _refuse_early(model, start, given, out, resume=resume, in_folds=bool(folds or search), search=search)
    if scheduler:
        check_scheduler(scheduler)
    with loading_tensorflow():
        from edgeecg.training import train as training
        from edgeecg.training.devices import keep_to
        from edgeecg.training.runs import storage, summary
        from edgeecg.training.settings import choose_settings
        from edgeecg.training.warm_start import settings_from

    keep_to(device)
    if resume and not (folds or search):
        return print_blocks(
            *summary.run_summary(training.resume(out, device, model=model, start=start, **choices))
        )
    if start:
        settings = settings_from(start, model, **choices)
    else:
        assert model is not None
        model, earlier = storage.choices_started_in(out, model) if resume and out else (model, {})
        settings = choose_settings(model, **earlier | given)
    if not (folds or search):
        return print_blocks(*summary.run_summary(training.train(settings, out, device)))

    from edgeecg.training import selection

    folder, workers = (
        out or run_folders.new_run_folder(settings.model),
        selection.Workers(device, jobs, scheduler),
    )
    if folds and not search:
        return print_blocks(
            *summary.folds_summary(selection.cross_validate(settings, folds, folder, workers), settings)
        )
    trials = selection.search(settings, folds, folder, workers)
    best = training.ensure_run(replace(settings, options=trials[0][0]), folder, device)
    return print_blocks(*summary.search_summary(trials, settings), *summary.run_summary(best))


def _refuse_early(
    model: str | None,
    start: str | None,
    given: dict[str, Any],
    out: Path | None,
    *,
    resume: bool,
    in_folds: bool,
    search: bool,
) -> None:
    """TensorFlow takes seconds to load, and nobody should wait for it to hear of a typing mistake."""
    if resume and not in_folds:
        folder = out.expanduser() if out else run_folders.newest_run(run_folders.PLAN)
        return arguments.check_resume(folder, model, start, given)
    if start:
        arguments.check_start(start, given, model, in_folds=in_folds)
    else:
        arguments.check_choices(str(model), given, search=search)
    if not resume:
        run_folders.check_unused(out and out.expanduser())
    # Every bundled recipe trains on MIT-BIH.
    databases = given.get("databases", ["mitdb"] if is_bundled(str(model)) else [])
    arguments.check_databases(databases, given.get("data"))
    return None


def _parse_option(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals:
        raise typer.BadParameter(f"write it as NAME=VALUE, not {text!r}", param_hint="--option")
    try:
        return name.replace("-", "_"), json.loads(value)
    except ValueError:
        return name.replace("-", "_"), value
