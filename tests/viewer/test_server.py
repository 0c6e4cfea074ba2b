"""The server in this process: who may ask, and what becomes of an edit."""

import errno
import http.client
import json
import os
import threading
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import pytest
from command_line import run
from labelled_files import FS, SAMPLES, SIGNAL, SYMBOLS, write_recording

from edgeecg import InputWarning
from edgeecg.batch import homes
from edgeecg.corrections.review import load_review
from edgeecg.io.recording import Recording, Source
from edgeecg.viewer import routes
from edgeecg.viewer.lead_signal import LeadSignal
from edgeecg.viewer.library import Library
from edgeecg.viewer.opening import jobs_for, recordings_in
from edgeecg.viewer.server import listen, new_app

NOTE = {"do": "note", "time_s": 3, "text": "dizzy", "version": "1.0"}


@pytest.fixture
def ask(tmp_path):
    path = write_recording(tmp_path / "a.csv")
    app, library = new_app(), Library("", jobs_for([path], None, path, {}), lambda *_: None)
    routes.add_recording_routes(app, library)
    server, address = listen(app)
    threading.Thread(target=server.serve_forever, args=[0.01]).start()
    library.wait_for(library.files[0], 120)

    secret = urlsplit(address).path

    def send(what, body=None, headers=None, prefix=secret):
        connection = http.client.HTTPConnection(urlsplit(address).netloc)
        headers = {"Content-Type": "application/json"} | (headers or {})
        connection.request("POST" if body else "GET", f"{prefix}{what}", body and json.dumps(body), headers)
        response = connection.getresponse()
        content = response.read()
        connection.close()
        return response.status, json.loads(content) if content[:1] in b"[{" else content

    send.server, send.library = server, library
    yield send
    server.shutdown()
    library.close()


def test_only_its_own_page_at_the_secret_address_is_answered(ask, tmp_path):
    assert ask.server.socket.getsockname()[0] == "127.0.0.1"
    refused = [
        {"prefix": "/"},
        {"prefix": f"/{'x' * 32}/"},
        {"headers": {"Host": f"rebound.invalid:{ask.server.port}"}},
        {"headers": {"Origin": "http://127.0.0.1:1"}},
        {"headers": {"Origin": "null"}},
        {"headers": {"Sec-Fetch-Site": "same-site"}},
    ]
    for how in refused:
        assert [ask("recording/0/0/state", **how)[0], ask("recording/0/0/edit", NOTE, **how)[0]] == [403, 403]
    assert ask("recording/0/0/edit", NOTE, {"Content-Type": "text/plain"})[0] == 415
    for what in ("static/../server.py", "static/%2e%2e/server.py", "shared/page.html", "recording/1/0/state"):
        assert ask(what)[0] == 404
    assert sorted(os.listdir(tmp_path)) == [".finished", "a.csv"]
    assert ask("recording/0/0/edit", NOTE)[0] == 200
    assert (tmp_path / "a.corrections.json").stat().st_mode & 0o777 == 0o600


def test_an_edit_that_is_wrong_or_cannot_be_saved_changes_nothing(ask, tmp_path, monkeypatch):
    ask("recording/0/0/edit", NOTE)
    saved = (tmp_path / "a.corrections.json").read_bytes()
    for change, status in [
        ({"time_s": 31}, 409),
        ({"time_s": "soon"}, 400),
        ({"text": " "}, 409),
        ({"do": "anything"}, 400),
        ({"do": "label beat", "time_s": 0.5, "label": "=1"}, 409),
        ({"version": "0.0"}, 409),
    ]:
        assert ask("recording/0/0/edit", NOTE | change)[0] == status

    def disk_full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", disk_full)
    assert ask("recording/0/0/edit", NOTE) == (507, {"error": "No space left on device"})
    assert (tmp_path / "a.corrections.json").read_bytes() == saved
    assert len(ask("recording/0/0/state")[1]["edits"]) == 1


def test_edits_that_come_together_are_all_kept(ask, tmp_path):
    threads = [
        threading.Thread(target=ask, args=["recording/0/0/edit", NOTE | {"time_s": at}]) for at in range(8)
    ]
    for step in (threading.Thread.start, threading.Thread.join):
        list(map(step, threads))
    assert [note.start_s for note in load_review(tmp_path / "a.corrections.json").notes] == list(range(8))


