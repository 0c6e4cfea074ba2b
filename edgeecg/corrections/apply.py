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
from edgeecg.results.intervals import touched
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
    from edgeecg.rhythms.tracker import groups_of, replay  # with numba, which merely looking does not need

    evidence = beats.evidence
    if evidence is None:
        raise InputError("these beats have no rhythm evidence: take them from classify()")
    marked = joined(corrections.unreadable).clip(0, beats.duration_s)
    sample, origin, said = _merged(beats, corrections.labels)
    removed = len(beats) - np.count_nonzero(origin != _NO_BEAT)
    readable = ~inside(sample / beats.fs, marked)
    sample, origin, said = sample[readable], origin[readable], said[readable]
    added, by_hand = origin == _NO_BEAT, said != ""
    # An added beat takes its rhythm evidence from the model's next beat.
    like = np.where(added, np.searchsorted(beats.sample, sample).clip(max=len(beats) - 1), origin)

    def taken(values: np.ndarray) -> np.ndarray:
        return values[like] if len(beats) else np.zeros(len(like), values.dtype)

    label, time_s = np.where(by_hand, said, taken(beats.label)), sample / beats.fs
    confidence = np.where(by_hand, said != UNJUDGED, taken(beats.confidence)).astype(np.float32)
    unreadable = joined(np.vstack([as_spans(evidence.unreadable), marked]))
    # The intervals that the model did not see as they now are.
    new = added[1:] | added[:-1] | (np.diff(origin) != 1)
    told = taken(evidence.beats)
    told["group"][by_hand] = groups_of(said[by_hand])
    told["confidence"][by_hand] = told["as_normal"][by_hand] = confidence[by_hand]
    told["broken"][1:] = np.where(new, touched(time_s, unreadable), told["broken"][1:])
    told["broken"][1:] |= touched(time_s, marked)
    verdicts = corrected_verdicts(
        evidence.verdicts,
        beats.duration_s,
        added_s=time_s[added],
        new_intervals_s=np.column_stack([time_s[:-1], time_s[1:]])[new & ~told["broken"][1:]],
        unreadable=marked,
        dismissed=corrections.dismissed,
    )
    evidence = RhythmEvidence(told, verdicts, evidence.rules, without(unreadable, []))
    tracker = replay(sample, evidence, beats.fs, beats.duration_s)
    findings = _undismissed(tracker.findings(), corrections) if beats.is_ecg else []
    return replace(
        beats,
        sample=sample,
        label=label,
        confidence=confidence,
        subsample=None if beats.subsample is None else taken(beats.subsample) * ~added,
        unreadable=without(unreadable, without(spans_of(findings, VENTRICULAR_KINDS), marked)),
        findings=findings,
        judged_s=None if beats.judged_s is None else tracker.judged_s,
        evidence=evidence,
        changes=Changes(
            relabelled=int(np.count_nonzero(~added & (label != taken(beats.label)))),
            added=int(np.count_nonzero(added)),
            removed=int(removed),
            dismissed=tuple(kind for kind, _, _ in corrections.dismissed),
            unreadable_s=round(float(np.diff(marked).sum()), 3),
        ),
    )


def nearest_beats(beats: Integers, samples: Integers, reach: float) -> Integers:
    """For each of `samples`, the index of the beat that it means, or -1 if none is within `reach`."""
    if not len(beats):
        return np.full(len(samples), _NO_BEAT)
    after = np.searchsorted(beats, samples).clip(max=len(beats) - 1)
    before = (after - 1).clip(min=0)
    nearest = np.where(np.abs(beats[after] - samples) < np.abs(beats[before] - samples), after, before)
    return np.where(np.abs(beats[nearest] - samples) <= reach, nearest, _NO_BEAT)


def _merged(beats: Beats, labels: dict[int, str]) -> tuple[Integers, Integers, NDArray[np.str_]]:
    """The beats that remain, in order: their samples, their indices in `beats`, and a person's labels."""
    samples, said = np.fromiter(labels, np.int64, len(labels)), np.array(list(labels.values()), str)
    # Removals come first, so that a beat can be moved by less than SAME_BEAT_S.
    gone = nearest_beats(beats.sample, samples[said == REMOVED], SAME_BEAT_S * beats.fs)
    kept = np.delete(np.arange(len(beats)), gone[gone != _NO_BEAT])
    within = (said != REMOVED) & (samples >= 0) & (samples < beats.duration_s * beats.fs)
    samples, said = samples[within], said[within]
    meant = nearest_beats(beats.sample[kept], samples, SAME_BEAT_S * beats.fs)
    new = meant == _NO_BEAT
    relabelled = np.zeros(len(kept), said.dtype)
    relabelled[meant[~new]] = said[~new]
    sample = np.r_[beats.sample[kept], samples[new]]
    order = np.argsort(sample, kind="stable")
    return sample[order], np.r_[kept, meant[new]][order], np.r_[relabelled, said[new]][order]


def _undismissed(findings: list[Finding], corrections: Corrections) -> list[Finding]:
    """A finding stays dismissed if a later edit moves its ends, but not if it grows to twice its length."""
    dismissed = set[Finding]()
    for kind in {kind for kind, _, _ in corrections.dismissed}:
        own = [finding for finding in findings if finding.kind == kind]
        spans = [each[1:] for each in corrections.dismissed if each[0] == kind]
        shared_s = covered([finding[1:3] for finding in own], spans).tolist()
        dismissed |= {each for each, s in zip(own, shared_s, strict=True) if s > each.duration_s / 2}
    return [finding for finding in findings if finding not in dismissed]
