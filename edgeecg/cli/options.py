"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

ModelOption = Annotated[
    Path | None,
    typer.Option("--model", metavar="FILE", help="A .tflite model.", show_default="the bundled one"),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON, one object a line.")]
