"""Whether a database can teach or test what is asked of it."""

from edgeecg.datasets.catalogue import Labels, origin_of
from edgeecg.datasets.folders import Location, database_folder, has_signal, list_records, record_id
from edgeecg.errors import InputError
from edgeecg.io.recording import warn


def labels_of(db: Location, data: Location | None = None) -> Labels:
    """What is marked in a database. A folder of records from several is as good as the poorest."""
    folder = database_folder(db, data)
    found = {origin_of(record_id(folder, name)).labels for name in list_records(folder)}
    return max(found, key=list(Labels).index)


def records_with_signals(db: Location, data: Location | None = None) -> list[str]:
    folder = database_folder(db, data)
    names = [name for name in list_records(folder) if has_signal(folder / name)]
    if not names:
        raise InputError(f"{folder} holds annotations and no signals. Choose a database such as mitdb.")
    return names


def records_with_beats(db: Location, data: Location | None = None, *, classed: bool) -> list[str]:
    """The records with a signal and marked beats. With `classed`, the beats' classes must mean something."""
    folder = database_folder(db, data)
    labels = labels_of(folder)
    if not labels.has_beats:
        raise InputError(f"{folder.name} {labels.value}. Choose a database with beats, such as mitdb.")
    names = records_with_signals(folder)
    if classed and labels is Labels.POSITIONS:
        raise InputError(
            f"{folder.name} {labels.value}, so it can neither teach nor test classes. "
            "Choose a database such as mitdb, or score detection alone with evaluate --peaks detected."
        )
    if classed and labels is Labels.NEARLY_ALL_NORMAL:
        warn(f"{folder.name} {labels.value}")
    return names
