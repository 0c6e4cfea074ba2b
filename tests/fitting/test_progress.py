from edgeecg.fitting import progress


def test_without_a_terminal_only_slow_work_is_reported(monkeypatch, capsys):
    now = 0
    monkeypatch.setattr(progress, "monotonic", lambda: now)
    for seconds in progress.track([1, 1, 1], "Quick"):
        now += seconds
    for seconds in progress.track([15, 15, 15, 15, 15], "Slow"):
        now += seconds
    # An old rich adds an empty line for each bar.
    assert capsys.readouterr().err.strip().splitlines() == ["Slow: 2 of 5", "Slow: 4 of 5"]
