import numpy as np
import pytest

from edgeecg.dsp.delineate import AFTER, BEFORE, RATE_HZ, find_p_onset, find_t_wave

TIME_S = np.arange(-BEFORE, AFTER) / RATE_HZ


def arch(start_s, end_s, height):
    return height * np.sin(np.pi * np.clip((TIME_S - start_s) / (end_s - start_s), 0, 1))


@pytest.mark.parametrize(("p_onset_s", "t_offset_s"), [(-0.18, 0.34), (-0.24, 0.46)])
@pytest.mark.parametrize("t_height", [0.3, -0.2])
@pytest.mark.parametrize("rr_s", [0.9, np.nan])
def test_the_edges_of_drawn_waves_are_found(p_onset_s, t_offset_s, t_height, rr_s):
    beat = (
        arch(p_onset_s, p_onset_s + 0.1, 0.12)
        + arch(-0.03, 0.03, 1)
        + arch(t_offset_s - 0.18, t_offset_s, t_height)
    )
    waves = [find_p_onset(beat, rr_s), *find_t_wave(beat, rr_s)]
    assert np.array(waves) / RATE_HZ == pytest.approx([p_onset_s, t_offset_s - 0.09, t_offset_s], abs=0.025)
