"""The decision and the episodes in C, against the Python that they were ported from."""

import ctypes
import subprocess
from pathlib import Path

import numpy as np
import pytest
from released.stored import EVERY_RHYTHM, FLAGGED_MODEL, MODEL
from scripted_model import ScriptedModel, outputs_of, random_stream
from synthetic import make_ecg, make_rhythms

import edgeecg
from edgeecg.rhythms.tracker import EpisodeTracker, groups_of
from edgeecg.runtime.model import load_model

KINDS, STATUSES = ["", "AF", "VT", "VF"], ["not_looked_for", "not_judged", "judged"]


class Episode(ctypes.Structure):
    _fields_ = (
        ("start", ctypes.c_int64),
        ("end", ctypes.c_int64),
        ("kind", ctypes.c_int),
        ("ongoing", ctypes.c_bool),
    )


ON_EPISODE = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.POINTER(Episode))


@pytest.fixture(scope="module")
def flagged(compile_model):
    library = compile_model(load_model(FLAGGED_MODEL))
    library.c.edgeecg_watch_episodes.restype = ctypes.c_bool
    return library


def listener_for(notices, fs):
    def note(_, told):
        notices.append(((KINDS[told[0].kind], told[0].start / fs, told[0].end / fs), told[0].ongoing))

    return ON_EPISODE(note)


def watched(library, fs, network=None):
    """A monitor, and the list that its notices go to, in Python's form."""
    monitor, notices = library.monitor(fs, network), []
    monitor.listener = listener_for(notices, fs)
    assert library.c.edgeecg_watch_episodes(monitor.state, monitor.listener)
    return monitor, notices


def in_python(signal, fs, model):
    notices = []
    monitor = edgeecg.Monitor(fs, model=model, on_episode=lambda *notice: notices.append(notice))
    return monitor.push(signal) + monitor.flush(), notices, monitor.rhythm_status


class RoundedModel(ScriptedModel):
    """With the outputs that int8 can hold."""

    def predict(self, inputs):
        return np.rint(super().predict(inputs) * 255) / 255


@pytest.mark.parametrize(
    ("script", "seconds", "kinds"),
    [
        (
            "NSsQqVF" + "N" * 20 + "S" + "n" * 30 + "S" + "n" * 10 + "V" * 14 + "n" * 40 + "N" * 40 + "SN",
            100,
            3,
        ),
        ("NNNNNNNS" * 40, 170, 0),  # long enough for doubt to lower the confidence of S
        ("n", 30, 1),
        ("N", 30, 0),
        ("NQQ" * 30, 30, 0),
        ("n", 6, 0),
    ],
)
def test_the_same_outputs_give_the_same_labels_episodes_and_status(flagged, script, seconds, kinds):
    signal = make_ecg(seconds, 250, rhythm="N", rr_s=0.5)[0]
    rows = iter((np.rint(outputs_of(script.ljust(999, script[-1])) * 255) - 128).astype(np.int8))
    monitor, notices = watched(flagged, 250, lambda _: next(rows))
    samples, labels, confidence = zip(*monitor.push(signal).flush(), strict=True)
    beats, expected, status = in_python(signal, 250, RoundedModel(script))
    assert list(zip(samples, labels, strict=True)) == [(beat.sample, beat.label) for beat in beats]
    assert confidence == pytest.approx([beat.confidence for beat in beats], abs=0.005)
    assert (notices, len(notices)) == (expected, 2 * kinds)
    assert STATUSES[flagged.c.edgeecg_rhythm_status(monitor.state)] == status


def test_an_episode_closes_when_the_lead_comes_off(flagged):
    monitor, notices = watched(flagged, 250)
    monitor.push(make_rhythms([("N", 15), ("AF", 30)], 250)[0])
    assert [ongoing for _, ongoing in notices] == [True]
    monitor.push(np.full(60 * 250, np.nan))
    assert [ongoing for _, ongoing in notices] == [True, False]


