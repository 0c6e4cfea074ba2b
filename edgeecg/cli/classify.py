"""`edgeecg classify`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from edgeecg.cli.options import JsonOption, ModelOption
from edgeecg.cli.outcomes import progress_bar, show_outcome


def classify(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Recordings.", readable=False)],
    model: ModelOption = None,
    fs: Annotated[
        float | None, typer.Option(metavar="HZ", help="The sampling rate, for files that hold none.")
    ] = None,
    lead: Annotated[
        str | None, typer.Option(metavar="NAME", help="The channel or column, by name or number from 1.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write STEM.beats.csv and STEM.edge to this folder.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Find and label every heartbeat in recordings.

    Example: `edgeecg classify strap.txt --fs 130 --out results`
    """
    from edgeecg.batch.labelling import Job, label_file
    from edgeecg.batch.naming import unique_stems
    from edgeecg.runtime.model import load_model

    network = load_model(model)
    failed = False
    with progress_bar(len(files)) as show_progress:
        for done, (path, stem) in enumerate(zip(files, unique_stems(files), strict=True)):
            job = Job(path, stem, network, fs, lead, out)
            outcome = label_file(job, partial(show_progress, done))
            show_outcome(outcome, as_json=as_json)
            failed |= outcome.error is not None
    raise typer.Exit(int(failed))
