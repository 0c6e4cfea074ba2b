"""Label a live ECG on a Raspberry Pi, from a board that prints one sample a line to a serial port.

stty -F /dev/ttyACM0 115200 raw
python live_stream.py /dev/ttyACM0 --fs 250

Without edgeecg installed, put a built folder of `edgeecg firmware` on PYTHONPATH.
"""

import argparse
import contextlib
import math
import sys
from collections import Counter
from pathlib import Path

try:
    import edgeecg
except ModuleNotFoundError:
    import edgeecg_lite as edgeecg


def as_sample(line: bytes) -> float:
    """A garbled line still took one sample's time, so it counts as a missing sample."""
    try:
        return float(line)
    except ValueError:
        return math.nan


def show_finding(finding: edgeecg.Finding, ongoing: bool) -> None:
    news = "begins" if ongoing else "ends" if finding.duration_s else "is withdrawn"
    rate = f" at {finding.rate_bpm:.0f} a minute" if finding.rate_bpm else ""
    print(
        f"{finding.start_s if ongoing else finding.end_s:8.2f} s  {finding.kind}{rate} {news}",
        file=sys.stderr,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("port", type=Path, help="a serial port, or a file")
    parser.add_argument("--fs", type=float, required=True, help="the sampling rate in hertz")
    parser.add_argument("--model", type=Path, help="a .tflite file; by default, the bundled one")
    options = parser.parse_args()
    if options.model and edgeecg.__name__ == "edgeecg_lite":
        parser.error("edgeecg_lite has the model of its folder: give yours to `edgeecg firmware`")
    choice = {"model": options.model} if options.model else {}
    counts: Counter[str] = Counter()

    def show(beats: list[edgeecg.Beat]) -> None:
        for beat in beats:
            rate = f"  {monitor.heart_rate_bpm:.0f} a minute" if monitor.heart_rate_bpm else ""
            counts[beat.label] += 1
            print(f"{beat.time:8.2f} s  {beat.label}  {beat.confidence:.0%}{rate}", flush=True)

    # The first run compiles for a while. Get that over before the port is opened, or its buffer overflows.
    warm_up = edgeecg.Monitor(options.fs, **choice)
    warm_up.push([math.sin(math.pi * i / options.fs) ** 1000 for i in range(round(20 * options.fs))])

    monitor = edgeecg.Monitor(options.fs, on_finding=show_finding, **choice)
    with options.port.open("rb") as port, contextlib.suppress(KeyboardInterrupt):
        for line in port:
            if line.strip():
                show(monitor.push([as_sample(line)]))
    show(monitor.flush())
    print(", ".join(f"{count} {label}" for label, count in counts.most_common()) or "no beats")


if __name__ == "__main__":
    main()
