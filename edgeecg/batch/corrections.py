"""Gathering the corrections that are in force for a recording: from their file, and from an edited table."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from itertools import count, takewhile
from pathlib import Path

from edgeecg.batch import edited_tables, receipts
from edgeecg.batch.homes import homes_of, reviews_at_home
from edgeecg.batch.jobs import Job
from edgeecg.batch.labelling import LabelledRecording
from edgeecg.batch.naming import plain_stem
from edgeecg.batch.numbering import numbered, slots_in
from edgeecg.batch.ownership import ANNOTATIONS_SUFFIX, ResultsFolder, written_by
from edgeecg.corrections.review import REVIEW_SUFFIX, Action, Edit, Review, load_review, save_review
from edgeecg.errors import InputError
from edgeecg.files import set_aside
from edgeecg.io.beat_table import TABLE_SUFFIXES
from edgeecg.io.provenance import RECEIPTS_FOLDER, load_receipt, places_of, receipt_path, table_digest
from edgeecg.results.spans import inside

Tell = Callable[[str], None]
# What is in the name of corrections that were set aside because their recording had changed.
_OF_EARLIER = "earlier"


def locked(out: Path, name: str) -> AbstractContextManager[object]:
    """Against other threads and processes. The system lets go of it if its holder is killed."""
    from filelock import FileLock

    return FileLock(out / RECEIPTS_FOLDER / f"{name}.lock")


def review_path(out: Path, stem: str) -> Path:
    return out / (stem + REVIEW_SUFFIX)


def edited_table(folder: ResultsFolder, stem: str) -> Path | None:
    """The table that a person has saved, if there is one."""
    table = next(filter(Path.is_file, (folder.path / (stem + suffix) for suffix in TABLE_SUFFIXES)), None)
    return None if table is None or folder.is_as_written(table) else table


def current_review(job: Job, stem: str, recording: LabelledRecording, tell: Tell) -> Review:
    """The corrections in `out`. Until it has some of its own, those kept beside the recording."""
    own = review_path(job.out, stem) if job.out else None
    path, at_home = _review_at_home(job, recording, tell)
    if not (own and own.exists()):
        return at_home.for_recording(recording.fingerprint)
    review = load_review(own)
    if any(edit not in review.edits for edit in at_home.edits):
        tell(f"the corrections in {own} are used, and not the other ones in {path}")
    return review.for_recording(recording.fingerprint)


def gather_review(
    job: Job, folder: ResultsFolder, stem: str, recording: LabelledRecording, changed: bool, relabelled: bool
) -> Review:
    """Bring the file of corrections up to date with the recording, its table and the job's options.

    `changed`: the stem's results are of other samples. `relabelled`: the model has just labelled them anew.
    """
    path = review_path(folder.path, stem)
    with locked(folder.path, path.name):
        if job.fresh:
            _start_afresh(job, folder, stem, recording)
        _set_aside_if_of_another(folder, stem, recording, changed)
        stored = review = current_review(job, stem, recording, folder.tell)
        if table := edited_table(folder, stem):
            annotations = folder.place_for(stem, ANNOTATIONS_SUFFIX)
            review = _with_table(review, table, annotations, recording, relabelled, folder.tell)
        review = _with_named_labels(review, job, recording, folder.tell)
        if review != stored or (path.exists() and load_review(path) != review):
            save_review(path, review)
            folder.written[path.name] = table_digest(path)
    return review


def read_review(job: Job, recording: LabelledRecording, tell: Tell) -> Review:
    """The same for a job that writes nothing. It follows an edited table that lies in one of the homes."""
    review = Review() if job.fresh else current_review(job, "", recording, tell)
    for home in () if job.fresh else dict.fromkeys(homes_of(job.path)):
        path = receipt_path(home, plain_stem(job.path))
        receipt = load_receipt(path)
        if not (Path(receipts.identity(job.path)) in places_of(home, receipt) and slots_in(receipt)):
            continue
        number = numbered([recording], slots_in(receipt), same_file=True)[0].number
        folder, stem = ResultsFolder(home, written_by(receipt, path), tell), path.stem
        stem += f"-rec{number}" * bool(number)
        if (table := edited_table(folder, stem)) and receipts.has_same_content(job.path, receipt):
            annotations = folder.place_for(stem, ANNOTATIONS_SUFFIX)
            review = _with_table(review, table, annotations, recording, True, tell)
        elif table:
            tell(f"the recording has changed since {table} was edited, so that is not used")
    return _with_named_labels(review, job, recording, tell)


def earlier_reviews(out: Path, stem: str) -> Iterator[Path]:
    """The corrections that were set aside because the recording had changed."""
    path = review_path(out, stem)
    return takewhile(
        Path.exists, (path.with_suffix(f".{_OF_EARLIER}{f'-{n}' * (n > 1)}.json") for n in count(1))
    )


def _review_at_home(job: Job, recording: LabelledRecording, tell: Tell) -> tuple[Path | None, Review]:
    for path in reviews_at_home(job.path, job.out):
        namesake = path == review_path(homes_of(job.path)[0].resolve(), plain_stem(job.path))
        try:
            review = load_review(path)
        except (InputError, PermissionError):
            if namesake and not job.fresh:
                raise
            continue
        if review.recording.matches(recording.fingerprint) if review.recording else namesake:
            return path, review
        if namesake and review.edits and not recording.one_of_several:
            tell(f"the recording has changed since {path} was made, so those corrections are not used")
    return None, Review()


def _start_afresh(job: Job, folder: ResultsFolder, stem: str, recording: LabelledRecording) -> None:
    """Notes, chosen strips and the name stay, since they correct nothing."""
    path, review = review_path(folder.path, stem), Review(recording.fingerprint)
    with suppress(InputError):
        review = current_review(job, stem, recording, lambda _: None)
        review = review if _is_of(path, recording) else Review(recording.fingerprint)
    corrections = [edit.id for edit in review.correcting]
    if path.exists() and (corrections or not review.edits):
        folder.tell(f"started afresh. The corrections are kept as {set_aside(path, 'discarded').name}")
    while table := edited_table(folder, stem):
        folder.tell(f"started afresh. {table.name} is kept as {set_aside(table, 'edited').name}")
    if review.edits:
        save_review(path, review.minus(*corrections))


def _is_of(path: Path, recording: LabelledRecording) -> bool:
    made_for = load_review(path).recording
    return made_for is None or made_for.matches(recording.fingerprint)


def _set_aside_if_of_another(
    folder: ResultsFolder, stem: str, recording: LabelledRecording, changed: bool
) -> None:
    path = review_path(folder.path, stem)
    if not _is_of(path, recording):
        set_aside(path, _OF_EARLIER)
        changed = True
    while changed and (table := edited_table(folder, stem)):
        kept = set_aside(table, "edited")
        folder.tell(
            f"the recording has changed since {table.name} was edited, so that is kept as {kept.name} and "
            "not used. To use it all the same, name it with --labels"
        )
    earlier = list(earlier_reviews(folder.path, stem))
    if not path.exists() and (own := next((each for each in earlier if _is_of(each, recording)), None)):
        own.rename(path)  # its recording is back
        if own != earlier[-1]:
            earlier[-1].rename(own)


def _with_table(
    review: Review,
    path: Path,
    annotations: Path | None,
    recording: LabelledRecording,
    relabelled: bool,
    tell: Tell,
) -> Review:
    beats = recording.corrected(review)
    table = edited_tables.read_table(path, beats)
    before = edited_tables.last_written(annotations, beats) if annotations else None
    labels = edited_tables.edited_in(table, before, beats)
    left_out = inside(beats.sample, table.unlabelled)
    unlabelled = table.unlabelled if left_out.any() else []
    if labels or unlabelled != review.unlabelled_spans:
        review = review.plus(
            Edit(Action.TABLE, edited_tables.by_label(labels), text=path.name, unlabelled=unlabelled)
        )
        if unlabelled:
            tell(
                f"{path.name} says nothing of {left_out.sum():,} beats, whose label is empty or which lie "
                "in over 3 s without a row. They keep the model's labels"
            )
    if not (
        relabelled and (review.of(Action.TABLE) or edited_tables.is_a_persons(path, table, before, beats.fs))
    ):
        return review
    # The person has been through this table, so the rest of it stands against another model too.
    kept = review.of(Action.KEEP)
    review = review.minus(*(edit.id for edit in kept)) if kept else review
    marked = edited_tables.marked_by(recording.corrected(review))
    labels = edited_tables.differences(table, marked, beats.fs)
    return (
        review.plus(Edit(Action.KEEP, edited_tables.by_label(labels), text=path.name)) if labels else review
    )


def _with_named_labels(review: Review, job: Job, recording: LabelledRecording, tell: Tell) -> Review:
    if job.labels is None:
        return review
    if recording.one_of_several:
        raise InputError("--labels is for a file of one recording. Edit each one's table in --out instead")
    if not job.labels.is_file():
        raise InputError(f"there is no file {job.labels}. Give --labels a corrected STEM.beats.csv")
    if job.labels.suffix.lower() != ".json":
        return _with_table(review, job.labels, None, recording, False, tell)
    if not _is_of(job.labels, recording):
        tell(f"{job.labels} was made for another recording, or before this one changed")
    for edit in load_review(job.labels).for_recording(recording.fingerprint).edits:
        unnumbered = replace(edit, id=0)
        if all(replace(each, id=0) != unnumbered for each in review.edits):
            review = review.plus(unnumbered)
    return review
