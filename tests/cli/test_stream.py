import io
import json
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress

import numpy as np
import pytest
from command_line import run
from synthetic import make_ecg

import edgeecg

SAMPLES = np.round(make_ecg(30, 250)[0] * 200 + 340)
LINES = [f"{sample:.0f}\r\n".encode() for sample in SAMPLES]


def stream(monkeypatch, lines):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"".join(lines))))
    return run("stream", "--fs", 250)


@contextmanager
def live_stream():
    """The command in a process of its own, which has printed a beat although its input is still open."""
    command = [sys.executable, "-m", "edgeecg", "stream", "--fs", "250"]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, bufsize=0) as process:
        try:
            process.stdin.write(b"".join(LINES))
            assert json.loads(process.stdout.readline())["time_s"] < 1
            yield process
        finally:
            process.kill()


def test_a_dirty_log_gives_the_beats_of_classify(monkeypatch):
    lines, samples = list(LINES), SAMPLES.copy()
    lines[3000:3500], lines[5000] = [b"!\r\n"] * 500, b"3\x004\r\n"
    samples[3000:3500] = samples[5000] = np.nan
    status, out, err = stream(monkeypatch, [b"AD8232 ready\r\n", *lines])
    assert (status, err) == (0, "warning: lines that held no sample: 1 banner, 500 lead-off, 1 garbled\n")
    printed = [(beat["sample"], beat["label"]) for beat in map(json.loads, out.splitlines())]
    assert len(printed) > 30
    assert json.loads(out.splitlines()[-8])["heart_rate_bpm"] == pytest.approx(75, abs=8)
    assert printed == [(beat.sample, beat.label) for beat in edgeecg.classify(samples, 250)]


@pytest.mark.parametrize(
    ("lines", "status", "message"),
    [
        ([], 1, "no samples came"),
        ([b"1,2\n"] * 9, 1, "one number a line"),
        ([b"5\n"] * 999, 0, "no heartbeat"),
    ],
)
def test_a_stream_without_beats_says_so(monkeypatch, lines, status, message):
    outcome = stream(monkeypatch, lines)
    assert outcome[:2] == (status, "")
    assert message in outcome.err


def test_ctrl_c_ends_quietly():
    with live_stream() as process:
        process.send_signal(signal.SIGINT)
        assert (process.wait(60), process.stderr.read()) == (130, b"")


def test_a_closed_pipe_ends_quietly():
    with live_stream() as process:
        process.stdout.close()
        with suppress(BrokenPipeError):
            process.stdin.write(b"".join(LINES))
        assert (process.wait(60), process.stderr.read()) == (141, b"")
