"""The decision and the episodes in C, against the Python that they were ported from."""

import ctypes
import subprocess

import numpy as np
import pytest
from released.stored import EVERY_RHYTHM
from scripted_model import ScriptedModel, outputs_of
from synthetic import make_ecg, make_rhythms

import edgeecg

KINDS, STATUSES = ["", "AF", "VT", "VF"], ["not_looked_for", "not_judged", "judged"]


class Episode(ctypes.Structure):
    _fields_ = (
        ("start", ctypes.c_int64),
        ("end", ctypes.c_int64),
        ("kind", ctypes.c_int),
        ("ongoing", ctypes.c_bool),
    )


ON_EPISODE = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.POINTER(Episode))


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


def printed(library, signal, *flags):
    text = "\n".join(map(repr, signal.tolist()))
    done = subprocess.run(
        [library.program, "250", *flags], input=text, capture_output=True, text=True, check=True
    )
    return [line for line in done.stdout.splitlines() if not line[0].isdigit()], done.stderr


def test_classify_prints_episodes_only_when_asked(flagged):
    signal = make_rhythms(EVERY_RHYTHM, 250)[0]
    assert printed(flagged, signal) == ([], "")
    *lines, last = printed(flagged, signal, "--episodes")[0]
    closed = [line.split(",")[:3] for line in lines if line.endswith(",closed")]
    expected = edgeecg.classify(signal, 250, model=flagged.model).episodes
    assert [kind for kind, _, _ in closed] == [episode.kind for episode in expected] == ["AF", "VT", "AF"]
    np.testing.assert_allclose(
        np.array(closed)[:, 1:].astype(int) / 250, [each[1:] for each in expected], atol=1
    )
    assert (len(lines), last) == (6, "rhythm,judged,This is no diagnosis and no alarm.")


def test_a_model_without_flags_is_judged_by_the_rhythm_network(library_for):
    [last], err = printed(library_for("tiny"), make_ecg(20, 250)[0], "--episodes")
    assert (last.split(",")[:2], "AF" in err) == (["rhythm", "judged"], False)


def test_a_refused_monitor_judges_nothing(flagged):
    monitor = flagged.monitor(10)
    assert not flagged.c.edgeecg_watch_episodes(monitor.state, None)
    assert STATUSES[flagged.c.edgeecg_rhythm_status(monitor.state)] == "not_judged"
