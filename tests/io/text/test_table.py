"""One recording, saved in the ways that people and spreadsheets save it."""

import re
from contextlib import nullcontext

import numpy as np
import pytest
from synthetic import make_ecg

from edgeecg import InputError, InputWarning, read
from edgeecg.io.text import decoding

SIGNAL = np.round(make_ecg(4, 360)[0] * 1000, 2)
TABLE = "time [s],ECG [\N{MICRO SIGN}V]\n" + "".join(f"{i / 360:.3f},{x}\n" for i, x in enumerate(SIGNAL))
COLUMN = "".join(f"{x}\n" for x in SIGNAL)


@pytest.fixture
def load(tmp_path):
    def load(content, warning=None, **options):
        (tmp_path / "a").write_bytes(content if isinstance(content, bytes) else content.encode())
        with pytest.warns(InputWarning, match=warning) if warning else nullcontext():
            return read(tmp_path / "a", **options)

    return load


def edited(text, **lines):
    """`text` with some lines replaced, each given as `at12="..."`, counting from 1."""
    return "\n".join(lines.get(f"at{number}", line) for number, line in enumerate(text.split("\n"), 1))


def with_decimal_commas(text, delimiter):
    return text.replace(",", delimiter).replace(".", ",")


SPELLINGS = {
    "plain": lambda text: text,
    "BOM": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a BOM": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "Windows code page": lambda text: text.encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "semicolons": lambda text: text.replace(",", ";"),
    "tabs": lambda text: text.replace(",", "\t"),
    "aligned": lambda text: text.replace(",", "    "),
    "decimal commas": lambda text: with_decimal_commas(text, ";"),
    "decimal commas and blanks": lambda text: with_decimal_commas(text, "  "),
    "quoted decimal commas": lambda text: re.sub(r"(-?\d+)\.(\d+)", r'"\1,\2"', text),
    "thousands": lambda text: re.sub(r"(-?\d)(\d{3}\.\d+)\n", r'"\1,\2"\n', text),
    "minus signs": lambda text: text.replace("-", "\N{MINUS SIGN}"),
    "lower case": lambda text: text.lower(),
    "titles": lambda text: "Ward 3, 5 March 2024\nExport of Ada Byron,,\n\n" + text,
    "commented names": lambda text: re.sub("^time", "# time", text),
    "units row": lambda text: re.sub("^time.*", "time,ECG\ns,uV", text),
    "double spacing": lambda text: text.replace("\n", "\n\n"),
    "empty rows below": lambda text: text + "\n,,\n\n" * 9,
    "trailing delimiters": lambda text: text.replace("\n", ",\n"),
    "no last line end": lambda text: text.rstrip(),
    "padded with zeros": lambda text: text + "\0" * 99,
}


@pytest.mark.parametrize("spell", SPELLINGS.values(), ids=SPELLINGS)
def test_every_spelling_of_a_table_gives_the_same_recording(load, spell):
    recording = load(spell(TABLE))
    np.testing.assert_array_equal(recording.signal, SIGNAL)
    assert (recording.fs, recording.unit, recording.lead[:3].upper()) == (360, "uV", "ECG")


@pytest.mark.parametrize("spell", SPELLINGS.values(), ids=SPELLINGS)
def test_every_spelling_of_a_column_gives_the_same_recording(load, spell):
    recording = load(spell(COLUMN), fs=360)
    np.testing.assert_array_equal(recording.signal, SIGNAL)
    assert recording.lead == "channel 1"


@pytest.mark.parametrize("spelling", ["CRLF", "CR", "UTF-16", "double spacing"])
def test_the_size_of_a_block_changes_nothing(load, monkeypatch, spelling):
    monkeypatch.setattr(decoding, "BLOCK_BYTES", 777)
    text = edited(TABLE, **{f"at{line}": "" for line in range(400, 700)})
    expected = SIGNAL.copy()
    expected[398:698] = np.nan
    np.testing.assert_array_equal(load(SPELLINGS[spelling](text)).signal, expected)


