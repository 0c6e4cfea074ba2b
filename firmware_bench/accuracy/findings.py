"""How well the findings match cardiologists', bedside alarms and healthy hearts: a table of the model card.

python firmware_bench/accuracy/findings.py [MODEL.tflite]

It reads the databases from EDGEECG_DATA, and the cases from the folder `cases` beside that one.
"""

import argparse
import json
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import edgeecg
from edgeecg import Beats, Finding
from edgeecg.datasets import database_folder, load_record, load_strip, split_records
from edgeecg.io.formats import open_sources
from edgeecg.runtime.model import load_model

Classify = Callable[[np.ndarray, float], Beats]
Rows = Iterator[tuple[str, str, str]]

PATCH_RATE_HZ = 200
# The committee's name for each kind.
PATCH_RHYTHMS = {
    "VT": "VT",
    "IVR": "IVR",
    "SVT": "SVT",
    "ventricular bigeminy": "BIGEMINY",
    "ventricular trigeminy": "TRIGEMINY",
}
# An alarm is confirmed by a finding of one of these kinds that reaches into its last seconds.
ALARM_KINDS = {
    "Asystole": ("pause", "no beat"),
    "Bradycardia": ("slow rate", "pause"),
    "Tachycardia": ("fast rate", "SVT", "VT"),
    "Ventricular_Tachycardia": ("VT", "VF"),
    "Ventricular_Flutter_Fib": ("VF", "VT"),
}
ALARM_WINDOW_S = 16
MISSED_ALARM_COST = 5
NOT_ECG_RATE_HZ = 125
NOT_IN_HEALTH = ("VT", "SVT", "IVR", "pause")


def signal_of(header: Path) -> tuple[np.ndarray, float]:
    """The first lead, whatever it looks like."""
    source = open_sources(header, lead="1")[0]
    return np.concatenate(list(source.blocks())), source.fs


def share(flags: list[bool]) -> str:
    return f"{sum(flags):,} of {len(flags):,} ({100 * np.mean(flags):.1f}%)"


def _matches(finding: Finding, right: dict[str, Any]) -> bool:
    slack_s = max(1.5, 0.15 * (right.get("end_s", 0) - right.get("start_s", 0)))
    slack = {"start_s": slack_s, "end_s": slack_s, "beats": 2, "rate_bpm": 0.06 * right.get("rate_bpm", 0)}
    return finding.kind == right["kind"] and all(
        abs((getattr(finding, name) or 0) - right[name]) <= slack[name] for name in slack if name in right
    )


def case_is_right(beats: Beats, right: dict[str, Any]) -> bool:
    """By the tolerances that come with the cases."""
    checks = [any(_matches(finding, each) for finding in beats.findings) for each in right.get("found", [])]
    checks.append(not any(finding.kind in right.get("absent", []) for finding in beats.findings))
    checks.append(np.isin(beats.label, ["S", "V", "F"]).sum() <= right.get("ectopic", len(beats)))
    if "unreadable_s" in right:
        checks.append(abs(beats.duration_s - beats.readable_s - right["unreadable_s"]) <= 3)
    if "rmssd_ms" in right:
        checks.append(abs((beats.hrv().rmssd_ms or 0) / right["rmssd_ms"] - 1) <= 0.15)
    return all(checks)


def cases(classify: Classify, folder: Path) -> Rows:
    right = [
        case_is_right(classify(np.load(folder / case["file"]), float(case["options"][1])), case["right"])
        for case in json.loads((folder / "cases.json").read_text())
    ]
    yield "made-up cases of pauses, runs, rates and lost leads", "right", f"{sum(right)} of {len(right)}"


def patch(classify: Classify) -> Rows:
    marked, found = [], []
    for strip in sorted(database_folder("patch").glob("*.ecg")):
        committee = json.loads(next(strip.parent.glob(f"{strip.stem}_grp*.json")).read_text())
        names = {episode["rhythm_name"] for episode in committee["episodes"]}
        kinds = {each.kind for each in classify(np.fromfile(strip, "<i2"), PATCH_RATE_HZ).findings}
        marked.append([name in names for name in PATCH_RHYTHMS.values()])
        found.append([kind in kinds for kind in PATCH_RHYTHMS])
    scores = 200 * np.logical_and(marked, found).sum(0) / (np.sum(marked, 0) + np.sum(found, 0))
    on = f"{len(marked)} chest-patch strips"
    yield on, "F1 of VT; IVR; SVT; bigeminy; trigeminy", "; ".join(f"{score:.0f}" for score in scores)
    yield on, "their mean", f"{scores.mean():.1f}"


