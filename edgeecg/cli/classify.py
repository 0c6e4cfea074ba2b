"""`edgeecg classify`."""

import sys
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from edgeecg.cli.common import FreshOption, LabelsOption, LeadOption, RateOption, RawOption, check_labels_fit
from edgeecg.cli.failures import complain, printable
from edgeecg.cli.options import JsonOption, ModelOption, RhythmModelOption, rhythm_source
from edgeecg.cli.rate_limits import FastOption, SlowOption
from edgeecg.errors import InputError
from edgeecg.results.limits import FAST_BPM, SLOW_BPM

if TYPE_CHECKING:
    from edgeecg.batch.jobs import Job, Outcome
    from edgeecg.cli.outcomes import Style


def classify(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Recordings, or folders of them.", readable=False)
    ],
    model: ModelOption = None,
    fs: RateOption = None,
    lead: LeadOption = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write the beats, findings and RR intervals to this folder."),
    ] = None,
    as_json: JsonOption = False,
    report: Annotated[
        bool, typer.Option("--report", help="Also write STEM.html. Without --out, in the current folder.")
    ] = False,
    jobs: Annotated[
        int, typer.Option(metavar="N", help="Files to label at once; -1 for one on each core.")
    ] = 1,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Hand the files to this Dask cluster.")
    ] = None,
    slow_bpm: SlowOption = SLOW_BPM,
    fast_bpm: FastOption = FAST_BPM,
    raw: RawOption = None,
    labels: LabelsOption = None,
    fresh: FreshOption = False,
    rhythm_model: RhythmModelOption = None,
) -> None:
    """Label every heartbeat in recordings, and find their pauses, rhythms, rates and patterns.

    Reads WFDB, EDF, ISHNE, Kardia, MATLAB, NumPy and HDF5 files, the exports of watches, straps and lab
    software, any table or workbook with an ECG column, and zip or gzip files of those, such as Apple Health's
    export.zip. With --out, several files also get one summary table, and a rerun skips the finished ones.
    Corrections, made in `edgeecg view` or in STEM.beats.csv, stay in force.

    Example: `edgeecg classify strap.txt --fs 130 --out results --report`
    """
    if jobs == 0 or jobs < -1:
        raise typer.BadParameter("give 1 or more, or -1 for one on each core", param_hint="--jobs")
    from edgeecg.batch.cohort import update_cohort
    from edgeecg.batch.jobs import Job
    from edgeecg.batch.naming import unique_stems
    from edgeecg.cli import outcomes
    from edgeecg.report.mistakes import describe_mistakes
    from edgeecg.results.episodes import NOTICE
    from edgeecg.results.kinds import kinds_not_looked_for
    from edgeecg.runtime.checks import check_rate_limits
    from edgeecg.runtime.model import load_model

    slow_bpm, fast_bpm = check_rate_limits(slow_bpm, fast_bpm)
    network = load_model(model, rhythm_source(rhythm_model))
    out = Path() if report and out is None else out
    paths, all_found = _expand(files)
    check_labels_fit(labels, paths)
    options = partial(Job, slow_bpm=slow_bpm, fast_bpm=fast_bpm, raw=raw, labels=labels, fresh=fresh)
    stems = unique_stems(paths, out)
    batch = [
        options(path, stem, network, fs, lead, out, report) for path, stem in zip(paths, stems, strict=True)
    ]
    is_cohort = bool(batch) and (len(files) > 1 or paths != files)
    paragraph = partial(outcomes.as_paragraph, describe_mistakes(network.digest))
    style: Style = outcomes.as_json_line if as_json else paragraph
    if is_cohort and not as_json:
        classes = tuple(dict.fromkeys([*network.info.classes, "Q"]))
        style = partial(outcomes.as_table_row, classes)
        print(outcomes.table_heading(classes))
    done = _label(batch, jobs, scheduler, style)
    if is_cohort and not as_json:
        not_looked_for = kinds_not_looked_for(
            network.info.classes, network.info.reads_rhythm, bool(network.rhythms)
        )
        print(outcomes.table_key(classes, not_looked_for), NOTICE, sep="\n")

    failed = sum(outcome.error is not None for outcome in done)
    results, tell = list(zip(batch, done, strict=True)), partial(complain, "warning")
    several = is_cohort or any(len(outcome.summaries) > 1 for outcome in done)
    overviews = update_cohort(out, results, tell, table=is_cohort, index=several and report) if out else []
    if is_cohort and out:
        skipped = sum(outcome.skipped for outcome in done)
        tally = f"{len(done) - skipped - failed:,} labelled, {skipped:,} finished before, {failed:,} failed"
        print(printable(f"{tally}. Summary: {', '.join(map(str, overviews))}"), file=sys.stderr)
    elif out and done and not as_json:
        outcomes.show_written(out, [*done[0].written, *(path.name for path in overviews)])
    raise typer.Exit(int(failed > 0 or not all_found))


def _expand(files: list[Path]) -> tuple[list[Path], bool]:
    """The files, with each folder's recordings in its place, and whether every folder had some."""
    from edgeecg.batch.discovery import find_recordings
    from edgeecg.io.formats import locate

    paths, all_found = [], True
    for path in files:
        try:
            paths += find_recordings(path) if locate(path).is_dir() else [path]
        except InputError as error:
            complain("error", error)
            all_found = False
    return paths, all_found


def _label(batch: "list[Job]", jobs: int, scheduler: str | None, style: "Style") -> "list[Outcome]":
    from edgeecg.batch.cohort import label_all
    from edgeecg.cli import outcomes

    done: list[Outcome] = []
    with outcomes.progress_bar(len(batch)) as show_progress:
        results = label_all(
            batch, jobs=jobs, scheduler=scheduler, progress=lambda share: show_progress(len(done) + share)
        )
        with closing(results):
            for outcome in results:
                outcomes.show_outcome(str(batch[len(done)].path), outcome, style)
                done.append(outcome)
                show_progress(len(done))
    return done
