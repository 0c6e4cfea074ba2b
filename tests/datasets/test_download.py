"""Downloads, from a server that the test runs on loopback."""

import hashlib
import os
import shutil
import socket
import threading
import zipfile
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest
from command_line import run
from synthetic import write_record
from wearer_data import write_clinical, write_clinical_strip

from edgeecg.datasets import list_records, load_clinical_strip, load_strip, split_records
from edgeecg.datasets.catalogue import DATABASES
from edgeecg.errors import InputError

FILES = [f"{name}.{extension}" for name in ("100", "101") for extension in ("atr", "dat", "hea")]


class Handler(SimpleHTTPRequestHandler):
    def copyfile(self, source, destination):
        name = self.path.rpartition("/")[2]
        self.server.served.append(name)
        content = source.read()
        destination.write(content[: len(content) // 2] if name in self.server.cut_short else content)

    def log_message(self, *arguments):
        pass


def publish(folder):
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    lines = [
        f"{hashlib.sha256(path.read_bytes()).hexdigest()} {path.relative_to(folder)}\n" for path in files
    ]
    (folder / "SHA256SUMS.txt").write_text("".join(lines))


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


@pytest.fixture(autouse=True)
def _no_proxy_and_no_chosen_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("EDGEECG_DATA", raising=False)
    monkeypatch.setenv("EDGEECG_CACHE", str(tmp_path / "cache"))


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    root = tmp_path / "mirror"
    folder = root / "mitdb" / "1.0.0"
    for seed, name in enumerate(("100", "101")):
        write_record(folder, name, seconds=5, seed=seed)
    write_record(folder / "extras", "x_108", seconds=5)
    publish(folder)
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=root)) as server:
        server.served, server.cut_short = [], set()
        thread = threading.Thread(target=server.serve_forever, args=[0.01])
        thread.start()
        monkeypatch.setenv("EDGEECG_MIRROR", f"http://127.0.0.1:{server.server_port}/")
        yield SimpleNamespace(root=root, folder=folder, served=server.served, cut_short=server.cut_short)
        server.shutdown()
        thread.join()


def test_other_tests_cannot_download():
    assert os.environ.get("EDGEECG_MIRROR") == "off"
    with pytest.raises(InputError, match=r"downloads are turned off.*EDGEECG_DATA"):
        list_records("mitdb")


def test_it_fetches_the_records_and_nothing_else(mirror, tmp_path):
    status, out, err = run("download", "mitdb", "--data", tmp_path / "data")
    copy = tmp_path / "data" / "mitdb"
    assert (status, out) == (0, f"mitdb: 2 records in {copy} (6 files fetched)\n")
    assert "Downloading mitdb" in err
    assert names_in(copy) == [*FILES, "SHA256SUMS.txt"]
    assert all((copy / name).read_bytes() == (mirror.folder / name).read_bytes() for name in FILES)


def test_a_second_run_fetches_only_what_is_damaged(mirror, tmp_path):
    run("download", "mitdb")
    damaged = tmp_path / "cache" / "mitdb" / "101.dat"
    damaged.write_bytes(b"oops")
    mirror.served.clear()
    assert run("download", "mitdb").status == 0
    assert mirror.served == ["SHA256SUMS.txt", "101.dat"]
    assert damaged.read_bytes() == (mirror.folder / "101.dat").read_bytes()


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (
            lambda mirror: (mirror.folder / "101.dat").write_bytes(b"changed"),
            "101.dat failed its SHA-256 check",
        ),
        (lambda mirror: (mirror.folder / "101.dat").unlink(), "101.dat (HTTP 404)"),
        (lambda mirror: mirror.cut_short.add("101.dat"), "Could not fetch"),
    ],
)
def test_a_bad_file_leaves_nothing_half_written(mirror, tmp_path, fault, message):
    fault(mirror)
    status, _, err = run("download", "mitdb")
    assert status == 1
    assert message in err
    assert names_in(tmp_path / "cache" / "mitdb") == FILES[:4]


