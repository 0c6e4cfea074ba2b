"""One made-up recording, written afresh in each device's layout. Its wearer is Ada Byron, born in 1915."""

import gzip
import io
import json
import struct
import zipfile

import edfio
import h5py
import numpy as np
import openpyxl
import pyarrow
import pyarrow.parquet
import scipy.io
from synthetic import make_ecg

FS = 250
COUNTS = np.round(make_ecg(4, FS)[0] * 1000).astype(int)


def lines(heading, row, end="\n"):
    return end.join([*heading, *(row(index, count) for index, count in enumerate(COUNTS)), ""]).encode()


def watch(keys, rate, lead, mark="."):
    values = [
        "Ada Byron",
        '"10 Dec 1915"',
        "2024-03-05 10:00:00 +0100",
        "Sinus",
        "",
        "1.90",
        '"Watch6,2"',
        rate,
    ]
    heading = [*map(",".join, zip(keys.split("|"), values, strict=True)), "", "", *lead, ""]
    return lines(heading, lambda _, count: f"{count:.3f}".replace(".", mark))


def samsung():
    heading = ["\ufeffName,Ada Byron", "Geburtsdatum,1915-12-10", "Mittlerer Puls,120 bpm", "Klasse,Sinus"]
    heading += [
        "Symptome,",
        "Software,1.2",
        "Uhr,SM-R890",
        "Rate,250.000 Hz",
        "",
        "",
        "Wie Ableitung 1",
        "in mV",
    ]
    return lines(heading, lambda _, count: f"{count:.3f}".replace(".", ","))


def withings(recordings=1):
    listed = ",".join(map(str, COUNTS))
    rows = [f'2024-03-05T10:00:00+01:00,Electrocardiogram,250,4,1,"{listed}",,Ada Byron,'] * recordings
    heading = "date,type,frequency,duration,wearposition,signal,doctor_assessment,doctor_name,checkup_date"
    return "\n".join([heading, *rows]).encode()


def fitbit(separator):
    listed = separator.join(map(str, COUNTS))
    quote = '"' if "," in separator else ""
    return f"reading_id,heart_rate,waveform_samples\na1,75,{quote}[{listed}]{quote}\n".encode()


def opensignals():
    device = {"sampling rate": FS, "column": ["nSeq", "I1", "A1", "A2"], "comments": "Ada Byron"}
    device |= {"label": ["A1", "A2"], "sensor": ["EDA", "ECG"], "date": "2024-3-5", "time": "9:8:7.0"}
    heading = ["# OpenSignals Text File Format", f"# {json.dumps({'00:00': device})}", "# EndOfHeader"]
    return lines(heading, lambda i, count: f"{i % 16}\t{i // 99 % 2}\t{i % 7}\t{count}\t")


def shimmer():
    names = ["Timestamp_Unix", "ECG_EMG_Status1", "ECG_LA-RA_24BIT", "ECG_LL-RA_24BIT", "ECGtoHR_LL_RA"]
    heading = ['"sep=\t"', "".join(f"S1_{name}_CAL\t" for name in names), "ms\tno_units\tmV\tmV\tBPM\t"]
    return lines(heading, lambda i, count: f"{1.58e12 + 4 * i:.15E}\t128.0\t{i % 5}\t{count}\t70\t", "\r\n")


def movesense_json():
    packets = [
        {"Timestamp": 4 * i, "Samples": COUNTS[i : i + 16].tolist()} for i in range(0, len(COUNTS), 16)
    ]
    other = {"MeasAcc": {"Timestamp": 0, "Samples": [1, 2]}}
    return json.dumps({"Samples": [other, *({"MeasEcgmV": packet} for packet in packets)]}).encode()


def kardia():
    blocks = {
        b"info": b"2024-03-05T10:00:00.000+01:00\0\0\0Ada Byron".ljust(264),
        b"ecg ": bytes(2 * len(COUNTS)),
    }
    blocks |= {
        b"fmt ": struct.pack("<BHHBH", 1, FS, 500, 0, 0),
        b"ecg2": (2 * COUNTS).astype("<i2").tobytes(),
    }
    framed = [name + struct.pack("<I", len(content)) + content for name, content in blocks.items()]
    return b"ALIVE\0\0\0\4\0\0\0" + b"".join(block + struct.pack("<I", sum(block)) for block in framed)


