"""A stream of beats joined to a model and to the findings: the one path behind `classify` and `Monitor`."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from edgeecg.detector.not_ecg import EcgCheck
from edgeecg.dsp.kernels import Doubles, Floats, Integers
from edgeecg.frontends import make_frontend
from edgeecg.results.episodes import spans_of
from edgeecg.results.findings import FAST_BPM, SLOW_BPM, Finding
from edgeecg.results.kinds import KINDS, VENTRICULAR_KINDS, kinds_not_looked_for
from edgeecg.results.spans import without
from edgeecg.rhythms.atrial import PACED
from edgeecg.rhythms.claims import NORMAL
from edgeecg.rhythms.engine import LABELLED
from edgeecg.rhythms.spikes import SpikeFinder
from edgeecg.rhythms.tracker import FindingTracker, Listener, groups_of
from edgeecg.rhythms.ventricular import VentricularJudge
from edgeecg.runtime.checks import check_rate_limits
from edgeecg.runtime.decision import Decision
from edgeecg.runtime.first_run import compile_signal_path
from edgeecg.runtime.model import ModelSource, as_predictor, rhythms_of
from edgeecg.runtime.rhythm_model import RhythmReader
from edgeecg.runtime.stream import Batch, BeatStream

_NOT_ECG = (
    "this seems to be a pulse, pressure or breathing wave, and no ECG: it has no QRS complexes, so it was "
    "not judged. Look for the ECG beside it, and check the sampling rate"
)
_MAY_BE_PULSE = (
    "this is fast, round waves with no sharp QRS complex: either a ventricular tachycardia, or a pulse wave "
    "and no ECG. Check that it is the ECG, and check the sampling rate"
)
# The doubt that lowers S labels was fitted to the models that have an AF flag.
_WITHOUT_AF_FLAG = {"usual_doubt": 1.0, "af_flag_share": 0.0}
_WITHOUT_RHYTHM_NETWORK = {"af_flag_share": 1.0}


class Labelled(NamedTuple):
    sample: Integers
    choice: Integers
    """Indices into `Labeller.labels`."""
    confidence: Floats
    subsample: Floats


class Labeller:
    """With `keep`, it holds only so many unreadable stretches, and as many findings of each kind."""

    def __init__(
        self,
        fs: float,
        model: ModelSource,
        peaks: Integers | None = None,
        listener: Listener | None = None,
        *,
        keep: int | None = None,
        slow_bpm: float = SLOW_BPM,
        fast_bpm: float = FAST_BPM,
    ) -> None:
        self.slow_bpm, self.fast_bpm = check_rate_limits(slow_bpm, fast_bpm)
        self._model, self._keep = as_predictor(model), keep
        compile_signal_path()
        info = self._model.info
        self.classes, self._has_af_flag = info.classes, info.reads_rhythm
        self.rhythm_model = rhythms_of(self._model)
        self._decision = Decision(info)
        self.labels = self._decision.labels
        self._listener, self._groups = listener, groups_of(self.labels)
        self._start(BeatStream(fs, make_frontend(info.frontend, info.frontend_settings), peaks))
        self._ecg_check = EcgCheck(self.finder.conditioner.tape, trusted=peaks is not None)

    def _start(self, stream: BeatStream) -> None:
        """Set up every stage that counts time."""
        self._stream, self.finder = stream, stream.finder
        self._told: set[str] = set()
        rules = {"slow_bpm": self.slow_bpm, "fast_bpm": self.fast_bpm}
        rules |= {} if self._has_af_flag else _WITHOUT_AF_FLAG
        rules |= {} if self.rhythm_model else _WITHOUT_RHYTHM_NETWORK
        self._reader = self.rhythm_model and RhythmReader(self.rhythm_model, self.finder.conditioner.tape)
        self._spikes = SpikeFinder(self.finder.bridge.tape)
        self.tracker = FindingTracker(self.finder.fs, self._listener and self._tell, self._keep, **rules)
        self._judge = VentricularJudge(self.finder.conditioner.tape, raw=self.finder.bridge.tape)
        self._last_beat_s = 0.0

    def resume(self) -> None:
        """After `finish`: start again at time 0, with only what was learned of the wearer."""
        self._start(self._stream.resumed())
        self._ecg_check.move_to(self.finder.conditioner.tape)

    @property
    def judged_s(self) -> float | None:
        """The time that judged beats cover, or None if nothing looks for AF."""
        return self.tracker.judged_s if self._has_af_flag or self.rhythm_model else None

    @property
    def not_looked_for(self) -> tuple[str, ...]:
        return kinds_not_looked_for(self.classes, self._has_af_flag, self.rhythm_model is not None)

    @property
    def is_ecg(self) -> bool:
        return self._ecg_check.is_ecg

    @property
    def objection(self) -> str:
        """Why the signal so far is no ECG, or may be none. Empty if it is one."""
        return _MAY_BE_PULSE * self._ecg_check.may_be_pulse if self.is_ecg else _NOT_ECG

    def findings(self, kinds: Iterable[str] = KINDS) -> list[Finding]:
        return self.tracker.findings(kinds) if self.is_ecg else []

    def unreadable(self) -> list[tuple[float, float]]:
        """The finder's stretches, except where VT or VF is why it found no beats."""
        spans = self.finder.unreadable()
        found = self.findings(VENTRICULAR_KINDS) if spans else []
        return without(spans, spans_of(found, VENTRICULAR_KINDS)) if found else spans

    def push(self, block: Doubles) -> Labelled | None:
        labelled = self._label(self._stream.push(block))
        self.tracker.advance(int(self._stream.released_s * self.finder.fs))
        if self._keep:
            self.finder.forget_unreadable(self._keep)
        return labelled

    def finish(self) -> Labelled | None:
        labelled = self._label(self._stream.finish())
        self.tracker.advance(self.finder.sample_count, ended=True)
        return labelled

    def _tell(self, finding: Finding, ongoing: bool) -> None:
        """Nothing opens in a signal that is no ECG, but what did open must close."""
        if not self._listener or (not self.is_ecg and (ongoing or finding.kind not in self._told)):
            return
        if not ongoing and finding.kind not in self._told:  # it opened while the signal seemed to be none
            self._listener(finding, True)
        self._told = self._told | {finding.kind} if ongoing else self._told - {finding.kind}
        self._listener(finding, ongoing)

    def _label(self, batch: Batch | None) -> Labelled | None:
        self.tracker.hear(self._judge.advance(self.finder.duration_s) + self.finder.take_verdicts())
        if self._reader:
            self._spikes.advance(self._last_beat_s)
        if batch is None:
            return None
        outputs = np.ascontiguousarray(self._model.predict(batch.inputs), np.float32)
        times_s = np.append(self._last_beat_s, batch.sample / self.finder.fs)
        unjudged = batch.damaged | self._ecg_check.refused(times_s[1:])
        choice, confidence = self._decision.choose(outputs, unjudged)
        beats, groups = np.zeros(len(choice), LABELLED), self._groups[choice]
        beats["sample"], beats["group"], beats["confidence"] = batch.sample, groups, confidence
        beats["broken"], self._last_beat_s = self.finder.interrupted(times_s), times_s[-1]
        if self._has_af_flag:
            beats["af_flag"] = outputs[:, self._decision.af_column]
        beats["as_normal"] = self._decision.as_normal(outputs)
        if self._reader:
            exact_s = (batch.sample + batch.subsample) / self.finder.fs
            beats["rhythms"], beats["climbed"] = self._reader.read(exact_s, beats["broken"])
            beats["rhythms"][self._spikes.paced(exact_s), PACED] = 1
        self.tracker.follow(beats)
        for beat in np.flatnonzero(beats["group"] != groups).tolist():
            choice[beat] = self._decision.normal if beats["group"][beat] == NORMAL else len(self.classes)
        return Labelled(batch.sample, choice, beats["confidence"].copy(), batch.subsample)
