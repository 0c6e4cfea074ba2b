"""`edgeecg export`."""

import sys
import warnings
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, BadParameter, Option

from edgeecg.cli.common import CodeOption, DataOption, print_blocks, print_json
from edgeecg.cli.failures import printable
from edgeecg.cli.options import JsonOption, names_bundled_model
from edgeecg.emulation.targets import CORTEX_M4, TARGETS
from edgeecg.errors import InputError, InputWarning
from edgeecg.training.rhythm.plan import is_rhythm_run

if TYPE_CHECKING:
    from edgeecg.compress.export import Export
    from edgeecg.compress.options import Budget, Options
    from edgeecg.compress.original import Original
    from edgeecg.emulation.cost import Cost
    from edgeecg.runtime.model import Model

_FOR_A_DEVICE, _BY_HAND = "Fit a device", "Compress by hand"


class Precision(StrEnum):
    int8 = "int8"
    int16x8 = "int16x8"
    dynamic = "dynamic"
    float16 = "float16"
    float32 = "float32"


def export(
    run: Annotated[
        Path | None,
        Argument(
            metavar="RUN",
            help="A run's folder, or `tiny` for the bundled model.",
            show_default="the newest run",
        ),
    ] = None,
    tflite: Annotated[
        Precision, Option(metavar="PRECISION", help=f"Of weights and arithmetic: {', '.join(Precision)}.")
    ] = Precision.int8,
    out: Annotated[Path, Option(metavar="FILE", help="Where to write the model.")] = Path("model.tflite"),
    overwrite: Annotated[
        bool, Option("--overwrite", help="Keep no numbered copy of a model that is already there.")
    ] = False,
    target: Annotated[
        str | None,
        Option(
            metavar="CORE",
            help=f"Prune or distil it to label a beat in 2 ms on this core: {', '.join(TARGETS)}.",
            rich_help_panel=_FOR_A_DEVICE,
        ),
    ] = None,
    mhz: Annotated[
        float | None,
        Option(
            "--mhz",
            metavar="MHZ",
            help="The core's clock, if not the usual one.",
            rich_help_panel=_FOR_A_DEVICE,
        ),
    ] = None,
    max_ms: Annotated[
        float | None, Option(metavar="MS", help="Another limit than 2 ms.", rich_help_panel=_FOR_A_DEVICE)
    ] = None,
    max_flash: Annotated[
        str | None,
        Option(metavar="SIZE", help="A limit on flash too, such as 128KB.", rich_help_panel=_FOR_A_DEVICE),
    ] = None,
    prune_channels: Annotated[
        float,
        Option(
            metavar="FRACTION",
            help="Remove this share of the channels: smaller and faster.",
            show_default=False,
            rich_help_panel=_BY_HAND,
        ),
    ] = 0.0,
    prune: Annotated[
        float,
        Option(
            metavar="FRACTION",
            help="Zero this share of the weights: it gzips better, but is no smaller or faster.",
            show_default=False,
            rich_help_panel=_BY_HAND,
        ),
    ] = 0.0,
    qat: Annotated[
        bool, Option("--qat", help="Fine-tune under int8's rounding.", rich_help_panel=_BY_HAND)
    ] = False,
    tune_epochs: Annotated[
        int, Option(min=1, metavar="N", help="Epochs of each fine-tuning.", rich_help_panel=_BY_HAND)
    ] = 4,
    as_json: JsonOption = False,
    data: DataOption = None,
    code: CodeOption = None,
) -> None:
    """Turn a run into a .tflite file, check it against the Keras model, and say what it costs on a device.

    Example: `edgeecg export --tflite int8 --target cortex-m4`
    """
    from edgeecg.compress.options import Options, choose_budget
    from edgeecg.compress.saving import check_out
    from edgeecg.fitting.progress import loading_tensorflow, say

    budget = choose_budget(target, mhz, max_ms, max_flash)
    options = Options(tflite.value, prune, prune_channels, qat, tune_epochs, budget)
    check_out(out := out.expanduser())
    folder = _chosen_run(run, code, data)
    say(
        printable(
            f"Exporting {folder or 'tiny'} to {out} in {tflite.value}" + f", within {budget}" * bool(budget)
        )
    )
    if folder is None and _copied_bundled_model(options, out, overwrite, as_json):
        return
    if folder and is_rhythm_run(folder):
        from edgeecg.cli.rhythm_network import export_rhythm_network

        return export_rhythm_network(folder, options, out, data, overwrite=overwrite, as_json=as_json)
    if folder:
        _check_databases(folder, data)
    with loading_tensorflow():
        from edgeecg.compress.export import export_run

        original = _opened(folder, code, data)
    choices = {name: value for name, value in vars(options).items() if name != "precision"}
    result = export_run(original, options.precision, out, overwrite=overwrite, **choices)
    if as_json:
        _say_kept(result.kept, out)
        print_json({"run": original.name, "file": str(out), **result.figures()})
    else:
        _print_report(original, result, out, budget)


