"""From what the page asks for to an edit, and from an edit to its line in the list of changes."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from edgeecg.corrections.apply import REMOVED, SAME_BEAT_S, nearest_beats
from edgeecg.corrections.review import Action, Edit
from edgeecg.errors import InputError
from edgeecg.report.notes import LONGEST_CHOSEN_S
from edgeecg.results.classes import CLASSES
from edgeecg.results.wording import as_duration, counted
from edgeecg.viewer.groups import Filter
from edgeecg.viewer.session import Session

Request = Mapping[str, Any]

_LONGEST_TEXT = 500
_SNAP_S = 0.06  # an added beat goes to the highest point this near


def edit_for(request: Request, session: Session) -> Edit:
    match request["do"]:
        case "label beat":
            [place] = _beats_near(_time(request, "time_s", session), SAME_BEAT_S, session)
            if place < 0:
                raise InputError("there is no beat there any more")
            return Edit(Action.LABEL, {_label(request): [int(session.beats.sample[place])]})
        case "label groups":
            return _relabelled_groups(request, session)
        case "add beat":
            return _added_beat(request, session)
        case "dismiss":
            kind, start_s = request["kind"], _time(request, "start_s", session)
            for finding in session.beats.findings:
                if finding.kind == kind and abs(finding.start_s - start_s) < 0.01:
                    return Edit(Action.DISMISS, start_s=finding.start_s, end_s=finding.end_s, text=kind)
            raise InputError("that finding is no longer there")
        case "unreadable" | "strip" as action:
            start_s, end_s = (_time(request, key, session) for key in ("start_s", "end_s"))
            if end_s <= start_s:
                raise InputError("select a stretch first")
            if action == Action.STRIP and end_s - start_s > LONGEST_CHOSEN_S:
                raise InputError(f"the report takes up to {LONGEST_CHOSEN_S:g} s at a time. Select less")
            return Edit(Action(action), start_s=start_s, end_s=end_s)
        case "note":
            return Edit(Action.NOTE, start_s=_time(request, "time_s", session), text=note_in(request))
        case "name":
            return Edit(Action.NAME, text=_text(request))
    raise ValueError(request["do"])


def note_in(request: Request) -> str:
    if not (text := _text(request)):
        raise InputError("write the note first")
    return text


def filter_in(request: Request) -> Filter:
    return Filter(str(request.get("only", "")), str(request.get("timing", "")))


def _relabelled_groups(request: Request, session: Session) -> Edit:
    beats, label = session.beats, _label(request)
    members = session.groups.members(beats, list(map(int, request["shapes"])), filter_in(request))
    if not (changing := members & (beats.label != label)).any():
        raise InputError(f"those beats are all {label} already" if members.any() else "that group is empty")
    return Edit(Action.LABEL, {label: beats.sample[changing].tolist()})


def _added_beat(request: Request, session: Session) -> Edit:
    time_s, beats, label = _time(request, "time_s", session), session.beats, _label(request)
    if any(edit.start_s <= time_s <= edit.end_s for edit in session.review.of(Action.UNREADABLE)):
        raise InputError("that stretch is marked unreadable. Undo that first")
    start_s, step_s, values, _ = session.leads[0].trace(max(0, time_s - _SNAP_S), time_s + _SNAP_S, 1 << 16)
    if np.isfinite(values).any():
        time_s = start_s + step_s * int(np.nanargmax(np.abs(values)))
    if label == REMOVED or _beats_near(time_s, 2 * SAME_BEAT_S, session)[0] >= 0:
        raise InputError("there is a beat there already. Select it to change its label")
    return Edit(
        Action.LABEL,
        {label: [min(round(time_s * beats.fs), session.recording.fingerprint.samples - 1)]},
        text="added",
    )


def _beats_near(time_s: float, reach_s: float, session: Session) -> np.ndarray:
    fs = session.beats.fs
    return nearest_beats(session.beats.sample, np.array([round(time_s * fs)]), reach_s * fs)


def _time(request: Request, key: str, session: Session) -> float:
    time_s = float(request[key])
    if not (math.isfinite(time_s) and 0 <= time_s <= session.beats.duration_s + 0.01):
        raise InputError("that time is outside the recording")
    return min(time_s, session.beats.duration_s)


def _label(request: Request) -> str:
    if request["label"] not in (*CLASSES, REMOVED):
        raise InputError(f"a label is one of {', '.join(CLASSES)}")
    return request["label"]


def _text(request: Request) -> str:
    if len(text := str(request["text"]).strip()) > _LONGEST_TEXT:
        raise InputError(f"that is over {_LONGEST_TEXT} characters. Shorten it")
    return text


def described(edit: Edit, fs: float) -> dict[str, Any]:
    """With `time_s` if the edit is about one moment."""
    count, length = sum(map(len, edit.labels.values())), as_duration(edit.end_s - edit.start_s)
    label, beats = next(iter(edit.labels), REMOVED), "a beat" if count == 1 else counted(count, "beat")
    words = {
        Action.LABEL: f"{'Added' if edit.text else 'Labelled'} {beats} as {label}"
        if label
        else f"Removed {beats}",
        Action.TABLE: f"Read {counted(count, 'change')} from {edit.text}",
        Action.KEEP: f"Kept {beats} as in {edit.text}, where this model differs",
        Action.DISMISS: f"Dismissed {edit.text}",
        Action.UNREADABLE: f"Marked {length} unreadable",
        Action.NOTE: f"Noted “{edit.text}”",
        Action.STRIP: f"Chose {length} for the report",
        Action.NAME: f"Named the report “{edit.text}”" if edit.text else "Took the name off the report",
    }[edit.action]
    time_s = None if edit.action in (Action.NAME, Action.TABLE) else edit.start_s
    if edit.labels:
        time_s = edit.labels[label][0] / fs if count == 1 else None
    fields = {"id": edit.id, "action": edit.action, "text": edit.text, "end_s": edit.end_s}
    return fields | {"words": words, "time_s": time_s}
