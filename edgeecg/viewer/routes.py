"""The addresses of a folder and of its recordings. They are numbers, so no request ever names a file."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from flask import Flask, Response, abort, redirect, render_template, request, send_from_directory
from flask.typing import ResponseReturnValue

from edgeecg import report
from edgeecg.batch.cohort import entries_of
from edgeecg.batch.jobs import Outcome
from edgeecg.errors import InputError
from edgeecg.io.writers import visible
from edgeecg.report.folder import render_folder
from edgeecg.report.page import render_report
from edgeecg.viewer import edits, payloads
from edgeecg.viewer.library import File, Library
from edgeecg.viewer.memory import in_turn
from edgeecg.viewer.session import Session, prepare_for_edits

_SHARED = Path(report.__file__).with_name("templates")
_RECORDING = "/recording/<int:index>/<int:number>/"
_MOST_COLUMNS = 16_384


def add_shared_routes(app: Flask) -> None:
    @app.get("/shared/<any('theme.css', 'sort.js'):name>")
    def shared(name: str) -> Response:
        return send_from_directory(_SHARED, name)


def add_folder_route(app: Flask, library: Library) -> None:
    @app.get("/")
    def folder() -> ResponseReturnValue:
        if len(library.files) == 1 and len(library.files[0].numbers) <= 1:
            return redirect(f"{request.script_root}/recording/0/0/")
        entries = []
        for index, file in enumerate(library.files):
            library.watch(file)
            rows = entries_of(file.job, file.outcome or Outcome(), lambda *_: "")
            numbers = file.numbers if len(file.numbers) == len(rows) else [0] * len(rows)
            entries += [
                row._replace(link=f"recording/{index}/{number}/")
                for row, number in zip(rows, numbers, strict=True)
            ]
        return render_folder(library.title, entries, served=True)


def add_recording_routes(app: Flask, library: Library) -> None:
    def file_at(index: int) -> File:
        return library.files[index] if index < len(library.files) else abort(404)

    def session_at(index: int, number: int) -> Session:
        file = file_at(index)
        return library.session(file, file.numbers[0] if len(file.numbers) == 1 and not number else number)

    def state_at(index: int, number: int) -> dict[str, Any]:
        """The recording itself is left out if the page has that version."""
        file, session = file_at(index), session_at(index, number)
        session.refresh()
        version = f"{file.generation}.{session.review.revision}"
        error = file.outcome and file.outcome.error
        notices = [*file.notices, *[f"the result files are out of date: {error}"] * bool(error)]
        state: dict[str, Any] = {
            "status": "ready",
            "version": version,
            "notices": list(map(visible, notices)),
        }
        state |= {"in_list": len(library.files) > 1 or len(file.numbers) > 1}
        return state if request.args.get("have") == version else state | payloads.state_of(session)

    @app.get(_RECORDING)
    def page(index: int, number: int) -> str:
        file_at(index)
        return render_template("recording.html", tables=payloads.tables())

    @app.get(_RECORDING + "state")
    def state(index: int, number: int) -> dict[str, Any]:
        file = file_at(index)
        library.watch(file)
        library.wait_for(file, 0.3)
        about = {"title": visible(file.job.path.name), "in_list": len(library.files) > 1}
        if not file.outcome:
            return about | {"status": "loading", "progress": file.progress}
        if not file.numbers:
            return about | {"status": "failed", "error": visible(file.outcome.error or "")}
        if number not in file.numbers and (number or len(file.numbers) > 1):
            return {"status": "elsewhere"}
        try:
            return state_at(index, number)
        except InputError:
            if file.numbers:
                raise
            return about | {"status": "loading"}  # it is being labelled again

    @app.get(_RECORDING + "trace")
    def trace(index: int, number: int) -> dict[str, Any]:
        session = session_at(index, number)
        stretch, leads = _stretch(session), session.leads[: request.args.get("leads", 1, int)]
        columns = min(max(request.args.get("columns", 1000, int), 1), _MOST_COLUMNS)
        curves = [payloads.curve_of(lead, *stretch, columns) for lead in leads]
        return {"curves": curves, "beats": payloads.beats_between(session, *stretch)}

    @app.get(_RECORDING + "overview")
    def overview(index: int, number: int) -> dict[str, Any]:
        beats = session_at(index, number).beats
        with in_turn(len(beats)):
            return payloads.overview_of(beats)

    @app.get(_RECORDING + "words")
    def words(index: int, number: int) -> list[Any]:
        session = session_at(index, number)
        with in_turn(len(session.beats)):
            return payloads.words_of(session)

    @app.get(_RECORDING + "groups")
    def groups(index: int, number: int) -> list[Any]:
        session = session_at(index, number)
        prepare_for_edits()  # the page asks for the groups once it has drawn the trace
        return session.groups.cards(session.beats, edits.filter_in(request.args))

    @app.get(_RECORDING + "report")
    def report_page(index: int, number: int) -> str:
        session = session_at(index, number)
        session.refresh()
        recording, job = session.recording, session.job
        lead = session.leads[0].as_source(recording.fingerprint.samples)
        about = recording.model, recording.title(job), job.note, recording.mistakes
        with in_turn(len(session.beats)):
            return render_report(lead, session.beats, *about, session.review)

    @app.post(_RECORDING + "report")
    def save_report(index: int, number: int) -> dict[str, Any]:
        request.get_json()  # which no form on another page can send
        session = session_at(index, number)
        library.write_soon(file_at(index), report=True)
        return {"folder": visible(str(session.out.absolute()))}

    @app.post(_RECORDING + "edit")
    def edit(index: int, number: int) -> dict[str, Any]:
        file, asked = file_at(index), request.get_json()
        library.watch(file)
        session = session_at(index, number)
        with well_formed():
            if not asked["version"].startswith(f"{file.generation}."):
                raise InputError("the recording has changed since this page showed it. Look again")
            if asked["do"] == "undo":
                session.undo(list(map(int, asked["ids"])))
            elif asked["do"] == "redo":
                session.redo()
            else:
                session.add(partial(edits.edit_for, asked))
        library.write_soon(file)
        return state_at(index, number)


@contextmanager
def well_formed() -> Iterator[None]:
    """A request that lacks a field, or has one of the wrong type, is a bad request."""
    try:
        yield
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError):
        abort(400)


def _stretch(session: Session) -> tuple[float, float]:
    first_s, last_s = (request.args.get(key, math.nan, float) for key in ("from", "to"))
    first_s, last_s = max(first_s, 0), min(last_s, session.beats.duration_s)
    return (first_s, last_s) if first_s < last_s else abort(400)
