"""Building the library as the docs say, and running a program of 0.1.0 against it."""

import subprocess

from released.stored import MODEL, RELEASE, output_of
from synthetic import make_ecg

SIGNAL, PEAKS, SYMBOLS = make_ecg(40, 250, rhythm="NNNNNV")
SAMPLES = "".join(f"{sample:.4f}\n" for sample in SIGNAL)


def build_library(folder):
    output_of("firmware", MODEL, "--out", folder)
    subprocess.run(["make", "--silent", "-C", folder], check=True)
    subprocess.run(["cc", "-c", "edgeecg_model.c"], cwd=folder, check=True)
    return folder


def run_program(folder, compiler="cc -std=c99"):
    """The lines in which program.c says what it relies on, and those of its beats."""
    flags = ["-Wall", "-Wextra", "-Wpedantic", "-Werror", "-I."]
    subprocess.run([*compiler.split(), *flags, "-c", RELEASE / "program.c"], cwd=folder, check=True)
    parts = ["program.o", "edgeecg_model.o", "libedgeecg.a", "-lm"]
    subprocess.run([compiler.split()[0], *parts, "-o", "program"], cwd=folder, check=True)
    return [part.splitlines() for part in printed_by(folder / "program").split("\n\n")]


def printed_by(*command):
    return subprocess.run(command, input=SAMPLES, capture_output=True, text=True, check=True).stdout