def _chosen_run(run: Path | None, code: Path | None, data: Path | None) -> Path | None:
    """The run's folder, or None for the bundled model."""
    from edgeecg.training.run_folders import check_trained_network, newest_run

    if code and not code.expanduser().is_file():
        raise InputError(f"there is no file {code}: give --model the .py file that the run was trained from")
    if code and code.suffix.lower() != ".py":
        raise InputError(f"{code} is no .py file: give --model the one that the run was trained from")
    if data and not data.expanduser().is_dir():
        raise InputError(f"{data} is no folder: give --data the folder that holds the databases")
    if run and names_bundled_model(run):
        if code:
            raise BadParameter("it names the code of a run, and tiny needs none", param_hint="--model")
        return None
    folder = run.expanduser() if run else newest_run()
    if not is_rhythm_run(folder):
        check_trained_network(folder, "is not a network, and has no TFLite form: train cnn or lstm")
    return folder


def _check_databases(folder: Path, data: Path | None) -> None:
    """The file is calibrated and checked on the beats that the run learned from."""
    from edgeecg.training.arguments import check_databases
    from edgeecg.training.run_folders import stored_settings

    stored = stored_settings(folder)
    check_databases(stored.get("databases", ()), data or stored.get("data"))


def _opened(folder: Path | None, code: Path | None, data: Path | None) -> "Original":
    from edgeecg.compress.original import Original
    from edgeecg.training.runs.storage import load_run
    from edgeecg.training.settings import given_choices

    if folder is None:
        return Original.bundled(data)
    run = load_run(folder, code)
    run.settings = replace(run.settings, **given_choices({"data": data}))
    return Original.of_run(run)


def _copied_bundled_model(options: "Options", out: Path, overwrite: bool, as_json: bool) -> bool:
    """Write the bundled file itself if it is what was asked for. That needs no TensorFlow and no database."""
    from edgeecg.compress.saving import save_model
    from edgeecg.fitting.progress import working
    from edgeecg.runtime.model import load_model

    model, budget, cost = load_model(), options.budget, None
    if options.fine_tunes or options.precision != model.info.precision:
        return False
    if budget:
        from edgeecg.compress.rhythm_room import WITHOUT_RHYTHMS, with_room_for_rhythms
        from edgeecg.emulation.measure import measure_cost

        budget = with_room_for_rhythms(budget)
        with working(f"Emulating it on a {budget.target}"):
            cost = measure_cost(load_model(None, budget.rhythm_network), budget.target)
        if not budget.allows(cost):
            return False
        if not budget.rhythm_network:
            warnings.warn(WITHOUT_RHYTHMS, InputWarning, stacklevel=1)
    kept = save_model(model.content, out, overwrite=overwrite)
    _say_kept(kept, out)
    if as_json:
        file = {"run": "tiny", "file": str(out), "precision": options.precision, "bytes": len(model.content)}
        print_json(file | {"steps": [], "cost": cost and cost.figures(), "kept": kept and str(kept)})
    else:
        print(printable(f"Wrote {out}: the bundled model, unchanged, since it needs no pruning"), flush=True)
        _print_cost(model, cost, budget)
    return True


def _print_report(original: "Original", result: "Export", out: Path, budget: "Budget | None") -> None:
    info = result.model.info
    title = printable(f"Wrote {out}: {info.recipe} in {info.precision}, from {original.name}")
    summary = result.summary() or (f"It meets {budget} as it is, with no pruning" if budget else "")
    verdict = original.verdict(result.stages[info.precision], info)
    _say_kept(result.kept, out)
    print_blocks(title, *result.blocks(), "\n".join(filter(None, (summary, verdict))))
    _print_cost(result.model, result.cost, budget)


def _say_kept(kept: Path | None, out: Path) -> None:
    from edgeecg.fitting.progress import say

    if kept:
        say(printable(f"{out} held another model, which is kept as {kept}"))


def _print_cost(model: "Model", cost: "Cost | None", budget: "Budget | None") -> None:
    from edgeecg.emulation.report import closing_line, cost_line
    from edgeecg.fitting.progress import working

    if cost and budget:
        print(cost_line(cost, budget.max_ms))
        return
    sys.stdout.flush()
    with working(f"Emulating it on a {CORTEX_M4}"):
        line = closing_line(model, CORTEX_M4, f"To meet it, export with --target {CORTEX_M4.name}")
    print(printable(line))
