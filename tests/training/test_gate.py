from dataclasses import replace

import numpy as np
import pytest
from synthetic import write_record

from edgeecg.datasets import load_record
from edgeecg.detector.gate import bundled_weights
from edgeecg.training import gate

pytestmark = pytest.mark.trains


def test_the_gate_is_taught_that_beats_are_beats(tmp_path):
    write_record(tmp_path, "a", seconds=180, rhythm="NNNNNNNV")
    record = load_record(tmp_path, "a")
    weights = bundled_weights()
    marked, unmarked, ignored = (
        gate.label_candidates(each, weights, np.random.default_rng(0))
        for each in (
            record,
            replace(record, sample=record.sample[:0], symbol=record.symbol[:0]),
            replace(record, ignored=((0, record.length),)),
        )
    )
    assert gate.miss_rate(record, weights) == 0
    assert 0 < marked.is_beat.sum() < len(marked.is_beat)
    assert (len(unmarked.is_beat) > 0, unmarked.is_beat.any(), len(ignored.is_beat)) == (True, False, 0)
