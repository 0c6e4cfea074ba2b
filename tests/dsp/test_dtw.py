import numpy as np
import pytest

from edgeecg.dsp.dtw import nearest_neighbours, warping_path


def distance(first, second, band):
    """Equations 3 and 4 of Boulif et al., cell by cell."""
    n, m = len(first), len(second)
    cost = np.full((n + 1, m + 1), np.inf)
    cost[0, 0] = 0
    for i in range(n):
        for j in range(m):
            if -max(0, n - m) - band < j - i < max(0, m - n) + band:
                cost[i + 1, j + 1] = (first[i] - second[j]) ** 2 + min(
                    cost[i, j], cost[i, j + 1], cost[i + 1, j]
                )
    return np.sqrt(cost[n, m])


def walks(seed, whole_steps=False):
    rng = np.random.default_rng(seed)
    steps = rng.integers(-1, 2, (36, 18)) if whole_steps else rng.normal(size=(36, 18))
    return steps.cumsum(axis=1).astype(float), rng.integers(1, 19, 36)


@pytest.mark.parametrize("band", [1, 3, 40])
@pytest.mark.parametrize("many_ties", [False, True])
def test_the_search_finds_what_brute_force_does(band, many_ties):
    series, lengths = walks(band, many_ties)
    cut = [row[:length] for row, length in zip(series, lengths, strict=True)]
    matrix = np.array([[distance(first, second, band) for second in cut] for first in cut])
    np.fill_diagonal(matrix, np.inf)
    rows, distances = nearest_neighbours(series, lengths, 4, band)
    np.testing.assert_array_equal(rows, np.argsort(matrix, axis=1, kind="stable")[:, :4])
    np.testing.assert_allclose(distances, np.sort(matrix, axis=1)[:, :4])
    np.testing.assert_array_equal(
        nearest_neighbours(series, lengths, 4, band, np.array([7, 2]))[0], rows[[7, 2]]
    )


def test_the_path_costs_the_distance():
    series, _ = walks(0)
    first, second = series[0], series[1, :13]
    i, j = warping_path(first, second, 3)
    assert [i[0], j[0], i[-1], j[-1]] == [0, 0, 17, 12]
    assert np.sqrt(np.sum((first[i] - second[j]) ** 2)) == pytest.approx(distance(first, second, 3))


def test_too_few_series_are_refused():
    with pytest.raises(ValueError, match="cannot find 5 neighbours among 5 series"):
        nearest_neighbours(np.ones((5, 3)), np.full(5, 3), 5, 2)
