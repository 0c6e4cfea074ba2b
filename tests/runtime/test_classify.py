import numpy as np
import pytest
from synthetic import make_ecg

import edgeecg

RHYTHM = "NNNNNVNNNNS"


@pytest.mark.parametrize("fs", [100, 130, 360, 513.625, 1000])
def test_labels_are_right_from_the_first_beat(fs):
    signal, _, symbols = make_ecg(30, fs, rhythm=RHYTHM)
    beats = edgeecg.classify(signal, fs)
    assert beats.label.tolist() == symbols.tolist()
    assert beats.sample.tolist() == edgeecg.detect(signal, fs).tolist()
    np.testing.assert_allclose(beats.time, beats.sample / fs)
    assert ((beats.confidence > 0.5) & (beats.confidence <= 1)).all()


@pytest.mark.parametrize("rhythm", ["VN", "NV", "NNV"])
def test_the_usual_beat_is_told_from_bigeminy(rhythm):
    signal, _, symbols = make_ecg(30, 250, rhythm=rhythm)
    assert edgeecg.classify(signal, 250).label[1:].tolist() == symbols[1:].tolist()


def test_an_inverted_lead_gives_the_very_same_result():
    signal, _, _ = make_ecg(60, 360)
    assert list(edgeecg.classify(-signal, 360)) == list(edgeecg.classify(signal, 360))


def test_given_peaks_are_each_labelled_where_they_are():
    signal, peaks, symbols = make_ecg(30, 360, rhythm=RHYTHM)
    beats = edgeecg.classify(signal, 360, peaks=peaks + 3)
    assert beats.sample.tolist() == (peaks + 3).tolist()
    assert beats.label.tolist() == symbols.tolist()
    ends = [0, 1, len(signal) - 1]
    assert edgeecg.classify(signal, 360, peaks=ends).sample.tolist() == ends
    assert len(edgeecg.classify(signal, 360, peaks=[])) == 0


@pytest.mark.parametrize(
    "dress",
    [list, np.float32, np.int16, lambda x: x[:, None], lambda x: x[None], lambda x: np.repeat(x, 2)[::2]],
)
def test_lists_columns_and_integers_are_accepted(dress):
    counts = np.round(200 * make_ecg(20, 360)[0])
    assert list(edgeecg.classify(dress(counts), 360)) == list(edgeecg.classify(counts, 360))


def test_masked_samples_are_missing():
    signal = np.ma.array(make_ecg(20, 250)[0])
    signal[2500:3000] = np.ma.masked
    assert edgeecg.classify(signal, 250).unreadable[0] == pytest.approx((10, 12), abs=0.7)


def test_a_low_rate_works_with_a_warning():
    signal, peaks, _ = make_ecg(30, 64)
    with pytest.warns(edgeecg.InputWarning, match="at 64 Hz a QRS complex is only a few samples wide"):
        assert len(edgeecg.classify(signal, 64)) == len(peaks)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"signal": []}, "no samples"),
        ({"signal": np.zeros((100, 2))}, r"shape \(100, 2\): pass one lead"),
        ({"signal": "watch.csv"}, "use edgeecg.read"),
        ({"signal": np.ones(100, complex)}, "real numbers"),
        ({"fs": None}, "positive number of hertz, not None"),
        ({"fs": float("nan")}, "positive number"),
        ({"fs": 25}, "25 Hz is too low"),
        ({"fs": 1e9}, "above the limit"),
        ({"peaks": [0.5, 1.3]}, "whole sample numbers, not times"),
        ({"peaks": [10, 5000]}, "samples from 0 to 999"),
        ({"peaks": [20, 10]}, "rising order"),
        ({"model": "absent.tflite"}, "cannot open the model absent.tflite"),
        ({"model": 3}, "path of a .tflite file"),
    ],
)
def test_unusable_input_is_refused(arguments, message):
    with pytest.raises(edgeecg.InputError, match=message):
        edgeecg.classify(**{"signal": np.zeros(1000), "fs": 250} | arguments)


def test_beats_as_a_table_a_summary_and_a_plot():
    signal, peaks, symbols = make_ecg(30, 250, rhythm=RHYTHM)
    beats = edgeecg.classify(signal, 250, peaks=peaks)
    frame = beats.to_frame()
    assert frame.columns.tolist() == ["sample", "time_s", "label", "confidence", "rr_ms"]
    assert frame["label"].tolist() == symbols.tolist()
    assert frame["time_s"].tolist() == (peaks / 250).tolist()
    assert beats.summary().mean_heart_rate_bpm == pytest.approx(60 * 250 / np.diff(peaks).mean())
    assert edgeecg.plot(edgeecg.Recording(signal, 250, "II"), beats).axes
