"""Measure the error of RMSSD and SDNN beside NeuroKit2's, and compare the formulas. See docs/hrv.md.

pip install neurokit2
python firmware_bench/accuracy/hrv.py [--side train] [--model FILE]
"""

import argparse
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.signal import butter, resample_poly, sosfiltfilt

import edgeecg
from edgeecg.datasets import AnnotatedRecord, load_record, split_records
from edgeecg.results.classes import beat_classes
from edgeecg.results.hrv import time_domain
from edgeecg.results.intervals import touched
from edgeecg.results.spans import as_spans
from edgeecg.results.spectrum import SEGMENT_S, band_powers
from edgeecg.runtime.model import Model, load_model

STRAP_HZ = 130
FIGURES = ("rmssd_ms", "sdnn_ms")
TARGET_PERCENT = 5
NEUROKIT_NAMES = {
    "mean_nn_ms": "MeanNN",
    "sdnn_ms": "SDNN",
    "rmssd_ms": "RMSSD",
    "pnn50_percent": "pNN50",
    "sd1_ms": "SD1",
    "sd2_ms": "SD2",
    "lf_ms2": "LF",
    "hf_ms2": "HF",
}
# From a signal, its rate and the stretches that nobody marked, to RMSSD and SDNN.
Method = Callable[[np.ndarray, float, np.ndarray], np.ndarray]


def figures_of(nn_ms: np.ndarray) -> np.ndarray:
    return np.array([time_domain(nn_ms).get(name) for name in FIGURES], float)


def unmarked_s(record: AnnotatedRecord) -> np.ndarray:
    return as_spans([*record.ignored, *record.unreadable]) / record.fs


def reference_ms(record: AnnotatedRecord, time_s: np.ndarray | None = None) -> np.ndarray:
    """Every interval between two beats that are marked normal, with no filter. NaN for the others."""
    time_s = record.sample / record.fs if time_s is None else time_s
    normal = beat_classes(record.symbol) == "N"
    return np.where(
        normal[:-1] & normal[1:] & ~touched(time_s, unmarked_s(record)), 1000 * np.diff(time_s), np.nan
    )


def retimed_s(record: AnnotatedRecord, finer: int = 16) -> np.ndarray:
    """Each mark, moved by up to 30 ms to where its QRS best fits the record's median one."""
    band = sosfiltfilt(
        butter(2, [5, 30], "bandpass", fs=record.fs, output="sos"), np.nan_to_num(record.signal)
    )
    fine, rate_hz = resample_poly(band, finer, 1), record.fs * finer
    half, reach = round(0.06 * rate_hz), round(0.03 * rate_hz)
    cuts = fine.take(record.sample[:, None] * finer + np.arange(-half - reach, half + reach + 1), mode="clip")
    usual = np.median(cuts[:, reach:-reach], axis=0)
    shifts = np.array([np.correlate(cut, usual).argmax() - reach for cut in cuts])
    return record.sample / record.fs + shifts / rate_hz


def ours(model: Model, fine: bool, signal: np.ndarray, fs: float, left_out_s: np.ndarray) -> np.ndarray:
    beats = edgeecg.classify(signal, fs, model=model)
    beats = replace(beats, unreadable=[*beats.unreadable, *map(tuple, left_out_s)])
    hrv = (beats if fine else replace(beats, subsample=None)).hrv()
    return np.array([getattr(hrv, name) for name in FIGURES], float)


def neurokit(corrected: bool, signal: np.ndarray, fs: float, left_out_s: np.ndarray) -> np.ndarray:
    from neurokit2 import ecg_clean, ecg_peaks

    clean = ecg_clean(signal, sampling_rate=fs)
    time_s = ecg_peaks(clean, sampling_rate=fs, correct_artifacts=corrected)[1]["ECG_R_Peaks"] / fs
    return figures_of(np.where(touched(time_s, left_out_s), np.nan, 1000 * np.diff(time_s)))


def run(method: Method, records: list[AnnotatedRecord], rate_hz: int | None = None) -> np.ndarray:
    rows = []
    for record in records:
        signal = resample_poly(record.signal, rate_hz, round(record.fs)) if rate_hz else record.signal
        rows.append(method(signal, rate_hz or record.fs, unmarked_s(record)))
    return np.array(rows)


