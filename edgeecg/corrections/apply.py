"""From a model's beats and a person's corrections to corrected beats, with findings by the same rules."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from edgeecg.corrections.verdicts import corrected_verdicts
from edgeecg.errors import InputError
from edgeecg.results.beats import Beats
from edgeecg.results.changes import Changes
from edgeecg.results.classes import UNJUDGED
from edgeecg.results.episodes import spans_of
from edgeecg.results.evidence import RhythmEvidence
from edgeecg.results.findings import Finding
from edgeecg.results.kinds import VENTRICULAR_KINDS
from edgeecg.results.spans import as_spans, covered, inside, joined, without

#: The label of a beat that a person has removed.
REMOVED = ""
#: A correction belongs to the model's beat within this time of it, so it outlasts a change of model.
SAME_BEAT_S = 0.075
_NO_BEAT = -1

Integers = NDArray[np.int64]


@dataclass(frozen=True)
class Corrections:
    """All that a person holds to be so, whatever a model says."""

    labels: dict[int, str] = field(default_factory=dict)
    """By sample. A label where the model has no beat adds one."""
    dismissed: tuple[tuple[str, float, float], ...] = ()
    """Findings, as kind, start and end in seconds."""
    unreadable: tuple[tuple[float, float], ...] = ()

    def __bool__(self) -> bool:
        return bool(self.labels or self.dismissed or self.unreadable)


def corrected(beats: Beats, corrections: Corrections) -> Beats:
    """The beats as a person has put them right. Other beats keep their labels and their confidences."""
    from edgeecg.corrections.replay import replay  # with numba, which merely looking does not need

    evidence = beats.evidence
    if evidence is None:
        raise InputError("these beats have no rhythm evidence: take them from classify()")
    marked = joined(corrections.unreadable).clip(0, beats.duration_s)
    unreadable = joined(np.vstack([as_spans(evidence.unreadable), marked]))
    now, told, added_s, new_intervals_s = _corrected_beats(beats, evidence, corrections.labels, marked)
    verdicts = corrected_verdicts(
        evidence.verdicts,
        beats.duration_s,
        added_s=added_s,
        new_intervals_s=new_intervals_s,
        unreadable=marked,
        dismissed=corrections.dismissed,
    )
    evidence = RhythmEvidence(told, verdicts, evidence.rules, without(unreadable, []))
    tracker = replay(now.sample, evidence, beats.fs, beats.duration_s)
    findings = _undismissed(tracker.findings(), corrections) if beats.is_ecg else []
    return replace(
        now,
        unreadable=without(unreadable, without(spans_of(findings, VENTRICULAR_KINDS), marked)),
        findings=findings,
        judged_s=None if beats.judged_s is None else tracker.judged_s,
        evidence=evidence,
        changes=now.changes._replace(
            dismissed=tuple(kind for kind, _, _ in corrections.dismissed),
            unreadable_s=round(float(np.diff(marked).sum()), 3),
        ),
    )


def _corrected_beats(
    beats: Beats, evidence: RhythmEvidence, labels: dict[int, str], marked: np.ndarray
) -> tuple[Beats, np.ndarray, np.ndarray, np.ndarray]:
    """The beats, their evidence, the times of the added ones, and the readable intervals that are new.

    Ten days have a million beats, so only what changes is copied, and little else is made that is as long.
    """
    from edgeecg.rhythms.tracker import groups_of

    fs, reach = beats.fs, SAME_BEAT_S * beats.fs
    samples, said = np.fromiter(labels, np.int64, len(labels)), np.array(list(labels.values()), str)
    kept = np.ones(len(beats), np.bool_)
    # Removals come first, so that a beat can be moved by less than SAME_BEAT_S.
    gone = nearest_beats(beats.sample, samples[said == REMOVED], reach)
    kept[gone[gone != _NO_BEAT]] = False
    removed = len(beats) - int(np.count_nonzero(kept))
    for start_s, end_s in marked.tolist():
        kept[
            np.searchsorted(beats.sample, start_s * fs) : np.searchsorted(beats.sample, end_s * fs, "right")
        ] = False
    usable = (
        (said != REMOVED) & (samples >= 0) & (samples < beats.duration_s * fs) & ~inside(samples / fs, marked)
    )
    samples, said, all_kept = samples[usable], said[usable], bool(kept.all())
    sample = beats.sample if all_kept else beats.sample[kept]
    is_new = nearest_beats(sample, samples, reach) == _NO_BEAT
    added = np.sort(samples[is_new])
    before, next_own = (
        np.searchsorted(sample, added),
        np.searchsorted(beats.sample, added).clip(max=len(beats) - 1),
    )

    def merged(values: np.ndarray, of_added: np.ndarray | None = None) -> np.ndarray:
        """An added beat is otherwise like the model's next, whose rhythm evidence it takes."""
        if of_added is None:
            of_added = values[next_own] if len(beats) else np.zeros(len(added), values.dtype)
        values = values if all_kept else values[kept]
        return np.insert(values, before, of_added) if len(added) else values

    sample, told = merged(beats.sample, added), np.array(merged(evidence.beats))
    label, confidence = np.array(merged(beats.label)), np.array(merged(beats.confidence))
    places = nearest_beats(sample, samples, reach)
    relabelled = int(np.count_nonzero((label[places] != said)[~is_new]))
    label[places], confidence[places] = said, said != UNJUDGED
    told["group"][places] = groups_of(said)
    told["confidence"][places] = told["as_normal"][places] = confidence[places]
    # The beats that end an interval which the model did not see as it now is.
    changed = np.r_[beats.sample[~kept], added, added + 1, marked[:, 0] * fs]
    ends = np.unique(np.searchsorted(sample, changed))
    ends = ends[(ends > 0) & (ends < len(sample))]
    intervals_s = np.column_stack([sample[ends - 1], sample[ends]]) / fs
    told["broken"][ends] = broken = (
        covered(intervals_s, np.vstack([as_spans(evidence.unreadable), marked])) > 0
    )
    subsample = None if beats.subsample is None else merged(beats.subsample, np.zeros(len(added)))
    changes = Changes(relabelled, len(added), removed)
    now = replace(
        beats, sample=sample, label=label, confidence=confidence, subsample=subsample, changes=changes
    )
    return now, told, added / fs, intervals_s[~broken]


def nearest_beats(beats: Integers, samples: Integers, reach: float) -> Integers:
    """For each of `samples`, the index of the beat that it means, or -1 if none is within `reach`."""
    if not len(beats):
        return np.full(len(samples), _NO_BEAT)
    after = np.searchsorted(beats, samples).clip(max=len(beats) - 1)
    before = (after - 1).clip(min=0)
    nearest = np.where(np.abs(beats[after] - samples) < np.abs(beats[before] - samples), after, before)
    return np.where(np.abs(beats[nearest] - samples) <= reach, nearest, _NO_BEAT)


def _undismissed(findings: list[Finding], corrections: Corrections) -> list[Finding]:
    """A finding stays dismissed if a later edit moves its ends, but not if it grows to twice its length."""
    dismissed = set[Finding]()
    for kind in {kind for kind, _, _ in corrections.dismissed}:
        own = [finding for finding in findings if finding.kind == kind]
        spans = [each[1:] for each in corrections.dismissed if each[0] == kind]
        shared_s = covered([finding[1:3] for finding in own], spans).tolist()
        dismissed |= {each for each, s in zip(own, shared_s, strict=True) if s > each.duration_s / 2}
    return [finding for finding in findings if finding not in dismissed]
