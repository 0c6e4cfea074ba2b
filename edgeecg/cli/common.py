"""What several commands share: options, opening a model or a run, and printing."""

import json
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from edgeecg.runtime.model import Predictor

RESULTS_FORMAT_VERSION = 1
CODE_WITHOUT_RUN = "it names the code of a run. Give a .tflite file as the argument, without --model"

DataOption = Annotated[
    Path | None,
    typer.Option(
        "--data",
        metavar="DIR",
        help="The folder that holds the databases, one folder each.",
        show_default="EDGEECG_DATA, or the user's cache",
    ),
]
CodeOption = Annotated[
    Path | None,
    typer.Option(
        "--model", metavar="FILE.py", help="A run's recipe, if it has layers or estimators of your own."
    ),
]
RateOption = Annotated[
    float | None, typer.Option(metavar="HZ", help="The sampling rate, if the files hold none.")
]
LeadOption = Annotated[
    str | None, typer.Option(metavar="NAME", help="The channel or column, by name or number from 1.")
]
RawOption = Annotated[
    str | None,
    typer.Option(metavar="TYPE", help="The files are bare samples: int16, uint16, int16be or uint16be."),
]
LabelsOption = Annotated[
    Path | None, typer.Option(metavar="TABLE", help="A corrected table of this recording's beats, to use.")
]
FreshOption = Annotated[
    bool, typer.Option("--fresh", help="Set earlier corrections aside, and start from the model's labels.")
]


class Grouping(StrEnum):
    ec57 = "ec57"
    papers = "papers"


GROUPING_MEANS = {"ec57": "ec57 (escape beats are S)", "papers": "papers (escape beats are N)"}
NO_RHYTHM_MARKS = "Episodes are not scored, as a table of beats marks no rhythm."


def check_labels_fit(labels: Path | None, recordings: list[Path]) -> None:
    if labels and len(recordings) > 1:
        raise typer.BadParameter("a table is of one recording: name only that", param_hint="--labels")


def open_model(path: Path | None, code: Path | None = None) -> "Predictor":
    """A .tflite file, the bundled model, or a training run. Only a run needs TensorFlow."""
    if path is not None and path.is_dir():
        from edgeecg.training.runs.storage import load_run

        return load_run(path, code)
    if code:
        raise typer.BadParameter(CODE_WITHOUT_RUN, param_hint="--model")
    from edgeecg.runtime.model import load_model

    return load_model(path)


def print_json(result: dict[str, Any]) -> None:
    print(json.dumps({"format_version": RESULTS_FORMAT_VERSION, **result}), flush=True)


def print_blocks(*blocks: object) -> None:
    """Print text and tables to stdout, with a blank line between them."""
    from rich.console import Console

    console = Console(highlight=False)
    for place, block in enumerate(blocks):
        if place:
            console.print()
        if isinstance(block, str):
            print(block)
        else:
            console.print(block)
