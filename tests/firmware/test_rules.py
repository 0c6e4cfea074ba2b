"""The rules of the findings in C, against Python's, on any beats and verdicts."""

import ctypes
from pathlib import Path

import numpy as np
import pytest
from firmware.building import output_of
from scripted_model import random_stream

from edgeecg.detector.verdicts import Verdict
from edgeecg.results.kinds import CODES, SILENT_KINDS
from edgeecg.rhythms.engine import LABELLED
from edgeecg.rhythms.network_outputs import RHYTHMS
from edgeecg.rhythms.tracker import FindingTracker, groups_of

# At this rate no sum of a few intervals equals a limit, which single and double precision could round apart.
FS = 251


class Finding(ctypes.Structure):
    _fields_ = (
        ("start", ctypes.c_int64),
        ("end", ctypes.c_int64),
        ("beats", ctypes.c_int32),
        ("rate_bpm", ctypes.c_float),
        ("kind", ctypes.c_int),
        ("ongoing", ctypes.c_bool),
    )


ON_FINDING = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.POINTER(Finding))


@pytest.fixture(scope="module")
def tracker(library, tmp_path_factory):
    """The C tracker alone."""
    path, source = (
        tmp_path_factory.mktemp("tracker") / "tracker.so",
        Path(__file__).with_name("lone_tracker.c"),
    )
    output_of("cc", "-shared", "-fPIC", f"-I{library.folder}", source, library.path, "-o", path)
    loaded, time = ctypes.CDLL(str(path)), ctypes.c_int64
    loaded.take_beat.argtypes = (
        time,
        ctypes.c_int,
        *[ctypes.c_float] * 2,
        *[ctypes.c_int] * 2,
        ctypes.c_void_p,
    )
    loaded.hear.argtypes = time, time, time, ctypes.c_int, ctypes.c_int
    loaded.finish.argtypes = (time,)
    return loaded


def every_rhythm(seed):
    """A random stream, and then patterns and runs at any rate, with silences and a few broken intervals."""
    stream, random = random_stream(seed, FS), np.random.default_rng(seed)
    rows = list(zip(stream.sample, groups_of(stream.label), stream.confidence, stream.flag, strict=True))
    now, verdicts = stream.length, stream.verdicts
    for _ in range(12):
        cycle = random.choice(["N", "N", "S", "V", "NV", "NNV", "NS", "NNS", "NNVV", "NNSS", "VVVVF"])
        interval = FS * random.choice([0.35, 0.55, 0.62, 0.9, 1.5])
        for group in groups_of(list(str(cycle) * int(random.integers(1, 40 // len(cycle))))):
            now += round(interval * random.uniform(0.9, 1.1))
            rows.append((now, group, random.choice([0.5, 0.75, 1, 1]), 0))
        if random.random() < 0.3:
            kind, start_s = str(random.choice(SILENT_KINDS)), now / FS
            now += round(FS * random.uniform(2.1, 20))
            verdicts.append(Verdict(start_s + 2, kind, start_s, start_s + 2, True))
            verdicts.append(Verdict(now / FS, kind, start_s, now / FS, False))
    beats = np.zeros(len(rows), LABELLED)
    beats["sample"], beats["group"], beats["confidence"], beats["af_flag"] = zip(*rows, strict=True)
    beats["as_normal"], beats["broken"] = beats["confidence"], random.random(len(beats)) < 0.01
    # Stretches of each rhythm, in levels of 1/251, so that no sum of evidence is exactly a limit.
    stretch = np.cumsum(random.random(len(beats)) < 0.04)
    named = np.maximum(random.integers(-3, len(RHYTHMS), stretch[-1] + 1), 0)[stretch]
    weights = random.random(beats["rhythms"].shape) ** 4 + 6 * (named[:, None] == np.arange(len(RHYTHMS)))
    beats["rhythms"] = np.floor(FS * weights / weights.sum(axis=1, keepdims=True)) / FS
    beats["climbed"] = stretch % 7 == 6
    return beats, verdicts, now + FS


@pytest.mark.parametrize("years", [pytest.param(0, marks=pytest.mark.quick), 8])
def test_any_beats_and_verdicts_give_the_same_notices(tracker, years):
    ours, theirs, later_s = [], [], years * 365 * 86_400

    def in_c(_, found):
        ours.append([getattr(found[0], name) for name, _ in Finding._fields_])

    def in_python(found, ongoing):
        ends = round(found.start_s * FS), round(found.end_s * FS)
        theirs.append([*ends, found.beats or 0, found.rate_bpm or 0, CODES[found.kind], ongoing])

    listener = ON_FINDING(in_c)
    for beats, verdicts, length in map(every_rhythm, range(100)):
        beats["sample"] += later_s * FS
        verdicts = [
            Verdict(at_s + later_s, kind, start_s + later_s, end_s + later_s, ongoing)
            for at_s, kind, start_s, end_s, ongoing in verdicts
        ]
        waiting, groups = sorted(verdicts, key=lambda verdict: verdict.at_s), []
        tracker.start(ctypes.c_float(FS), listener)
        for sample, group, confidence, _, flag, rhythms, climbed, broken in [
            *beats.tolist(),
            (np.inf, *[None] * 7),
        ]:
            while waiting and waiting[0].at_s * FS < sample + 1:
                at_s, kind, start_s, end_s, ongoing = waiting.pop(0)
                tracker.hear(*(int(each * FS + 0.5) for each in (at_s, start_s, end_s)), CODES[kind], ongoing)
            if group is not None:
                told = sample, group, confidence, flag, broken, climbed, rhythms.ctypes.data
                groups.append(tracker.take_beat(*told))
        tracker.finish(length + later_s * FS)

        reference = FindingTracker(FS, in_python)
        reference.hear(verdicts)
        reference.follow(beats)
        reference.advance(length + later_s * FS, ended=True)
        assert groups == beats["group"].tolist()
    ours, theirs = np.array(ours), np.array(theirs)
    np.testing.assert_array_equal(np.delete(ours, 3, axis=1), np.delete(theirs, 3, axis=1))
    np.testing.assert_allclose(ours[:, 3], theirs[:, 3], rtol=1e-6)
    assert set(ours[:, 4]) == set(CODES.values())
    assert (ours[:, 0] == ours[:, 1]).any()
