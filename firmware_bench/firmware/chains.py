"""Whole C chains side by side: against Python on DS2, and on an emulated Cortex-M4.

    python firmware_bench/firmware/chains.py MODEL...

Needs the dev extra, arm-none-eabi-gcc and MIT-BIH.
"""

import argparse
import shutil
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from agreement import compare
from emulate import COMPILERS, ROWS, measure
from hosted import HostedChain, litert_hook

import edgeecg
from edgeecg import datasets
from edgeecg.demo import RECORD
from edgeecg.emulation.programs import build_chain
from edgeecg.emulation.targets import CORTEX_M4
from edgeecg.firmware.generate import write_firmware
from edgeecg.runtime.model import Model, load_model

# An STM32F4's clock, which leaves a paper's network room at any heart rate.
CORE = replace(CORTEX_M4, clock_mhz=168)
SECONDS = 30
LEFT_OUT = ("as in Python", "detection", "edgeecg_init")  # DS2 says more, or all chains share the stage


def on_ds2(model: Model, folder: Path, data: Path | None) -> dict[str, str]:
    """With Python's own interpreter in the hook, only the port differs. Without, the kernels do too."""
    chain, networks = (
        HostedChain(folder),
        {"LiteRT in the hook": litert_hook(model), "built-in network": None},
    )
    counts = np.zeros((len(networks), 3), np.int64)
    for name in datasets.DS2:
        record = datasets.load_record("mitdb", name, data)
        python = edgeecg.classify(record.signal, record.fs, model=model)
        counts += [compare(chain.label(record.signal, record.fs, each), python) for each in networks.values()]
    return {
        f"DS2's beats as in Python: {title}": f"{same / either:.2%}"
        for title, (either, _, same) in zip(networks, counts, strict=True)
    }


def emulated(model: Model) -> dict[str, str]:
    recording = edgeecg.read(RECORD)
    signal = recording.signal[: round(SECONDS * recording.fs)]
    result = measure(CORE, build_chain(model, CORE, COMPILERS["GCC"]), model, signal, recording.fs)
    return {title: cell(result) for title, cell in ROWS.items() if not any(map(title.count, LEFT_OUT))}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("models", nargs="+", type=Path, help="int8 exports")
    parser.add_argument("--data", type=Path, help="the folder of the databases; by default, EDGEECG_DATA")
    options = parser.parse_args()
    if not shutil.which("arm-none-eabi-gcc"):
        sys.exit("error: this needs arm-none-eabi-gcc")
    columns = []
    for model in [load_model(path) for path in options.models]:
        print(f"{model.path}...", file=sys.stderr)
        with tempfile.TemporaryDirectory() as scratch:
            if reason := write_firmware(model, Path(scratch)).why_no_library:
                sys.exit(f"error: {reason}")
            columns.append(on_ds2(model, Path(scratch), options.data) | emulated(model))
    print(f"| | {' | '.join(path.stem for path in options.models)} |\n{'|---' * (len(columns) + 1)}|")
    for title in columns[0]:
        print(f"| {title} | {' | '.join(column[title] for column in columns)} |")


if __name__ == "__main__":
    main()
