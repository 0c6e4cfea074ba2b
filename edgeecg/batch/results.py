"""From one file to its results: the model's labels, a person's corrections, the files and the receipt."""

import warnings
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from edgeecg.batch import corrections, receipts
from edgeecg.batch.homes import reviews_at_home
from edgeecg.batch.jobs import Job, Outcome, Progress
from edgeecg.batch.labelling import LabelledRecording, Labelling, label_file
from edgeecg.batch.leads import Leads
from edgeecg.batch.numbering import Slot, numbered, slots_in
from edgeecg.batch.outputs import write_outputs
from edgeecg.batch.ownership import PAGE_SUFFIX, ResultsFolder, written_by
from edgeecg.batch.receipts import Receipt
from edgeecg.batch.stored_labels import labels_path, load_labels, store_corrected, store_labels
from edgeecg.batch.summaries import summary_of
from edgeecg.corrections.review import REVIEW_SUFFIX, load_review
from edgeecg.errors import InputError, InputWarning, describe_os_error
from edgeecg.io.beat_table import TABLE_SUFFIX, TABLE_SUFFIXES
from edgeecg.io.provenance import receipt_path, table_digest


def bring_up_to_date(job: Job, progress: Progress | None = None) -> Outcome:
    """Do what is left of the job: nothing, or applying new corrections, or all of it."""
    if outcome := finished(job):
        return outcome
    state = state_before(job)
    return complete(job, stored_labelling(job) or label_file(job, progress), state)


def state_before(job: Job) -> Receipt:
    """Taken before the file is read, so that a change meanwhile shows the next time."""
    try:
        return receipts.state_of(job.path) if job.out else {}
    except OSError:  # the reader has better words for a file that is not there
        return {}


def finished(job: Job) -> Outcome | None:
    """The outcome of an earlier run, if all that it depends on is unchanged and its results are there."""
    receipt = receipts.receipt_of(job)
    if job.out is None or job.labels or job.fresh or not receipts.labels_hold(job, receipt):
        return None
    with suppress(KeyError, TypeError, OSError):
        outcome, numbers = Outcome(**receipt["outcome"]), receipt["labelled"]["numbers"]
        files = [*(job.out / name for name in outcome.written), *(labels_path(job, n) for n in numbers)]
        wanted = [TABLE_SUFFIX] * (not job.only_if_corrected) + [PAGE_SUFFIX] * job.report
        enough = all(sum(name.endswith(each) for name in outcome.written) == len(numbers) for each in wanted)
        if enough and all(map(Path.is_file, files)) and receipt["inputs"] == inputs_of(job, numbers):
            if (now := receipt | receipts.whereabouts(job) | receipts.state_of(job.path)) != receipt:
                with suppress(OSError):  # results that cannot be written can still be read
                    receipts.store(job, now)
            return replace(outcome, skipped=True)
    return None


def stored_labelling(job: Job) -> Labelling | None:
    receipt = receipts.receipt_of(job)
    if not receipts.labels_hold(job, receipt):
        return None
    stored = [load_labels(labels_path(job, number)) for number in receipt["labelled"]["numbers"]]
    recordings = list(filter(None, stored))
    return Labelling(recordings, receipt["labelled"]["warnings"], is_stored=True) if all(stored) else None


def inputs_of(job: Job, numbers: list[int]) -> dict[str, str]:
    """The digests of the files in which a person may have corrected these recordings."""
    assert job.out is not None
    stems = list(map(job.stem_of, numbers))
    files = [job.out / (stem + suffix) for stem in stems for suffix in (REVIEW_SUFFIX, *TABLE_SUFFIXES)]
    files += [each for stem in stems for each in corrections.earlier_reviews(job.out, stem)]
    inputs = {file.name: table_digest(file) for file in files if file.is_file()}
    for file in reviews_at_home(job.path, job.out):
        with suppress(PermissionError):
            inputs[str(file)] = table_digest(file)
    return inputs


def complete(job: Job, labelling: Labelling, state: Receipt) -> Outcome:
    """Correct the labelled recordings, and write their results. `state` is from `state_before`."""
    outcome = Outcome(warnings=list(labelling.warnings), error=labelling.error)
    with warnings.catch_warnings(record=True, action="always", category=InputWarning) as caught:
        try:
            if job.out is None:
                outcome.summaries = [_summary(job, each, outcome) for each in labelling.recordings]
            elif labelling.recordings or state:
                job.out.mkdir(parents=True, exist_ok=True)
                with corrections.locked(job.out, job.stem):
                    _write(job, labelling, state, outcome)
        except InputError as error:
            outcome = Outcome(warnings=outcome.warnings, error=str(error))
        except OSError as error:
            outcome = Outcome(error=outcome.error or describe_os_error(error, job.path))
    outcome.warnings = list(dict.fromkeys([*outcome.warnings, *(str(each.message) for each in caught)]))
    return outcome


def _summary(job: Job, recording: LabelledRecording, outcome: Outcome) -> dict[str, Any]:
    if job.labels or reviews_at_home(job.path, None):
        recording = _with_digest(recording, _digest(job))
    review = corrections.read_review(job, recording, outcome.warnings.append)
    return summary_of(recording, recording.corrected(review), review)


