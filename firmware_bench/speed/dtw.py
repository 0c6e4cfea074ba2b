"""Time DTW-SMOTE's neighbour search against dtaidistance's C code, on real beats with the same band.

    python firmware_bench/speed/dtw.py [BEATS]

Both may use every core. Both give each beat's five nearest, and the answers must agree.
"""

import argparse
import sys
import time
from collections.abc import Callable

import numpy as np
from dtaidistance import dtw

from edgeecg.balance.dtw_smote import BAND, unpadded_lengths
from edgeecg.balance.oversampling import NEIGHBOURS
from edgeecg.dsp.dtw import nearest_neighbours
from edgeecg.training.protocols import make_split
from edgeecg.training.settings import choose_settings


def timed(name: str, search: Callable[[], np.ndarray]) -> tuple[np.ndarray, float]:
    wall, cpu = time.perf_counter(), time.process_time()
    found = search()
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    print(f"{name:<13}{wall:7.2f} s, {cpu:7.2f} s of CPU time")
    return found, wall


def main(count: int) -> None:
    # One class, as the sampler searches, and the most varied: DS1's ventricular beats.
    settings = choose_settings("focal", context="none")
    train = make_split(settings).train
    beats = train.take(train.label == settings.recipe().classes.index("V")).subset(count, seed=0)
    rows = beats.inputs["beat"][..., 0].astype(np.float64)
    lengths = unpadded_lengths(rows)
    print(f"{len(rows):,} beats of {lengths.min()} to {lengths.max()} samples, band {BAND}")

    def brute_force() -> np.ndarray:
        series = [row[:length] for row, length in zip(rows, lengths, strict=True)]
        distances = dtw.distance_matrix(series, window=BAND, use_c=True, parallel=True)
        np.fill_diagonal(distances, np.inf)
        return np.argsort(distances, axis=1, kind="stable")[:, :NEIGHBOURS]

    nearest_neighbours(rows[:10], lengths[:10], NEIGHBOURS, BAND)  # compile first
    ours, our_s = timed("edgeecg", lambda: nearest_neighbours(rows, lengths, NEIGHBOURS, BAND)[0])
    theirs, their_s = timed("dtaidistance", brute_force)
    same = int(np.all(ours == theirs, axis=1).sum())
    print(
        f"{their_s / our_s:.1f} times as fast, with the same neighbours for {same:,} of {len(rows):,} beats"
    )
    sys.exit(same != len(rows))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("beats", nargs="?", type=int, default=2000, help="how many to search")
    main(parser.parse_args().beats)