def edf(kind="Edf"):
    signal = getattr(edfio, f"{kind}Signal")
    exact = {"physical_range": (-30000, 30000), "digital_range": (-30000, 30000)}
    signals = [
        signal(np.zeros(40), 10, label="Resp", **exact),
        signal(COUNTS.astype(float), FS, label="EKG I", physical_dimension="uV", **exact),
    ]
    patient = edfio.Patient(name="Ada_Byron")
    file = io.BytesIO()
    getattr(edfio, kind)(signals, patient=patient, annotations=[edfio.EdfAnnotation(0, 0, "on")]).write(file)
    return file.getvalue()


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def acqknowledge(time="min", per_row=1 / FS / 60, delimiter="\t", count="{}"):
    heading = ["Ada Byron.acq", "Recording on: 2024-03-05 10:00:00.250", "4 msec/sample", "2 channels"]
    heading += ["PPG100C", "Volts", "ECG (.5 - 35 Hz)", "mV"]
    skipped = 0 if time else 1

    def row(*cells):
        return "".join(f"{cell}{delimiter}" for cell in cells[skipped:])

    heading += [row(time, "CH1", "CH2"), row("", *[count.format(len(COUNTS))] * 2)]
    return lines(heading, lambda i, x: row(f"{i * per_row:g}", i % 9, x), "\r\n")


def labchart(time=lambda i: f"{i / FS:g}\t", interval="0.004 s"):
    heading = [f"Interval=\t{interval}", "ExcelDateTime=\t4.5356437500000000e+04\t03/05/24 10:30:00.000000"]
    heading += ["TimeFormat=\tStartOfBlock", "DateFormat=\t", "ChannelTitle=\tFinger Pulse\tECG"]
    heading += ["Range=\t10.000 V\t2.000 mV", "UnitName=\t*\t*", "TopValue=\t*\t*", "BottomValue=\t*\t*"]
    return lines(heading, lambda i, x: f"{time(i)}{i % 9}\t{x}" + "\t#* Ada Byron sits" * (i == 70), "\r\n")


def biosppy():
    heading = ["# Simple Text Format", "# Sampling Rate (Hz):= 250.00", "# Resolution:= 12"]
    heading += ["# Date:= 2024-03-05T10:00:00", "# Data Type:= float64", "# Labels:= EDA\tECG"]
    return lines(heading, lambda i, x: f"{i % 9:.1f}\t{x:.1f}")


def health_auto_export(recordings=1):
    samples = [
        {"date": round(1709629200 + i / FS, 4), "voltage": x, "units": "mcV"}
        for i, x in enumerate(COUNTS.tolist())
    ]
    ecg = {"source": "Ada Byron", "start": "2024-03-05 10:00:00 +0100", "voltageMeasurements": samples}
    return json.dumps(
        {"data": {"metrics": [], "ecg": [ecg | {"samplingFrequency": FS}] * recordings}}
    ).encode()


def matlab(variables, **options):
    file = io.BytesIO()
    scipy.io.savemat(file, variables, **options)
    # The first line of version 5 tells the time, which would make each run's file another.
    return (
        file.getvalue() if options.get("format") == "4" else b"MATLAB 5.0".ljust(116) + file.getvalue()[116:]
    )


