import numpy as np
import pytest
from scipy.ndimage import convolve1d, uniform_filter1d
from scipy.signal import butter, sosfilt_zi, sosfiltfilt

from edgeecg.dsp.filters import convolved, filtered_both_ways, smooth

ROW = 3 + np.random.default_rng(0).normal(size=1080).cumsum()


@pytest.mark.parametrize("width", [1, 3, 7])
def test_smoothing_is_scipys(width):
    row = ROW.copy()
    smooth(row, width)
    np.testing.assert_allclose(row, uniform_filter1d(ROW, width), rtol=0, atol=1e-11)


@pytest.mark.parametrize("count", [1, 5, 30, 62])
def test_convolving_is_scipys(count):
    taps = np.random.default_rng(count).normal(size=count)
    np.testing.assert_allclose(
        convolved(ROW, taps), convolve1d(ROW, taps, mode="nearest"), rtol=0, atol=1e-11
    )


@pytest.mark.parametrize("reach", [0, 100, 540])
@pytest.mark.parametrize("design", [(5, 0.5, "highpass"), (6, 40, "lowpass")])
def test_filtering_both_ways_is_scipys(design, reach):
    row, sections = ROW.astype(np.float32), butter(*design, fs=360, output="sos")
    expected = sosfiltfilt(sections, row.astype(np.float64), padtype="even", padlen=reach)
    found = filtered_both_ways(row, sections, sosfilt_zi(sections), reach)
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-8)


def test_another_number_of_sections_is_refused():
    sections = butter(2, 0.1, output="sos")
    with pytest.raises(ValueError, match="exactly three"):
        filtered_both_ways(ROW.astype(np.float32), sections, sosfilt_zi(sections), 10)
