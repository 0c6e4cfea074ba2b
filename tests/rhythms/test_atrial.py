"""From the rhythm network's probabilities to findings and labels."""

import numpy as np
import pytest

from edgeecg.results.classes import CLASSES
from edgeecg.rhythms.engine import LABELLED
from edgeecg.rhythms.network_outputs import RHYTHMS
from edgeecg.rhythms.tracker import FindingTracker, groups_of

LETTERS = dict(zip(".flsbjp", RHYTHMS, strict=True))


def followed(rhythms, labels="", rr_s=1.0, flags=0.0, climbed=False, confidence=0.9, chance=1, **rules):
    """A letter of LETTERS for each beat, and its label, which is N once `labels` runs out."""
    beats = np.zeros(len(rhythms), LABELLED)
    beats["sample"] = np.rint(1000 * np.cumsum(np.broadcast_to(rr_s, len(rhythms))))
    beats["group"] = groups_of(list(labels.ljust(len(rhythms), "N")))
    beats["confidence"], beats["as_normal"], beats["af_flag"] = confidence, 0.95, flags
    beats["rhythms"] = chance * (np.array([LETTERS[letter] for letter in rhythms])[:, None] == RHYTHMS)
    beats["climbed"] = climbed
    tracker = FindingTracker(1000, **rules)
    tracker.follow(beats)
    tracker.advance(beats["sample"][-1] + 500, ended=True)
    return tracker.findings(), "".join(CLASSES[group] for group in beats["group"])


@pytest.mark.parametrize(
    ("letter", "kind"), [("f", "AF"), ("l", "AFL"), ("b", "AVB"), ("j", "JR"), ("p", "paced rhythm")]
)
def test_a_stretch_is_one_finding_and_a_lone_beat_is_none(letter, kind):
    (found,), _ = followed("." * 20 + letter * 20 + "." * 20, af_flag_share=0.0)
    assert (found.kind, found.rate_bpm) == (kind, 60)
    assert found[1:3] == pytest.approx((20, 40), abs=2.5)
    assert followed(("." * 9 + letter) * 5)[0] == []
    assert followed(letter * 30)[0][0][:3] == (kind, 0, 30.5)


def test_fibrillation_and_flutter_take_turns_and_never_overlap():
    findings, _ = followed("f" * 30 + "l" * 30 + "f" * 30)
    assert [found.kind for found in findings] == ["AF", "AFL", "AF"]
    assert [found.end_s for found in findings] == [*(found.start_s for found in findings[1:]), 90.5]


def test_vt_cuts_flutter_short_and_it_goes_on_afterwards():
    findings, _ = followed("l" * 50, "N" * 20 + "V" * 6, [1.0] * 20 + [0.35] * 6 + [1.0] * 24)
    rhythms = [found for found in findings if found.kind.isupper()]
    assert [found.kind for found in rhythms] == ["AFL", "VT", "AFL"]
    assert rhythms[0].end_s <= rhythms[1].start_s < rhythms[1].end_s <= rhythms[2].start_s


@pytest.mark.parametrize("letter", "bl")
@pytest.mark.parametrize("share", [0.0, 0.4])
def test_no_beat_in_block_or_flutter_is_s(letter, share):
    findings, labels = followed("." * 12 + letter * 20, "NNNS" * 8, af_flag_share=share)
    found = findings[-1]
    assert (labels[:12], found.start_s < 17, set(labels[int(found.start_s) :])) == ("NNNS" * 3, True, {"N"})


def test_an_s_beat_that_is_not_in_block_ends_it_and_stays_s():
    (found,), labels = followed("b" * 20 + "." * 10, "N" * 21 + "S")
    assert (found.kind, found.end_s < 22, labels[21]) == ("AVB", True, "S")


def test_a_model_with_no_af_flag_keeps_its_labels_in_af_but_gets_no_pattern():
    findings, labels = followed("f" * 40, "N" * 20 + "SSSSN" * 4, af_flag_share=0.0)
    assert ([found.kind for found in findings], labels.count("S")) == (["AF"], 16)


@pytest.mark.parametrize(("confidence", "label"), [(0.9, "N"), (1.0, "S")])
def test_an_s_beat_in_block_stays_s_only_if_that_is_no_less_likely(confidence, label):
    assert followed("b" * 30, "N" * 20 + "S", confidence=confidence)[1][20] == label


@pytest.mark.parametrize(
    ("labels", "flags", "is_af"), [("N", 0, True), ("NNV", 0, False), ("NNV", 0.5, True)]
)
def test_among_v_beats_af_needs_the_flag_too(labels, flags, is_af):
    findings, _ = followed("f" * 60, (labels * 60)[:60], flags=flags)
    assert any(found.kind == "AF" for found in findings) == is_af


def test_an_af_flag_that_block_explains_gives_no_af():
    assert [found.kind for found in followed("b" * 40, flags=1.0)[0]] == ["AVB"]


def test_svt_that_fills_the_recording_is_found_but_never_at_an_ordinary_rate():
    assert [found.kind for found in followed("s" * 80, rr_s=0.35)[0] if found.kind.isupper()] == ["SVT"]
    assert followed("s" * 40, rr_s=0.8)[0] == []


@pytest.mark.parametrize("letter", "sl")
def test_a_rate_that_climbed_gradually_is_no_svt_or_flutter(letter):
    assert [found.kind for found in followed(letter * 80, rr_s=0.4, climbed=True)[0]] == ["fast rate"]


@pytest.mark.parametrize(
    ("letter", "climbed", "confidence", "kept"),
    [(".", True, 0.8, 0), (".", True, 0.95, 8), (".", False, 0.8, 8), ("s", True, 0.8, 8)],
)
def test_doubtful_s_beats_are_n_where_the_sinus_node_has_only_sped_up(letter, climbed, confidence, kept):
    rhythms, labels = "." * 10 + letter * 8, "N" * 10 + "S" * 8
    assert followed(rhythms, labels, 0.55, climbed=climbed, confidence=confidence)[1].count("S") == kept


@pytest.mark.parametrize(
    ("wide_rr_s", "chance", "kinds"),
    [(0.65, 0.95, {"IVR", "ventricular run"}), (0.65, 1, {"paced rhythm"}), (0.9, 0.95, {"paced rhythm"})],
)
def test_a_wide_rhythm_that_overtakes_the_hearts_own_is_paced_only_if_spikes_show_it(
    wide_rr_s, chance, kinds
):
    rr_s = [0.85] * 20 + [wide_rr_s] * 30
    findings, _ = followed("." * 20 + "p" * 30, "N" * 20 + "V" * 30, rr_s, chance=chance)
    assert {found.kind for found in findings} == kinds


def test_paced_beats_make_no_run_but_a_fast_wide_rhythm_is_never_explained_away():
    findings, labels = followed("p" * 20 + "." + "p" * 9, "V" * 30, 0.85)
    assert ([found.kind for found in findings], labels) == (["paced rhythm"], "N" * 20 + "V" + "N" * 9)
    assert "VT" in {found.kind for found in followed("p" * 30, "V" * 30, 0.4)[0]}
