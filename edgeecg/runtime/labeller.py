"""A stream of beats joined to a model and to the episodes: the one path behind `classify` and `Monitor`."""

from typing import NamedTuple

import numpy as np

from edgeecg.dsp.kernels import Doubles, Floats, Integers
from edgeecg.frontends import make_frontend
from edgeecg.results.episodes import Episode, spans_of
from edgeecg.results.spans import without
from edgeecg.rhythms.tracker import EpisodeTracker, Listener, groups_of
from edgeecg.rhythms.ventricular import VentricularJudge
from edgeecg.runtime.decision import Decision
from edgeecg.runtime.model import ModelSource, as_predictor
from edgeecg.runtime.stream import Batch, BeatStream


class Labelled(NamedTuple):
    sample: Integers
    choice: Integers
    """Indices into `Labeller.labels`."""
    confidence: Floats
    subsample: Floats


class Labeller:
    def __init__(
        self, fs: float, model: ModelSource, peaks: Integers | None = None, listener: Listener | None = None
    ) -> None:
        self._model = as_predictor(model)
        info = self._model.info
        self.classes = info.classes
        self._decision = Decision(info)
        self.labels = self._decision.labels
        self._stream = BeatStream(fs, make_frontend(info.frontend, info.frontend_settings), peaks)
        self.finder = self._stream.finder
        self._tracker = EpisodeTracker(fs, listener) if info.reads_rhythm else None
        self._judge = VentricularJudge(self.finder.conditioner.tape) if info.reads_rhythm else None
        self._groups = groups_of(self.labels)

    @property
    def judged_s(self) -> float | None:
        """The time that judged beats cover, or None if the model has no rhythm output."""
        return self._tracker.judged_s if self._tracker else None

    def episodes(self) -> list[Episode]:
        return self._tracker.episodes() if self._tracker else []

    def unreadable(self) -> list[tuple[float, float]]:
        """The finder's stretches, except where VT or VF is why it found no beats."""
        spans, episodes = self.finder.unreadable(), self.episodes()
        return without(spans, spans_of(episodes, ["VT", "VF"])) if spans and episodes else spans

    def forget(self, keep: int) -> None:
        """Keep only so many of the latest episodes and unreadable stretches."""
        self.finder.forget_unreadable(keep)
        if self._tracker:
            self._tracker.forget(keep)

    def push(self, block: Doubles) -> Labelled | None:
        labelled = self._label(self._stream.push(block))
        if self._tracker:
            self._tracker.advance(int(self._stream.released_s * self.finder.fs))
        return labelled

    def finish(self) -> Labelled | None:
        labelled = self._label(self._stream.finish())
        if self._tracker:
            self._tracker.advance(self.finder.sample_count, ended=True)
        return labelled

    def _label(self, batch: Batch | None) -> Labelled | None:
        if self._tracker and self._judge:
            self._tracker.hear(self._judge.advance(self.finder.duration_s))
        if batch is None:
            return None
        outputs = np.ascontiguousarray(self._model.predict(batch.inputs), np.float32)
        choice, confidence = self._decision.choose(outputs, batch.damaged)
        if self._tracker:
            flag = outputs[:, self._decision.af_column].copy()
            in_af, in_vf = self._tracker.follow(batch.sample, self._groups[choice], confidence, flag)
            self._decision.withdraw_s(outputs, in_af, choice, confidence)
            if in_vf.any():
                self._decision.withdraw_conducted(in_vf, choice, confidence)
            self._decision.discount_s(choice, confidence)
        return Labelled(batch.sample, choice, confidence, batch.subsample)