def _write(job: Job, labelling: Labelling, state: Receipt, outcome: Outcome) -> None:
    assert job.out is not None
    receipt = receipts.receipt_of(job)
    written = written_by(receipt, receipt_path(job.out, job.stem))
    folder = ResultsFolder(job.out, written, outcome.warnings.append)
    earlier = slots_in(receipt) or _slots_by_reviews(job, len(labelling.recordings))
    moved_aside = job.out / f"{job.stem}.beats.edited.csv"
    if receipt.get("format_version", receipts.FORMAT_VERSION) < 4 and moved_aside.exists():
        folder.tell(
            f"an earlier release set {moved_aside.name} aside. To use it again, name it with --labels"
        )
    # Until the work is done, the receipt only holds the stem, and knows its files and its recordings.
    for key in ("outcome", "inputs", *["labelled"] * (not labelling.is_stored)):
        receipt.pop(key, None)
    receipt |= receipts.whereabouts(job) | {"format_version": receipts.FORMAT_VERSION, "written": written}
    receipt |= {"recordings": [slot._asdict() for slot in earlier], "title": job.title, "note": job.note}
    if labelling.error:
        if written and not receipts.has_same_content(job.path, receipt):
            folder.tell(f"the results called {job.stem} in {job.out} are of this file as it was before")
        receipts.store(job, receipt | {"outcome": vars(outcome)})
        return
    receipts.store(job, receipt)
    try:
        _write_recordings(job, labelling, state, folder, receipt, outcome)
    finally:
        receipts.store(job, receipt)


def _write_recordings(
    job: Job, labelling: Labelling, state: Receipt, folder: ResultsFolder, receipt: Receipt, outcome: Outcome
) -> None:
    """The receipt and the outcome are filled in on the way."""
    is_new, earlier = not labelling.is_stored, slots_in(receipt)
    same_file = receipts.has_same_content(job.path, receipt)
    digest = _digest(job) if is_new else receipt["digest"]
    recordings = [_with_digest(each, digest) for each in labelling.recordings]
    slots = numbered(recordings, earlier, same_file)
    numbers, reviews = [slot.number for slot in slots if slot.present], []
    inputs = inputs_of(job, numbers)
    for number, recording in zip(numbers, recordings, strict=True):
        changed = any(_has_changed(each, recording, same_file) for each in earlier if each.number == number)
        stem = job.stem_of(number)
        reviews.append(corrections.gather_review(job, folder, stem, recording, changed, is_new))
        if is_new:
            store_labels(labels_path(job, number), recording)
    receipt |= {"recordings": [slot._asdict() for slot in slots], "digest": digest, **state}
    receipt |= receipts.conditions(job) if is_new else {}
    receipt |= {"labelled": {"numbers": numbers, "warnings": labelling.warnings}, "tables": {}}
    leads = Leads(job)
    for number, recording, review in zip(numbers, recordings, reviews, strict=True):
        stem, beats = job.stem_of(number), recording.corrected(review)
        store_corrected(job, number, recording, beats, review)
        # First, so that its arrays are gone when the report is laid out.
        summary = summary_of(recording, beats, review)
        outcome.summaries.append(summary | ({"results": stem} if len(slots) > 1 else {}))
        outcome.written += write_outputs(job, folder, stem, leads, recording, beats, review)
        if (table := stem + TABLE_SUFFIX) in folder.written and not review.corrections():
            receipt["tables"][table] = folder.written[table]
    left_behind = _left_behind(job, slots)
    outcome.warnings += left_behind
    receipt["outcome"] = vars(replace(outcome, warnings=labelling.warnings + left_behind))
    now = inputs_of(job, numbers)
    # An edit that came while the files were being written is not in them.
    if all(now[name] in (inputs.get(name), folder.written.get(name)) for name in now):
        receipt["inputs"] = now


def _digest(job: Job) -> str:
    try:
        return receipts.content_digest(job.path)
    except OSError:  # only a cluster's workers can see it
        return ""


def _with_digest(recording: LabelledRecording, digest: str) -> LabelledRecording:
    return replace(recording, fingerprint=recording.fingerprint._replace(file=digest))


def _has_changed(earlier: Slot, recording: LabelledRecording, same_file: bool) -> bool:
    if earlier.fingerprint:
        return not earlier.fingerprint.matches(recording.fingerprint)
    return not (same_file or earlier.member)


def _slots_by_reviews(job: Job, recordings: int) -> list[Slot]:
    """If the hidden folder was not copied with the rest, the corrections still know their recordings."""
    assert job.out is not None
    slots = []
    for number in range(recordings + 1) if recordings > 1 else ():
        with suppress(InputError):
            if fingerprint := load_review(corrections.review_path(job.out, job.stem_of(number))).recording:
                slots.append(Slot(number, fingerprint, "", None))
    return slots


def _left_behind(job: Job, slots: list[Slot]) -> list[str]:
    """Warnings that hold for as long as their files lie among the results."""
    assert job.out is not None
    messages = []
    for slot in slots:
        stem = job.stem_of(slot.number)
        if not slot.present and (job.out / (stem + TABLE_SUFFIX)).exists():
            messages.append(f"the results called {stem} are of a recording that this file no longer holds")
        messages += [
            f"the recording has changed since the corrections in {path} were made, so they are not used. "
            "To use them all the same, name that file with --labels"
            for path in corrections.earlier_reviews(job.out, stem)
        ]
    return messages
