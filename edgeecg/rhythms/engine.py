"""The compiled loop behind `FindingTracker`: each beat goes to every rule, and the claims become notices."""

import numpy as np

from edgeecg.dsp.kernels import Record, Records, compiled, inlined, outlined
from edgeecg.results.kinds import CODES
from edgeecg.rhythms.atrial import (
    ATRIAL,
    BLOCK,
    FLUTTER,
    JUNCTIONAL,
    PACED,
    TACHYCARDIA,
    atrial_wait,
    follow_atrial,
    is_irregular,
    is_usual,
    part_with_flutter,
)
from edgeecg.rhythms.claims import (
    BEAT,
    CLAIM,
    NORMAL,
    SUPRAVENTRICULAR,
    UNJUDGED,
    VENTRICULAR,
    assert_claim,
    withdraw,
)
from edgeecg.rhythms.history import HISTORY, TOTALS, remember_beat, total_up_to
from edgeecg.rhythms.network_outputs import RHYTHMS
from edgeecg.rhythms.patterns import PATTERNS, end_patterns, follow_patterns, interrupt_patterns
from edgeecg.rhythms.rates import RATE_RUN, end_rate, follow_rate
from edgeecg.rhythms.revision import discounted, revised
from edgeecg.rhythms.rules import RULES, in_samples
from edgeecg.rhythms.svt import SVT_RUN, end_svt, follow_svt, take_up_svt
from edgeecg.rhythms.timeline import NO_EPISODE, TIMELINE, VF, settle
from edgeecg.rhythms.ventricular_runs import VENTRICULAR_RUN, end_ventricular_run, follow_ventricular_run

PAUSE, NO_BEAT, IVR, SVT, SLOW_RATE = (
    CODES[kind] for kind in ("pause", "no beat", "IVR", "SVT", "slow rate")
)
AFL, AVB, JR, PACED_RHYTHM = (CODES[kind] for kind in ("AFL", "AVB", "JR", "paced rhythm"))
# Each is followed in the table by its run, its bigeminy and its trigeminy, as the slow rate is by the fast.
_COUPLETS = CODES["ventricular couplet"], CODES["supraventricular couplet"]
_ECTOPICS = VENTRICULAR, SUPRAVENTRICULAR
# No one beat gives more notices than this.
MOST_NOTICES = 4 * len(CODES)

#: A labelled beat. The loop revises its group and its confidence in place.
LABELLED = np.dtype(
    [
        ("sample", "i8"),
        ("group", "i8"),
        ("confidence", "f4"),
        ("as_normal", "f4"),  # the probabilities of N and S together
        ("af_flag", "f4"),
        ("rhythms", "f4", len(RHYTHMS)),  # the rhythm network's probabilities
        ("climbed", "?"),  # the rate has risen gradually to what it is
        ("broken", "?"),  # some of the time since the beat before is unreadable
    ],
    align=True,
)
#: A finding as it stands, with the history's totals at its two ends.
NOTICE = np.dtype(
    [("kind", "i8"), ("start", "i8"), ("end", "i8"), ("first", TOTALS), ("last", TOTALS), ("ongoing", "?")],
    align=True,
)
TRACKER = np.dtype(
    [
        ("rules", RULES),
        ("atrial", ATRIAL),
        ("ventricular", VENTRICULAR_RUN),
        ("svt", SVT_RUN),
        ("rates", RATE_RUN, 2),  # slow and fast
        ("patterns", PATTERNS, 2),  # of V beats and of S beats
        ("signal_vt", CLAIM),
        ("signal_vf", CLAIM),
        ("signal_silence", CLAIM, 2),  # a pause, and no beat found, as the signal shows them
        ("silence", CLAIM, 2),  # the same, outside VT and VF
        ("timeline", TIMELINE),
        ("history", HISTORY),
        ("beat", BEAT),  # the latest
        ("open", NOTICE, len(CODES) + 1),  # by kind
        ("notices", "i8"),  # how many this call has written
        ("judged", "i8"),  # the samples that judged beats speak for
        ("doubt", "f4"),  # about this wearer's N labels
        ("beating", "?"),  # a run may yet go on from the latest beat
    ],
    align=True,
)


@outlined
def _announce(tracker: Record, kind: int, start: int, end: int, ongoing: bool, notices: Records) -> None:
    """Bring a kind's open finding up to date, and write a notice if it opens or closes."""
    finding = tracker.open[kind]
    changed = finding.ongoing != ongoing
    if ongoing and changed:
        finding.kind, finding.start = kind, start
        total_up_to(tracker.history, start, True, finding.first)
    if changed or end != finding.end:
        finding.end, finding.ongoing = end, ongoing
        total_up_to(tracker.history, end, False, finding.last)
    if changed:
        notices[tracker.notices] = finding
        tracker.notices += 1


