"""A stream of beats joined to a model and to the findings: the one path behind `classify` and `Monitor`."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from edgeecg.dsp.kernels import Doubles, Floats, Integers
from edgeecg.frontends import make_frontend
from edgeecg.results.episodes import spans_of
from edgeecg.results.findings import FAST_BPM, SLOW_BPM, Finding
from edgeecg.results.kinds import KINDS, VENTRICULAR_KINDS
from edgeecg.results.spans import without
from edgeecg.rhythms.claims import NORMAL
from edgeecg.rhythms.engine import LABELLED
from edgeecg.rhythms.tracker import FindingTracker, Listener, groups_of
from edgeecg.rhythms.ventricular import VentricularJudge
from edgeecg.runtime.checks import check_rate_limits
from edgeecg.runtime.decision import Decision
from edgeecg.runtime.model import ModelSource, as_predictor
from edgeecg.runtime.stream import Batch, BeatStream

_NO_DOUBT = {"usual_doubt": 1.0}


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
        info = self._model.info
        self.classes, self._has_af_flag = info.classes, info.reads_rhythm
        self._decision = Decision(info)
        self.labels = self._decision.labels
        self._stream = BeatStream(fs, make_frontend(info.frontend, info.frontend_settings), peaks)
        self.finder = self._stream.finder
        # The doubt that lowers S labels was fitted to the models that have an AF flag.
        rules = {"slow_bpm": self.slow_bpm, "fast_bpm": self.fast_bpm}
        self.tracker = FindingTracker(fs, listener, keep, **rules, **({} if info.reads_rhythm else _NO_DOUBT))
        self._judge = VentricularJudge(self.finder.conditioner.tape, raw=self.finder.bridge.tape)
        self._groups = groups_of(self.labels)
        self._last_beat_s = 0.0

    @property
    def judged_s(self) -> float | None:
        """The time that judged beats cover, or None if the model has no AF flag."""
        return self.tracker.judged_s if self._has_af_flag else None

    def findings(self, kinds: Iterable[str] = KINDS) -> list[Finding]:
        return self.tracker.findings(kinds)

    def unreadable(self) -> list[tuple[float, float]]:
        """The finder's stretches, except where VT or VF is why it found no beats."""
        spans, found = self.finder.unreadable(), self.findings(VENTRICULAR_KINDS)
        return without(spans, spans_of(found, VENTRICULAR_KINDS)) if spans and found else spans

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

    def _label(self, batch: Batch | None) -> Labelled | None:
        self.tracker.hear(self._judge.advance(self.finder.duration_s) + self.finder.take_verdicts())
        if batch is None:
            return None
        outputs = np.ascontiguousarray(self._model.predict(batch.inputs), np.float32)
        choice, confidence = self._decision.choose(outputs, batch.damaged)
        beats, groups = np.zeros(len(choice), LABELLED), self._groups[choice]
        beats["sample"], beats["group"], beats["confidence"] = batch.sample, groups, confidence
        times_s = np.append(self._last_beat_s, batch.sample / self.finder.fs)
        beats["broken"], self._last_beat_s = self.finder.interrupted(times_s), times_s[-1]
        if self._has_af_flag:
            beats["af_flag"] = outputs[:, self._decision.af_column]
            beats["as_normal"] = self._decision.as_normal(outputs)
        self.tracker.follow(beats)
        for beat in np.flatnonzero(beats["group"] != groups).tolist():
            choice[beat] = self.labels.index("N") if beats["group"][beat] == NORMAL else len(self.classes)
        return Labelled(batch.sample, choice, beats["confidence"].copy(), batch.subsample)