@pytest.fixture(scope="module")
def trackers(flagged, tmp_path_factory):
    """The C tracker alone."""
    path = tmp_path_factory.mktemp("tracker") / "tracker.so"
    source = Path(__file__).with_name("lone_tracker.c")
    subprocess.run(
        ["cc", "-shared", "-fPIC", f"-I{flagged.folder}", source, flagged.folder / "lib.so", "-o", path],
        check=True,
    )
    return ctypes.CDLL(str(path))


@pytest.mark.parametrize("years", [0, 8])
def test_any_beats_and_verdicts_give_the_same_notices(trackers, years):
    ours, theirs, fs = [], [], 250
    listener = listener_for(ours, fs)
    later_s = years * 365 * 86_400
    for stream in map(random_stream, range(100)):
        sample, length = stream.sample + later_s * fs, stream.length + later_s * fs
        verdicts = [
            each._replace(
                at_s=each.at_s + later_s, start_s=each.start_s + later_s, end_s=each.end_s + later_s
            )
            for each in stream.verdicts
        ]
        tracker = EpisodeTracker(fs, lambda *notice: theirs.append(notice))
        tracker.hear(verdicts)
        in_af, _ = tracker.follow(sample, groups_of(stream.label), stream.confidence, stream.flag)
        tracker.advance(length, ended=True)

        trackers.start(ctypes.c_float(fs), listener)
        heard = [(round(each.at_s * fs), 0, each) for each in verdicts]
        beats = zip(stream.label.tolist(), stream.confidence.tolist(), stream.flag.tolist(), strict=True)
        answers = []
        for at, is_beat, what in sorted(
            heard + [(at, 1, beat) for at, beat in zip(sample.tolist(), beats, strict=True)]
        ):
            if is_beat:
                answers.append(
                    trackers.take_beat(ctypes.c_int64(at), ord(what[0]), *map(ctypes.c_float, what[1:]))
                )
            else:
                seen = Episode(
                    round(what.start_s * fs), round(what.end_s * fs), KINDS.index(what.kind), what.ongoing
                )
                trackers.hear(ctypes.c_int64(at), ctypes.byref(seen))
        trackers.finish(ctypes.c_int64(length))
        assert answers == in_af.tolist()
    assert ours == theirs
    assert {episode[0] for episode, _ in ours} == {"AF", "VT", "VF"}
    assert any(start_s == end_s for (_, start_s, end_s), _ in ours)


def printed(library, signal, *flags):
    text = "\n".join(map(repr, signal.tolist()))
    done = subprocess.run(
        [library.build_program(), "250", *flags], input=text, capture_output=True, text=True, check=True
    )
    return [line for line in done.stdout.splitlines() if not line[0].isdigit()], done.stderr


def test_classify_prints_episodes_only_when_asked(flagged):
    signal = make_rhythms(EVERY_RHYTHM, 250)[0]
    assert printed(flagged, signal) == ([], "")
    *lines, last = printed(flagged, signal, "--episodes")[0]
    closed = [line.split(",")[:3] for line in lines if line.endswith(",closed")]
    expected = edgeecg.classify(signal, 250, model=FLAGGED_MODEL).episodes
    assert [kind for kind, _, _ in closed] == [episode.kind for episode in expected] == ["AF", "VT", "AF"]
    np.testing.assert_allclose(
        np.array(closed)[:, 1:].astype(int) / 250, [each[1:] for each in expected], atol=1
    )
    assert (len(lines), last) == (6, "rhythm,judged,This is no diagnosis and no alarm.")


def test_a_model_without_flags_says_that_it_looks_for_no_rhythm(compile_model):
    [last], err = printed(compile_model(load_model(MODEL)), make_ecg(20, 250)[0], "--episodes")
    assert last.startswith("rhythm,not_looked_for,")
    assert "rhythms are not looked for" in err


def test_a_refused_monitor_judges_nothing(flagged):
    monitor = flagged.monitor(10)
    assert not flagged.c.edgeecg_watch_episodes(monitor.state, None)
    assert STATUSES[flagged.c.edgeecg_rhythm_status(monitor.state)] == "not_judged"
