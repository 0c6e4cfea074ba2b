import gzip
import shutil
import zipfile

import numpy as np
import pytest
from command_line import run
from labelled_files import (
    FS,
    SAMPLES,
    SIGNAL,
    SYMBOLS,
    beat_rows,
    write_labelled,
    write_recording,
    write_table,
)
from synthetic import make_ecg, write_record

from edgeecg.datasets import list_records, load_leads, load_record
from edgeecg.datasets.annotations import within
from edgeecg.datasets.uses import records_with_beats
from edgeecg.errors import InputError, InputWarning


def load(folder, rows=None, **options):
    return load_record(write_labelled(folder, "a", rows, **options), "a")


def has_the_beats(record, slack=0):
    return "".join(record.symbol) == "".join(SYMBOLS) and np.abs(record.sample - SAMPLES).max() <= slack


def test_a_recording_beside_its_table_is_a_record(tmp_path):
    record = load(tmp_path / "mine")
    assert (record.id, record.fs, record.ignored, has_the_beats(record)) == ("mine/a", FS, (), True)
    np.testing.assert_allclose(record.signal, SIGNAL, atol=1e-4)


def test_any_format_is_found_at_any_depth_and_in_any_case(tmp_path):
    text = write_recording(tmp_path / "plain.csv")
    folder = tmp_path / "mine"
    write_record(folder / "day 1", "w", seconds=30, fs=FS).with_suffix(".atr").unlink()
    (folder / "day 1" / "v1.2.csv.gz").write_bytes(gzip.compress(text.read_bytes()))
    np.save(folder / "day 1" / "bare.npy", SIGNAL)  # its rate follows from the table
    with zipfile.ZipFile(folder / "day 1" / "export.zip", "w") as archive:
        archive.write(write_recording(tmp_path / "other.csv", SIGNAL[::-1]), "1.csv")
        archive.write(text, "2.csv")
    for name in ("w.beats.csv", "v1.2.BEATS.CSV", "bare.beats.csv", "export-rec2.beats.csv"):
        write_table(folder / "day 1" / name)
    names = list_records(folder)
    assert sorted(names) == [f"day 1/{name}" for name in ("bare", "export-rec2", "v1.2", "w")]
    for record in (load_record(folder, name) for name in names):
        assert (record.fs, has_the_beats(record)) == (FS, True)
        np.testing.assert_allclose(record.signal, SIGNAL, atol=1e-3)
    assert [lead.lead for lead in load_leads(folder, "day 1/w")] == ["MLII", "V5"]


def test_results_in_another_folder_lead_back_to_the_recording_and_its_options(tmp_path):
    for place, gain in (("monday", 1), ("tuesday", 2)):
        (tmp_path / "in" / place).mkdir(parents=True)
        np.savetxt(tmp_path / "in" / place / "ecg.txt", np.c_[-SIGNAL, gain * SIGNAL], header="II V2")
    out = tmp_path / "out"
    assert run("classify", tmp_path / "in", "--out", out, "--fs", FS, "--lead", "V2").status == 0
    write_table(out / "ecg-2.beats.csv", [["", time_s, label] for _, time_s, label in beat_rows()])
    with pytest.warns(InputWarning, match=r"labels are a model's own: ecg\.beats\.csv$"):
        assert records_with_beats(out, classed=True) == ["ecg", "ecg-2"]
    record = load_record(out, "ecg-2")
    assert (record.lead, record.fs, has_the_beats(record)) == ("V2", FS, True)
    np.testing.assert_allclose(record.signal, 2 * SIGNAL)
    shutil.rmtree(tmp_path / "in")
    with pytest.raises(InputError, match=r"ecg\.txt is gone"):
        list_records(out)


def test_the_lead_is_the_one_that_classify_falls_back_on(tmp_path):
    columns = np.c_[np.arange(len(SIGNAL)) / FS, np.random.default_rng(0).normal(size=len(SIGNAL)), SIGNAL]
    np.savetxt(tmp_path / "a.csv", columns, "%.4f", ",", header="time_s,II,V5", comments="")
    write_table(tmp_path / "a.beats.csv")
    with pytest.warns(InputWarning, match=r"a\.csv: .* of II is unreadable"):
        assert [lead.lead for lead in load_leads(tmp_path, "a")] == ["V5"]


def test_the_patient_list_may_give_the_rate_and_the_lead(tmp_path):
    np.savetxt(tmp_path / "a.txt", np.c_[-SIGNAL, SIGNAL], header="II V2")
    write_table(tmp_path / "a.beats.csv", [[sample, "", label] for sample, _, label in beat_rows()])
    with pytest.raises(InputError, match=r"a\.txt: the file holds no sampling rate.*patients\.csv"):
        load_record(tmp_path, "a")
    (tmp_path / "patients.csv").write_text("record;fs;lead\na.txt;250,0;V2\n")
    record = load_record(tmp_path, "a")
    assert (record.fs, record.lead, has_the_beats(record)) == (FS, "V2", True)


def test_labels_stay_on_their_beats_where_the_time_was_mended(tmp_path):
    lines = write_recording(tmp_path / "a.csv").read_text().splitlines(keepends=True)
    (tmp_path / "a.csv").write_text("".join(lines[:2000] + lines[1500:]))  # two seconds were sent twice
    write_table(tmp_path / "a.beats.csv")
    with pytest.warns(InputWarning, match=r"a\.csv: "):
        record = load_record(tmp_path, "a")
    np.testing.assert_allclose(record.signal[record.sample], SIGNAL[SAMPLES], atol=1e-4)