def print_errors(group: str, found: dict[str, np.ndarray], true: np.ndarray) -> None:
    """A figure that is missing counts as an infinite error."""
    for method, values in found.items():
        errors = np.nan_to_num(100 * np.abs(values / true - 1), nan=np.inf).T
        cells = (f"{np.median(e):.1f} | {e.max():.1f} | {np.sum(e <= TARGET_PERCENT)}" for e in errors)
        print(f"| {group} ({len(true)}) | {method} | {' | '.join(cells)} |")


def compare_formulas(records: list[AnnotatedRecord]) -> None:
    """On the same intervals: each record's unbroken five minutes of normal beats."""
    import neurokit2

    differences = []
    for record in records:
        nn_ms, window = reference_ms(record), record.sample[1:] // (300 * record.fs)
        for stretch_ms in (nn_ms[window == each] for each in np.unique(window)[:-1]):
            if np.isnan(stretch_ms).any():
                continue
            end_s = np.cumsum(stretch_ms) / 1000
            powers = band_powers(end_s, stretch_ms, min(end_s[-1], 2 * SEGMENT_S))
            mine = time_domain(stretch_ms) | {"lf_ms2": powers.lf_ms2.mean(), "hf_ms2": powers.hf_ms2.mean()}
            given = {"RRI": stretch_ms, "RRI_Time": end_s}
            theirs = neurokit2.hrv_time(given).join(neurokit2.hrv_frequency(given, normalize=False))
            theirs = theirs.join(neurokit2.hrv_nonlinear(given)).iloc[0]
            pairs = ((mine[name], theirs[f"HRV_{other}"]) for name, other in NEUROKIT_NAMES.items())
            differences.append([100 * abs(one - other) / (other or 1) for one, other in pairs])
    print(f"\nDifference from NeuroKit2 {neurokit2.__version__} ({len(differences)}): median, worst, %")
    for name, column in zip(NEUROKIT_NAMES, np.array(differences).T, strict=True):
        print(f"  {name}: {np.median(column):.2g}, {column.max():.2g}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--side", choices=("train", "test"), default="test")
    parser.add_argument("--model", help="a .tflite file; by default, the bundled model")
    arguments = parser.parse_args()
    model = load_model(arguments.model)
    healthy, holters = (
        [load_record(db, name) for name in split_records(db)[arguments.side == "test"]]
        for db in ("nsrdb", "mitdb")
    )
    holters = [each for each in holters if not any(name in ("AFIB", "AFL") for *_, name in each.rhythms)]
    methods: dict[str, Method] = {
        "edgeecg": partial(ours, model, True),
        "NeuroKit2": partial(neurokit, False),
        "NeuroKit2, corrected": partial(neurokit, True),
    }
    print(
        "| records | method | RMSSD: median error, % | worst | within 5% | SDNN: median | worst | within 5% |"
    )
    print("| --- " * 8 + "|")
    found = {name: run(method, healthy) for name, method in methods.items()}
    marked = np.array([figures_of(reference_ms(each)) for each in healthy])
    retimed = np.array([figures_of(reference_ms(each, retimed_s(each))) for each in healthy])
    print_errors("healthy", found, marked)
    print_errors("healthy, marks retimed", found, retimed)
    for ectopic, group in ((False, "under 1% ectopic"), (True, "1% or more ectopic")):
        records = [each for each in holters if (np.mean(beat_classes(each.symbol) != "N") >= 0.01) == ectopic]
        true = np.array([figures_of(reference_ms(each)) for each in records])
        print_errors(group, {name: run(method, records) for name, method in methods.items()}, true)
        if not ectopic:
            rivals = methods | {"edgeecg, whole samples": partial(ours, model, False)}
            at_strap_rate = {name: run(method, records, STRAP_HZ) for name, method in rivals.items()}
            print_errors(f"the same at {STRAP_HZ} Hz", at_strap_rate, true)
    print("\nRMSSD and SDNN in ms: from the marks, from the retimed marks, and edgeecg's")
    for record, *figures in zip(healthy, marked, retimed, found["edgeecg"], strict=True):
        print(f"  {record.id}:", *np.round(figures, 1))
    compare_formulas(healthy)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main()
