"""What is known about each PhysioNet database before it is opened."""

from dataclasses import dataclass
from enum import Enum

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
NOISE_KINDS = ("bw", "em", "ma")  # nstdb's baseline wander, electrode motion and muscle artefact
STRIP_LABELS_FILE = "REFERENCE-v3.csv"
PTBXL_TABLE_FILE = "ptbxl_database.csv"


class Labels(Enum):
    """What a database's makers marked, from the most to the least. A value follows its name in a sentence."""

    CLASSES = "gives each beat a class"
    NEARLY_ALL_NORMAL = "marks every beat N, and a few of them are not"
    POSITIONS = "marks every beat N, whatever it is"
    RHYTHMS = "marks rhythms and no beats"
    STRIPS = "labels whole strips and no beats"
    DIAGNOSES = "gives each strip diagnoses and marks no beats"

    @property
    def of_strips(self) -> bool:
        return self in (Labels.STRIPS, Labels.DIAGNOSES)

    @property
    def has_beats(self) -> bool:
        return self is not Labels.RHYTHMS and not self.of_strips


@dataclass(frozen=True)
class Database:
    """A database's layout. The defaults describe any folder of annotated WFDB records."""

    name: str
    version: str = ""
    record_pattern: str = ".+"
    # In a folder of another name, a record is recognised by its name, this rate, and any length given here.
    fs: float | None = None
    length: int | None = None
    labels: Labels = Labels.CLASSES
    annotators: tuple[str, ...] = ("atr",)  # extensions of the files of beats
    rhythm_annotator: str | None = None  # where rhythms have a file of their own
    annotated_by_lead: bool = False  # one file a lead, marking the waves of the inner beats only
    longest_pause_s: float | None = None  # in healthy people, a longer one is a stretch that went unmarked
    scored_from_s: float = LEARNING_PERIOD_S
    signal_extension: str | None = "dat"  # None: only the annotations are downloaded
    useful_without_signal: bool = False  # for the timing of its beats
    patient_in_header: bool = False
    test_every: int = 4  # a patient whose number this divides is for testing
    project: str | None = None  # PhysioNet's name for it, if that differs
    archive: str | None = None  # the zip file of its records, where PhysioNet lists no checksums
    table: str | None = None  # the file that labels its strips
    nested: bool = False  # its records may lie in subfolders, at any depth

    @property
    def title(self) -> str | None:
        """The folder that its zip file from PhysioNet unpacks to, less the version."""
        return _TITLES.get(self.name)

    @property
    def description(self) -> str:
        """What a download of it holds, and how large that is."""
        contents, megabytes = _DOWNLOADS[self.name]
        return f"{contents}, about {megabytes:,} MB"


_TITLES = {
    "mitdb": "mit-bih-arrhythmia-database",
    "svdb": "mit-bih-supraventricular-arrhythmia-database",
    "incartdb": "st-petersburg-incart-12-lead-arrhythmia-database",
    "nstdb": "mit-bih-noise-stress-test-database",
    "ludb": "lobachevsky-university-electrocardiography-database",
    "nsrdb": "mit-bih-normal-sinus-rhythm-database",
    "qtdb": "qt-database",
    "cudb": "cu-ventricular-tachyarrhythmia-database",
    "vfdb": "mit-bih-malignant-ventricular-ectopy-database",
    "ltafdb": "long-term-af-database",
    "nsr2db": "normal-sinus-rhythm-rr-interval-database",
    "afdb": "mit-bih-atrial-fibrillation-database",
    "ptbxl": "ptb-xl-a-large-publicly-available-electrocardiography-dataset",
    "chapman": "a-large-scale-12-lead-electrocardiogram-database-for-arrhythmia-study",
}
# Only the files that we fetch. The sizes are estimates, from the records' number, length and format.
_DOWNLOADS = {
    "mitdb": ("the MIT-BIH Arrhythmia Database, 48 half hours", 95),
    "svdb": ("the MIT-BIH Supraventricular Arrhythmia Database, 78 half hours", 55),
    "incartdb": ("the St Petersburg INCART Database, 75 half hours of twelve leads", 830),
    "nstdb": ("the MIT-BIH Noise Stress Test Database, 15 half hours", 30),
    "ludb": ("the Lobachevsky University Database, 200 strips of twelve leads", 25),
    "nsrdb": ("the MIT-BIH Normal Sinus Rhythm Database, 18 whole days", 610),
    "qtdb": ("the QT Database, 105 quarter hours", 70),
    "cudb": ("the CU Ventricular Tachyarrhythmia Database, 35 records of eight minutes", 7),
    "vfdb": ("the MIT-BIH Malignant Ventricular Ectopy Database, 22 records of 35 minutes", 35),
    "ltafdb": ("the beat times of the Long-Term AF Database, 84 days", 20),
    "nsr2db": ("the Normal Sinus Rhythm RR Interval Database, 54 days", 12),
    "afdb": ("the beat times of the MIT-BIH Atrial Fibrillation Database, 25 records of ten hours", 3),
    "cinc2017": ("the 8,528 handheld strips of the 2017 Computing in Cardiology Challenge", 170),
    "ptbxl": ("PTB-XL at 100 Hz, 21,799 strips of twelve leads", 540),
    "chapman": ("the first 2,000 strips of twelve leads from Chapman University and Shaoxing", 240),
}
_TWELVE_LEADS = ("ii", "i", "iii", "avr", "avl", "avf", "v1", "v2", "v3", "v4", "v5", "v6")
_NSRDB_RECORDS = "16(?:265|272|273|420|483|539|773|786|795)|17052|17453|18177|18184|19(?:088|090|093|140|830)"

