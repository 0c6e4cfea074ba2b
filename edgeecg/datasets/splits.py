"""Which records may train a model, and which it has never seen."""

from collections.abc import Iterable

from edgeecg.datasets.catalogue import DATABASES
from edgeecg.datasets.folders import Location, database_folder, list_records, record_id
from edgeecg.datasets.patients import TRAINING_STRIPS, patient_of_id, side_of
from edgeecg.datasets.reading import record_header


def patient_of(db: Location, name: str, data: Location | None = None) -> str:
    """A name for the record's patient that is the same in every database, such as "mitdb/114"."""
    folder = database_folder(db, data)
    identifier = record_id(folder, name)
    database = identifier.partition("/")[0]
    if database not in DATABASES or DATABASES[database].patient_in_header:
        number = record_header(folder / name).patient_number
        if number is not None:
            return f"{database}/patient {number}"
    return patient_of_id(identifier)


def split_records(db: Location, data: Location | None = None) -> tuple[list[str], list[str]]:
    """Training and test records: DS1 and DS2 for MIT-BIH, otherwise every fourth patient is for testing."""
    folder = database_folder(db, data)
    patients = {name: patient_of(folder, name) for name in list_records(folder)}
    sides = {patient: side_of(patient, place) for place, patient in enumerate(patients.values(), 1)}
    if folder.name not in DATABASES and len(set(sides.values())) == 1:
        # Numbered so that one side would be empty. The sides that are published stay as they are.
        for place, (patient, side) in enumerate(sides.items(), 1):
            database = patient.partition("/")[0]
            if database == folder.name or (side == "train" and database != "mitdb"):
                sides[patient] = "train" if place % 4 else "test"
    train, test = ([name for name in patients if sides[patients[name]] == side] for side in ("train", "test"))
    return train, test


def seen_records(trained_on: Iterable[str], db: Location, data: Location | None = None) -> list[str]:
    """The records of `db` whose patient is behind any of the ids `trained_on`, in whatever database."""
    folder, ids = database_folder(db, data), set(trained_on)
    patients = {name: patient_of(folder, name) for name in list_records(folder)}
    seen = set(map(patient_of_id, ids))
    # A patient's number may be in the header alone, and an older model knows a record by its folder's name.
    seen |= {patients[name] for name in patients if ids & {record_id(folder, name), f"{folder.name}/{name}"}}
    if TRAINING_STRIPS in ids:
        strips = (patient for patient in patients.values() if patient.startswith("cinc2017/"))
        seen |= {strip for strip in strips if side_of(strip) == "train"}
    return [name for name, patient in patients.items() if patient in seen]
