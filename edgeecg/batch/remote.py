"""Labelling on a cluster. The workers send the results back, so they need not see the folder for them."""

import tempfile
from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from edgeecg.batch.jobs import Job, Outcome
from edgeecg.batch.labelling import LabelledRecording, Labelling, label_file
from edgeecg.batch.leads import Leads
from edgeecg.batch.outputs import writers_of
from edgeecg.batch.receipts import Receipt
from edgeecg.batch.results import complete, finished, state_before, stored_labelling
from edgeecg.corrections.review import Review
from edgeecg.parallel import parallel_map


class _Order(NamedTuple):
    job: Job
    path: Path  # in full, as the workers have working folders of their own
    state: Receipt


def label_on_cluster(batch: Sequence[Job], scheduler: str) -> Generator[Outcome, None, None]:
    """Each job's outcome, in order. Only the unfinished are sent."""
    earlier = list(map(_without_labelling, batch))
    unfinished = (job for job, outcome in zip(batch, earlier, strict=True) if not outcome)
    orders = [_Order(job, job.path.absolute(), state_before(job)) for job in unfinished]
    outcomes = parallel_map(_label, orders, scheduler=scheduler, if_lost=_lost, on_arrival=_store)
    with closing(outcomes):
        for outcome in earlier:
            yield outcome or next(outcomes)


def _without_labelling(job: Job) -> Outcome | None:
    """New corrections need no worker, unless they are for a report, which reads the recording again."""
    if outcome := finished(job):
        return outcome
    stored = None if job.report else stored_labelling(job)
    return complete(job, stored, state_before(job)) if stored else None


def _label(order: _Order) -> Labelling:
    job = replace(order.job, path=order.path)
    labelling = label_file(job)
    rendered = (replace(each, source=None, rendered=_render(job, each)) for each in labelling.recordings)
    return replace(labelling, recordings=list(rendered))


def _render(job: Job, recording: LabelledRecording) -> dict[str, bytes]:
    """The files as they are if nobody has corrected the recording."""
    writers = writers_of(job, Leads(job), recording, recording.beats, Review(), job.report) if job.out else {}
    with tempfile.TemporaryDirectory() as scratch:
        for suffix, write in writers.items():
            write(Path(scratch, suffix))
        return {suffix: Path(scratch, suffix).read_bytes() for suffix in writers}


def _store(order: _Order, labelling: Labelling) -> Outcome:
    return complete(order.job, labelling, order.state)


def _lost(order: _Order) -> Outcome:
    return Outcome(error="every worker that took this file died. Look at their logs")
