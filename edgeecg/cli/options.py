"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from edgeecg.emulation.targets import TARGETS

ModelOption = Annotated[
    Path | None,
    typer.Option("--model", metavar="FILE", help="A .tflite model.", show_default="the bundled one"),
]
TargetOption = Annotated[
    str | None, typer.Option("--target", metavar="CORE", help=f"An Arm core: {', '.join(TARGETS)}.")
]
MhzOption = Annotated[
    float | None,
    typer.Option("--mhz", metavar="MHZ", help="The target's clock.", show_default="a usual one for it"),
]
RhythmModelOption = Annotated[
    str | None,
    typer.Option(
        metavar="FILE|none",
        help="A rhythm network of your own, or none to leave it out.",
        show_default="the bundled one",
    ),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON, one object a line.")]


def rhythm_source(given: str | None) -> Path | bool:
    """What `load_model` takes for --rhythm-model."""
    return given is None or (given != "none" and Path(given).expanduser())


def names_bundled_model(path: Path | None) -> bool:
    """True for no path and for `tiny`, unless a file or a run of the user's has that name."""
    return path is None or (str(path) == "tiny" and not (path.is_file() or (path / "run.json").exists()))