def zipped(files, method=zipfile.ZIP_DEFLATED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return file.getvalue()


def npz(**arrays):
    return zipped({f"{name}.npy": npy(array) for name, array in arrays.items()})


def workbook(*sheets):
    book, file = openpyxl.Workbook(write_only=True), io.BytesIO()
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet(f"Ada Byron {number}")
        for row in rows:
            sheet.append(row)
    book.save(file)
    with zipfile.ZipFile(file) as archive:  # without the time of writing
        return zipped({name: archive.read(name) for name in archive.namelist() if "core" not in name})


def parquet(**columns):
    pyarrow.parquet.write_table(pyarrow.table(columns), file := io.BytesIO())
    return file.getvalue()


def hdf5(nodes, **options):
    """`nodes` gives each path its values, or None for a group, and its attributes."""
    with h5py.File(content := io.BytesIO(), "w", **options) as file:
        for path, (values, attributes) in nodes.items():
            node = file.require_group(path) if values is None else file.create_dataset(path, data=values)
            node.attrs.update(attributes)
    return content.getvalue()


def opensignals_hdf5():
    nodes = {"00:11": (None, {"sampling rate": FS, "comments": "Ada Byron", "channels": [1, 2]})}
    nodes["00:11/raw/nSeq"] = np.arange(len(COUNTS))[:, None] % 16, {}
    nodes["00:11/raw/channel_1"] = COUNTS[:, None] % 7, {"sensor": "EDA"}
    return hdf5(nodes | {"00:11/raw/channel_2": (COUNTS[:, None], {"sensor": "ECG"})})


def matlab_73():
    nodes = {"rec/ecg": (COUNTS[None], {}), "rec/fs": ([[250.0]], {})}
    nodes["rec/units"] = np.array([[ord("u")], [ord("V")]], "u2"), {"MATLAB_class": np.bytes_("char")}
    return b"MATLAB 7.3 MAT-file".ljust(512) + hdf5(nodes, userblock_size=512)[512:]


def xdf(times=None):
    def chunk(tag, content):
        return struct.pack("<BIH", 4, len(content) + 2, tag) + content

    times = np.arange(len(COUNTS)) / FS if times is None else times
    about = "<name>Ada Byron</name><type>ECG</type><channel_count>1</channel_count>"
    about += f"<nominal_srate>{FS}</nominal_srate><channel_format>float32</channel_format>"
    samples = b"".join(struct.pack("<Bdf", 8, 900 + t, x) for t, x in zip(times, COUNTS, strict=True))
    chunks = [
        chunk(1, b"<info><version>1.0</version></info>"),
        chunk(2, f"\1\0\0\0<info>{about}</info>".encode()),
    ]
    return b"".join([b"XDF:", *chunks, chunk(3, struct.pack("<IBI", 1, 4, len(COUNTS)) + samples)])


def ishne():
    header = bytearray(b"ISHNE1.0".ljust(28, b"\0") + b"Ada Byron".ljust(494, b"\0"))
    struct.pack_into("<4i", header, 10, 0, len(COUNTS), 522, 522)
    struct.pack_into("<15h", header, 132, 10, 12, 1915, 5, 3, 2024, 6, 3, 2024, 10, 0, 0, 2, 11, 6)
    struct.pack_into("<2h", header, 206, 500, 500)
    struct.pack_into("<h", header, 272, FS)
    return bytes(header) + np.column_stack([COUNTS % 7, 2 * COUNTS]).astype("<i2").tobytes()


def apple_export(*recordings):
    files = {"export.xml": '<HealthData><Me name="Ada Byron"/>', "workout-routes/a.gpx": "<gpx>"}
    files |= {"clinical-records/a.json": '{"name": "Ada Byron"}'}
    files |= {f"electrocardiograms/ecg_2024-03-0{n}.csv": each for n, each in enumerate(recordings, 1)}
    return zipped({f"apple_health_export/{name}": content for name, content in files.items()})


_ENGLISH = "Name|Date of Birth|Recorded Date|Classification|Symptoms|Software Version|Device|Sample Rate"
_GERMAN = "Name|Geburtstag|Aufzeichnungsdatum|Klassifizierung|Symptome|Softwareversion|Gerät|Messrate"
_JAPANESE = "名前|生年月日|記録日|分類|症状|バージョン|デバイス|サンプルレート"
_POLAR = "Phone timestamp;sensor timestamp [ns];timestamp [ms];ecg [uV]"
_OPENBCI = ["%OpenBCI Raw EEG Data", "%", "%Sample Rate = 250.0 Hz", "%First Column = SampleIndex"]

# Each is the file, its lead, its unit, and whether it holds its rate.
DEVICE_FILES = {
    "apple": (watch(_ENGLISH, "250.000 hertz", ["Lead,Lead I", "Unit,µV"]), "Lead I", "uV", True),
    "apple german": (
        watch(_GERMAN, "250,000\xa0Hertz", ["Ableitung,Ableitung I", "Einheit,µV"], ","),
        "Lead I",
        "uV",
        True,
    ),
    "apple japanese": (watch(_JAPANESE, "250回毎秒", ["リード,リードI", "単位,µV"]), "Lead I", "uV", True),
    "samsung": (samsung(), "channel 1", None, True),
    "withings": (withings(), "ECG", None, True),
    "fitbit": (fitbit("  "), "ECG", None, False),
    "fitbit user data": (fitbit(", "), "ECG", None, False),
    "polar recorder": (lines([], lambda _, count: f"{count}", "\r\n"), "channel 1", None, False),
    "polar sensor logger": (
        lines(
            [_POLAR],
            lambda i, x: f"2026-04-24T14:10:{i // 73 * 0.292:06.3f};{6 * 10**17 + i * 4 * 10**6};{4 * i};{x}",
        ),
        "ecg [uV]",
        "uV",
        True,
    ),
    "polar ecglogger": (
        lines(
            ["time,ecg,hr,rr,marker"],
            lambda i, x: f"{16 * 10**17 + i * 4 * 10**6},{x}" + ",52,1156" * (i % 130 == 9),
        ),
        "ecg",
        None,
        True,
    ),
    "movesense": (
        lines(
            [f"{'Ada Byron':80}{'ECG':80}25.01.2516.42.59250 ", "Timestamp,Sample"],
            lambda i, x: f"{1.7e9 + i / FS},{x}",
        ),
        "Sample",
        None,
        True,
    ),
    "movesense json": (movesense_json(), "ECG", "mV", True),
    "opensignals": (opensignals(), "A2 (ECG)", None, True),
    "shimmer": (shimmer(), "S1_ECG_LL-RA_24BIT_CAL", "mV", True),
    "openbci": (
        lines(_OPENBCI, lambda i, x: f"{(i + 9) % 256}, {x:.2f}, 0.00, 0.00"),
        "channel 2",
        None,
        True,
    ),
    "physionet elapsed": (
        lines(
            ["'Elapsed time','V5','MLII'", "'hh:mm:ss.mmm','mV','mV'"],
            lambda i, x: f"'0:{i / FS:06.3f}',{i % 3},{x}",
        ),
        "MLII",
        "mV",
        True,
    ),
    "physionet interval": (
        lines(["'sample interval','II'", "'0.004 sec','mV'"], lambda i, x: f"{i},{x}"),
        "II",
        "mV",
        True,
    ),
    "arduino one line": (" ".join(map(str, COUNTS)).encode() + b" ", "channel 1", None, False),
    "arduino banner": (
        lines(["card initialized.", "AD8232 v2"], lambda _, x: f"{x}"),
        "channel 1",
        None,
        False,
    ),
    "arduino labels": (
        lines(["Baud: 9600"], lambda i, x: f"ECG: {x}" + "\r\nBPM: 71" * (i % 99 == 0), "\r\n"),
        "ECG",
        None,
        False,
    ),
    "arduino plotter": (lines([], lambda i, x: f"ecg:{x},temp:21.5"), "ecg", None, False),
    "arduino monitor": (
        lines([], lambda i, x: f"10:00:{i // 10 * 0.04:06.3f} -> {x}"),
        "channel 2",
        None,
        True,
    ),
    "kardia": (kardia(), "II", "mV", True),
    "edf": (edf(), "EKG I", "uV", True),
    "bdf": (edf("Bdf"), "EKG I", "uV", True),
    "npy": (npy(COUNTS.astype(">i2")[:, None]), "channel 1", None, False),
    "acqknowledge": (acqknowledge(), "ECG (.5 - 35 Hz)", "mV", True),
    "acqknowledge csv": (acqknowledge("milliSec", 4, ",", "{} samples"), "ECG (.5 - 35 Hz)", "mV", True),
    "acqknowledge untimed": (acqknowledge(time=""), "ECG (.5 - 35 Hz)", "mV", True),
    "labchart": (labchart(), "ECG", "mV", True),
    "labchart untimed": (labchart(lambda _: "", "4 ms"), "ECG", "mV", True),
    "labchart dated": (labchart(lambda i: f"{37800 + i / FS:.3f}\t3/5/2024\t"), "ECG", "mV", True),
    "labchart decimal commas": (labchart().replace(b".", b","), "ECG", "mV", True),
    "biosppy": (biosppy(), "ECG", None, True),
    "health auto export": (health_auto_export(), "Lead I", "uV", True),
    "matlab 4": (matlab({"val": COUNTS.astype("i2"), "Fs": 250.0}, format="4"), "val", None, True),
    "matlab 5": (matlab({"t": np.arange(1000) / FS, "ecg": COUNTS, "who": "Ada Byron"}), "ecg", None, True),
    "matlab 7": (
        matlab({"rec": {"resp": COUNTS % 7, "ECG": COUNTS, "fs": FS, "units": "uV"}}, do_compression=True),
        "rec.ECG",
        "uV",
        True,
    ),
    "matlab 7.3": (matlab_73(), "rec.ecg", "uV", True),
    "npz": (npz(ecg=COUNTS, fs=FS, notes=np.array({"who": "Ada Byron"})), "ecg", None, True),
    "opensignals hdf5": (opensignals_hdf5(), "ECG", None, True),
    "workbook": (
        workbook(
            [("Ada Byron",), (), ("Time (s)", "ECG (uV)"), *((i / FS, x) for i, x in enumerate(COUNTS))]
        ),
        "ECG (uV)",
        "uV",
        True,
    ),
    "parquet": (parquet(patient=["Ada Byron"] * 1000, ecg=COUNTS, fs=[FS] * 1000), "ecg", None, True),
    "xdf": (xdf(), "ECG", None, True),
    "ishne": (ishne(), "II", "mV", True),
    "json": (
        json.dumps({"name": "Ada Byron", "fs": FS, "data": COUNTS.tolist()}).encode(),
        "data",
        None,
        True,
    ),
    "long table": (
        lines(["patient,lead,value"], lambda i, x: f"Ada Byron,V1,{i % 7}\nAda Byron,II,{x}"),
        "II",
        None,
        False,
    ),
    "leads in rows": (
        b"V1" + b",1" * 1000 + b"\nII," + lines([], lambda _, x: f"{x}", ","),
        "II",
        None,
        False,
    ),
    "gzip": (gzip.compress(edf(), mtime=0), "EKG I", "uV", True),
    "zip": (zipped({"a/b.edf": edf(), "README.txt": "Hello"}), "EKG I", "uV", True),
}
DEVICE_FILES["apple export"] = (apple_export(DEVICE_FILES["apple"][0]), "Lead I", "uV", True)
