import numpy as np
import pytest
from edgeecg.synthesis.rhythms import SCENES, rearranged
from synthetic import write_record

from edgeecg.datasets import load_record
from edgeecg.synthesis import augment


@pytest.fixture(scope="module")
def record(tmp_path_factory):
    folder = tmp_path_factory.mktemp("records")
    write_record(folder, "a", seconds=180, rhythm="NNNNNNNV")
    return load_record(folder, "a")


@pytest.mark.parametrize("scene", SCENES)
def test_a_rearranged_record_has_its_beats_where_it_says(record, scene):
    rebuilt = rearranged(record, np.random.default_rng(0), 60, scene)
    heights = np.abs(rebuilt.signal[rebuilt.sample])
    assert len(heights) > 25
    assert heights.min() > 0.7
    assert ("S" in rebuilt.symbol) == (scene in ("single", "patterned", "runs"))


def test_a_mishap_takes_away_the_marks_of_the_beats_that_it_hides(record):
    steps = np.random.default_rng(3)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(augment, "_no_heartbeat", lambda kind, count, *_: np.zeros(count))
        spoilt = augment.add_mishaps(record, steps, None)
    hidden = np.setdiff1d(record.sample, spoilt.sample)

    def swing(peaks):
        return np.ptp(spoilt.signal[peaks[:, None] + np.arange(-18, 18)], axis=1)

    assert len(hidden) > 0
    assert swing(hidden).max() < 0.05 < swing(spoilt.sample).min()
