from datetime import datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from edgeecg.io.text.cells import COMMA, POINT, TIME_OF_DAY, Grammar, parse_lines


def parse(cell, style=POINT):
    return parse_lines(f"x;{cell};y".encode(), Grammar(";", 1, 3), {1: style})[0][0, 0]


@settings(derandomize=True, deadline=None, database=None)
@given(st.floats(1e-200, 1e200), st.sampled_from(["{!r}", "-{:.6f}", "{:+.18E}", " '{:.3g}' "]))
def test_numbers_are_read_as_python_reads_them(number, spelling):
    cell = spelling.format(number)
    assert parse(cell) == pytest.approx(float(cell.strip(" '")), rel=1e-15)


@pytest.mark.parametrize(
    ("cell", "style", "number"),
    [("1,234.5", POINT, 1234.5), ("-1.234,5", COMMA, -1234.5), ('"0,25"', COMMA, 0.25), (".5", POINT, 0.5)],
)
def test_decimal_marks_and_thousands(cell, style, number):
    assert parse(cell, style) == number


@pytest.mark.parametrize(
    "cell", ["", "-", "1e", "1e+", "1.2.3", "12,5", "0,125", "3 4", "7x", "inf", "1e999"]
)
def test_anything_else_is_missing(cell):
    assert np.isnan(parse(cell))


@pytest.mark.parametrize(
    ("cell", "seconds"),
    [
        ("'0:01.250'", 1.25),
        ("25:00:01,5", 90001.5),
        ("[10:00:00.5 04/05/2704]", 36000.5),
        ("3/5/2024 12:00:01.5 AM", 1.5),
        ("05.03.2024 01:06", 3960),
        *(
            (stamp, datetime.fromisoformat(stamp).timestamp())
            for stamp in ["2024-02-29T23:59:59.125Z", "2023-01-01 00:00:00-05:30", "2100-03-01T01:00:00+0200"]
        ),
    ],
)
def test_times(cell, seconds):
    assert parse(cell, TIME_OF_DAY) == seconds
