"""The addresses of the live page."""

from functools import cache
from typing import Any

from flask import Flask, render_template, request

from edgeecg.batch.jobs import Job
from edgeecg.errors import InputError
from edgeecg.viewer import edits, payloads
from edgeecg.viewer.library import Library
from edgeecg.viewer.live import LiveRecording
from edgeecg.viewer.routes import well_formed

_LONGEST_WAIT_S = 0.5


def add_live_routes(app: Flask, live: LiveRecording, library: Library, job: Job) -> None:
    """`job` is for the saved file, which joins the library once the recording has stopped."""
    place_in_library = cache(lambda: library.add(job))

    @app.get("/")
    def live_page() -> str:
        return render_template("live.html", tables=payloads.tables(), source=library.title)

    @app.get("/samples")
    def samples() -> dict[str, Any]:
        return live.since(request.args.get("since", 0, int), _LONGEST_WAIT_S)

    @app.post("/note")
    def note() -> dict[str, Any]:
        with well_formed():
            live.note(edits.note_in(request.get_json()), float(request.get_json()["time_s"]))
        return {}

    @app.post("/stop")
    def stop() -> dict[str, Any]:
        request.get_json()  # which no form on another page can send
        if not live.count:
            raise InputError("no samples have come, so there is nothing to review")
        live.stop()
        return {"address": f"recording/{place_in_library()}/0/"}