def test_damaged_stored_labels_are_made_again(ask, tmp_path):
    (tmp_path / ".finished/a.npz").write_bytes(b"PK")
    assert ask("recording/0/0/state")[1]["status"] == "loading"
    ask.library.wait_for(ask.library.files[0], 120)
    assert sum(count for _, count in ask("recording/0/0/state")[1]["counts"]) == len(SAMPLES)


def test_a_recording_replaced_while_its_results_are_due_shows_its_own_beats(ask, tmp_path):
    def beats():
        return sum(count for _, count in ask("recording/0/0/state")[1]["counts"])

    library, [file] = ask.library, ask.library.files
    assert beats() == len(SAMPLES)
    write_recording(tmp_path / "a.csv", np.zeros(20 * FS))
    before = file.outcome
    library.write_soon(file)  # so that the worker, and no page, is the first to see the new file
    with library._changed:
        library._changed.wait_for(lambda: file.outcome not in (None, before), 120)
    assert beats() == 0


def test_each_shape_is_a_group_whatever_its_labels(ask):
    def counts():
        return sorted(card["count"] for card in ask("recording/0/0/groups")[1])

    before = counts()
    [ventricular] = [
        card for card in ask("recording/0/0/groups?only=V&timing=early")[1] if not card["is_all"]
    ]
    np.testing.assert_allclose(ventricular["examples_s"], SAMPLES[SYMBOLS == "V"] / FS, atol=0.03)
    ask("recording/0/0/edit", NOTE | {"do": "label groups", "shapes": [ventricular["shape"]], "label": "N"})
    assert (counts(), ask("recording/0/0/groups?only=V")[1]) == (before, [])


def test_a_long_stretch_keeps_its_peaks_and_its_gaps():
    signal = np.tile(SIGNAL, 40) + 100
    signal[600 * FS : 660 * FS], signal[300 * FS] = np.nan, 109
    lead = LeadSignal(Source.of(Recording(signal, FS, "II", "mV")))
    start_s, step_s, values, is_envelope = lead.trace(0, 1200, 200)
    time_s, high = start_s + step_s * np.arange(200), values[1::2]
    assert (is_envelope, time_s[np.nanargmax(high)]) == (True, pytest.approx(300, abs=step_s))
    np.testing.assert_array_equal(np.isnan(high), (time_s > 600) & (time_s < 660))
    near = lead.trace(30.2, 30.8, 1000)
    assert near.start_s + near.step_s * near.values.argmax() == pytest.approx(30 + SAMPLES[0] / FS, abs=0.005)
    lead.close()


def test_a_folder_gives_no_file_outside_it(tmp_path):
    inside = write_recording(tmp_path / "in/a.csv")
    (tmp_path / "in/b.csv").symlink_to(write_recording(tmp_path / "private.csv"))
    with pytest.warns(InputWarning, match="links that lead out of it.*b.csv"):
        assert recordings_in(tmp_path / "in") == ([inside], None)


def test_results_lead_to_their_recording_with_its_options_and_to_no_other_file(tmp_path):
    np.savetxt(path := tmp_path / "a.txt", SIGNAL)
    run("classify", path, "--fs", FS, "--out", out := tmp_path / "out")
    assert recordings_in(out) == ([path], out)
    assert jobs_for([path], out, out, {})[0].fs == FS
    np.savetxt(path, SIGNAL[::-1])
    assert "their recordings have been moved or changed" in run("view", out).err


def test_corrections_go_to_the_users_data_if_the_folder_cannot_be_written(tmp_path):
    path = write_recording(tmp_path / "a.csv")
    tmp_path.chmod(0o555)
    assert jobs_for([path], None, path, {})[0].out == homes.homes_of(path)[1] != tmp_path


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ([], 2, "name a recording"),
        (["--live", "-"], 2, "sampling rate"),
        (["absent.csv"], 1, "absent.csv: there is no such file"),
        (["."], 1, "try: edgeecg demo"),
        (["--live", "absent", "--fs", 250], 1, "cannot open the port absent: No such file"),
    ],
)
def test_a_wrong_call_says_what_to_do(arguments, status, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = run("view", *arguments)
    assert (outcome.status, words in outcome.err, list(Path().iterdir())) == (status, True, [])