@inlined
def _report_claim(tracker: Record, kind: int, claim: Record, notices: Records) -> None:
    if claim.active or tracker.open[kind].ongoing:
        _announce(tracker, kind, claim.start, claim.end, claim.active, notices)


@outlined
def _report_outside_episodes(tracker: Record, kind: int, claim: Record, notices: Records) -> None:
    """AF, VT and VF cut this kind short, and it may go on after them."""
    timeline, finding = tracker.timeline, tracker.open[kind]
    start, end, active = max(claim.start, timeline.settled, finding.end), claim.end, claim.active
    if timeline.kind != NO_EPISODE:
        end, active = min(end, timeline.start), False
    if finding.ongoing:
        _announce(tracker, kind, start, max(end, finding.start), active, notices)
    elif active and end > start:
        _announce(tracker, kind, start, end, active, notices)


@outlined
def _report(tracker: Record, notices: Records) -> None:
    timeline, svt, sums = tracker.timeline, tracker.svt, tracker.atrial.sums
    claims = tracker.atrial.af, tracker.ventricular.vt, tracker.signal_vt, tracker.signal_vf
    changed = True
    while changed:
        kind = timeline.kind
        changed = settle(timeline, tracker.rules, claims)
        if kind != NO_EPISODE or changed:
            ongoing = timeline.kind != NO_EPISODE
            _announce(tracker, max(kind, timeline.kind), timeline.start, timeline.end, ongoing, notices)
    flutter = sums[FLUTTER].claim
    if svt.claim.active and (timeline.kind != NO_EPISODE or flutter.active):
        start = flutter.start if timeline.kind == NO_EPISODE else timeline.start
        svt.claim.end = max(min(svt.claim.end, start), svt.claim.start)
        end_svt(svt)
    for kind, place in ((AFL, FLUTTER), (AVB, BLOCK), (JR, JUNCTIONAL), (PACED_RHYTHM, PACED)):
        if sums[place].claim.active or tracker.open[kind].ongoing:
            if place == PACED:
                _report_claim(tracker, kind, sums[place].claim, notices)
            else:
                _report_outside_episodes(tracker, kind, sums[place].claim, notices)
    _report_claim(tracker, IVR, tracker.ventricular.ivr, notices)
    _report_claim(tracker, SVT, svt.claim, notices)
    for place in range(2):
        patterns, couplet = tracker.patterns[place], _COUPLETS[place]
        _report_claim(tracker, PAUSE + place, tracker.silence[place], notices)
        _report_claim(tracker, SLOW_RATE + place, tracker.rates[place].claim, notices)
        _report_claim(tracker, couplet, patterns.couplet, notices)
        _report_claim(tracker, couplet + 1, patterns.run, notices)
        _report_claim(tracker, couplet + 2, patterns.repeats[0].claim, notices)
        _report_claim(tracker, couplet + 3, patterns.repeats[1].claim, notices)


@inlined
def _follow_silence(tracker: Record, place: int, now: int) -> None:
    """A stretch without beats is a finding only outside the VT or VF that hid them."""
    seen, claim, vt, vf = (
        tracker.signal_silence[place],
        tracker.silence[place],
        tracker.signal_vt,
        tracker.signal_vf,
    )
    if not (seen.active or claim.active):
        return
    start, end = max(seen.start, vt.end, vf.end), now if seen.active else seen.end
    if vt.active or vf.active:
        start, end = claim.start, min(claim.end, vt.start if vt.active else vf.start)
        if not claim.active:
            return
    if end - start < in_samples(tracker.rules, tracker.rules.no_beat_s if place else tracker.rules.pause_s):
        withdraw(claim)
    else:
        assert_claim(claim, start, end)
        claim.active = seen.active and not (vt.active or vf.active)


@outlined
def _interrupt_patterns(tracker: Record, place: int, notices: Records) -> None:
    interrupt_patterns(tracker.patterns[place])
    _report(tracker, notices)
    end_patterns(tracker.patterns[place])


@outlined
def _end_runs(tracker: Record, notices: Records) -> None:
    tracker.beating = False
    end_ventricular_run(tracker.ventricular)
    end_svt(tracker.svt)
    for place in range(2):
        end_rate(tracker.rates[place])
        _interrupt_patterns(tracker, place, notices)


