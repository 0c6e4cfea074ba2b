"""Episodes through `classify` and `Monitor`."""

import numpy as np
import pytest
from released.stored import MODEL
from scripted_model import ScriptedModel
from synthetic import make_ecg

import edgeecg
from edgeecg.detector.verdicts import Verdict
from edgeecg.rhythms.ventricular import VentricularJudge
from edgeecg.runtime.model import WithoutRhythms, as_predictor

FS = 250
SIGNAL = make_ecg(120, FS, rhythm="N", rr_s=0.5)[0]
SCRIPT = "N" * 39 + "S" + "n" * 50 + "S" + "n" * 29 + "V" * 14 + "N" * 40 + "SN"


def test_an_open_episode_turns_s_into_n():
    beats = edgeecg.classify(SIGNAL, FS, model=ScriptedModel(SCRIPT))
    af, vt = beats.episodes
    assert np.flatnonzero(beats.label == "S").tolist() == [39, 174]
    assert beats.confidence[90] == pytest.approx(0.95)
    assert beats.time[39] < af.start_s < beats.time[45]
    assert (af.kind, vt) == ("AF", ("VT", beats.time[120], beats.time[133]))
    assert beats.rhythm_status == "judged"


@pytest.mark.parametrize("chunk", [7, 250, 9001])
def test_any_chunking_gives_the_episodes_of_classify(chunk):
    signal, notices = SIGNAL.copy(), []
    signal[40 * FS : 70 * FS] = np.nan
    monitor = edgeecg.Monitor(FS, model=ScriptedModel(SCRIPT), on_episode=lambda *each: notices.append(each))
    beats = [beat for at in range(0, len(signal), chunk) for beat in monitor.push(signal[at : at + chunk])]
    whole = edgeecg.classify(signal, FS, model=ScriptedModel(SCRIPT))
    assert beats + monitor.flush() == list(whole)
    assert monitor.episodes == whole.episodes == [episode for episode, ongoing in notices if not ongoing]
    assert [episode.kind for episode in whole.episodes] == ["AF", "AF", "VT"]


def test_an_episode_is_seen_while_open_and_closes_when_the_lead_comes_off():
    ongoing = []
    monitor = edgeecg.Monitor(FS, model=ScriptedModel("n"), on_episode=lambda _, now: ongoing.append(now))
    assert monitor.rhythm_status == "not_judged"
    monitor.push(SIGNAL[: 30 * FS])
    assert (monitor.episodes, ongoing) == ([("AF", 0, pytest.approx(28.5, abs=1.5))], [True])
    monitor.push(np.full(60 * FS, np.nan))
    assert (monitor.episodes, ongoing) == ([("AF", 0, pytest.approx(29.5, abs=0.5))], [True, False])


@pytest.mark.parametrize(("script", "kind"), [("n", "AF"), ("V", "VT")])
def test_an_episode_may_cover_a_whole_strip(script, kind):
    assert edgeecg.classify(SIGNAL[: 30 * FS], FS, model=ScriptedModel(script)).episodes == [(kind, 0, 30)]


@pytest.mark.parametrize(
    ("script", "seconds", "status"),
    [("N", 10, "judged"), ("n", 6, "not_judged"), ("NQQ" * 30, 30, "not_judged")],
)
def test_a_short_or_noisy_strip_is_not_judged(script, seconds, status):
    beats = edgeecg.classify(SIGNAL[: seconds * FS], FS, model=ScriptedModel(script))
    assert (beats.episodes, beats.rhythm_status) == ([], status)


@pytest.mark.parametrize("kind", ["VT", "VF"])
def test_an_episode_without_beats_is_neither_unreadable_nor_a_pause(monkeypatch, kind):
    signal = SIGNAL.copy()
    signal[30 * FS : 60 * FS] = signal[90 * FS : 105 * FS] = 0
    spans_s = [(29, 62), (89, 100)]
    verdicts = [Verdict(span[not now] + 4, kind, *span, now) for span in spans_s for now in (True, False)]
    monkeypatch.setattr(VentricularJudge, "advance", lambda *_: [verdicts.pop(0) for _ in verdicts[:]])
    beats = edgeecg.classify(signal, FS, model=ScriptedModel("N"))
    assert beats.unreadable == [(100, pytest.approx(105.5, abs=1.5))]
    assert (beats.summary().events, round(beats.summary().mean_heart_rate_bpm)) == ((), 120)


def test_without_flags_or_a_rhythm_network_nothing_looks_for_af():
    model = WithoutRhythms(as_predictor(MODEL))
    beats, monitor = edgeecg.classify(SIGNAL, FS, model=model), edgeecg.Monitor(FS, model=model)
    monitor.push(SIGNAL)
    assert beats.episodes == monitor.episodes == []
    assert beats.rhythm_status == monitor.rhythm_status == "not_looked_for"
    assert beats.not_looked_for == monitor.not_looked_for == ("AVB", "AF", "AFL", "JR", "paced rhythm")
