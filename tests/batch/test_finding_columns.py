import numpy as np
import pytest
from made_up_beats import with_findings

from edgeecg.batch.finding_columns import EPISODE_COLUMNS, EVENT_COLUMNS, FINDING_COLUMNS, finding_cells


def cells_of(beats):
    cells = finding_cells(beats.summary().to_dict() | {"never_looked_for": ["a pacemaker"]})
    assert set(cells) <= {*EPISODE_COLUMNS, *EVENT_COLUMNS, *FINDING_COLUMNS}
    return cells


def test_shares_pauses_and_the_longest_and_fastest_run(beats_of):
    rr_s = [1] * 10 + [0.3] * 3 + [1] * 10 + [0.8] * 6 + [1] * 10 + [3.5]
    cells = cells_of(beats_of("N" * 10 + "VVV" + "N" * 10 + "V" * 6 + "N" * 11, np.cumsum(rr_s)))
    expected = {
        "main_finding": "VT",
        "share_V": 9 / 40,
        "share_S": 0,
        "longest_pause_s": 3.5,
        "longest_v_run_beats": 6,
        "longest_v_run_s": 4,
        "fastest_v_run_bpm": 200,
        "longest_s_run_beats": 0,
        "vt_episodes": 1,
        "ivr_episodes": 1,
        "svt_episodes": 0,
        "af_episodes": None,
        "not_looked_for": "AVB; AF; AFL; JR; paced rhythm; a pacemaker",
    }
    assert {column: cells.get(column) for column in expected} == expected


@pytest.mark.parametrize(("unreadable", "longest_s"), [([], 0), ([(31, 35)], None)])
def test_the_longest_pause_is_zero_only_if_none_could_hide(beats_of, unreadable, longest_s):
    beats = with_findings(beats_of("N" * 30, unreadable=unreadable, duration_s=35))
    assert cells_of(beats)["longest_pause_s"] == longest_s
