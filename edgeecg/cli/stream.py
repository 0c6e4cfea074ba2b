"""`edgeecg stream`."""

import io
import json
import sys
from typing import TYPE_CHECKING, Annotated, cast

import typer

from edgeecg.cli.failures import complain
from edgeecg.cli.options import ModelOption
from edgeecg.errors import InputError

if TYPE_CHECKING:
    from edgeecg.results.beats import Beat
    from edgeecg.results.episodes import Episode


def stream(
    fs: Annotated[float, typer.Option(metavar="HZ", help="The sampling rate.")],
    model: ModelOption = None,
    episodes: Annotated[
        bool,
        typer.Option(
            "--episodes", help="Also print a line as each episode of AF, VT or VF opens and closes."
        ),
    ] = False,
) -> None:
    """Label a live ECG: one sample a line on stdin, one JSON line per beat on stdout.

    Text before the first sample is skipped. After it, a `!` (lead off) or a garbled line is a missing sample.

    Example: `edgeecg stream --fs 250 < /dev/ttyACM0`
    """
    from edgeecg.io.live import SampleLines
    from edgeecg.results.episodes import NOTICE, RhythmStatus, describe_rhythm
    from edgeecg.runtime.monitor import Monitor

    monitor = Monitor(fs, model=model, on_episode=_print_episode if episodes else None)
    if episodes and monitor.rhythm_status == RhythmStatus.NOT_LOOKED_FOR:
        complain("warning", f"rhythms are {describe_rhythm(monitor.rhythm_status, [])[0]}")
    lines = SampleLines(cast(io.BufferedIOBase, sys.stdin.buffer))
    beats = sum(_print_beats(monitor.push(samples)) for samples in lines) + _print_beats(monitor.flush())
    if episodes:
        print(json.dumps({"rhythm_status": monitor.rhythm_status, "notice": NOTICE}), flush=True)
    if faults := [f"{count:,} {kind}" for kind, count in lines.counts.items() if count and kind != "sample"]:
        complain("warning", f"lines that held no sample: {', '.join(faults)}")
    if lines.interrupted:
        raise KeyboardInterrupt
    if not lines.counts["sample"]:
        raise InputError("no samples came on stdin. Send one number a line, with a decimal point if any")
    if not beats:
        complain("warning", "no heartbeat found: check the electrodes and the sampling rate")


def _print_episode(episode: "Episode", ongoing: bool) -> None:
    from edgeecg.results.episodes import NOTICE

    print(json.dumps(episode.to_dict() | {"ongoing": ongoing, "notice": NOTICE}), flush=True)


def _print_beats(beats: "list[Beat]") -> int:
    for sample, time, label, confidence in beats:
        fields = {
            "sample": sample,
            "time_s": round(time, 4),
            "label": label,
            "confidence": round(confidence, 4),
        }
        print(json.dumps(fields), flush=True)
    return len(beats)
