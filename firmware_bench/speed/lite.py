"""How long the C library takes on this computer, beside the Python path.

    python firmware_bench/speed/lite.py [FOLDER]

FOLDER is a built one of `edgeecg firmware`; by default, the bundled model's. Each labels DS2 from arrays in
memory, three times in turn, and the least processor time counts.
"""

import argparse
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import edgeecg
from edgeecg.runtime.model import load_model

sys.path.append(str(Path(__file__).parents[1] / "firmware"))
from agreement import built_lite, import_lite, signals_of


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("--data", type=Path, help="the folder of the databases; by default, EDGEECG_DATA")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        lite = import_lite(options.folder) if options.folder else built_lite(load_model(), Path(scratch))

    def in_c(signal: object, fs: float) -> object:
        monitor = lite.Monitor(fs)
        return monitor.push(signal) + monitor.flush(), monitor.findings

    ways: dict[str, Callable[..., object]] = {"edgeecg.classify": edgeecg.classify, "edgeecg_lite": in_c}
    seconds = dict.fromkeys(ways, 0.0)
    for signal, fs in signals_of("DS2", options.data):
        least = dict.fromkeys(ways, float("inf"))
        for name in [*ways] * 3:
            started = time.process_time()
            ways[name](signal, fs)
            least[name] = min(least[name], time.process_time() - started)
        seconds = {name: seconds[name] + least[name] for name in ways}
    print("| | seconds |\n|---|---|")
    for name, total in seconds.items():
        print(f"| `{name}` | {total:.3f} |")


if __name__ == "__main__":
    main()
