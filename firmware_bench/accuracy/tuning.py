"""Measure what `train --from tiny` gains under the protocol `wearer`, and print it as Markdown tables.

python firmware_bench/accuracy/tuning.py --out FOLDER [--minutes 1 2 5 10] [--side train]

Each patient's first minutes are labelled from the database's own marks. The tuned int8 file is then scored on
the rest, and on a stranger. Models that are in FOLDER already are used again.
"""

import argparse
import tempfile
import warnings
from pathlib import Path

import numpy as np
from accuracy import calibration_row, print_table, score, total
from calibration import CALIBRATED

import edgeecg
from edgeecg.compress.export import export_run
from edgeecg.datasets import AnnotatedRecord, database_folder, load_record, split_records
from edgeecg.results.classes import beat_classes
from edgeecg.runtime.model import Model, load_model
from edgeecg.scoring.ec57 import Tally
from edgeecg.scoring.evaluation import score_detected
from edgeecg.training.train import tune

TARGET_MINUTES = 5
KINDS = ("veb", "sveb")
#: A patient counts with this many V beats, true or falsely reported, after the labelled minutes.
LEAST_V_BEATS = 20
#: Patients whose V F1 is below this are looked at more closely.
POOR_BELOW = 85
STRANGER = {"test": "233", "train": "119"}


def tuned(record: AnnotatedRecord, minutes: int, out: Path) -> Model:
    db, name = record.id.split("/")
    if not (path := out / f"{db}-{name}-{minutes}.tflite").exists():
        with tempfile.TemporaryDirectory() as scratch:
            (folder := Path(scratch) / "wearer").mkdir()
            for suffix in (".hea", ".dat"):
                (folder / f"{name}{suffix}").write_bytes(
                    (database_folder(db) / f"{name}{suffix}").read_bytes()
                )
            first = record.sample < 60 * minutes * record.fs
            rows = zip(record.sample[first], beat_classes(record.symbol[first], "ec57"), strict=True)
            table = "sample,label\n" + "".join(f"{sample},{label}\n" for sample, label in rows)
            (folder / f"{name}.beats.csv").write_text(table)
            export_run(tune("tiny", folder, Path(scratch) / "run"), "int8", path)
    return load_model(path)


def f1(tally: Tally, kind: str = "veb") -> str:
    counts = getattr(tally, kind)
    whole = 2 * counts.true + counts.missed + counts.false
    return f"{200 * counts.true / whole:.1f}" if whole else "-"


def gain_rows(records: list[AnnotatedRecord], out: Path, stranger: AnnotatedRecord) -> list[list[str]]:
    rows, pairs = [], []
    for record in records:
        model = tuned(record, TARGET_MINUTES, out)
        pairs.append(pair := (score(record, load_model()), score(record, model)))
        labelled = beat_classes(record.symbol[record.sample < 60 * TARGET_MINUTES * record.fs], "ec57")
        counts = [str(np.sum(labelled == "V")), str(pair[0].veb.true + pair[0].veb.missed)]
        other = "" if record.id == stranger.id else f1(score(stranger, model))
        rows.append([record.id, *counts, *(f1(tally, kind) for kind in KINDS for tally in pair), other])
    sums = [total(side) for side in zip(*pairs, strict=True)]
    return [*rows, ["gross", "", "", *(f1(tally, kind) for kind in KINDS for tally in sums), ""]]


def calibration_rows(records: list[AnnotatedRecord], out: Path) -> list[list[str]]:
    before = [(record, load_model()) for record in records]
    after = [(record, tuned(record, TARGET_MINUTES, out)) for record in records]
    start_s = 60 * TARGET_MINUTES
    return [calibration_row("bundled", before, start_s), calibration_row("tuned", after, start_s)]


def minutes_row(records: list[AnnotatedRecord], out: Path, minutes: int, start_s: float) -> list[str]:
    tallies = [
        score(each, tuned(each, minutes, out) if minutes else load_model(), start_s) for each in records
    ]
    return [str(minutes), *map(f1, tallies), *(f1(total(tallies), kind) for kind in KINDS)]


def strangers_row(name: str, model: Model, strangers: list[AnnotatedRecord]) -> list[str]:
    scores = score_detected(model, strangers, start_s=60 * TARGET_MINUTES)
    time = scores.gross_rhythms.episodes["AF"]["duration"]
    shares = (f"{share:.1f}" for share in (time.sensitivity, time.positive_predictivity))
    return [name, *(f1(scores.gross, kind) for kind in KINDS), *shares]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--out", type=Path, required=True, help="where the tuned models are kept")
    parser.add_argument("--minutes", type=int, nargs="+", default=[1, 2, 5, 10])
    parser.add_argument("--side", choices=STRANGER, default="test")
    options, bundled = parser.parse_args(), load_model()
    out, side = options.out, options.side == "test"
    out.mkdir(parents=True, exist_ok=True)
    everyone = [load_record(db, name) for db in ("mitdb", "svdb") for name in split_records(db)[side]]
    before = {record: score(record, bundled) for record in everyone}
    records = [r for r, t in before.items() if t.veb.true + t.veb.missed + t.veb.false >= LEAST_V_BEATS]
    records.sort(key=lambda record: float(f1(before[record])))
    poor = [record for record in records if float(f1(before[record])) < POOR_BELOW]

    stranger = load_record("mitdb", STRANGER[options.side])
    headings = ["record", "V labelled", "V in the rest", "V F1 before", "after", "S F1 before", "after"]
    print_table([*headings, f"V F1 on {stranger.id}"], gain_rows(records, out, stranger))
    print_table(["calibration error, %", *CALIBRATED], calibration_rows(records, out))

    # All are scored on the same stretch, which none was tuned on.
    rows = [minutes_row(poor, out, minutes, 60 * max(options.minutes)) for minutes in [0, *options.minutes]]
    print_table(["minutes labelled", *(record.id for record in poor), "gross V F1", "gross S F1"], rows)

    others = [record for record in everyone if record.id.startswith("mitdb/") and record not in poor]
    models = {"nobody": bundled} | {record.id: tuned(record, TARGET_MINUTES, out) for record in poor}
    rows = [strangers_row(name, model, others) for name, model in models.items()]
    print_table(["tuned for", f"V F1 on {len(others)} strangers", "S F1", "AF time Se", "AF time +P"], rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore", edgeecg.InputWarning)
    main()
