import numpy as np
import pytest
import wfdb
from synthetic import write_record

from edgeecg.datasets import list_records, load_record, split_records
from edgeecg.datasets.splits import assumed_patients

LUDB = "lobachevsky-university-electrocardiography-database-1.0.1"


@pytest.mark.parametrize("top", ["ludb", LUDB, f"ludb/{LUDB}", "physionet.org/files/ludb/1.0.1"])
def test_ludb_is_found_as_physionet_ships_it(tmp_path, top):
    for name in (1, 4):
        record = write_record(tmp_path / top / "data", name, seconds=4, leads=("ii",))
        record.with_suffix(".atr").rename(record.with_suffix(".ii"))
    for db in ("ludb", tmp_path / top, tmp_path / top / "data"):
        assert (split_records(db, tmp_path), assumed_patients(db, tmp_path)) == ((["1"], ["4"]), [])
        assert load_record(db, "1", tmp_path).id == "ludb/1"


def test_records_at_the_top_come_before_those_below(tmp_path):
    write_record(tmp_path / "incartdb" / "files", "I01", seconds=2)
    assert list_records("incartdb", tmp_path) == ["I01"]
    write_record(tmp_path / "incartdb", "I02", seconds=2)
    assert list_records("incartdb", tmp_path) == ["I02"]


def test_a_question_mark_is_a_beat_of_class_q(tmp_path):
    write_record(tmp_path, "r", seconds=3)
    wfdb.wrann("r", "atr", np.array([180, 470, 760]), symbol=list("N?V"), write_dir=str(tmp_path))
    assert "".join(load_record(tmp_path, "r").symbol) == "NQV"


def test_a_mark_before_the_first_sample_moves_no_label(tmp_path):
    atr = write_record(tmp_path, "r", seconds=3).with_suffix(".atr")
    # A skip of -17 samples, then N there, V 197 samples later and N 290 after that.
    atr.write_bytes(
        np.array([59 << 10, 0xFFFF, 0xFFEF, 1 << 10, 5 << 10 | 197, 1 << 10 | 290, 0], "<u2").data
    )
    record = load_record(tmp_path, "r")
    assert (record.sample.tolist(), "".join(record.symbol)) == ([180, 470], "VN")
