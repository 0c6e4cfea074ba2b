from synthetic import write_record

import edgeecg
from edgeecg.datasets import load_record
from edgeecg.detector.gate import bundled_weights
from edgeecg.training import gate


def test_the_gate_is_taught_that_beats_are_beats(tmp_path):
    write_record(tmp_path, "a", seconds=180, rhythm="NNNNNNNV")
    record = load_record(tmp_path, "a")
    _, is_beat, missed = gate.label_candidates(record, bundled_weights())
    peaks = edgeecg.detect(record.signal, record.fs)
    assert missed == 0
    assert len(peaks) <= is_beat.sum() < len(is_beat)