def test_the_cache_is_filled_on_first_use_and_an_interrupted_copy_is_finished(mirror):
    mirror.cut_short.add("101.dat")
    with pytest.raises(InputError, match="Could not fetch"):
        list_records("mitdb")
    mirror.cut_short.clear()
    assert list_records("mitdb") == ["100", "101"]
    mirror.served.clear()
    assert list_records("mitdb") == ["100", "101"]
    assert mirror.served == []


def test_nothing_is_fetched_unasked_into_a_chosen_folder(mirror, tmp_path, monkeypatch):
    monkeypatch.setenv("EDGEECG_DATA", str(tmp_path / "mine"))
    with pytest.raises(InputError, match="edgeecg download mitdb --data"):
        list_records("mitdb")
    assert mirror.served == []


def test_records_in_a_subfolder_are_stored_flat(mirror, tmp_path):
    folder = mirror.root / "incartdb" / "1.0.0"
    write_record(folder / "files", "I01", seconds=5)
    publish(folder)
    assert run("download", "incartdb").status == 0
    assert names_in(tmp_path / "cache" / "incartdb") == ["I01.atr", "I01.dat", "I01.hea", "SHA256SUMS.txt"]


def test_a_login_page_in_place_of_the_checksums_is_refused(mirror):
    (mirror.folder / "SHA256SUMS.txt").write_text("<html>Please log in</html>")
    status, _, err = run("download", "mitdb")
    assert status == 1
    assert "lists no record of mitdb" in err


def test_without_a_network_it_says_how_to_use_a_local_copy():
    with socket.socket() as deaf:  # bound, so that the port is this test's, but not listening
        deaf.bind(("127.0.0.1", 0))
        status, _, err = run("download", "mitdb", "--mirror", f"http://127.0.0.1:{deaf.getsockname()[1]}")
    assert (status, err.count("\n")) == (1, 1)
    assert "put it in DIR/mitdb and pass --data DIR or set EDGEECG_DATA=DIR" in err


def test_an_unknown_name_stops_it_before_any_download(mirror):
    status, _, err = run("download", "mitdb", "mitbih")
    assert (status, mirror.served) == (1, [])
    assert "no database 'mitbih'. Choose from mitdb, svdb, incartdb, nstdb, ludb" in err


@pytest.mark.parametrize(
    ("db", "published", "kept"),
    [
        ("ltafdb", "00.atr 00.dat 00.hea 00.qrs", "00.atr 00.hea"),
        ("nsr2db", "nsr001.ecg nsr001.hea", "nsr001.ecg nsr001.hea"),
        ("afdb", "04015.atr 04015.dat 04015.hea 04015.qrs old/04015.atr", "04015.atr 04015.hea 04015.qrs"),
        ("nsrdb", "16265.atr 16265.dat 16265.hea 16265.xws", "16265.atr 16265.dat 16265.hea"),
        (
            "qtdb",
            "sele0104.atr sele0104.dat sele0104.hea sele0104.pu",
            "sele0104.atr sele0104.dat sele0104.hea",
        ),
        ("cudb", "cu01.atr cu01.atr- cu01.dat cu01.hea", "cu01.atr cu01.dat cu01.hea"),
        ("vfdb", "418.atr 418.dat 418.hea 418.hea-", "418.atr 418.dat 418.hea"),
        (
            "nstdb",
            "119e_6.atr 119e_6.dat 119e_6.hea em.dat old/oldem.dat",
            "119e_6.atr 119e_6.dat 119e_6.hea em.dat",
        ),
    ],
)
def test_each_database_gets_the_files_that_are_used(mirror, tmp_path, db, published, kept):
    folder = mirror.root / db / "1.0.0"
    (folder / "old").mkdir(parents=True)
    for name in published.split():
        (folder / name).write_text(name)
    publish(folder)
    assert run("download", db).out.startswith(f"{db}: 1 records")
    copy = tmp_path / "cache" / db
    assert [(copy / name).read_text() for name in names_in(copy) if name != "SHA256SUMS.txt"] == kept.split()


