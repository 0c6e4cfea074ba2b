"""Couplets, runs, bigeminy and trigeminy, of V beats or of S beats. A doubtful beat starts none."""

import numpy as np

from edgeecg.dsp.kernels import Record, inlined
from edgeecg.rhythms.claims import CLAIM, NORMAL, assert_claim

PATTERN_RUN_BEATS = 3
# Bigeminy and trigeminy repeat at least this often.
PATTERN_CYCLES = 3

_REPEAT = np.dtype(
    [
        ("claim", CLAIM),
        ("start", "i8"),
        ("cycles", "i4"),  # counted up to PATTERN_CYCLES
        ("pending", "?"),  # the latest beat ends a cycle, unless it starts a couplet
    ],
    align=True,
)
PATTERNS = np.dtype(
    [
        ("couplet", CLAIM),  # active for one beat, once the pair is known to be no more
        ("run", CLAIM),
        ("repeats", _REPEAT, 2),  # bigeminy and trigeminy
        ("start", "i8"),  # of the ectopic beats in a row
        ("latest", "i8", 2),  # the latest beat and the one before
        ("in_a_row", "i4"),  # from the first sure one, counted up to PATTERN_RUN_BEATS
        ("normals", "i4"),  # the latest N beats in a row, counted up to 3
    ],
    align=True,
)


@inlined
def _leave_ectopic(patterns: Record) -> None:
    """The latest beat is known to have no ectopic beat after it."""
    if patterns.in_a_row == 2:
        assert_claim(patterns.couplet, patterns.start, patterns.latest[0])
    patterns.run.active, patterns.in_a_row = False, 0
    for place in range(2):
        repeat = patterns.repeats[place]
        if repeat.pending:
            repeat.cycles += repeat.cycles < PATTERN_CYCLES
            if repeat.cycles == PATTERN_CYCLES:
                assert_claim(repeat.claim, repeat.start, patterns.latest[0])
        repeat.pending = False


@inlined
def interrupt_patterns(patterns: Record) -> None:
    """No beat follows on from the latest. Report the claims, and then call `end_patterns`."""
    _leave_ectopic(patterns)


@inlined
def end_patterns(patterns: Record) -> None:
    patterns.couplet.active, patterns.normals = False, 0
    for place in range(2):
        patterns.repeats[place].claim.active, patterns.repeats[place].cycles = False, 0


@inlined
def follow_patterns(patterns: Record, beat: Record, ectopic: int) -> None:
    """Take a beat that is NORMAL or of the group `ectopic`. Any other interrupts the patterns."""
    patterns.couplet.active = False
    if beat.group == NORMAL:
        _leave_ectopic(patterns)
        patterns.normals += patterns.normals < 3
    else:
        if patterns.in_a_row == 0:
            patterns.start = beat.sample
        if patterns.in_a_row or beat.sure:
            patterns.in_a_row += patterns.in_a_row < PATTERN_RUN_BEATS
        if patterns.in_a_row == PATTERN_RUN_BEATS:
            assert_claim(patterns.run, patterns.start, beat.sample)
    for place in range(2):
        repeat, between = patterns.repeats[place], place + 1
        repeat.pending = beat.group == ectopic and repeat.cycles > 0 and patterns.normals == between
        if not repeat.pending and (beat.group == ectopic or patterns.normals > between):
            repeat.claim.active, repeat.cycles = False, 0
            if beat.group == ectopic and beat.sure and patterns.normals >= between:
                repeat.start, repeat.cycles = patterns.latest[place], 1
    if beat.group == ectopic:
        patterns.normals = 0
    patterns.latest[1], patterns.latest[0] = patterns.latest[0], beat.sample
