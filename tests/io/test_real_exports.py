"""Real files from watches, straps and boards, and the kinds of input that have broken other ECG libraries."""

import json
import warnings

import numpy as np
import pytest
from command_line import run
from conftest import SHARED
from synthetic import make_ecg, write_record

import edgeecg
from edgeecg import InputError, InputWarning
from edgeecg.datasets import load_record

_TRUTH_FILE = SHARED / "exports" / "truth.json"
TRUTH = (
    {entry["file"]: entry for entry in json.loads(_TRUTH_FILE.read_text())} if _TRUTH_FILE.exists() else {}
)
WITHOUT_A_RATE = ("apple_watch_reworked", "polar_h10", "ad8232/ECG", "physionet_csv/rdsamp", "kaggle")


def intervals_ms(results):
    return np.loadtxt(next(results.glob("*.rr.txt")))


def rated(*confidences):
    files = [file for file, entry in TRUTH.items() if entry["confidence"] in confidences]
    return pytest.mark.parametrize("file", files or ["none here"])


@pytest.fixture
def classify(shared):
    """Run the command on a real file. Returns its summary and its warnings."""

    def classify(file, *options):
        rate = ["--fs", TRUTH[file]["fs"]] if file.startswith(WITHOUT_A_RATE) else []
        status, out, err = run("classify", shared / "exports" / file, "--json", *rate, *options)
        assert status == 0, err
        return json.loads(out), err

    return classify


@pytest.fixture
def read(shared):
    def read(file):
        fs = TRUTH[file]["fs"] if file.startswith(WITHOUT_A_RATE) else None
        is_warned_of = file.startswith("shimmer") or "041s" in file  # no ECG column, and a noisy lead I
        with warnings.catch_warnings(action="ignore" if is_warned_of else "error"):
            return edgeecg.read(shared / "exports" / file, fs=fs)

    return read


@rated("good", "fair", "poor", "no_heartbeat")
def test_every_sample_is_read_at_its_rate(read, file):
    recording = read(file)
    # WFDB stores its missing samples. In the other files, those that were lost come on top.
    stored = len(recording.signal) if file.endswith(".hea") else np.isfinite(recording.signal).sum()
    assert (stored, recording.fs) == (TRUTH[file]["n_samples"], pytest.approx(TRUTH[file]["fs"], rel=1e-4))


@rated("good")
def test_a_good_file_gives_its_beats_and_heart_rate(classify, file, tmp_path):
    summary, _ = classify(file, "--out", tmp_path)
    assert summary["beats"] == pytest.approx(TRUTH[file]["n_beats_approx"], rel=0.05, abs=2)
    # The known rate is the median's, which an irregular rhythm puts far from the mean.
    assert 60_000 / np.median(intervals_ms(tmp_path)) == pytest.approx(TRUTH[file]["hr_bpm_approx"], rel=0.06)


@rated("no_heartbeat")
def test_an_unconnected_lead_gives_no_beats_and_a_warning(classify, file):
    summary, err = classify(file)
    assert (summary["beats"], summary["heart_rate_bpm"]) == (0, None)
    assert "no heartbeat found" in err


@rated("not_ecg")
def test_what_is_no_ecg_is_refused_for_what_it_is(shared, file):
    reasons = {
        "100annotations.txt": "a list of beat annotations",
        "annotations_only.edf": "only annotations",
        "eeg_only.bdf": "seems to be EEG",
        "physionet_abp_two_row_header.csv": "seems to be blood pressure",
        "withings_signal_header_only.csv": "holds no samples",
        "movesense_HR.csv": "seems to be heart rate",
    }
    status, out, err = run("classify", shared / "exports" / file)
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert reasons[file.rpartition("/")[2]] in err


def test_each_awkward_file_gets_its_result(shared):
    folder = shared / "cases" / "files"
    for case in json.loads((folder / "cases.json").read_text()):
        right, name = case["right"], case["file"]
        status, out, err = run("classify", folder / name, *case["options"], "--json")
        results = [json.loads(line) for line in out.splitlines()]
        if right.keys() == {"message"}:
            assert (status, results) == (1, []), name
            assert any(kind in err and kind in right["message"] for kind in ("pulse wave", "XML")), name
            continue
        assert len(results) == right.get("recordings", 1), name
        first = results[0] | {"beats": sum(each["beats"] for each in results)}
        for key in ("counts", "events"):
            first[key] = {kind: count for kind, count in first[key].items() if count}
        for key in right.keys() & first.keys():
            slack = 0 if key == "fs" else 2
            assert first[key] == pytest.approx(right[key], abs=slack), (name, key)


def test_no_rate_is_assumed(shared):
    files = [file for file in TRUTH if file.startswith(WITHOUT_A_RATE) and TRUTH[file]["fs"]]
    status, _, err = run("classify", *(shared / "exports" / file for file in files))
    assert (status, err.count("Give it with --fs")) == (1, 6)


def test_a_single_missing_sample_costs_no_beat(read):
    recording = read("wfdb_fmt212/v102s.hea")
    missing = np.isnan(recording.signal)
    assert np.flatnonzero(missing).tolist() == [5591, 11537, 36967]
    mended = np.where(missing, np.roll(recording.signal, 1), recording.signal)
    np.testing.assert_allclose(edgeecg.detect(recording.signal, 250), edgeecg.detect(mended, 250), atol=2)


