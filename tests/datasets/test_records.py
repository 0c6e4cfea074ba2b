import numpy as np
import pytest
import wfdb
from synthetic import make_ecg, read_with_wfdb, write_record

from edgeecg import InputWarning, read
from edgeecg.datasets import (
    DS1,
    DS2,
    PACED,
    list_records,
    load_leads,
    load_noise,
    load_record,
    load_timing,
    patient_of,
    record_id,
    split_records,
)
from edgeecg.datasets.annotations import END_OF_TIME, read_annotations, within
from edgeecg.errors import InputError
from edgeecg.io.packing import Packing
from edgeecg.scoring.ec57 import read_pair, score_annotations


def write_records(folder, names):
    for name in names:
        write_record(folder, name, seconds=3)


def test_the_three_lists_cover_mit_bih_once(data):
    assert sorted(DS1 + DS2 + PACED) == list_records("mitdb", data)
    assert split_records("mitdb", data) == (list(DS1), list(DS2))


def test_lead_ii_is_found_by_name(data):
    record = load_record("mitdb", "114", data)
    assert (record.id, record.lead, record.leads, record.fs) == ("mitdb/114", "MLII", ("V5", "MLII"), 360)
    assert (record.signal[0], len(record.sample)) == (pytest.approx(0.015), 1879)
    assert load_record("mitdb", "102", data).lead == "V5"


def test_ludb_counts_nothing_outside_its_annotated_beats(data):
    record = load_record("ludb", "1", data, lead="I")
    assert (record.lead, set(record.symbol)) == ("i", {"N"})
    assert record.ignored == ((0, record.sample[0] - 75), (record.sample[-1] + 75, END_OF_TIME))


def test_the_halves_of_the_noise_do_not_overlap(data):
    halves = [load_noise("em", half, data)[0] for half in ("train", "test")]
    assert len(halves[0]) == len(halves[1])
    np.testing.assert_array_equal(np.concatenate(halves), read_with_wfdb(data / "nstdb" / "em"))


def test_a_partial_copy_lists_what_is_whole_and_splits_as_a_full_one(tmp_path):
    folder = tmp_path / "svdb"
    write_records(folder, ["801", "804", "805", "806", "808"])
    (folder / "805.dat").unlink()
    (folder / "806.atr").unlink()
    assert split_records("svdb", tmp_path) == (["801"], ["804", "808"])


def test_incart_keeps_a_patient_on_one_side(tmp_path):
    for name, patient in {"I03": 2, "I04": 2, "I07": 4, "I08": 4}.items():
        with write_record(tmp_path / "incartdb", name, seconds=3).with_suffix(".hea").open("a") as header:
            header.write(f"# patient {patient}\n")
    assert split_records("incartdb", tmp_path) == (["I03", "I04"], ["I07", "I08"])
    assert [patient_of("incartdb", name, tmp_path) for name in ("I03", "I04")] == ["incartdb/patient 2"] * 2


@pytest.mark.parametrize(
    "names", [["a", "b", "c", "d"], ["1", "3", "5", "7"], ["10_0", "11_0", "12_0", "13_0"]]
)
def test_any_folder_is_a_database(tmp_path, names):
    write_records(tmp_path / "ward", names)
    assert split_records(tmp_path / "ward") == (names[:3], names[3:])
    assert record_id("ward", names[0], tmp_path) == f"ward/{names[0]}"


def test_a_renamed_copy_cannot_pass_for_unseen_records(tmp_path):
    (tmp_path / "101.hea").write_text("101 1 360 650000\n101.dat 212 200 11 1024 0 0 0 MLII\n")
    write_record(tmp_path, "103", seconds=3)
    assert [record_id(tmp_path, name) for name in ("101", "103")] == ["mitdb/101", f"{tmp_path.name}/103"]


def test_a_record_comes_in_millivolts_with_its_beats(tmp_path):
    header = write_record(tmp_path, "a", seconds=10, leads=("V1", "V2")).with_suffix(".hea")
    header.write_text(header.read_text().replace("/mV", "/uV"))
    signal, samples, symbols = make_ecg(10, 360)
    record = load_record(tmp_path, "a")
    np.testing.assert_allclose(record.signal, signal / 1000, atol=1e-6)
    assert (record.sample.tolist(), record.symbol.tolist()) == (samples.tolist(), symbols.tolist())


