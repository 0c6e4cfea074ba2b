"""Ventricular fibrillation, flutter and very fast tachycardia, judged from the signal once a second.

The network's log odds add up to open an episode, and those against it to close one. Times are whole seconds.
"""

import numpy as np

from edgeecg.detector.lead_off import LEAD_WINDOW, Tapes, is_lead_off, tapes_of
from edgeecg.detector.verdicts import Verdict
from edgeecg.dsp.conditioning import ECG
from edgeecg.dsp.kernels import Floats, Record, Records, compiled, inlined
from edgeecg.dsp.records import as_floats
from edgeecg.dsp.tape import Tape
from edgeecg.results.kinds import CODES
from edgeecg.rhythms.screen import SCREEN, SECOND, is_restless
from edgeecg.rhythms.timeline import NO_EPISODE, VF, VT
from edgeecg.rhythms.ventricular_network import UNITS, Network, bundled_network, log_odds
from edgeecg.rhythms.waveform import WINDOW, WORKSPACE, describe_waveform
from edgeecg.rhythms.waveform_features import WAVEFORM_FEATURES

FIRST_SECOND = -(-WINDOW // SECOND)
# A second counts towards an episode by its log odds above the first, up to the second. So it takes three.
OPENING_LOG_ODDS, MOST_FOR, EVIDENCE_TO_OPEN = 1.0, 3.0, 8.0
# And towards its end by those below the first, up to the second.
HOLDING_LOG_ODDS, MOST_AGAINST, EVIDENCE_TO_CLOSE = -1.5, 4.0, 12.0
# Hum and swings between the rails look like flutter. A second that ends in them has at most these log odds.
LEAD_OFF_LOG_ODDS = -4.0
# A window passes once the rhythm nearly fills it, and until a beat or so of another has come into it.
START_LEAD_S, END_LEAD_S = 4, 1
# A verdict is dated this far before the newest sample. No later beat can have been found by then.
VERDICT_LEAD_S = 0.5

# Tachycardia is regular, and either slower than 200 a minute, or slower than 260 with sharp complexes.
VT_REGULARITY, VT_CYCLE_S, SHARP_VT_CYCLE_S, SHARP_VT_SHARE = 0.7, 0.3, 0.23, 0.3
# An open episode changes its kind when the running share of such seconds passes one of these.
ORDER_RATE, ORDER_FOR_VF, ORDER_FOR_VT = 0.33, 0.25, 0.9

JUDGE = np.dtype(
    [
        ("second", "i8"),  # the latest that was judged
        ("start", "i8"),  # of the open episode, or else of the evidence for one
        ("end", "i8"),
        ("kind", "i8"),
        ("evidence", "f4"),  # for an episode, or against the open one
        ("order", "f4"),  # the running share of its seconds that look like tachycardia
        ("screen", SCREEN),
    ],
    align=True,
)
# Only the judge lasts from one second to the next.
_STATE = np.dtype(
    [
        ("judge", JUDGE),
        ("work", WORKSPACE),
        ("features", WAVEFORM_FEATURES.dtype),
        ("outputs", "f4", UNITS),
    ],
    align=True,
)

# A verdict: its second, its kind, its start and end, and whether it goes on.
_Said = tuple[int, int, int, int, bool]


@inlined
def _is_orderly(features: Record) -> bool:
    sharp = features.above_11_hz.share > SHARP_VT_SHARE
    slow_enough = features.cycle_s > (SHARP_VT_CYCLE_S if sharp else VT_CYCLE_S)
    return slow_enough and features.regularity > VT_REGULARITY


@inlined
def _say(judge: Record, ongoing: bool, said: list[_Said]) -> None:
    said.append((judge.second, judge.kind, judge.start, judge.end, ongoing))


@inlined
def _consider_opening(judge: Record, odds: float, orderly: bool, said: list[_Said]) -> None:
    if judge.evidence == 0:
        judge.start = judge.second - START_LEAD_S if judge.second > FIRST_SECOND else 0
        judge.order = orderly
    judge.evidence = max(judge.evidence + min(odds - OPENING_LOG_ODDS, MOST_FOR), 0)
    if judge.evidence >= EVIDENCE_TO_OPEN:
        judge.kind, judge.evidence = VT if judge.order > 0.5 else VF, 0
        judge.end = judge.second - END_LEAD_S
        _say(judge, True, said)


@inlined
def _consider_closing(judge: Record, odds: float, said: list[_Said]) -> None:
    judge.evidence = max(judge.evidence + min(HOLDING_LOG_ODDS - odds, MOST_AGAINST), 0)
    if judge.evidence >= EVIDENCE_TO_CLOSE:
        _say(judge, False, said)
        judge.kind, judge.evidence = NO_EPISODE, 0
    elif judge.evidence == 0:
        if judge.order < ORDER_FOR_VF if judge.kind == VT else judge.order > ORDER_FOR_VT:
            judge.end = max(judge.second - START_LEAD_S, judge.start)
            _say(judge, False, said)
            judge.kind, judge.start = VF if judge.kind == VT else VT, judge.end
        judge.end = judge.second - END_LEAD_S
        _say(judge, True, said)


@compiled
def _scan(
    tapes: Tapes, last: int, state: Records, network: tuple[Floats, Floats, Floats], log: Floats
) -> list[_Said]:
    tape, start = tapes[3:]
    judge, work, features = state[0].judge, state[0].work, state[0].features
    said = [(0, 0, 0, 0, False) for _ in range(0)]
    while judge.second < last:
        judge.second += 1
        stop, odds, orderly = judge.second * SECOND - start, -np.inf, False
        if is_restless(judge.screen, tape, stop, work.band) and judge.second >= FIRST_SECOND:
            describe_waveform(tape[ECG, stop - WINDOW : stop], work, features)
            odds, orderly = log_odds(*network, features, state[0].outputs), _is_orderly(features)
            end = judge.second * SECOND
            if tapes[2] and is_lead_off(tapes, end - LEAD_WINDOW // 2, end):
                odds = min(odds, LEAD_OFF_LOG_ODDS)
            if judge.second <= len(log):
                values = as_floats(features)
                for feature in range(len(values)):
                    log[judge.second - 1, feature] = values[feature]
        if odds > OPENING_LOG_ODDS:
            judge.order += ORDER_RATE * (orderly - judge.order)
        if judge.kind == NO_EPISODE:
            _consider_opening(judge, odds, orderly, said)
        else:
            _consider_closing(judge, odds, said)
    return said


_NAMES = {code: name for name, code in CODES.items()}
_NO_LOG = np.zeros((0, len(WAVEFORM_FEATURES)), np.float32)


class VentricularJudge:
    """Follows a conditioned tape, which must keep five seconds.

    `network` and `log` are for fitting: row k of `log` receives the features at k + 1 seconds, if the
    screen lets that second through. Without the `raw` tape, a lead that has come off is not noticed.
    """

    def __init__(
        self, tape: Tape, network: Network | None = None, log: Floats = _NO_LOG, raw: Tape | None = None
    ) -> None:
        self._tape, self._log, self._raw = tape, log, raw or Tape(0.0, 0)
        self._network = tuple(bundled_network() if network is None else network)
        self._state = np.zeros(1, _STATE)
        self._judged_s = 0

    def advance(self, duration_s: float) -> list[Verdict]:
        """The verdicts on the new seconds. The tape runs on past `duration_s` when a stream has ended."""
        tape = self._tape
        last = min(tape.end // SECOND, int(duration_s))
        if last == self._judged_s:
            return []
        self._judged_s = last
        said = _scan(tapes_of(self._raw, tape), last, self._state, self._network, self._log)
        return [
            Verdict(second - VERDICT_LEAD_S, _NAMES[kind], start, end, ongoing)
            for second, kind, start, end, ongoing in said
        ]
