import numpy as np
import pytest
import wfdb
from wfdb.io.annotation import ann_label_table

from edgeecg import InputError
from edgeecg.io.wfdb_annotations import decode_marks


def assert_same_as_wfdb(path):
    ours, theirs = decode_marks(path.read_bytes()), wfdb.read_annotations(path, annotator=path.suffix[1:])
    assert (ours.tick.tolist(), ours.symbol.tolist()) == (theirs.sample.tolist(), theirs.symbol)
    assert ours.subtype.tolist() == theirs.subtype.tolist()
    assert ours.note.tolist() == [note.rstrip("\0") for note in theirs.aux_note]


def test_every_symbol_and_field_reads_as_wfdb_wrote_it(tmp_path):
    rng = np.random.default_rng(0)
    symbols = [*ann_label_table.symbol[1:], "Z"] * 10
    count = len(symbols)
    wfdb.wrann(
        "r",
        "atr",
        np.cumsum(rng.choice([1, 1023, 1024, 59 << 10, 63 << 10, 1 << 20], count)),  # some look like codes
        symbols,
        subtype=rng.integers(-5, 5, count),
        chan=rng.integers(0, 3, count),
        num=rng.integers(0, 3, count),
        aux_note=rng.choice(["", "(N", "(VT", "(AFIB\0"], count).tolist(),
        fs=128.5,
        custom_labels=[(42, "Z", "one of our own")],
        write_dir=str(tmp_path),
    )
    assert_same_as_wfdb(tmp_path / "r.atr")
    assert decode_marks((tmp_path / "r.atr").read_bytes()).ticks_per_s == 128.5


@pytest.mark.parametrize(
    "file", ["mitdb/207.atr", "ludb/1.ii", "cudb/cu02.atr", "ltafdb/30.atr", "afdb/04015.atr"]
)
def test_database_files_match_wfdb(data, file):
    assert_same_as_wfdb(data / file)


def test_a_file_may_be_empty():
    assert len(decode_marks(b"\0\0").tick) == 0


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([1 << 10 | 5], "cut short"),
        ([1 << 10 | 5, 63 << 10 | 9, 0], "cut short"),
        ([59 << 10, 0], "cut short"),
        ([15 << 10 | 5, 0], "codes that WFDB does not define"),
        ([55 << 10 | 5, 0], "codes that WFDB does not define"),
    ],
)
def test_a_damaged_file_is_refused(words, message):
    with pytest.raises(InputError, match=message):
        decode_marks(np.array(words, "<u2").tobytes())
