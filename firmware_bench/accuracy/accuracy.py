"""Measure the Holter tables of docs/model-card.md, and print them as Markdown tables.

python firmware_bench/accuracy/accuracy.py [MODEL.tflite]
"""

import argparse
import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from functools import reduce
from operator import add

import numpy as np
from calibration import CALIBRATED, calibration_errors
from scipy.signal import resample_poly
from tables import markdown_table

import edgeecg
from edgeecg.datasets import AnnotatedRecord, list_records, load_leads, load_noise, load_record, split_records
from edgeecg.results.classes import beat_classes
from edgeecg.runtime.model import Model, load_model
from edgeecg.scoring.ec57 import Tally, score_record
from edgeecg.scoring.events import score_events

Change = Callable[[AnnotatedRecord], AnnotatedRecord]
HEADINGS = ["QRS Se", "QRS +P", "V Se", "V +P", "V F1", "S Se", "S +P", "S F1"]


def resampled(record: AnnotatedRecord, fs: int) -> AnnotatedRecord:
    ratio = Fraction(fs, round(record.fs))
    signal = resample_poly(record.signal, ratio.numerator, ratio.denominator)
    sample = np.rint(record.sample * float(ratio)).astype(np.int64)
    ignored = tuple((round(first * ratio), round(last * ratio)) for first, last in record.ignored)
    return replace(record, signal=signal, fs=fs, length=len(signal), sample=sample, ignored=ignored)


def with_hum(record: AnnotatedRecord, mains_hz: int) -> AnnotatedRecord:
    hum = 0.2 * np.sin(2 * np.pi * mains_hz * np.arange(record.length) / record.fs)
    return replace(record, signal=record.signal + hum)


def with_motion(record: AnnotatedRecord, snr_db: float) -> AnnotatedRecord:
    """Electrode motion that training never heard, on and off every two minutes from 5:00.

    As in the noise stress test, the signal's power is an eighth of the square of the QRS's height, and the
    noise's is its variance within a second, each without its largest and smallest twentieth.
    """
    noise, fs = load_noise("em", "test")
    second, reach = round(fs), round(0.05 * record.fs)
    noise_rms = _trimmed_mean(noise[: 300 * second, 0].reshape(300, second).std(axis=1))
    normal = record.sample[beat_classes(record.symbol, "ec57") == "N"][1:301]
    height = _trimmed_mean(np.ptp(record.signal[normal[:, None] + np.arange(-reach, reach + 1)], axis=1))
    time_s = np.arange(record.length) / record.fs
    noisy = (time_s >= 300) & ((time_s - 300) % 240 < 120)
    # While it is off the noise holds its level, so that switching adds no step.
    played = noise[(np.cumsum(noisy) * fs / record.fs).astype(np.int64) % len(noise), 0]
    gain = height / np.sqrt(8) / noise_rms * 10 ** (-snr_db / 20)
    return replace(record, signal=record.signal + gain * played)


def _trimmed_mean(values: np.ndarray) -> float:
    trim = len(values) // 20
    return float(np.sort(values)[trim : len(values) - trim].mean())


CHANGES: dict[str, Change] = {
    "inverted": lambda record: replace(record, signal=-record.signal),
    "raw ADC counts": lambda record: replace(record, signal=np.rint(200 * record.signal + 1024)),
    "resampled to 130 Hz": lambda record: resampled(record, 130),
    "resampled to 512 Hz": lambda record: resampled(record, 512),
    "0.2 mV of 50 Hz hum": lambda record: with_hum(record, 50),
    "0.2 mV of 60 Hz hum": lambda record: with_hum(record, 60),
    "electrode motion, 12 dB": lambda record: with_motion(record, 12),
    "electrode motion, 6 dB": lambda record: with_motion(record, 6),
}


def score(record: AnnotatedRecord, model: Model, start_s: float = 300) -> Tally:
    beats = edgeecg.classify(record.signal, record.fs, model=model)
    return score_record(record, beats.sample, beats.label, start_s=start_s)


def total(tallies: Iterable[Tally]) -> Tally:
    return reduce(add, tallies)


def figures(tally: Tally) -> list[float | None]:
    classes = [(each.sensitivity, each.positive_predictivity, each.f1) for each in (tally.veb, tally.sveb)]
    return [tally.qrs.sensitivity, tally.qrs.positive_predictivity, *classes[0], *classes[1]]


