import numpy as np
import pytest
import pywt
from scipy.ndimage import median_filter
from synthetic import make_ecg

from edgeecg.dsp.denoise import LEVELS, remove_baseline, wavelet_denoise

ECG = make_ecg(5, 360)[0][:1000] + np.random.default_rng(0).normal(0, 0.05, 1000)


@pytest.mark.parametrize("half", [54, 144])
def test_the_baseline_is_scipys_running_median(half):
    samples, out = ECG.astype(np.float32), np.empty(len(ECG) - 2 * half)
    remove_baseline(samples, out)
    row = samples.astype(np.float64)
    np.testing.assert_array_equal(out, (row - median_filter(row, 2 * half + 1))[half:-half])


@pytest.mark.parametrize("length", [144, 299, 300, 1000])
def test_denoising_is_that_of_pywavelets(length):
    row = ECG[:length].copy()
    coarse, *details = pywt.wavedec(row, "db5", level=LEVELS)
    threshold = np.median(np.abs(details[-1])) / 0.6745 * np.sqrt(2 * np.log(length))
    expected = pywt.waverec([coarse, *(pywt.threshold(detail, threshold) for detail in details)], "db5")
    wavelet_denoise(row)
    np.testing.assert_allclose(row, expected[:length], rtol=0, atol=1e-12)