DATABASES = {
    database.name: database
    for database in (
        Database("mitdb", "1.0.0", r"[12]\d\d", fs=360, length=650_000),
        Database("svdb", "1.0.0", r"8\d\d", fs=128, length=230_400),
        Database("incartdb", "1.0.0", r"I\d\d", fs=257, length=462_600, patient_in_header=True),
        Database("nstdb", "1.0.0", "|".join((*NOISE_KINDS, r"11[89]e[\d_]\d")), fs=360, length=650_000),
        Database(
            "ludb",
            "1.0.1",
            r"\d+",
            labels=Labels.NEARLY_ALL_NORMAL,
            annotators=_TWELVE_LEADS,
            annotated_by_lead=True,
            scored_from_s=0,
        ),
        Database("nsrdb", "1.0.0", _NSRDB_RECORDS, fs=128, longest_pause_s=2, useful_without_signal=True),
        Database("qtdb", "1.0.0", r"sele?\d+", fs=250),
        Database("cudb", "1.0.0", r"cu\d\d", fs=250, length=127_232, labels=Labels.POSITIONS),
        Database("vfdb", "1.0.0", r"[46]\d\d", fs=250, length=525_000, labels=Labels.RHYTHMS),
        Database("ltafdb", "1.0.0", r"\d{2,3}", signal_extension=None, useful_without_signal=True),
        Database(
            "nsr2db",
            "1.0.0",
            r"nsr\d{3}",
            annotators=("ecg",),
            longest_pause_s=2,
            signal_extension=None,
            useful_without_signal=True,
        ),
        Database(
            "afdb",
            "1.0.0",
            r"\d{5}",
            labels=Labels.POSITIONS,
            annotators=("qrs",),
            rhythm_annotator="atr",
            signal_extension=None,
            useful_without_signal=True,
        ),
        Database(
            "cinc2017",
            "1.0.0",
            r"A\d{5}",
            fs=300,
            labels=Labels.STRIPS,
            annotators=(),
            signal_extension="mat",
            test_every=5,
            project="challenge-2017",
            archive="training2017.zip",
            table=STRIP_LABELS_FILE,
        ),
        Database(
            "ptbxl",
            "1.0.3",
            r"\d{5}_lr",  # and not their twins at 500 Hz
            labels=Labels.DIAGNOSES,
            annotators=(),
            project="ptb-xl",
            table=PTBXL_TABLE_FILE,
            nested=True,
        ),
        Database(
            "chapman",
            "1.0.0",
            r"JS0[01]\d{3}",  # all 45,152 would be 5 GB
            labels=Labels.DIAGNOSES,
            annotators=(),
            signal_extension="mat",
            project="ecg-arrhythmia",
            nested=True,
        ),
    )
}
# The European ST-T Database is recognised too, since qtdb holds excerpts of a third of its records.
RECOGNISED = (*DATABASES.values(), Database("edb", record_pattern=r"e\d{4}", fs=250, length=1_800_000))


def origin_of(record_id: str) -> Database:
    """The known database that a record such as "mitdb/101" is from, or the plain layout."""
    name = record_id.partition("/")[0]
    return DATABASES.get(name) or Database(name)


def known_database(name: str) -> Database:
    if name not in DATABASES:
        raise InputError(f"There is no database '{name}'. Choose from {', '.join(DATABASES)}.")
    return DATABASES[name]