def row(name: str, tally: Tally) -> list[str]:
    return [name, *("-" if x is None else f"{x:.{2 if i < 2 else 1}f}" for i, x in enumerate(figures(tally)))]


def interval_row(tallies: list[Tally]) -> list[str]:
    """95% intervals, by drawing whole records with replacement."""
    draws = np.random.default_rng(0).integers(len(tallies), size=(2000, len(tallies)))
    drawn = np.array([figures(total(tallies[i] for i in draw)) for draw in draws], dtype=np.float64)
    bounds = np.nanpercentile(drawn, [2.5, 97.5], axis=0).T
    digits = [2, 2, 0, 0, 0, 0, 0, 0]
    return ["95% interval", *(f"{a:.{d}f} to {b:.{d}f}" for (a, b), d in zip(bounds, digits, strict=True))]


def calibration_row(
    name: str, labelled: list[tuple[AnnotatedRecord, Model]], start_s: float = 0
) -> list[str]:
    results = (
        (record, edgeecg.classify(record.signal, record.fs, model=model)) for record, model in labelled
    )
    errors = calibration_errors(results, start_s)
    return [name, *(f"{errors[kind]:.1f}" if kind in errors else "-" for kind in CALIBRATED)]


def event_rows(records: list[AnnotatedRecord], model: Model) -> list[list[str]]:
    """The report's events against the same events found from the reference beats."""
    scores = [score_events(each, edgeecg.classify(each.signal, each.fs, model=model)) for each in records]
    totals = {kind: reduce(add, (each[kind] for each in scores)) for kind in scores[0]}
    return [
        [kind, f"{each.found} of {each.reference}", f"{each.true} of {each.reported}"]
        for kind, each in totals.items()
    ]


def print_table(headings: list[str], rows: Iterable[list[str]]) -> None:
    print(markdown_table(headings, rows), end="\n\n", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("model", nargs="?", help="a .tflite file; by default, the bundled model")
    model = load_model(parser.parse_args().model)
    ds2, svdb = ([load_record(db, name) for name in split_records(db)[1]] for db in ("mitdb", "svdb"))
    if seen := {record.id for record in ds2 + svdb} & set(model.info.trained_on):
        parser.error(f"the model was trained on test records: {', '.join(sorted(seen))}")
    on_ds2, on_svdb = ({record.id: score(record, model) for record in side} for side in (ds2, svdb))
    second_leads = [load_leads("mitdb", record.id[-3:])[1] for record in ds2]
    rows = [
        row("DS2, MLII", total(on_ds2.values())),
        interval_row(list(on_ds2.values())),
        row("DS2 without 232", total(tally for name, tally in on_ds2.items() if name != "mitdb/232")),
        row("DS2, chest lead", total(score(record, model) for record in second_leads)),
        row(f"svdb, {len(svdb)} unseen patients", total(on_svdb.values())),
        interval_row(list(on_svdb.values())),
    ]
    for lead in ("i", "ii"):
        strips = [load_record("ludb", name, lead=lead) for name in list_records("ludb")]
        # Its beats are marked, but not classed.
        rows.append(
            row(f"LUDB, lead {lead.upper()}", total(score(each, model, 0) for each in strips))[:3] + ["-"] * 6
        )
    print_table(["test set", *HEADINGS], rows)
    rows = [
        row(name, total(score(change(record), model) for record in ds2)) for name, change in CHANGES.items()
    ]
    print_table(["DS2, changed", *HEADINGS], rows)
    without_232 = [record for record in ds2 if record.id != "mitdb/232"]
    sides = {"DS2": ds2, "DS2 without 232": without_232, "svdb, unseen patients": svdb}
    rows = [calibration_row(name, [(record, model) for record in side]) for name, side in sides.items()]
    print_table(["calibration error, %", *CALIBRATED], rows)
    print_table(["event, in DS2 and svdb", "found", "true"], event_rows(ds2 + svdb, model))
    rows = [
        [
            name,
            *(f"{each.true} / {each.missed} / {each.false}" for each in (tally.qrs, tally.veb, tally.sveb)),
        ]
        for name, tally in (on_ds2 | on_svdb).items()
    ]
    print_table(["record", *(f"{kind} found / missed / false" for kind in ("QRS", "V", "S"))], rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore", edgeecg.InputWarning)
    main()
