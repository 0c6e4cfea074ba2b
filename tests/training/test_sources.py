import pytest
from synthetic import write_record

from edgeecg.errors import InputError
from edgeecg.training.data.sources import record_sources


def test_a_patient_in_two_databases_stays_on_one_side(tmp_path):
    # Every number in `mine` is for training, so its fourth patient is made a test patient.
    for record in ("qtdb/sele0121", "qtdb/sel301", *(f"mine/sele0{n}" for n in (107, 110, 111, 122))):
        write_record(tmp_path / record.split("/")[0], record.split("/")[1], seconds=2, fs=250)
    train, test = record_sources(["qtdb", "mine"], tmp_path)
    assert ({source.name for source in test}, len(train)) == ({"sele0121", "sele0122"}, 4)


@pytest.mark.parametrize(
    ("db", "name", "message"),
    [("cudb", "cu01", "marks every beat N"), ("vfdb", "418", "rhythms and no beats")],
)
def test_a_database_without_classes_cannot_train(tmp_path, db, name, message):
    write_record(tmp_path / db, name, seconds=2)
    with pytest.raises(InputError, match=message):
        record_sources([db], tmp_path)
