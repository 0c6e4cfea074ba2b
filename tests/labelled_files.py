"""A recording in a text file, beside a table of its beats."""

import numpy as np
from synthetic import make_ecg

FS = 250
SIGNAL, SAMPLES, SYMBOLS = make_ecg(30, FS)


def write_recording(path, signal=SIGNAL, fs=FS, heading=""):
    path.parent.mkdir(parents=True, exist_ok=True)
    columns = np.column_stack([np.arange(len(signal)) / fs, signal])
    np.savetxt(path, columns, "%.4f", ",", header=f"{heading}time_s,ECG (mV)", comments="")
    return path


def beat_rows(samples=SAMPLES, symbols=SYMBOLS, fs=FS, decimals=4):
    return [[at, f"{at / fs:.{decimals}f}", symbol] for at, symbol in zip(samples, symbols, strict=True)]


def write_table(path, rows=None):
    lines = [["sample", "time_s", "label"], *(beat_rows() if rows is None else rows)]
    path.write_text("".join(",".join(map(str, line)) + "\n" for line in lines))
    return path


def write_labelled(folder, name, rows=None, **options):
    write_recording(folder / f"{name}.csv", **options)
    write_table(folder / f"{name}.beats.csv", rows)
    return folder
