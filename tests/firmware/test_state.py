"""Python's records and the C structs have the same fields, in the same order."""

import re

import pytest

from edgeecg.detector import evidence
from edgeecg.dsp import gaps
from edgeecg.firmware.generate import LIBRARY
from edgeecg.frontends import wearer
from edgeecg.frontends.tiny import frontend, rhythm, shape, templates
from edgeecg.frontends.tiny2 import atria, form, history, noise
from edgeecg.frontends.tiny2 import frontend as tiny2
from edgeecg.rhythms import af, screen, timeline, tracker, ventricular, vt

pytestmark = pytest.mark.toolchain

RECORDS = {
    "eecg_bridge": gaps.BRIDGE,
    "eecg_qrs_memory": evidence.MEMORY,
    "eecg_candidate": evidence.CANDIDATE,
    "eecg_rhythm": rhythm.RHYTHM,
    "eecg_template": templates.TEMPLATE,
    "eecg_habits": shape.HABITS,
    "eecg_comparison": shape.COMPARISON,
    "eecg_tiny": frontend.STATE,
    "eecg_history": history.HISTORY,
    "eecg_atria": atria.ATRIA,
    "eecg_form": form.FORM,
    "eecg_noise": noise.NOISE,
    "eecg_tiny2": tiny2.STATE,
    "eecg_running_mean": wearer.RUNNING_MEAN,
    "eecg_wearer": wearer.WEARER,
    "eecg_claim": timeline.CLAIM,
    "eecg_timeline": timeline.TIMELINE,
    "eecg_af_tracker": af.AF_TRACKER,
    "eecg_vt_tracker": vt.VT_TRACKER,
    "eecg_tracker": tracker.TRACKER,
    "eecg_screen": screen.SCREEN,
    "eecg_judge": ventricular.JUDGE,
}
# Python keeps its gaps in a list, and finds a candidate on the tape by column where C has pointers.
ONLY_IN_C = {"eecg_bridge": ["gaps", "gap_count"], "eecg_candidate": ["ecg", "band", "envelope"]}
ONLY_IN_PYTHON = {"eecg_candidate": ["top"]}
# Python keeps the waiting verdicts and the listener beside its record, and C has the rules as constants.
ONLY_IN_C["eecg_tracker"] = ["rate_hz", "listener", "verdicts", "verdict_count"]
ONLY_IN_PYTHON["eecg_tracker"] = ["rules"]


def fields_in_c(struct):
    headers = "".join(path.read_text() for path in LIBRARY.glob("src/*.h"))
    code = re.sub(r"/\*.*?\*/|\[.*?\]", "", headers, flags=re.DOTALL)
    (body,) = re.findall(rf"typedef struct {{([^}}]*)}} {struct};", code)
    return re.findall(r"(\w+)[,;]", body)


@pytest.mark.parametrize("struct", RECORDS)
def test_a_record_has_its_structs_fields(struct):
    in_c = [name for name in fields_in_c(struct) if name not in ONLY_IN_C.get(struct, [])]
    assert [name for name in RECORDS[struct].names if name not in ONLY_IN_PYTHON.get(struct, [])] == in_c