@pytest.mark.parametrize("text", [TABLE, COLUMN], ids=["table", "column"])
def test_a_last_line_that_is_cut_off_is_dropped(load, text):
    cut = text + ("4.000,-" if text is TABLE else "-")
    np.testing.assert_array_equal(load(cut, fs=360).signal, SIGNAL)


def test_a_last_number_that_lost_digits_is_dropped(load):
    counts = np.round(SIGNAL / 5 + 10_000)
    text = "".join(f"{count:.0f}\n" for count in counts)
    np.testing.assert_array_equal(load(text[:-3], fs=360).signal, counts[:-1])


@pytest.mark.parametrize("cell", ['""', "nan", "-", "!", "#N/A", "12x", "1 2", "inf"])
def test_an_unreadable_cell_is_a_missing_sample(load, cell):
    expected = np.where(np.arange(len(SIGNAL)) == 36, np.nan, SIGNAL)
    column = load(edited(COLUMN, at37=cell), "missing samples: 1, the first at line 37", fs=360)
    table = load(edited(TABLE, at38=f"0.100,{cell}"), "missing samples: 1, the first at line 38")
    np.testing.assert_array_equal([column.signal, table.signal], [expected, expected])


def test_a_first_row_with_a_bad_timestamp_is_kept(load):
    np.testing.assert_array_equal(load(edited(TABLE, at2=f"ERR,{SIGNAL[0]}")).signal, SIGNAL)


def test_a_column_that_starts_empty_for_long(load):
    rows = "".join(f"{row * 4},\n" for row in range(3000)) + "12000,5\n12004,6\n"
    recording = load("time_ms,value\n" + rows, "missing samples: 3,000")
    np.testing.assert_array_equal(recording.signal, [np.nan] * 3000 + [5, 6])


def test_without_timestamps_a_few_empty_rows_are_spacing_and_many_are_a_gap(load):
    spaced = load(edited(COLUMN, at9=f"\n{SIGNAL[8]}"), "empty rows, skipped.*1, the first at line 9", fs=360)
    np.testing.assert_array_equal(spaced.signal, SIGNAL)
    emptied = edited(COLUMN, **{f"at{line}": "" for line in range(11, 31)})
    gapped = load(emptied, "missing samples: 20, the first at line 11", fs=360)
    np.testing.assert_array_equal(gapped.signal, [*SIGNAL[:10], *[np.nan] * 20, *SIGNAL[30:]])


def test_a_jump_in_the_row_numbers_is_a_gap(load):
    rows = "".join(f"{row},{x}\n" for row, x in enumerate(SIGNAL) if not 100 <= row < 150)
    expected = [*SIGNAL[:100], *[np.nan] * 50, *SIGNAL[150:]]
    np.testing.assert_array_equal(load("sample,MLII\n" + rows, fs=360).signal, expected)


