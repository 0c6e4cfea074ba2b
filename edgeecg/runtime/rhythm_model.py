"""The rhythm network's `.tflite` file, run by LiteRT on the beats of a stream."""

import os
import threading
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from edgeecg.dsp.kernels import Doubles, Floats
from edgeecg.dsp.tape import Tape
from edgeecg.errors import InputError
from edgeecg.rhythms.network_inputs import SHAPES, Quantisation, RhythmInputs
from edgeecg.rhythms.network_outputs import RHYTHMS
from edgeecg.runtime.metadata import RHYTHM_FRONTEND, read_info
from edgeecg.runtime.session import Session, read_model_file

BUNDLED_RHYTHM_MODEL = Path(__file__).with_name("rhythm.tflite")
#: The `frontend_settings` of a rhythm network. The number changes whenever its inputs' meaning does.
INPUTS_VERSION = {"version": 1}
# New beats a call. Each call computes its context again, so a long one costs least for each beat.
_BATCHES = (192, 24, 1)

Levels = dict[str, NDArray[np.int8]]


class RhythmModel:
    """An exported rhythm network. It may be shared between streams and threads."""

    def __init__(self, content: bytes, path: Path | None = None) -> None:
        name = str(path or "the rhythm network")
        self.content, self.path, self.info = content, path, read_info(content, name)
        if self.info.frontend != RHYTHM_FRONTEND:
            raise InputError(
                f"{name} labels beats, not rhythms: export a run of `edgeecg train --model rhythm`"
            )
        if (self.info.frontend_settings, self.info.classes) != (INPUTS_VERSION, RHYTHMS):
            raise InputError(f"{name} was made by a newer edgeecg: upgrade edgeecg")
        try:
            self._sessions = {1: Session(content)}
            inputs = self._sessions[1].inputs
            (wave_scale, wave_zero), (scale, zero) = (inputs[name]["quantization"] for name in SHAPES)
            self.quantisation = Quantisation(1 / wave_scale, wave_zero, 1 / scale, zero)
        except (ValueError, RuntimeError, LookupError, ZeroDivisionError) as error:
            raise InputError(f"{name} is cut short or damaged: copy or export it again") from error
        self.context = int(inputs["wave"]["shape"][1])
        """How many beats it reads for each, that one included."""
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return RhythmModel, (self.content, self.path)

    def predict(self, levels: Levels) -> Floats:
        """The probabilities of RHYTHMS, for each beat after the first `context - 1`."""
        lead = self.context - 1
        count = len(levels["wave"]) - lead
        out = np.empty((count, len(RHYTHMS)), np.float32)
        batch = next(size for size in _BATCHES if count >= size)
        with self._lock:
            if batch not in self._sessions:
                self._sessions[batch] = Session(self.content, lead + batch, axis=1)
            session = self._sessions[batch]
            for step in range(0, count, batch):
                first = min(step, count - batch)
                out[first : first + batch] = session.invoke(
                    (tensor["index"], levels[name][first : first + lead + batch].reshape(tensor["shape"]))
                    for name, tensor in session.inputs.items()
                )[0, :, 0]
        scale, zero_point = session.output["quantization"]
        return (out - zero_point) * scale


class RhythmReader:
    """Follows the beats of one stream. Its first beat stands in for those that came before it."""

    def __init__(self, model: RhythmModel, tape: Tape) -> None:
        self._model, self._tape, self._inputs = model, tape, RhythmInputs(model.quantisation)
        self._earlier: Levels = {}

    def read(self, times_s: Doubles, broken: NDArray[np.bool_]) -> tuple[Floats, NDArray[np.bool_]]:
        """For the next beats: the probabilities of RHYTHMS, and whether the rate has climbed gradually."""
        lead, levels = self._model.context - 1, self._inputs.describe(self._tape, times_s, broken)
        earlier = self._earlier or {name: rows[:1].repeat(lead, 0) for name, rows in levels.items()}
        levels = {name: np.concatenate([earlier[name], rows]) for name, rows in levels.items()}
        self._earlier = {name: rows[-lead:].copy() for name, rows in levels.items()}
        return self._model.predict(levels), self._inputs.climbed


RhythmSource = str | os.PathLike[str] | RhythmModel | bool


@cache
def _bundled() -> RhythmModel:
    return load_rhythm_model(BUNDLED_RHYTHM_MODEL)


def load_rhythm_model(source: RhythmSource = True) -> RhythmModel:
    """Open a rhythm network's file, by default the bundled one."""
    if isinstance(source, bool):
        return _bundled()
    return (
        source
        if isinstance(source, RhythmModel)
        else RhythmModel(read_model_file(Path(source)), Path(source))
    )
