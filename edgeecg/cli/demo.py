"""`edgeecg demo`."""

import os
import shlex
import tempfile
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

_FOLDER = "edgeecg-demo"
_TITLE = "MIT-BIH record 208"
_NOTE = (
    "Recording: MIT-BIH Arrhythmia Database (Moody and Mark 2001), PhysioNet, ODC-By 1.0.\n"
    "This patient is in the model's training set, so the demo says nothing about accuracy."
)


def demo(
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The folder for the labels and the report.", show_default=_FOLDER),
    ] = None,
) -> None:
    """Label the bundled recording: five minutes of a real ECG with many ventricular beats.

    Example: `edgeecg demo --out results`
    """
    from edgeecg.batch.jobs import Job
    from edgeecg.batch.naming import unique_stems
    from edgeecg.batch.results import bring_up_to_date
    from edgeecg.cli.outcomes import as_paragraph, show_outcome, show_written
    from edgeecg.demo import RECORD
    from edgeecg.report.mistakes import describe_mistakes
    from edgeecg.runtime.model import load_model

    out = out or Path(_FOLDER if os.access(".", os.W_OK) else tempfile.mkdtemp(prefix=f"{_FOLDER}-"))
    model = load_model()
    [stem] = unique_stems([RECORD], out, ["demo"])
    outcome = bring_up_to_date(Job(RECORD, stem, model, out=out, report=True, title=_TITLE, note=_NOTE))
    show_outcome(_TITLE, outcome, partial(as_paragraph, describe_mistakes(model.digest)))
    if outcome.error:
        raise typer.Exit(1)
    show_written(out, outcome.written)
    print(f"\n{_NOTE}\n\nNext, open {out / outcome.written[-1]}, or:")
    print(f"  look at every beat:  edgeecg view {shlex.quote(str(out))}")
    print("  label your own:      edgeecg classify FILE")
