import pytest

from edgeecg.errors import InputError
from edgeecg.results.matching import match_beats, match_window


@pytest.mark.parametrize(("fs", "window"), [(360, 54), (128, 19), (250, 38), (257, 39), (70, 11)])
def test_the_window_is_150_ms_rounded_half_up(fs, window):
    assert match_window(fs) == window


@pytest.mark.parametrize(
    ("ours", "theirs", "pairs"),
    [
        ([100], [115], [(0, 0)]),
        ([100], [116], []),
        ([100], [90, 98], [(0, 1)]),
        ([100, 110], [108], [(1, 0)]),
        ([100, 112], [108, 113], [(0, 0), (1, 1)]),
        ([], [5], []),
    ],
)
def test_matching(ours, theirs, pairs):
    assert list(zip(*match_beats(ours, theirs, 15), strict=True)) == pairs


def test_matching_refuses_beats_out_of_order():
    with pytest.raises(InputError, match="test beats are not in time order"):
        match_beats([1, 2], [9, 3], 15)
