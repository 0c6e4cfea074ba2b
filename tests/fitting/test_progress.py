import time

import pytest

from edgeecg.fitting import progress


def lines_said(capsys):
    # An old rich adds an empty line for each bar.
    return [line for line in capsys.readouterr().err.splitlines() if line]


def wait_for_a_line(capsys):
    for _ in range(3000):
        if lines := lines_said(capsys):
            return lines[-1]
        time.sleep(0.01)
    pytest.fail("nothing was said")


def test_without_a_terminal_quick_work_is_not_reported(capsys):
    assert list(progress.track([1, 2, 3], "Quick")) == [1, 2, 3]
    assert lines_said(capsys) == []


def test_slow_work_is_reported_by_its_innermost_step(monkeypatch, capsys):
    monkeypatch.setattr(progress, "_LONGEST_SILENCE_S", 0.05)
    with progress.working("Preparing"):
        for number in progress.track(range(2), "Reading"):
            lines_said(capsys)
            wait_for_a_line(capsys)  # this one may have been on its way
            assert wait_for_a_line(capsys).startswith(f"Reading: {number} of 2 (0:")
        lines_said(capsys)
        assert wait_for_a_line(capsys).startswith("Preparing (0:")
