"""What is known about each PhysioNet database before it is opened."""

from dataclasses import dataclass

from edgeecg.errors import InputError

# The inter-patient split of de Chazal et al. 2004. Records 201 and 202 are the same person.
# fmt: off
DS1 = (
    "101", "106", "108", "109", "112", "114", "115", "116", "118", "119", "122",
    "124", "201", "203", "205", "207", "208", "209", "215", "220", "223", "230",
)
DS2 = (
    "100", "103", "105", "111", "113", "117", "121", "123", "200", "202", "210",
    "212", "213", "214", "219", "221", "222", "228", "231", "232", "233", "234",
)
# fmt: on
PACED = ("102", "104", "107", "217")

LEARNING_PERIOD_S = 300.0  # EC57 scores nothing in the first five minutes


@dataclass(frozen=True)
class Database:
    """A database's layout. The defaults describe any folder of annotated WFDB records."""

    name: str
    version: str = ""
    record_pattern: str = ".+"
    fs: float | None = None
    length: int | None = None  # samples in each record
    leads: tuple[str, ...] = ("MLII", "II")  # in order of preference; failing these, the first signal
    annotators: tuple[str, ...] = ("atr",)  # extensions of the annotation files
    annotated_by_lead: bool = False  # one file a lead, marking the waves of the inner beats only
    scored_from_s: float = LEARNING_PERIOD_S


_TWELVE_LEADS = ("ii", "i", "iii", "avr", "avl", "avf", "v1", "v2", "v3", "v4", "v5", "v6")

DATABASES = {
    database.name: database
    for database in (
        Database("mitdb", "1.0.0", r"[12]\d\d", fs=360, length=650_000),
        Database("svdb", "1.0.0", r"8\d\d", fs=128, length=230_400, leads=("ECG1",)),
        Database("incartdb", "1.0.0", r"I\d\d", fs=257, length=462_600),
        Database("nstdb", "1.0.0", "bw|em|ma", annotators=()),
        Database("ludb", "1.0.1", r"\d+", annotators=_TWELVE_LEADS, annotated_by_lead=True, scored_from_s=0),
    )
}


def known_database(name: str) -> Database:
    if name not in DATABASES:
        raise InputError(f"There is no database '{name}'. Choose from {', '.join(DATABASES)}.")
    return DATABASES[name]
