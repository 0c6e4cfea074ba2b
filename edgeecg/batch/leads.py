"""Opening a labelled recording's leads again, to draw them."""

import warnings
from contextlib import suppress

from edgeecg.batch.jobs import Job
from edgeecg.batch.labelling import LabelledRecording
from edgeecg.errors import InputError, InputWarning
from edgeecg.io.formats import open_sources
from edgeecg.io.recording import Source


class Leads:
    """Those of one file, which is opened once, since an archive may hold hundreds of recordings."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._opened: dict[str | None, list[Source]] = {}

    def labelled(self, recording: LabelledRecording) -> Source:
        if recording.source:
            return recording.source
        first = self._first_choice(recording, self._job.lead)
        return first.open_rival(recording.rival) if recording.rival and first.open_rival else first

    def others(self, recording: LabelledRecording) -> list[Source]:
        """The file's other ECG leads, as far as they can be read."""
        leads = []
        with suppress(InputError):
            first = self._first_choice(recording, None)
            leads.append(first)
            for number in sorted(first.rivals):
                with suppress(InputError):
                    assert first.open_rival is not None
                    leads.append(first.open_rival(number))
        own = next((lead for lead in leads if lead.lead == recording.lead), None)
        return [lead for lead in leads if lead is not own]

    def _first_choice(self, recording: LabelledRecording, lead: str | None) -> Source:
        if lead not in self._opened:
            job = self._job
            with warnings.catch_warnings(action="ignore", category=InputWarning):  # labelling has told them
                self._opened[lead] = open_sources(job.path, fs=job.fs, lead=lead, raw=job.raw)
        if recording.fingerprint.position > len(self._opened[lead]):
            raise InputError("it has changed since it was labelled. Run the command again")
        return self._opened[lead][recording.fingerprint.position - 1]