@outlined
def _wait(tracker: Record, now: int, ended: bool, notices: Records) -> None:
    """No beat has come before `now`, since the last. If the stream has `ended`, so has every finding."""
    rules, vt, atrial = tracker.rules, tracker.ventricular.vt, tracker.atrial
    due = tracker.beat.sample + in_samples(rules, rules.longest_interval_s)
    if tracker.beating and (now > due or tracker.timeline.kind == VF):
        atrial_wait(atrial, rules, min(now, due))  # in the order of their times, however long the wait was
        _end_runs(tracker, notices)
    atrial_wait(atrial, rules, now)
    for place in range(2):
        _follow_silence(tracker, place, now)
    if ended:
        if vt.active and now - vt.end <= in_samples(rules, rules.stream_edge_s):
            vt.end = now
        for place in range(len(atrial.sums)):
            cusum = atrial.sums[place]
            # Fibrillation and flutter last. The others reach the end only if nothing has spoken against them.
            if cusum.claim.active and (place <= FLUTTER or cusum.evidence_s == 0):
                cusum.claim.end = now
        atrial.sums[FLUTTER].evidence_s = 0  # it can no longer open, so AF need not wait for it
        part_with_flutter(atrial)
        for claim in (tracker.signal_vt, tracker.signal_vf):
            if claim.active:
                claim.end = now
        _report(tracker, notices)
        for place in range(len(atrial.sums)):
            atrial.sums[place].claim.active = False
        atrial.af.active = tracker.signal_vt.active = tracker.signal_vf.active = False
        tracker.silence[0].active = tracker.silence[1].active = False
        _end_runs(tracker, notices)
    _report(tracker, notices)


@inlined
def _is_waiting(tracker: Record, now: int) -> bool:
    """Whether `_wait` could have anything to do."""
    late = now - tracker.atrial.last_judged > in_samples(tracker.rules, tracker.rules.longest_interval_s)
    silent = tracker.signal_silence[0].active or tracker.signal_silence[1].active
    return late or silent or tracker.timeline.kind == VF


@inlined
def _follow(tracker: Record, labelled: Record, notices: Records) -> None:
    rules, beat, first = tracker.rules, tracker.beat, tracker.history.totals.beats == 0
    after_unjudged = beat.group == UNJUDGED
    beat.interval, beat.sample = labelled.sample - beat.sample, labelled.sample
    beat.follows, beat.measured = tracker.beating, tracker.beating and not labelled.broken
    # The network's probabilities stay under 1, which only a spike gives.
    too_soon = beat.interval < np.float32(rules.paced_least_share) * tracker.svt.usual
    if too_soon and labelled.group == VENTRICULAR and labelled.rhythms[PACED] < 1:
        labelled.rhythms[PACED] = 0
    if labelled.group != UNJUDGED:
        weight = min(beat.interval, in_samples(rules, rules.longest_weight_s))
        tracker.judged += weight
        follow_atrial(tracker.atrial, rules, labelled, weight)
    in_af, in_vf = is_irregular(tracker.atrial), tracker.timeline.kind == VF
    usual = is_usual(tracker.atrial, rules, labelled, beat.interval)
    as_normal = labelled.as_normal if labelled.group == SUPRAVENTRICULAR else labelled.rhythms[PACED]
    beat.group, confidence = revised(labelled.group, labelled.confidence, as_normal, usual, in_vf)
    labelled.group, labelled.confidence = beat.group, discounted(tracker, beat.group, confidence)
    beat.sure, tracker.beating = labelled.confidence >= np.float32(rules.sure_confidence), not in_vf
    remember_beat(tracker.history, beat)
    if not in_vf:
        follow_ventricular_run(tracker.ventricular, rules, beat, first)
        follow_svt(tracker.svt, rules, beat)
        take_up_svt(tracker.svt, rules, beat, tracker.atrial.sums[TACHYCARDIA].claim)
        trusted = beat.measured and beat.group != UNJUDGED and not after_unjudged
        for place in range(2):
            # Where only the signal shows a tachycardia, most of its beats may have been missed.
            if place == 0 and tracker.signal_vt.active:
                end_rate(tracker.rates[place])
            else:
                follow_rate(tracker.rates[place], rules, tracker.history, beat, trusted, in_af, place == 0)
            # A model with no AF flag goes on labelling S in fibrillation.
            takes_part = beat.group == NORMAL or (beat.group == _ECTOPICS[place] and not (place and in_af))
            if labelled.broken or not takes_part:
                _interrupt_patterns(tracker, place, notices)
            if takes_part:
                follow_patterns(tracker.patterns[place], beat, _ECTOPICS[place])
    _report(tracker, notices)


@compiled
def track(state: Records, beats: Records, now: int, ended: bool, notices: Records) -> tuple[int, int]:
    """Take beats, or if there are none, wait until `now`. It stops early when `notices` is nearly full.

    Returns how many beats it took, and how many notices it wrote.
    """
    tracker, taken = state[0], 0
    tracker.notices = 0
    if not len(beats):
        _wait(tracker, now, ended, notices)
    while taken < len(beats) and tracker.notices + MOST_NOTICES <= len(notices):
        # Most beats come before anything can have run out of time.
        if _is_waiting(tracker, beats[taken].sample):
            _wait(tracker, beats[taken].sample, ended, notices)
        _follow(tracker, beats[taken], notices)
        taken += 1
    return taken, tracker.notices
