import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.ndimage import median_filter

from edgeecg.dsp.medians import median, running_median

# Small whole numbers make ties, and the rest cover both signs, both zeros and every exponent.
SAMPLES = st.lists(
    st.integers(-2, 2) | st.floats(width=32, allow_nan=False, allow_infinity=False), min_size=1, max_size=60
)


@settings(deadline=None)
@given(SAMPLES)
def test_the_median_is_numpys(values):
    assert median(np.array(values, np.float64)) == np.median(values)


@settings(deadline=None)
@given(SAMPLES, st.data())
def test_the_running_median_is_scipys(values, data):
    samples = np.array(values, np.float32)
    half = data.draw(st.integers(0, (len(samples) - 1) // 2))
    out = np.empty(len(samples) - 2 * half)
    running_median(samples, out)
    np.testing.assert_array_equal(out, median_filter(samples, 2 * half + 1)[half : len(samples) - half])


def test_values_that_do_not_compare_cannot_take_the_median_outside_its_row():
    rng = np.random.default_rng(0)
    for _ in range(200):
        values = rng.choice([np.nan, np.inf, -np.inf, 0, 1], 21)
        # Without the compiler, an index past the end raises.
        found = median.py_func(values.copy())
        assert np.isnan(found) or found in values
