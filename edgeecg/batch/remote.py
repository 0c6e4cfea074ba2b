"""Labelling on a cluster. The workers send the results back, so they need not see the folder for them."""

import tempfile
from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from edgeecg.batch import receipts
from edgeecg.batch.corrections import corrections_kept
from edgeecg.batch.labelling import Job, Outcome, label_file
from edgeecg.errors import describe_os_error
from edgeecg.files import written_whole
from edgeecg.io.provenance import load_receipt, receipt_path
from edgeecg.parallel import parallel_map


class _Order(NamedTuple):
    job: Job
    conditions: dict[str, Any] | None  # for its receipt, if it can have one


class _Delivery(NamedTuple):
    outcome: Outcome
    files: dict[str, bytes]


def label_on_cluster(batch: Sequence[Job], scheduler: str) -> Generator[Outcome, None, None]:
    """Each job's outcome, in order. Only the unfinished are sent."""
    # The workers have working folders of their own.
    orders = [_order(replace(job, path=job.path.absolute())) for job in batch]
    earlier = [receipts.earlier_outcome(job, now) if now else None for job, now in orders]
    unfinished = [order for order, outcome in zip(orders, earlier, strict=True) if not outcome]
    outcomes = parallel_map(_label, unfinished, scheduler=scheduler, if_lost=_lost, on_arrival=_store)
    with closing(outcomes):
        for outcome in earlier:
            yield replace(outcome, skipped=True) if outcome else next(outcomes)


def _order(job: Job) -> _Order:
    try:
        return _Order(job, receipts.conditions(job) if job.out else None)
    except OSError:  # the reader has better words for a file that is not there
        return _Order(job, None)


def _label(order: _Order) -> _Delivery:
    if order.job.out is None:
        return _Delivery(label_file(order.job), {})
    with tempfile.TemporaryDirectory() as scratch:
        outcome = label_file(replace(order.job, out=Path(scratch)))
        return _Delivery(outcome, {name: Path(scratch, name).read_bytes() for name in outcome.written})


def _store(order: _Order, delivery: _Delivery) -> Outcome:
    job, conditions = order
    if job.out is None:
        return delivery.outcome
    try:
        if conditions:
            receipts.withdraw(job)
        receipt = load_receipt(receipt_path(job.out, job.stem))
        for name, content in delivery.files.items():
            kept = corrections_kept(job.out / name, receipt, delivery.outcome.warnings.append)
            with kept, written_whole(job.out / name) as scratch:
                scratch.write_bytes(content)
        if conditions and delivery.outcome.error is None:
            receipts.issue(job, conditions, delivery.outcome)
    except OSError as error:
        return Outcome(error=describe_os_error(error))
    return delivery.outcome


def _lost(order: _Order) -> Outcome:
    return Outcome(error="every worker that took this file died. Look at their logs")
