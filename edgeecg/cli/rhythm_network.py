"""What `train` and `export` do for the rhythm network, which has fewer choices than a beat model."""

import shlex
from pathlib import Path
from typing import Any

from edgeecg.cli.common import print_blocks, print_json
from edgeecg.cli.failures import printable
from edgeecg.compress.options import Options
from edgeecg.compress.saving import save_model
from edgeecg.errors import InputError
from edgeecg.fitting.progress import loading_tensorflow, say
from edgeecg.training import arguments, run_folders
from edgeecg.training.rhythm.plan import choose_rhythm_settings, is_rhythm_run, read_plan

_SCORED_ON = "validation beats, most of them in made-up rhythms, inter-patient"


def train_rhythm_network(given: dict[str, Any], out: Path | None, device: str, *, resume: bool) -> None:
    """With `resume`, `out` is the run."""
    if resume and not (out and is_rhythm_run(out)):
        raise InputError(f"{out or 'the newest run'} is no run of the rhythm network: name one with --out")
    stored = read_plan(out)[0] if resume and out else None
    settings = choose_rhythm_settings(given, stored)
    if stored and (settings.databases, settings.seed) != (stored.databases, stored.seed):
        raise InputError(
            f"{out} was started with other databases or another seed: keep those, or change --out"
        )
    if not resume:
        run_folders.check_unused(out)
    arguments.check_databases(given.get("databases", []), settings.data)
    with loading_tensorflow():
        from edgeecg.scoring.tables import class_table
        from edgeecg.training.devices import keep_to
        from edgeecg.training.rhythm.train import train_rhythms

    keep_to(device)
    folder, metrics = train_rhythms(settings, out, device)
    advice = f"Saved in {folder}. Export it: edgeecg export {shlex.quote(str(folder))} --out rhythm.tflite"
    print_blocks(_SCORED_ON.capitalize(), class_table(metrics), printable(advice))


def export_rhythm_network(
    folder: Path, options: Options, out: Path, data: Path | None, *, overwrite: bool, as_json: bool
) -> None:
    if options.precision != "int8" or options.qat or options.budget:
        raise InputError(
            f"{folder} is a rhythm network: export it to int8, with no more than --prune-channels or --prune"
        )
    if not (folder / run_folders.RESULTS).is_file():
        raise InputError(
            f"{folder} has not finished training: carry on with `edgeecg train --resume --out {folder}`"
        )
    with loading_tensorflow():
        from edgeecg.compress.rhythm import export_rhythm_run
        from edgeecg.scoring.tables import as_percent, figures_table

    model, stages = export_rhythm_run(folder, options, data)
    if kept := save_model(model.content, out, overwrite=overwrite):
        say(printable(f"{out} held another model, which is kept as {kept}"))
    if as_json:
        scores = {name: metrics.to_dict() for name, metrics in stages.items()}
        return print_json(
            {"run": str(folder), "file": str(out), "bytes": len(model.content), "stages": scores}
        )
    table = figures_table("rhythm", "beats", *stages)
    for name in model.info.classes:
        scores_f1 = (as_percent(metrics[name].f1) for metrics in stages.values())
        table.add_row(name, f"{stages['int8'].support(name):,}", *scores_f1)
    return print_blocks(
        printable(f"Wrote {out}: the rhythm network in int8, {len(model.content):,} bytes, from {folder}"),
        f"F1 % on {_SCORED_ON}",
        table,
        printable(f"Use it with any beat model: edgeecg classify FILE --rhythm-model {out}"),
    )
