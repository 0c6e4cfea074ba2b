"""How well the findings match made-up cases and bedside alarms: a table of the model card.

python firmware_bench/accuracy/findings.py [MODEL.tflite]

It reads the databases from EDGEECG_DATA, and the cases from the folder `cases` beside that one.
"""

import argparse
import json
import warnings
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from people import signal_of
from rhythms import PATCH_RATE_HZ, Classify, Rows
from tables import share

import edgeecg
from edgeecg import Beats, Finding
from edgeecg.datasets import database_folder, load_strip, split_records
from edgeecg.runtime.model import load_model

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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("model", nargs="?", help="by default, the bundled one")
    classify = partial(edgeecg.classify, model=load_model(parser.parse_args().model))
    folder = database_folder("mitdb").parents[1] / "cases"
    warnings.simplefilter("ignore", edgeecg.InputWarning)
    print("| Recordings | Figure | Value |\n| --- | --- | --- |")
    for rows in (
        cases(classify, folder / "findings"),
        alarms(classify),
        not_ecg(classify, folder / "not_ecg.npz"),
    ):
        for row in rows:
            print("| " + " | ".join(row) + " |", flush=True)


if __name__ == "__main__":
    main()
