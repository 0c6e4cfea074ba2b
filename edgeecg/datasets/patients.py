"""Who is who: several databases hold excerpts or noisy copies of another's records."""

import re

from edgeecg.datasets.catalogue import DATABASES, DS1, DS2

#: In a model's `trained_on`, one of these entries stands for every strip on a database's training side.
TRAINING_SIDES = {name: f"{name}/train" for name, database in DATABASES.items() if database.labels.of_strips}
TRAINING_STRIPS = TRAINING_SIDES["cinc2017"]

# qtdb names an excerpt "sel" and the name of its source. PhysioNet's names for the sources, by their records:
_QT_SOURCES = {
    **{name: DATABASES[name].record_pattern for name in ("mitdb", "svdb", "nsrdb")},
    "edb": r"e\d{4}",
    "stdb": r"3\d\d",
    "ltdb": r"1[45]\d{3}",
    "sddb": r"\d\d",
}
# The records of the European ST-T Database that share a subject.
_SAME_SUBJECT = (
    ("e0118", "e0119", "e0121", "e0122"),
    ("e0123", "e0124", "e0125", "e0126"),
    ("e0129", "e0133"),
    ("e0136", "e0139"),
    ("e0147", "e0148"),
    ("e0154", "e0155"),
    ("e0162", "e0163"),
)


def patient_of_id(record_id: str) -> str:
    """The id of the record that stands for this one's patient: "mitdb/114" for "qtdb/sel114".

    MIT-BIH's 201 and 202 stay two patients, as they are in the split that everyone publishes on.
    """
    database, _, name = record_id.partition("/")
    if database == "nstdb" and (noisy := re.fullmatch(r"(11[89])e.+", name)):
        database, name = "mitdb", noisy[1]
    elif database == "qtdb":
        for source, pattern in _QT_SOURCES.items():
            if excerpt := re.fullmatch(f"sel({pattern})", name):
                database, name = source, excerpt[1]
                break
    if database == "edb":
        name = next((records[0] for records in _SAME_SUBJECT if name in records), name)
    return f"{database}/{name}"


def side_of(patient: str, place: int = 0) -> str | None:
    """A patient's side, "train" or "test", or None for MIT-BIH's paced ones.

    It goes by the patient's own number, so that a partial copy splits as a whole one does, and so that every
    database agrees. `place` stands in where there is no number.
    """
    database, _, name = patient.partition("/")
    if database == "mitdb":
        return "train" if name in DS1 else "test" if name in DS2 else None
    number = re.search(r"\d+$", name)
    test_every = DATABASES[database].test_every if database in DATABASES else 4
    return "train" if (int(number[0]) if number else place) % test_every else "test"