@pytest.mark.parametrize(
    ("text", "signal"),
    [
        ("-180,596\n-0,83\n12,5\n", [-180.596, -0.83, 12.5]),
        ("ecg\n180,5\n17,25\n12,5\n", [180.5, 17.25, 12.5]),
        ("1,995\n2,1011\n3,990\n", [995, 1011, 990]),
        ("V5,MLII\n995,1011\n990,1012\n992,1009\n", [1011, 1012, 1009]),
        ("995\n1.011\n990\n1.020\n", [995, 1011, 990, 1020]),
        (",0\n0,0.5\n1,0.25\n2,0.75\n", [0.5, 0.25, 0.75]),
        ("Export\n2024\necg\n5\n7\n4\n", [5, 7, 4]),
        ("adc,lead_off\n340.0,0\n351.0,1\n338.0,0\n", [340, 351, 338]),
        ("ECG_Rate,ECG_Raw\n70.1,5\n70.3,7\n70.2,4\n", [5, 7, 4]),
        ("i,ii\n0,5\n1,7\n2,4\n", [5, 7, 4]),
    ],
)
def test_small_tables_that_are_easily_misread(load, text, signal):
    assert load(text, fs=360).signal.tolist() == signal


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("995,1011\n990,1012\n992,1009\n", "line 1 could be two columns, or one number with a decimal comma"),
        (TABLE.replace(".", ","), "line 2 has more cells than the 2 names above it"),
        (re.sub(r"-(\S+)", r"(\1)", COLUMN), r"from line \d+ on, many samples are not plain numbers"),
        ("a,b\n1.5,2\n1.1,5\n1.7,3\n", "unclear which is the ECG: 'a', 'b'. Name one with --lead"),
        ("time;HR [bpm]\n0;61\n1;62\n", "seems to be heart rate"),
        ("time_s\n0.1\n0.2\n", "times or row numbers, but no samples"),
        (
            TABLE + TABLE.partition("\n")[2].replace(",", ",1").replace(",1-", ",-"),
            "time runs backwards at line 1,442",
        ),
        (",".join(["1.5"] * 1100 + ["\n"]) * 400, "1,100 channels, and the limit is 1,024"),
        ("Dear diary,\nnothing on day 1.\n", "it holds no samples"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_ambiguous_or_no_ecg_is_refused(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text, fs=360)


@pytest.mark.parametrize(
    "text",
    [
        TABLE + f"Total,{SIGNAL.sum()}\n",
        TABLE + f"\nMean,{SIGNAL.mean()}\nStd Dev,5\n",
        TABLE + f",{SIGNAL.mean()}\n",
        TABLE + f"2878,{SIGNAL.sum():.2f}",
        TABLE.replace("\n2.000,", '\n"Subtotal",77\n2.000,'),
        TABLE.replace("\n", f"\n,{len(SIGNAL)}\n", 1),
        COLUMN + f"{SIGNAL.sum():.2f}\n",
        COLUMN + f"Total {SIGNAL.sum():.2f}\n",
        COLUMN + f"{len(SIGNAL)}\n",
        f"{len(SIGNAL)}\n" + COLUMN,
    ],
    ids=lambda text: f"{text[:24]!r}...{text[-12:]!r}",
)
def test_a_row_of_totals_or_counts_is_no_sample(load, text):
    np.testing.assert_array_equal(load(text, fs=360).signal, SIGNAL)


@pytest.mark.parametrize("bits", [12, 16, 24, 32])
def test_signed_counts_written_as_unsigned_are_unwrapped(load, bits):
    counts = np.round(SIGNAL).astype(int)
    recording = load("".join(f"{x % 2**bits}\n" for x in counts), f"wrap round at {2**bits:,}", fs=360)
    np.testing.assert_array_equal(recording.signal, counts)


def test_a_lead_that_swings_from_rail_to_rail_is_not_unwrapped(load):
    counts = np.append(np.round(SIGNAL / 9 + 340), np.tile([0, 0, 1023, 1023], 99))
    np.testing.assert_array_equal(load("".join(f"{x:.0f}\n" for x in counts), fs=360).signal, counts)


def test_a_line_without_end_is_refused(load, monkeypatch):
    monkeypatch.setattr(decoding, "MAX_LINE_BYTES", 1 << 20)
    with pytest.raises(InputError, match="line 2 is longer than the limit of 1 MB"):
        load("ecg\n" + "1" * (3 << 20))


def test_a_rate_in_the_header_gives_way_to_timestamps_that_disprove_it(load):
    assert load("# fs = 500 Hz\n" + TABLE, "360 Hz of the timestamps, although the header says 500").fs == 360


def test_a_filter_setting_is_no_rate(load):
    with pytest.raises(InputError, match="no sampling rate"):
        load("Low-pass filter,150 Hz\necg\n" + COLUMN)


@pytest.mark.parametrize("title", ["Ada Byron", "ECG of Ada Byron", "Name,Ada Byron", "Byron,Ada"])
@pytest.mark.parametrize("text", [TABLE.partition("\n")[2], COLUMN], ids=["table", "column"])
def test_a_title_is_never_taken_for_the_name_of_a_lead(load, title, text):
    assert load(f"{title}\n{text}", fs=360).lead in ("ECG", "channel 1", "channel 2")