@pytest.mark.parametrize("decimals", [0, 1, 2])
def test_sorted_doubled_and_rounded_rows_change_nothing(tmp_path, decimals):
    rows = beat_rows(decimals=decimals)
    assert has_the_beats(load(tmp_path, sorted(rows + rows[:3], key=lambda row: row[2])))


def test_a_beat_may_be_added_by_either_cell_or_by_copying_a_row(tmp_path):
    rows = beat_rows()
    rows[3][0], rows[6][1], rows[9][0], rows[13][1] = "", "", rows[8][0], rows[12][1]
    assert has_the_beats(load(tmp_path, rows))


def test_times_alone_must_be_fine_enough(tmp_path):
    def times(decimals):
        return [["", time_s, "N"] for _, time_s, _ in beat_rows(decimals=decimals)]

    assert np.abs(load(tmp_path, times(2)).sample - SAMPLES).max() <= 1
    with pytest.warns(InputWarning, match=r"rounded to 0\.1 s"):
        load(tmp_path, times(1))
    with pytest.raises(InputError, match="whole seconds"):
        load(tmp_path, times(0))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["", "31.5", "N"], r"31\.500 s is outside the recording, which lasts 30\.000 s"),
        (["", "-0.2", "N"], r"-0\.200 s is outside"),
        ([9000, "", "N"], r"36\.000 s is outside"),
        ([SAMPLES[5], "1e9", "N"], "is outside"),
        ([SAMPLES[5], "5.1234", "N"], r"time_s says 5\.1234 s, but sample"),
        ([SAMPLES[2], "", "V"], "line 4 gives this beat another label"),
    ],
)
def test_a_row_that_cannot_be_placed_is_named(tmp_path, row, message):
    rows = beat_rows()
    rows[5] = row
    with pytest.raises(InputError, match=rf"a\.beats\.csv, line 7: .*{message}"):
        load(tmp_path, rows)


def test_the_signal_tells_which_of_two_columns_is_wrong(tmp_path):
    with pytest.warns(InputWarning, match="time_s is on the heartbeats"):  # resampled since
        assert has_the_beats(load(tmp_path, beat_rows(SAMPLES * 2, fs=2 * FS)))
    with pytest.warns(InputWarning, match="sample is on the heartbeats"):  # the point was taken for thousands
        assert has_the_beats(
            load(tmp_path, [[at, time.replace(".", ""), label] for at, time, label in beat_rows()])
        )
    with pytest.warns(InputWarning, match="sample is on the heartbeats, so it is used, at 200 Hz"):
        assert load(tmp_path, beat_rows(fs=200)).fs == 200  # classify was given --fs


def test_another_recordings_table_is_noticed(tmp_path):
    with pytest.warns(InputWarning, match="on no heartbeat"):
        load(tmp_path, signal=make_ecg(30, FS, seed=3, rr_s=0.93)[0])


def test_only_what_was_labelled_counts(tmp_path):
    signal, samples, symbols = make_ecg(150, FS, rhythm="N")
    rows = beat_rows(samples, symbols)
    rows[30][2] = ""
    with pytest.warns(InputWarning, match="without a label are left out: 1, the first on line 22"):
        record = load(tmp_path, rows[4:10] + rows[16:35] + rows[36:40], signal=signal)
    unlabelled = np.flatnonzero(within(samples[:100], record.ignored)).tolist()
    # The one row that was deleted among others says that there is no beat.
    assert unlabelled == [*range(4), *range(10, 16), 30, *range(40, 100)]
    assert record.length == len(record.signal) == samples[39] + 60 * FS


def test_files_that_are_passed_over_are_named(tmp_path):
    write_labelled(tmp_path, "a")
    write_recording(tmp_path / "unlabelled.csv")
    write_table(tmp_path / "orphan.beats.csv")
    write_table(write_record(tmp_path, "both", seconds=2).with_suffix(".beats.csv"))
    with pytest.warns(InputWarning) as caught:
        assert records_with_beats(tmp_path, classed=True) == ["a", "both"]
    named = [str(warning.message).rpartition(": ")[2] for warning in caught]
    assert named == ["unlabelled.csv", "orphan.beats.csv", "both.beats.csv"]
    assert len(load_record(tmp_path, "both").sample) == 2


def test_a_table_must_have_one_recording_and_a_beat(tmp_path):
    with pytest.raises(InputError, match="labels no beat"):
        load(tmp_path, [])
    np.save(tmp_path / "a.npy", SIGNAL)
    with pytest.raises(InputError, match=r"could belong to a\.csv and a\.npy"):
        list_records(tmp_path)


def test_a_corrected_workbook_is_used_in_place_of_its_table(tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    folder, book = write_labelled(tmp_path / "mine", "a"), openpyxl.Workbook()
    for row in [("sample", "label"), *((int(sample), "V") for sample in SAMPLES)]:
        book.active.append(row)
    book.save(folder / "a.beats.xlsx")
    assert (list_records(folder), set(load_record(folder, "a").symbol)) == (["a"], {"V"})