def test_the_help_names_every_database():
    out = run("download", "--help").out
    assert [name for name in DATABASES if name not in out] == []


@pytest.fixture
def challenge(mirror):
    folder = mirror.root / "challenge-2017" / "1.0.0"
    folder.mkdir(parents=True)
    (folder / "REFERENCE-v3.csv").write_text("A00001,~\n")
    with zipfile.ZipFile(folder / "training2017.zip", "w") as archive:
        archive.writestr(
            "training2017/A00001.hea", "A00001 1 300 2\nA00001.mat 16+24 1000/mV 16 0 0 0 0 ECG\n"
        )
        archive.writestr("training2017/A00001.mat", b"the 24 bytes of a header" + bytes([1, 0, 2, 0]))
        archive.writestr("training2017/REFERENCE.csv", "A00001,N\n")
    return folder


def test_the_strips_come_from_an_archive_that_is_fetched_again_only_to_mend_them(mirror, challenge, tmp_path):
    assert "1 records" in run("download", "cinc2017").out
    mirror.served.clear()
    assert "(0 files fetched)" in run("download", "cinc2017").out
    assert mirror.served == []
    (tmp_path / "cache" / "cinc2017" / "REFERENCE-v3.csv").write_text("A00001,N\n")
    assert "(1 files fetched)" in run("download", "cinc2017").out
    strip = load_strip("A00001")
    assert (strip.signal.tolist(), strip.label) == ([0.001, 0.002], "~")


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("training2017.zip", b"24 bytes", b"25 bytes", "training2017.zip is damaged"),
        ("REFERENCE-v3.csv", b"A00001,~", b"<html>Please log in</html>", "or their labels"),
    ],
)
def test_a_bad_archive_leaves_nothing(challenge, tmp_path, file, old, new, message):
    (challenge / file).write_bytes((challenge / file).read_bytes().replace(old, new))
    assert message in run("download", "cinc2017").err
    assert not (tmp_path / "cache" / "cinc2017").exists()


def test_a_folder_here_that_is_named_like_a_database_is_used_before_any_download(
    mirror, tmp_path, monkeypatch
):
    write_record(tmp_path / "qtdb", "sel301", seconds=3)
    monkeypatch.chdir(tmp_path)
    assert (list_records("qtdb"), mirror.served) == (["sel301"], [])


def test_a_download_says_first_what_it_is_and_how_large(mirror, tmp_path):
    mirror.cut_short.add("100.atr")
    first, *_, last = run("download", "mitdb", "--data", tmp_path / "here").err.strip().splitlines()
    assert first.startswith(f"Downloading mitdb into {tmp_path / 'here' / 'mitdb'}: the MIT-BIH Arrhythmia")
    assert (first.endswith("about 95 MB"), last.startswith("error")) == (True, True)
    assert all(database.description.endswith(" MB") for database in DATABASES.values())


@pytest.mark.parametrize(
    ("db", "path", "files"),
    [
        ("ptbxl", "ptb-xl/1.0.3", 2 * 4 + 1),
        ("chapman", "ecg-arrhythmia/1.0.0", 2 * 3),
    ],
)
def test_only_the_clinical_strips_that_are_used_are_fetched(mirror, tmp_path, db, path, files):
    write_clinical(tmp_path / "whole")
    write_clinical_strip(tmp_path / "whole/chapman/WFDBRecords/31/310", "JS30001", 500, dx="426783006")
    publish(shutil.copytree(tmp_path / "whole" / db, mirror.root / path))
    status, out, err = run("download", db, "--data", tmp_path / "data")
    assert (status, f"({files} files fetched)" in out, " MB" in err) == (0, True, True)
    train, test = split_records(db, tmp_path / "data")
    assert (len(test), load_clinical_strip(db, train[0], tmp_path / "data").diagnoses > set()) == (1, True)
