"""`edgeecg export`."""

from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from edgeecg.cli.judging import CodeOption, DataOption, print_blocks, print_json
from edgeecg.cli.options import JsonOption


class Precision(StrEnum):
    int8 = "int8"
    int16x8 = "int16x8"
    dynamic = "dynamic"
    float16 = "float16"
    float32 = "float32"


def export(
    run: Annotated[
        Path | None, Argument(metavar="[RUN]", help="A run's folder.", show_default="the newest under runs/")
    ] = None,
    tflite: Annotated[Precision, Option(help="The precision of weights and arithmetic.")] = Precision.int8,
    prune: Annotated[
        float, Option(metavar="FRACTION", help="Zero this share of the weights, and fine-tune.")
    ] = 0.0,
    prune_channels: Annotated[
        float, Option(metavar="FRACTION", help="Remove this share of the channels, and fine-tune.")
    ] = 0.0,
    qat: Annotated[bool, Option("--qat", help="Fine-tune under int8's rounding.")] = False,
    tune_epochs: Annotated[int, Option(min=1, metavar="N", help="Epochs of each fine-tuning.")] = 4,
    out: Annotated[Path, Option(metavar="FILE", help="Where to write the model.")] = Path("model.tflite"),
    as_json: JsonOption = False,
    data: DataOption = None,
    code: CodeOption = None,
) -> None:
    """Turn a run into a .tflite file, and check the file against the Keras model.

    Example: `edgeecg export --tflite int8 --prune 0.5`
    """
    from edgeecg.compress.export import export_run
    from edgeecg.training.runs import load_run, newest_run
    from edgeecg.training.settings import given_choices
    from edgeecg.training.verdict import new_wearer_verdict

    source = load_run(run or newest_run(), code)
    source.settings = replace(source.settings, **given_choices({"data": data}))
    parity = export_run(
        source,
        tflite.value,
        out,
        prune_fraction=prune,
        channel_fraction=prune_channels,
        qat=qat,
        tune_epochs=tune_epochs,
    )
    if as_json:
        print_json({"run": str(source.path), "file": str(out), **parity.figures()})
    else:
        title = f"Wrote {out}: {source.info.recipe} in {tflite.value}, from {source.path}"
        print_blocks(title, *parity.blocks(), new_wearer_verdict(source, parity.stages[tflite.value]))