def test_flutter_and_shutdowns_are_read_as_stretches(tmp_path):
    marks = [(100, "N", 0), (150, "+", 0), (200, "[", 0), (250, "V", 0), (300, "]", 0), (400, "~", -1)]
    marks += [(500, "~", 0), (600, "A", 0), (650, "~", 1), (700, "~", -1), (900, "N", 0), (950, "[", 0)]
    sample, symbol, subtype = zip(*marks, strict=True)
    wfdb.wrann("a", "atr", np.array(sample), list(symbol), np.array(subtype), write_dir=str(tmp_path))
    beats = read_annotations(tmp_path / "a.atr", 100, 1000)
    assert (beats.sample.tolist(), beats.symbol.tolist()) == ([100, 600, 900], ["N", "A", "N"])
    assert beats.ignored == ((200, 300), (950, END_OF_TIME))
    assert beats.unreadable == ((400, 500), (615, 885))


def test_annotations_at_another_rate_are_converted(tmp_path):
    wfdb.wrann("a", "tst", np.array([1000, 2500]), ["N", "V"], fs=1000, write_dir=str(tmp_path))
    assert read_annotations(tmp_path / "a.tst", 360, 1000).sample.tolist() == [360, 900]


def test_errors_name_the_cause(tmp_path):
    write_record(tmp_path / "ward", "a", seconds=3)
    write_record(tmp_path / "ward", "cut", seconds=3).with_suffix(".dat").write_bytes(b"\0" * 40)
    (tmp_path / "nstdb").mkdir()
    cases = {
        r"no lead 'aVR'\. Choose from MLII, V5": lambda: load_record("ward", "a", tmp_path, "aVR"),
        r"b\.hea does not exist": lambda: load_record("ward", "b", tmp_path),
        "cut is not a readable WFDB record": lambda: load_record("ward", "cut", tmp_path),
        "'clinic' is neither a folder": lambda: list_records("clinic", tmp_path),
        "holds no annotated WFDB record": lambda: list_records(tmp_path),
        "em holds noise and no beats": lambda: load_record("nstdb", "em", tmp_path),
        "no noise 'hum'": lambda: load_noise("hum", "train", tmp_path),
        "no half 'all'": lambda: load_noise("em", "all", tmp_path),
    }
    for message, call in cases.items():
        with pytest.raises(InputError, match=message):
            call()


def write_marks(folder, name, marks, extension="atr"):
    """Each mark is its sample and its symbol, followed by any note."""
    sample, text = zip(*marks, strict=True)
    symbols, notes = [each[0] for each in text], [each[1:] for each in text]
    wfdb.wrann(name, extension, np.array(sample), symbols, aux_note=notes, write_dir=str(folder))


@pytest.fixture
def six_a_frame(tmp_path):
    """Pressure at 60 Hz, and a lead at 360 Hz."""
    np.arange(700, dtype="<i2").tofile(tmp_path / "r.dat")
    (tmp_path / "r.hea").write_text(
        "r 2 60 100 0:0:0 0/0/0\nr.dat 16 1/mmHg 16 0 0 0 0 ABP\nr.dat 16x6 1/mV 16 0 0 0 0 ECG\n"
    )
    return tmp_path


@pytest.mark.parametrize(("ticks", "rate"), [([10, 90], None), ([60, 540], 360), ([120, 1080], 720)])
def test_several_samples_a_frame_load_as_classify_reads_them(six_a_frame, ticks, rate):
    wfdb.wrann("r", "atr", np.array(ticks), ["N", "V"], fs=rate, write_dir=str(six_a_frame))
    [record] = load_leads(six_a_frame, "r")
    assert (record.fs, record.lead, record.length, record.sample.tolist()) == (360, "ECG", 600, [60, 540])
    np.testing.assert_array_equal(record.signal, read(six_a_frame / "r").signal)
    assert load_timing(six_a_frame, "r").sample.tolist() == [60, 540]
    write_marks(six_a_frame, "elsewhere", [(10, "N"), (90, "V")], "tst")
    assert (
        score_annotations(*read_pair(six_a_frame / "r", six_a_frame / "elsewhere.tst"), start_s=0).qrs.true
        == 2
    )


def test_marks_that_count_samples_in_place_of_frames_are_noticed(six_a_frame):
    write_marks(six_a_frame, "r", [(60, "N"), (540, "V")])
    with pytest.warns(InputWarning, match="read at 360 Hz"):
        assert load_record(six_a_frame, "r").sample.tolist() == [60, 540]