@pytest.mark.parametrize(
    ("file", "gaps_s"),
    [
        ("wfdb_fmt516_flac/mixedsignals.hea", [(0, 4.09)]),
        ("polar_sensor_logger_SYNTHETIC/h10_gapped_ECG.txt", [(6.71, 26.69), (33.41, 53.39)]),
        ("movesense/ECG-start_transient.csv", [(1, 183)]),  # a spike, a flat line, and then a jump in time
    ],
)
def test_a_gap_is_reported_and_beats_resume_within_seconds(read, file, gaps_s):
    recording = read(file)
    beats = edgeecg.classify(recording.signal, recording.fs)
    for start_s, end_s in gaps_s:
        assert any(start <= start_s + 0.1 and end_s - 0.1 <= end for start, end in beats.unreadable)
        assert end_s < beats.time[beats.time > (start_s if start_s > 1 else 0)][0] < end_s + 3


def test_no_interval_spans_a_gap(tmp_path):
    signal = make_ecg(120, 250, rhythm="N")[0]
    signal[np.arange(len(signal)) % 2500 > 450] = np.nan  # two beats, and then eight seconds of nothing
    signal[:5000] = make_ecg(20, 250, rhythm="N")[0]
    np.save(tmp_path / "a.npy", signal)
    summary = json.loads(run("classify", tmp_path / "a.npy", "--fs", 250, "--json", "--out", tmp_path).out)
    assert intervals_ms(tmp_path).max() < 2000
    assert summary["heart_rate_bpm"] == pytest.approx(75, abs=3)
    assert summary["counts"]["N"] > 0.9 * summary["beats"]


@pytest.mark.parametrize("kind", ["noise", "hum"])
def test_hours_without_a_heartbeat_are_unreadable(kind):
    noise = np.random.default_rng(0).normal(size=2 * 3600 * 250)
    signal = (
        noise if kind == "noise" else np.sin(2 * np.pi * 50.02 / 250 * np.arange(len(noise))) + noise / 30
    )
    with pytest.warns(InputWarning, match="no heartbeat found"):
        beats = edgeecg.classify(signal, 250)
    assert (len(beats), beats.unreadable) == (0, [(0, 7200)])


def test_a_strip_of_four_beats(read):
    beats = edgeecg.classify(read("kaggle_mitbih/100_sample.csv").signal, 360)
    np.testing.assert_allclose(beats.sample, [77, 370, 662, 946], atol=5)


def test_an_inverted_lead_gives_the_same_beats_and_labels(read):
    signal = read("wfdb_fmt212/03700181.hea").signal
    upright, inverted = edgeecg.classify(-signal, 500), edgeecg.classify(signal, 500)
    assert len(upright) > 1000
    assert [beat[:3] for beat in upright] == [beat[:3] for beat in inverted]


@pytest.mark.parametrize("file", ["kardia_atc/test_AFib_ef.atc", "apple_watch_reworked/ecg_2019-04-04_0.csv"])
def test_a_tall_t_wave_is_no_beat(read, file):
    recording = read(file)
    assert np.diff(edgeecg.detect(recording.signal, recording.fs)).min() / recording.fs > 0.4


def test_a_pause_is_left_empty(read):
    rr_s = np.diff(edgeecg.detect(read("physionet_csv/rdsamp_raw_one_row_header.csv").signal, 360)) / 360
    assert (len(rr_s), np.count_nonzero(rr_s > 1.5)) == (7, 2)


def test_the_rate_changes_nothing_from_100_hz_up(read):
    from scipy.signal import resample_poly

    signal = read("opensignals/rest.txt").signal - 512
    fast, slow = edgeecg.classify(signal, 1000), edgeecg.classify(resample_poly(signal, 1, 10), 100)
    np.testing.assert_allclose(slow.time, fast.time, atol=0.03)
    assert slow.label.tolist() == fast.label.tolist()


def test_a_low_rate_gets_a_warning_and_a_lower_one_a_refusal(classify, read):
    summary, err = classify("ad8232/ECG_exp_pac_1.TXT")
    assert summary["heart_rate_bpm"] == pytest.approx(60, rel=0.06)
    assert "at 54 Hz" in err
    with pytest.raises(InputError, match="49 Hz is too low"):
        edgeecg.classify(read("ad8232/ECG_exp_pac_1.TXT").signal, 49)


@pytest.mark.parametrize("form", [lambda x: x[:, None], np.ndarray.tolist, lambda x: x.astype(np.int16)])
def test_a_column_a_list_and_integers_are_accepted(form):
    signal, samples, _ = make_ecg(15, 250)
    counts = np.round(signal * 200)
    beats = edgeecg.classify(form(counts), 250)
    assert len(beats) == len(samples)
    assert list(beats) == list(edgeecg.classify(counts, 250))


def test_rhythm_and_noise_marks_are_no_beats(tmp_path):
    write_record(tmp_path, "a", seconds=10, rhythm="N+V~")
    assert "".join(load_record(tmp_path, "a").symbol) == "NVNVNV"


def test_a_header_with_an_iso_date(classify):
    summary, _ = classify("cinc2017/A00001.hea")
    assert (summary["lead"], summary["fs"], summary["duration_s"]) == ("ECG", 300, 30)
