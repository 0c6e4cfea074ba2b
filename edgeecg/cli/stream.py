"""`edgeecg stream`."""

import io
import json
import sys
from typing import TYPE_CHECKING, Annotated, cast

import typer

from edgeecg.cli.failures import complain
from edgeecg.cli.options import ModelOption, RhythmModelOption, rhythm_source
from edgeecg.cli.rate_limits import FastOption, SlowOption
from edgeecg.errors import InputError
from edgeecg.results.limits import FAST_BPM, SLOW_BPM

if TYPE_CHECKING:
    from edgeecg.results.beats import Beat
    from edgeecg.results.episodes import Episode
    from edgeecg.results.findings import Finding
    from edgeecg.runtime.monitor import Monitor

# Samples that arrive faster than live, as from a file, are taken this much at a time, so that the heart rate
# on a beat's line is that of its own time.
_STEP_S = 2.0


def stream(
    fs: Annotated[float, typer.Option(metavar="HZ", help="The sampling rate.")],
    model: ModelOption = None,
    findings: Annotated[
        bool,
        typer.Option("--findings", help="Also print a line as each pause, rhythm or rate opens and closes."),
    ] = False,
    episodes: Annotated[bool, typer.Option("--episodes", help="The same for AF, VT and VF alone.")] = False,
    slow_bpm: SlowOption = SLOW_BPM,
    fast_bpm: FastOption = FAST_BPM,
    rhythm_model: RhythmModelOption = None,
) -> None:
    """Label a live ECG: one sample a line on stdin, and on stdout a JSON line per beat, with the heart rate.

    A line may also be `millis,value`, or a row from a Polar logger.
    Text before the first sample is skipped. After it, a `!` (lead off) or a garbled line is a missing sample.

    Example: `edgeecg stream --fs 250 --findings < /dev/ttyACM0`
    """
    from edgeecg.io.live import WHAT_TO_SEND, SampleLines
    from edgeecg.results.episodes import NOTICE
    from edgeecg.results.kinds import NEVER_LOOKED_FOR
    from edgeecg.runtime.model import load_model
    from edgeecg.runtime.monitor import Monitor

    monitor = Monitor(
        fs,
        model=load_model(model, rhythm_source(rhythm_model)),
        on_finding=_print_finding if findings else None,
        on_episode=_print_finding if episodes and not findings else None,
        slow_bpm=slow_bpm,
        fast_bpm=fast_bpm,
    )
    if (findings or episodes) and monitor.not_looked_for:
        complain("warning", f"not looked for by this model: {', '.join(monitor.not_looked_for)}")
    lines, step = SampleLines(cast(io.BufferedIOBase, sys.stdin.buffer).read1, fs), round(_STEP_S * fs)
    pieces = (samples[first : first + step] for samples in lines for first in range(0, len(samples), step))
    beats = sum(_print_beats(monitor.push(piece), monitor) for piece in pieces)
    beats += _print_beats(monitor.flush(), monitor)
    if findings or episodes:
        unsought = {"not_looked_for": monitor.not_looked_for, "never_looked_for": NEVER_LOOKED_FOR}
        last = {"rhythm_status": monitor.rhythm_status, **(unsought if findings else {}), "notice": NOTICE}
        print(json.dumps(last), flush=True)
    if faults := [f"{count:,} {kind}" for kind, count in lines.counts.items() if count and kind != "sample"]:
        complain("warning", f"lines that held no sample: {', '.join(faults)}")
    if lines.interrupted:
        raise KeyboardInterrupt
    if not lines.counts["sample"]:
        raise InputError(f"no samples came on stdin. {WHAT_TO_SEND}")
    if not (beats or monitor.episodes):
        complain("warning", "no heartbeat found: check the electrodes and the sampling rate")


def _print_finding(finding: "Finding | Episode", ongoing: bool) -> None:
    from edgeecg.results.episodes import NOTICE

    print(json.dumps(finding.to_dict() | {"ongoing": ongoing, "notice": NOTICE}), flush=True)


def _print_beats(beats: "list[Beat]", monitor: "Monitor") -> int:
    rate_bpm = monitor.heart_rate_bpm if beats else None
    for sample, time, label, confidence in beats:
        fields = {
            "sample": sample,
            "time_s": round(time, 4),
            "label": label,
            "confidence": round(confidence, 4),
            "heart_rate_bpm": rate_bpm and round(rate_bpm, 1),
        }
        print(json.dumps(fields), flush=True)
    return len(beats)
