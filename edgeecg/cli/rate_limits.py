"""The options that say which heart rates are findings."""

from typing import Annotated

import typer

SlowOption = Annotated[
    float, typer.Option(metavar="BPM", help="Report a heart rate under this, for five beats or more.")
]
FastOption = Annotated[
    float, typer.Option(metavar="BPM", help="Report a heart rate over this, for ten seconds or more.")
]
