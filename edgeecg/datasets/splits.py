"""Which records may train a model, and which it has never seen."""

from collections.abc import Iterable

from edgeecg.datasets.catalogue import DATABASES
from edgeecg.datasets.diagnoses import ptbxl_row
from edgeecg.datasets.folders import Location, database_folder, file_of, list_records, record_id
from edgeecg.datasets.patient_ids import numbered_patient, stated_patient
from edgeecg.datasets.patients import TRAINING_SIDES, patient_of_id, side_of
from edgeecg.datasets.unpacked import database_name

# In place of a folder's name, so that an ID means one person in all the folders that are used together.
_OWN = "(own)"


def patient_of(db: Location, name: str, data: Location | None = None, *, by_id: bool = True) -> str:
    """A name for the record's patient that is the same in every database, such as "mitdb/114".

    Without `by_id`, a folder's own IDs are passed over, as they were for the runs of release 0.1.0.
    """
    folder = database_folder(db, data)
    identifier = record_id(folder, name)
    database = identifier.partition("/")[0]
    if database == "ptbxl":
        return f"ptbxl/patient {ptbxl_row(folder, name).patient}"
    if database not in DATABASES or DATABASES[database].patient_in_header:
        file, is_own = file_of(folder, name), by_id and database not in DATABASES
        if patient := stated_patient(folder, name, file) if is_own else numbered_patient(file):
            return f"{_OWN if is_own else database}/patient {patient}"
    return patient_of_id(identifier)


def assumed_patients(db: Location, data: Location | None = None) -> list[str]:
    """The records of which nothing says whose they are, so that each has to count as another person's."""
    folder = database_folder(db, data)
    if (database := database_name(folder)) in DATABASES:
        return []
    return [name for name in list_records(folder) if patient_of(folder, name) == f"{database}/{name}"]


def split_records(
    db: Location, data: Location | None = None, *, by_id: bool = True
) -> tuple[list[str], list[str]]:
    """Training and test records: as published for MIT-BIH and PTB-XL, or else every fourth is tested."""
    folder = database_folder(db, data)
    if database_name(folder) == "ptbxl":
        folds = {name: ptbxl_row(folder, name).side for name in list_records(folder)}
        train, test = ([name for name in folds if folds[name] == side] for side in ("train", "test"))
        return train, test
    patients = {name: patient_of(folder, name, by_id=by_id) for name in list_records(folder)}
    everyone, own = dict.fromkeys(patients.values()), database_name(folder)
    sides = {patient: side_of(patient, place) for place, patient in enumerate(everyone, 1)}
    if own not in DATABASES and len(set(sides.values())) == 1:
        # Numbered so that one side would be empty. The sides that are published stay as they are.
        for place, (patient, side) in enumerate(sides.items(), 1):
            database = patient.partition("/")[0]
            if database in (own, _OWN) or (side == "train" and database != "mitdb"):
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
    for database in (name for name, entry in TRAINING_SIDES.items() if entry in ids):
        strips = {name: patient for name, patient in patients.items() if patient.startswith(f"{database}/")}
        for name, patient in strips.items():
            side = ptbxl_row(folder, name).side if database == "ptbxl" else side_of(patient)
            seen |= {patient} if side == "train" else set()
    return [name for name, patient in patients.items() if patient in seen]