def test_all_leads_come_from_one_decoding_with_the_first_choice_first(tmp_path, monkeypatch):
    path = write_record(tmp_path, "a", seconds=3, leads=("V1", "Resp", "II", "V5"))
    unpacked, unpack = [], Packing.unpack
    monkeypatch.setattr(Packing, "unpack", lambda *arguments: unpacked.append(1) or unpack(*arguments))
    leads = load_leads(tmp_path, "a")
    assert ([each.lead for each in leads], len(unpacked)) == (["II", "V1", "V5"], 1)
    np.testing.assert_array_equal([each.signal for each in leads], read_with_wfdb(path).T[[2, 0, 3]])


def test_leads_of_the_same_name_are_told_apart(data):
    first, second = load_leads("vfdb", "418", data)
    np.testing.assert_array_equal([first.signal, second.signal], read_with_wfdb(data / "vfdb" / "418").T)
    assert (len(first.sample), len(first.symbol)) == (0, 0)
    assert {name for *_, name in first.rhythms} == {"N", "VFL"}


def test_rhythms_last_until_the_next_and_brackets_mean_fibrillation(tmp_path):
    write_record(tmp_path, "a", seconds=10)
    marks = [(5, "+(NSR"), (100, "+(VT\0"), (200, "["), (900, "]"), (1000, "["), (1020, "+(VFL"), (1500, "]")]
    write_marks(tmp_path, "a", [*marks, (1600, "+(VFIB"), (1700, '"(N'), (9000, "+(N")])
    record = load_record(tmp_path, "a")
    expected = [(5, 99, "N"), (100, 199, "VT"), (200, 900, "VF"), (1000, 1500, "VFL"), (1600, 3599, "VF")]
    assert (list(record.rhythms), record.ignored) == (expected, ((200, 900), (1000, 1500)))


@pytest.mark.parametrize("folder", ["nsrdb", "renamed"])
def test_a_healthy_day_is_cut_to_its_signal_and_its_unmarked_stretches_are_ignored(tmp_path, folder):
    write_record(tmp_path / folder, "16265", seconds=40, fs=128)
    beats = [at for at in range(500, 9000, 100) if not 1000 < at < 1500 and at not in (2500, 4000)]
    artefacts = [(2500, "|"), (3050, "|")]  # one in place of a beat, and one between two beats
    write_marks(tmp_path / folder, "16265", sorted([(at, "N") for at in beats] + artefacts))
    record, day = load_record(folder, "16265", tmp_path), load_timing(folder, "16265", tmp_path)
    assert record.ignored == day.ignored == ((0, 481), (1019, 1481), (2419, 2581))
    assert (record.sample[-1], record.length, day.sample.tolist(), day.length) == (5100, 5120, beats, 8901)


def test_the_real_unmarked_stretches_hold_no_marked_beat(data):
    record = load_record("nsrdb", "19088", data)
    assert within(np.array([10, 800]) * 128, record.ignored).all()  # a calibration wave, and a noisy minute
    assert not within(record.sample, record.ignored).any()


def test_timing_needs_no_signal_and_may_come_from_two_files(tmp_path):
    (folder := tmp_path / "afdb").mkdir()
    for name in ("00735", "04048", "04126"):
        (folder / f"{name}.hea").write_text(f"{name} 0 250 0\n")
        write_marks(folder, name, [(100, "N"), (300, "N"), (450, "N")], "qrs")
        write_marks(folder, name, [(50, "+(N"), (200, "+(AFIB")])
    (folder / "04126.atr").unlink()
    assert split_records("afdb", tmp_path) == (["00735"], ["04048"])
    timing = load_timing("afdb", "00735", tmp_path)
    assert (timing.fs, timing.sample.tolist()) == (250, [100, 300, 450])
    assert timing.rhythms == ((50, 199, "N"), (200, 450, "AFIB"))
    with pytest.raises(InputError, match="holds no signal"):
        load_record("afdb", "00735", tmp_path)


def test_beats_outside_the_signal_are_dropped(tmp_path):
    write_record(tmp_path, "a", seconds=1)
    back_50 = [59 << 10, 0xFFFF, 0x10000 - 50]
    np.array([*back_50, 1 << 10, 5 << 10 | 150, 1 << 10 | 900, 0], "<u2").tofile(tmp_path / "a.atr")
    record = load_record(tmp_path, "a")
    assert (record.sample.tolist(), record.symbol.tolist()) == ([100], ["V"])
