"""Small made-up stand-ins for every database that the default recipe trains on."""

import numpy as np
import wfdb
from synthetic import make_ecg, make_rhythms, write_record

HOLTERS = {"mitdb": ("100", "101", "106", "108"), "svdb": ("800", "801", "802")}
#: Of each, a test record comes first. qtdb's `sel` records are excerpts of the other databases' patients.
SUPPLEMENTS = {
    "nsrdb": ("16272", "16265", "16273"),
    "qtdb": ("sel100", "sel301", "sel101", "sel106", "sel108", "sel801", "sel802", "sel16265", "sel16273"),
}
SWAMPED = ("sel302", "sel303", "sel305")  # also in qtdb: every beat is noisy, and marked Q
STRIPS = {"A00005": "N", "A00001": "N", "A00002": "A", "A00003": "O", "A00004": "~", "A00010": "A"}
PTBXL = (
    ("N", {"NORM": 100.0, "SR": 0.0}, 1),
    ("NNNV", {"PVC": 100.0, "SR": 0.0}, 8),
    ("AF", {"AFIB": 0.0}, 9),
    ("NNNNS", {"PAC": 100.0, "SR": 0.0}, 2),
)
CHAPMAN = {
    "JS00001": ("AF", "164889003,59118001"),
    "JS00002": ("N", "426783006"),
    "JS00004": ("N", "426177001"),
}
#: Each day's pulse is steady at first, at an interval by which it can be known, and later fibrillates.
DAYS = {"ltafdb/00": 1.5, "ltafdb/01": 0.8, "nsr2db/nsr001": 0.9, "afdb/04043": 0.8}


def write_holters(root, seconds=45):
    for db, names in HOLTERS.items():
        for name in names:
            write_record(root / db, name, seconds, fs=128, seed=int(name), rr_s=0.7 + int(name) % 10 / 40)


def write_marks(record, extension, fs, beats=(), symbols=(), rhythms=()):
    """`rhythms` pairs a sample with the name of the rhythm that starts there."""
    marks = [(at, "+", f"({name}") for at, name in rhythms]
    marks += [(at, symbol, "") for at, symbol in zip(beats, symbols, strict=True)]
    sample, symbol, note = map(list, zip(*sorted(marks), strict=True))
    wfdb.wrann(
        record.name, extension, np.array(sample), symbol, aux_note=note, fs=fs, write_dir=str(record.parent)
    )


def write_day(root, record_id, steady_s):
    record, rng = root / record_id, np.random.default_rng(0)
    record.parent.mkdir(parents=True, exist_ok=True)
    healthy = record_id.startswith("nsr2db")
    intervals_s = [*rng.normal(steady_s, 0.01, 300), *([] if healthy else rng.uniform(0.4, 1, 400))]
    beats = np.rint(128 * np.cumsum(intervals_s)).astype(int)
    rhythms = [] if healthy else [(0, "N"), (beats[299] + 1, "AFIB")]
    record.with_suffix(".hea").write_text(f"{record.name} 0 128 {beats[-1] + 1}\n")
    extension = {"ltafdb": "atr", "nsr2db": "ecg", "afdb": "qrs"}[record.parent.name]
    write_marks(record, extension, 128, beats, "N" * len(beats), rhythms if extension == "atr" else ())
    if extension == "qrs":
        write_marks(record, "atr", 128, rhythms=rhythms)


def write_noise(root, seed=0):
    """Its second half, which is for testing, is one slow wave."""
    (root / "nstdb").mkdir(parents=True, exist_ok=True)
    for kind in ("bw", "em", "ma"):
        noise = np.random.default_rng(seed).normal(0, 0.2, (7200, 2))
        noise[3600:] = np.sin(np.arange(3600) / 500)[:, None]
        where = str(root / "nstdb")
        wfdb.wrsamp(kind, 360, ["mV"] * 2, ["noise1", "noise2"], noise, fmt=["16"] * 2, write_dir=where)


def write_materials(root):
    write_noise(root)
    for record_id, steady_s in DAYS.items():
        write_day(root, record_id, steady_s)


