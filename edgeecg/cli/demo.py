"""`edgeecg demo`."""

from pathlib import Path
from typing import Annotated

import typer

from edgeecg.cli.outcomes import show_outcome


def demo(
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write the labels to this folder.")] = None,
) -> None:
    """Label the bundled recording: five minutes of a real ECG with many ventricular beats.

    Example: `edgeecg demo --out results`
    """
    from edgeecg.batch.labelling import Job, label_file
    from edgeecg.demo import RECORD
    from edgeecg.runtime.model import load_model

    outcome = label_file(Job(RECORD, "demo", load_model(), out=out))
    for summary in outcome.summaries:
        summary["file"] = "MIT-BIH record 208"
    show_outcome(outcome)
    if outcome.error:
        raise typer.Exit(1)
    print(
        "\nRecording: MIT-BIH Arrhythmia Database (Moody and Mark 2001), PhysioNet, ODC-By 1.0.\n"
        "This patient is in the model's training set, so the demo says nothing about accuracy.\n"
        "Next, a recording of your own: edgeecg classify FILE"
    )
