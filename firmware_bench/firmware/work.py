"""The instructions that a second of signal costs a Cortex-M4: clean, in noise, and asleep.

    python firmware_bench/firmware/work.py [FOLDER]

FOLDER is one that any release's `edgeecg firmware` wrote. By default it is the bundled model's,
without the rhythm network.
The signal is the first five minutes of MIT-BIH record 100, resampled. The noise is electrode motion, from
the second half of the noise stress test's record, at -3 dB. The patch sleeps for 90 s in every 120.
"""

import argparse
import shutil
import tempfile
from pathlib import Path

import numpy as np
from emulate import COMPILERS
from scipy.signal import resample_poly

from edgeecg import datasets
from edgeecg.datasets import database_folder
from edgeecg.emulation.chain import FEATURE_FUNCTIONS
from edgeecg.emulation.machine import Machine
from edgeecg.emulation.programs import NETWORK
from edgeecg.emulation.targets import CORTEX_M4
from edgeecg.firmware.generate import write_firmware
from edgeecg.io import load_source
from edgeecg.io.formats import open_sources
from edgeecg.runtime.model import load_model

SECONDS, AWAKE_S, CYCLE_S = 300, 30, 120
NOISE_DB = -3


def signals(rate_hz: int, data: Path | None) -> dict[str, np.ndarray]:
    record = datasets.load_record("mitdb", "100", data)
    fs = round(record.fs)
    clean = record.signal[: SECONDS * fs]
    noise = load_source(open_sources(database_folder("nstdb", data) / "em.hea", lead="1")[0]).signal
    noise = noise[len(noise) // 2 :][: len(clean)]
    # As in the noise stress test, the signal's power is that of a sine wave as tall as the QRS.
    signal_rms = np.median(np.ptp(clean.reshape(-1, fs), axis=1)) / 8**0.5
    noise_rms = noise.reshape(-1, fs).var(axis=1).mean() ** 0.5
    noisy = clean + (noise - noise.mean()) * signal_rms / noise_rms / 10 ** (NOISE_DB / 20)
    clean, noisy = (resample_poly(each, rate_hz, fs, padtype="line") for each in (clean, noisy))
    awake = np.arange(len(clean)) / rate_hz % CYCLE_S < AWAKE_S
    asleep = np.where(awake, clean, np.nan)[: (2 * CYCLE_S + AWAKE_S) * rate_hz]
    return {"clean": clean, "in noise": noisy, "asleep": asleep}


def build(folder: Path, compiler: str, block: int) -> bytes:
    with tempfile.TemporaryDirectory() as scratch:
        source = shutil.copytree(folder / "src", Path(scratch, "src"))
        shutil.copy(Path(__file__).with_suffix(".c"), source)
        can_skip = "edgeecg_skip" in (source / "edgeecg.h").read_text()
        (source / "work.h").write_text(f"#define BLOCK {block}\n#define CAN_SKIP {can_skip:d}\n")
        return COMPILERS[compiler](CORTEX_M4, sorted(source.glob("*.c")), "label_signal")


def report_awake(program: bytes, title: str, signal: np.ndarray, rate_hz: int, functions: int) -> None:
    machine = Machine(CORTEX_M4, program)
    counter = machine.count_instructions(["edgeecg_push"])
    machine.label(signal, rate_hz)
    print(f"| {title} | {counter.calls('edgeecg_push').sum() / SECONDS:,.0f} |", flush=True)
    for name, own in list(machine.profile().items())[:functions]:
        print(f"{own / SECONDS:12,.0f}  {name}")


def report_asleep(program: bytes, signal: np.ndarray, rate_hz: int) -> None:
    """Passing the time also labels the beats that were pending, which is the work of the seconds before."""
    machine = Machine(CORTEX_M4, program)
    labelling = [name for name in machine.symbols if FEATURE_FUNCTIONS.fullmatch(name)] + [NETWORK]
    counter = machine.count_instructions(["pass_time", "count_pending", *labelling])
    machine.label(signal, rate_hz)
    whole, asleep_s = counter.calls("pass_time").sum(), np.isnan(signal).sum() / rate_hz
    pending = len(counter.calls("count_pending")) * sum(counter.calls(name).mean() for name in labelling)
    print(f"| asleep | {(whole - pending) / asleep_s:,.0f} |")
    print(f"| asleep, with the labels of the pending beats | {whole / asleep_s:,.0f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("--data", type=Path, help="the folder of the databases; by default, EDGEECG_DATA")
    parser.add_argument("--rate", type=int, default=256, help="in hertz; by default, 256")
    parser.add_argument("--block", type=int, default=1, help="samples in a push; by default, 1")
    parser.add_argument("--compiler", choices=COMPILERS, default="Clang")
    parser.add_argument("--profile", type=int, default=0, metavar="N", help="list the N dearest functions")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.folder or Path(scratch)
        if not options.folder:
            write_firmware(load_model(rhythm_model=False), folder)
        program = build(folder, options.compiler, options.block)
    print("| signal | instructions a second |\n|---|---|")
    *awake, (_, asleep) = signals(options.rate, options.data).items()
    for title, signal in awake:
        report_awake(program, title, signal, options.rate, options.profile)
    report_asleep(program, asleep, options.rate)


if __name__ == "__main__":
    main()