def strip_signal(label, seed=0):
    """Thirty seconds at 300 Hz."""
    if label == "~":
        return np.random.default_rng(seed).normal(0, 0.3, 9000)
    if label == "A":
        return make_rhythms([("AF", 30)], 300, seed)[0]
    return make_ecg(30, 300, seed=seed, rhythm="N" if label == "N" else "NNNV")[0]


def write_supplements(root):
    for db, names in SUPPLEMENTS.items():
        for seed, name in enumerate(names):
            write_record(root / db, name, 12, fs=128, seed=seed, rhythm="N")
    for seed, name in enumerate(SWAMPED):
        file = write_record(root / "qtdb", name, 30, fs=128, seed=seed, rhythm="Q").with_suffix(".dat")
        samples = np.fromfile(file, "<i2")
        (samples + np.random.default_rng(seed).normal(0, 200, len(samples))).astype("<i2").tofile(file)
    for name, rhythm in (("420", "VT"), ("418", "VT"), ("419", "VFL")):
        record = write_record(root / "vfdb", name, 30, fs=250, rhythm="N" * 15 + "V" * 60)
        write_marks(record, "atr", 250, rhythms=[(0, "N"), (12 * 250, rhythm)])
    (folder := root / "cinc2017").mkdir()
    for seed, (name, label) in enumerate(STRIPS.items()):
        (folder / f"{name}.mat").write_bytes(
            bytes(24) + (1000 * strip_signal(label, seed)).astype("<i2").tobytes()
        )
        (folder / f"{name}.hea").write_text(f"{name} 1 300 9000\n{name}.mat 16+24 1000/mV 16 0 0 0 0 ECG\n")
    (folder / "REFERENCE-v3.csv").write_text("".join(f"{name},{label}\n" for name, label in STRIPS.items()))


def write_clinical_strip(folder, name, fs, rhythm="N", seed=0, dx=None):
    """Twelve leads, as PhysioNet has them."""
    leads = ["I", "II", "III", "AVR", "AVL", "AVF", *(f"V{number}" for number in range(1, 7))]
    signal = (
        make_rhythms([("AF", 10)], fs, seed)[0]
        if rhythm == "AF"
        else make_ecg(10, fs, seed=seed, rhythm=rhythm)[0]
    )
    folder.mkdir(parents=True, exist_ok=True)
    samples = (1000 * signal[:, None] * (0.4 + 0.05 * np.arange(12))).astype("<i2")
    file, layout = (f"{name}.mat", "16+24") if dx else (f"{name}.dat", "16")
    (folder / file).write_bytes(bytes(24 * bool(dx)) + samples.tobytes())
    lines = [
        f"{name} 12 {fs} {len(signal)}",
        *(f"{file} {layout} 1000/mV 16 0 0 0 0 {lead}" for lead in leads),
    ]
    (folder / f"{name}.hea").write_text("\n".join(lines) + (f"\n#Age: 60\n#Dx: {dx}\n" if dx else "\n"))


def write_clinical(root):
    """In PhysioNet's own layouts. Strip 3 of ptbxl and JS00004 are for testing."""
    rows = ["ecg_id,patient_id,age,scp_codes,strat_fold,filename_lr,filename_hr"]
    for number, (rhythm, codes, fold) in enumerate(PTBXL, 1):
        write_clinical_strip(root / "ptbxl/records100/00000", f"{number:05}_lr", 100, rhythm, number)
        files = f"records100/00000/{number:05}_lr,records500/00000/{number:05}_hr"
        rows.append(f'{number},{100 + number}.0,60.0,"{codes}",{fold},{files}')
    write_clinical_strip(root / "ptbxl/records500/00000", "00001_hr", 500)
    (root / "ptbxl/ptbxl_database.csv").write_text("\n".join(rows) + "\n")
    for name, (rhythm, dx) in CHAPMAN.items():
        write_clinical_strip(root / "chapman/WFDBRecords/01/010", name, 500, rhythm, int(name[2:]), dx)


def write_everything(root):
    write_clinical(root)
    write_holters(root)
    write_materials(root)
    write_supplements(root)
    return root
