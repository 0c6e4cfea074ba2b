"""Compares a built folder's edgeecg_lite, in any Python, with `edgeecg.classify` here. Fails if they differ.

python firmware_bench/firmware/lite_agreement.py ecg RECORD...
"""

import argparse
import json
import shlex
import subprocess
import sys
from pathlib import Path

from agreement import count_alike

import edgeecg

# A near tie may turn, as C and LiteRT round differently.
LEAST_AGREEMENT = 0.998
# It takes a pattern or a run with it.
LEAST_FINDINGS_AGREEMENT = 0.95
THERE = """
import array, json, platform, sys, edgeecg_lite
monitor = edgeecg_lite.Monitor(float(sys.argv[1]))
beats = monitor.push(array.array("d", sys.stdin.buffer.read())) + monitor.flush()
print(json.dumps([platform.machine(), beats, monitor.findings]))
"""


def agrees(record: Path, folder: Path, python: list[str], model: Path | None) -> bool:
    recording = edgeecg.read(record)
    here = edgeecg.classify(recording.signal, recording.fs, model=model)
    command, samples = [*python, "-c", THERE, str(recording.fs)], recording.signal.astype("<f8").tobytes()
    done = subprocess.run(command, input=samples, cwd=folder, stdout=subprocess.PIPE, check=True)
    machine, beats, findings = json.loads(done.stdout)
    ours = set(zip(here.sample.tolist(), here.label.tolist(), strict=True))
    same = sum((sample, label) in ours for sample, _, label, _ in beats)
    either, alike = count_alike(findings, here.findings, recording.fs)
    print(
        f"{record.stem}: {len(here)} beats here, {len(beats)} on {machine}, {same} with the same sample and "
        f"label; {len(here.findings)} findings here, {len(findings)} there, {alike} alike"
    )
    beats_agree = same >= LEAST_AGREEMENT * max(len(here), len(beats))
    return beats_agree and alike >= LEAST_FINDINGS_AGREEMENT * either


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("records", nargs="+", type=Path)
    parser.add_argument("--model", type=Path, help="the folder's model, if it is not the bundled one")
    parser.add_argument("--python", type=shlex.split, default=[sys.executable], help="the command to run")
    options = parser.parse_args()
    verdicts = [agrees(record, options.folder, options.python, options.model) for record in options.records]
    if not all(verdicts):
        sys.exit("error: edgeecg_lite differs from edgeecg")


if __name__ == "__main__":
    main()
