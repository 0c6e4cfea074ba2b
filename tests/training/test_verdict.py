from dataclasses import replace

import numpy as np
import pytest

from edgeecg.scoring.metrics import ClassMetrics
from edgeecg.training.runs.storage import load_run
from edgeecg.training.runs.verdict import new_wearer_verdict


@pytest.mark.parametrize(
    ("s_found", "s_missed", "changes", "ending"),
    [
        (90, 10, {}, "(1 record): V F1 100, S F1 95"),
        (10, 90, {}, "S F1 18. That is poor: train with --context wearer to show it the person"),
        (10, 90, {"context": "wearer"}, "S F1 18. That is poor"),
        (0, 5, {}, "V F1 100"),
        (90, 10, {"protocol": "intra"}, "every patient was trained on. Use --protocol inter"),
    ],
)
def test_the_line_points_to_the_context_only_where_that_would_help(
    toy_run, s_found, s_missed, changes, ending
):
    run = load_run(toy_run.path)
    run.settings = replace(run.settings, **changes)
    metrics = ClassMetrics(("N", "S", "V"), np.array([[900, 0, 0], [s_missed, s_found, 0], [0, 0, 50]]))
    assert new_wearer_verdict(run, metrics).endswith(ending)
