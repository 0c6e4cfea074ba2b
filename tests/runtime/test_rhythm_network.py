"""The bundled rhythm network, on signals that are made quite differently from those it trained on."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from synthetic import make_conduction, make_ecg, make_rhythms, with_pacing_spikes

import edgeecg
from edgeecg import InputError
from edgeecg.results.kinds import KINDS
from edgeecg.runtime.model import BUNDLED_MODEL, load_model
from edgeecg.runtime.rhythm_model import BUNDLED_RHYTHM_MODEL

EXPORT = Path(__file__).parents[2] / "export"
KIND_OF = {
    "2:1 block": "AVB",
    "Wenckebach": "AVB",
    "complete block": "AVB",
    "flutter": "AFL",
    "junctional": "JR",
    "paced": "paced rhythm",
}


def rhythms_in(findings):
    return [found for found in findings if KINDS[found.kind].is_rhythm or found.kind == "paced rhythm"]


@pytest.mark.parametrize("rhythm", KIND_OF)
def test_a_rhythm_that_fills_a_strip_is_named_and_has_no_ectopic_beat(rhythm):
    beats = edgeecg.classify(make_conduction(rhythm, 30, 250), 250)
    (found,) = rhythms_in(beats.findings)
    assert (found.kind, found.duration_s > 22) == (KIND_OF[rhythm], True)
    assert rhythm == "junctional" or set(beats.label[beats.time >= found.start_s]) == {"N"}
    assert beats.hrv().rmssd_ms is None
    assert KINDS[found.kind].title in str(beats.summary())


@pytest.mark.parametrize("rhythm", KIND_OF)
def test_a_rhythm_is_reported_within_20_s_of_its_onset(rhythm):
    signal, opened = make_conduction(rhythm, 50, 250, onset_s=30), []
    monitor = edgeecg.Monitor(250, on_finding=lambda found, ongoing: opened.append(found))
    monitor.push(signal[: 30 * 250])
    assert not opened
    monitor.push(signal[30 * 250 :])
    if rhythm == "paced":  # the first few paced beats may pass for ventricular ones
        assert all(found.end_s < 37 for found in opened if found.kind == "IVR")
        opened = [found for found in opened if found.kind != "IVR"]
    if rhythm == "junctional":  # a slow one may later pass for block, as the model card says
        opened = rhythms_in(opened)[:1]
    assert [(found.kind, 26 < found.start_s < 40) for found in rhythms_in(opened)] == [
        (KIND_OF[rhythm], True)
    ]


def test_sinus_rhythm_gets_none_and_the_summary_says_what_was_looked_for():
    beats = edgeecg.classify(make_conduction("sinus", 60, 250), 250)
    assert (beats.findings, beats.not_looked_for) == ([], ())
    assert {"AFL", "AVB", "JR", "paced rhythm"} <= set(beats.summary().not_found)


def test_chunks_unit_and_polarity_change_nothing():
    signal = np.concatenate([make_conduction(rhythm, 40, 250, 15) for rhythm in ("Wenckebach", "flutter")])
    whole, monitor = edgeecg.classify(signal, 250), edgeecg.Monitor(250)
    labels = [beat.label for chunk in np.array_split(signal, 211) for beat in monitor.push(chunk)]
    assert labels + [beat.label for beat in monitor.flush()] == whole.label.tolist()
    assert monitor.findings == whole.findings == edgeecg.classify(-1024 * signal, 250).findings
    assert {found.kind for found in rhythms_in(whole.findings)} == {"AVB", "AFL"}


@pytest.mark.parametrize("name", ["cnn", "dualchannel", "ddcnn"])
def test_a_model_with_no_af_flag_gets_the_rhythms_too(name):
    model = EXPORT / f"{name}.tflite"
    fibrillating = edgeecg.classify(make_rhythms([("AF", 30)], 250)[0], 250, model=model)
    assert ("AF" in {found.kind for found in fibrillating.findings}, fibrillating.rhythm_status) == (
        True,
        "judged",
    )
    assert not any(found.kind.startswith("supraventricular") for found in fibrillating.findings)
    blocked = edgeecg.classify(make_conduction("Wenckebach", 30, 250), 250, model=model)
    (block,) = [found for found in blocked.findings if found.kind == "AVB"]
    assert "S" not in blocked.label[(blocked.time >= block.start_s) & (blocked.time <= block.end_s)]


def test_without_the_network_its_kinds_are_said_not_to_be_looked_for():
    signal, model = make_conduction("2:1 block", 30, 250), pickle.loads(pickle.dumps(load_model(None, False)))
    beats = edgeecg.classify(signal, 250, model=model)
    assert not rhythms_in(beats.findings)
    assert beats.not_looked_for == ("AVB", "AFL", "JR", "paced rhythm")
    assert edgeecg.Monitor(250, model=model).not_looked_for == beats.not_looked_for


def test_the_two_kinds_of_file_are_not_mistaken_for_each_other(tmp_path):
    with pytest.raises(InputError, match="names rhythms, and labels no beats: give it as --rhythm-model"):
        load_model(BUNDLED_RHYTHM_MODEL)
    with pytest.raises(InputError, match="labels beats, not rhythms"):
        load_model(None, BUNDLED_MODEL)
    (cut := tmp_path / "cut.tflite").write_bytes(BUNDLED_RHYTHM_MODEL.read_bytes()[:9000])
    with pytest.raises(InputError, match="cut short or damaged"):
        load_model(None, cut)


@pytest.mark.parametrize("fs", [256, 500, 1000])
def test_spikes_that_keep_their_distance_are_pacing_and_others_are_not(fs):
    signal, peaks, _ = make_ecg(40, fs, rhythm="N")
    paced = edgeecg.classify(with_pacing_spikes(signal, peaks, fs), fs)
    assert [(found.kind, found.duration_s > 35) for found in paced.findings] == [("paced rhythm", True)]
    assert paced.hrv().rmssd_ms is None
    anywhere = np.random.default_rng(0).integers(fs, len(signal), len(peaks))
    assert not rhythms_in(edgeecg.classify(with_pacing_spikes(signal, anywhere, fs), fs).findings)


@pytest.mark.parametrize("fs", [130, 360])
def test_a_short_dropout_makes_a_beat_q_only_if_it_touches_the_qrs(fs):
    signal, peaks, _ = make_ecg(40, fs, rhythm="N")
    for peak, start_s, length_s in (
        (peaks[20], 0.005, 0.05),
        (peaks[30], 0.2, 0.05),
        (peaks[40], -0.05, 0.02),
    ):
        signal[peak + round(start_s * fs) :][: round(length_s * fs)] = np.nan
    beats, monitor = edgeecg.classify(signal, fs), edgeecg.Monitor(fs)
    assert (np.flatnonzero(beats.label != "N").tolist(), set(beats.label), beats.unreadable) == (
        [20, 40],
        {"N", "Q"},
        [],
    )
    # The first dropout ends exactly with a chunk.
    chunks = np.split(
        signal, [peaks[20] + round(0.005 * fs) + round(0.05 * fs), peaks[40] - round(0.04 * fs)]
    )
    streamed = [beat for chunk in chunks for beat in monitor.push(chunk)] + monitor.flush()
    assert [beat.label for beat in streamed] == beats.label.tolist()