def alarms(classify: Classify) -> Rows:
    rows = []
    for header in sorted((database_folder("cinc2015") / "training").glob("*.hea")):
        alarm, truth = (line.strip("# ") for line in header.read_text().splitlines() if line.startswith("#"))
        beats = classify(*signal_of(header))
        late = {each.kind for each in beats.findings if each.end_s > beats.duration_s - ALARM_WINDOW_S}
        confirmed = bool(late.intersection(ALARM_KINDS[alarm]))
        rows.append((truth == "True alarm", confirmed, alarm == "Asystole", "pause" in late))
    true, confirmed, asystole, pause = np.array(rows).T
    right, cost = true == confirmed, np.where(true & ~confirmed, MISSED_ALARM_COST, 1)
    on = f"{len(rows)} bedside alarms of CinC 2015, one lead"
    yield on, "that challenge's score", f"{100 * right.sum() / cost.sum():.1f}"
    yield on, "true asystoles given as a pause", share(pause[asystole & true].tolist())
    yield on, "false asystoles given as a pause", share(pause[asystole & ~true].tolist())


def _with_warnings(classify: Classify, signal: np.ndarray, fs: float) -> tuple[Beats, str]:
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always")
        return classify(signal, fs), " ".join(str(each.message) for each in warned)


def not_ecg(classify: Classify, path: Path) -> Rows:
    with np.load(path) as stored:
        waves = [wave for name in stored for wave in stored[name]]
    unwarned = [
        beats.rhythm_status == "judged" and not warned
        for beats, warned in (_with_warnings(classify, wave, NOT_ECG_RATE_HZ) for wave in waves)
    ]
    yield "pulse, pressure and breathing waves", "judged with no warning", share(unwarned)
    strips = [load_strip(name) for name in split_records("cinc2017")[1]]
    real = [(strip.signal, strip.fs) for strip in strips if strip.label != "~"]
    real += [(np.fromfile(strip, "<i2"), PATCH_RATE_HZ) for strip in database_folder("patch").glob("*.ecg")]
    real += map(signal_of, (database_folder("cinc2015") / "training").glob("*.hea"))
    refused = ["no ECG" in _with_warnings(classify, *each)[1] for each in real]
    yield "real ECG: handheld strips, patch strips and alarms", "refused or doubted as no ECG", share(refused)


def healthy(classify: Classify) -> Rows:
    """Every healthy person and stress test counts, since the rules learned nothing from them."""
    records = [("nsrdb", name) for side in split_records("nsrdb") for name in side]
    records += [("qtdb", name) for side in split_records("qtdb") for name in side if name.startswith("sel3")]
    signals = [(record.signal, record.fs) for record in (load_record(*each) for each in records)]
    results = [
        classify(*each) for each in (*signals, *map(signal_of, database_folder("running").glob("*.hea")))
    ]
    count = sum(finding.kind in NOT_IN_HEALTH for beats in results for finding in beats.findings)
    hours = sum(beats.duration_s for beats in results) / 3600
    yield (
        f"{hours:.1f} hours of healthy people and exercise",
        "findings of VT, SVT, IVR or a pause",
        str(count),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("model", nargs="?", help="by default, the bundled one")
    classify = partial(edgeecg.classify, model=load_model(parser.parse_args().model))
    folder = database_folder("mitdb").parents[1] / "cases"
    warnings.simplefilter("ignore", edgeecg.InputWarning)
    print("| Recordings | Figure | Value |\n| --- | --- | --- |")
    for rows in (
        cases(classify, folder / "findings"),
        patch(classify),
        alarms(classify),
        not_ecg(classify, folder / "not_ecg.npz"),
        healthy(classify),
    ):
        for row in rows:
            print("| " + " | ".join(row) + " |", flush=True)


if __name__ == "__main__":
    main()
