"""`edgeecg view`."""

import os
import shlex
import signal
import sys
import tempfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from edgeecg.cli.common import FreshOption, LabelsOption, LeadOption, RateOption, RawOption, check_labels_fit
from edgeecg.cli.failures import complain, printable
from edgeecg.cli.options import ModelOption, RhythmModelOption, rhythm_source
from edgeecg.errors import InputError

if TYPE_CHECKING:
    from flask import Flask

    from edgeecg.batch.jobs import Job

_BAUD = 115_200


def view(
    recording: Annotated[
        Path | None,
        typer.Argument(metavar="[FILE|FOLDER]", help="A recording, or a folder of them.", readable=False),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Keep corrections and results here.", show_default="beside the file"
        ),
    ] = None,
    model: ModelOption = None,
    rhythm_model: RhythmModelOption = None,
    fs: RateOption = None,
    lead: LeadOption = None,
    raw: RawOption = None,
    labels: LabelsOption = None,
    fresh: FreshOption = False,
    slow_bpm: Annotated[float | None, typer.Option(metavar="BPM", help="As for classify.")] = None,
    fast_bpm: Annotated[float | None, typer.Option(metavar="BPM", help="As for classify.")] = None,
    live: Annotated[
        str | None,
        typer.Option(metavar="PORT", help="Show a serial port's samples, or stdin's for -. Needs --fs."),
    ] = None,
    baud: Annotated[int, typer.Option(metavar="N", min=1, help="The serial port's speed.")] = _BAUD,
    port: Annotated[
        int,
        typer.Option(metavar="N", min=0, max=65_535, help="Listen on this port.", show_default="a free one"),
    ] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Look at any moment of a recording in the browser, correct its labels, and add notes.

    A folder shows its recordings and their trend. The page is served from this machine, to you alone, until
    Ctrl-C. Options that you leave out are those that the recording was last labelled with.

    Example: `edgeecg view holter.edf`
    """
    if (recording is None) == (live is None):
        raise typer.BadParameter("name a recording or a folder, or else give --live PORT", param_hint="FILE")
    if live and fs is None:
        raise typer.BadParameter("give the board's sampling rate", param_hint="--fs")
    options: dict[str, Any] = {"fs": fs, "slow_bpm": slow_bpm, "fast_bpm": fast_bpm}
    if model or rhythm_model:  # a recording that is already labelled opens sooner without this import
        from edgeecg.runtime.model import load_model

        options["model"] = load_model(model, rhythm_source(rhythm_model))
    options |= {"lead": lead, "raw": raw, "labels": labels, "fresh": fresh} if recording else {}
    given = {name: value for name, value in options.items() if value is not None}
    from edgeecg.viewer.memory import give_back_memory

    give_back_memory()
    shared_with = os.umask(0o077)  # what the viewer writes is health data, and the user's alone
    try:
        if recording:
            _view_files(recording, out, given, port, no_browser)
        else:
            _view_live(str(live), baud, out or Path(), given, port, no_browser)
    finally:
        os.umask(shared_with)


def _view_files(named: Path, out: Path | None, given: dict[str, Any], port: int, no_browser: bool) -> None:
    from edgeecg.viewer import routes
    from edgeecg.viewer.library import Library
    from edgeecg.viewer.opening import jobs_for, recordings_in
    from edgeecg.viewer.server import new_app

    paths, results = recordings_in(named)
    check_labels_fit(given.get("labels"), paths)
    jobs = jobs_for(paths, out or results, named, given)
    if paths == [named]:
        _check_readable(jobs[0])
    homes = list(dict.fromkeys(job.out.absolute() for job in jobs if job.out))
    kept = (
        f"Corrections and notes are kept in {homes[0]}{' and beside the other recordings' * (len(homes) > 1)}"
    )
    app, library = new_app(), Library(named.resolve().name, jobs, complain)
    routes.add_folder_route(app, library)
    routes.add_recording_routes(app, library)
    try:
        _serve(app, port, no_browser, kept)
    finally:
        library.close()


def _check_readable(job: "Job") -> None:
    """So that a wrong name or a missing --fs is told in the terminal, where it can be put right."""
    import warnings

    from edgeecg.batch import receipts
    from edgeecg.io.formats import open_sources

    if not receipts.labels_hold(job, receipts.receipt_of(job)):
        from edgeecg.runtime.checks import check_rate_limits

        check_rate_limits(job.slow_bpm, job.fast_bpm)
        try:
            with warnings.catch_warnings(action="ignore"):  # labelling tells them
                open_sources(job.path, fs=job.fs, lead=job.lead, raw=job.raw)
        except InputError as error:
            raise InputError(f"{job.path}: {error}") from None


def _view_live(source: str, baud: int, out: Path, given: dict[str, Any], port: int, no_browser: bool) -> None:
    from edgeecg.batch.jobs import Job
    from edgeecg.viewer import routes
    from edgeecg.viewer.library import Library
    from edgeecg.viewer.live import LiveRecording, new_file, open_port, ready_monitor
    from edgeecg.viewer.live_routes import add_live_routes
    from edgeecg.viewer.server import new_app

    monitor, path = ready_monitor(**given), new_file(out)
    live = LiveRecording(monitor, path, complain)
    live.follow(open_port(source, baud))
    app, library = new_app(), Library("stdin" if source == "-" else source, [], complain)
    options = {name: value for name, value in given.items() if name != "fs"}  # the file states it
    add_live_routes(app, live, library, replace(Job(path, path.stem, None, out=out), **options))
    routes.add_recording_routes(app, library)
    try:
        _serve(app, port, no_browser, f"The samples are saved in {path.absolute()}")
    finally:
        live.stop()
        library.close()
    if live.count:
        name = shlex.quote(str(path))
        print(
            printable(f"For a report: edgeecg classify {name} --report. To look again: edgeecg view {name}")
        )
    else:
        complain("warning", "no samples came, so nothing was saved. Check the port and --baud")


def _serve(app: "Flask", port: int, no_browser: bool, remark: str) -> None:
    from edgeecg.viewer.browser import open_browser
    from edgeecg.viewer.routes import add_shared_routes
    from edgeecg.viewer.server import listen

    add_shared_routes(app)
    server, address = listen(app, port)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # A request makes many short calls into NumPy, and after each would wait this long for a busy thread.
    sys.setswitchinterval(0.0002)
    with server, tempfile.TemporaryDirectory() as private, suppress(KeyboardInterrupt):
        print(f"Open {address}\n{printable(remark)}\nPress Ctrl-C to stop.", flush=True)
        if not no_browser:
            open_browser(address, Path(private))
        server.serve_forever()
