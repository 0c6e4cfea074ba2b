"""A real Dask cluster, with a scheduler and two worker processes on the loopback interface."""

import csv
import operator
import os
import signal
import socket
import sys
import threading
import time
from functools import partial

import pytest
from command_line import run
from synthetic import write_record

from edgeecg import InputError, parallel
from edgeecg.datasets.folders import database_folder

pytestmark = pytest.mark.slow

distributed = pytest.importorskip("distributed", reason="needs the cluster extra")


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    import dask

    settings = {
        "distributed.scheduler.allowed-failures": 1,
        "temporary-directory": str(tmp_path_factory.mktemp("dask")),
    }
    options = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "scheduler_kwargs": {"dashboard": False},
    }
    with (
        dask.config.set(settings),
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, silence_logs=50, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


def test_no_result_is_lost_when_a_worker_is_killed_midway(client, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for number in range(12):
        write_record(tmp_path / "in", f"r{number}", seconds=900, seed=number, leads=["II"])
    victim = min(client.run(os.getpid).values())
    finished_at_kill = []
    ended = threading.Event()

    def kill_midway():
        while not (finished := list(tmp_path.glob("out/.finished/*.json"))) and not ended.is_set():
            time.sleep(0.002)
        os.kill(victim, signal.SIGKILL)
        finished_at_kill.append(len(finished))

    killer = threading.Thread(target=kill_midway)
    killer.start()
    try:
        on_cluster = run("classify", "in", "--out", "out", "--json", "--scheduler", client.scheduler.address)
    finally:
        ended.set()
        killer.join()
    assert 0 < finished_at_kill[0] < 12
    here = run("classify", "in", "--out", "here", "--json")
    assert on_cluster[:2] == (0, here.out)
    assert len(list(csv.DictReader((tmp_path / "out/cohort.summary.csv").read_text().splitlines()))) == 12
    for path in tmp_path.glob("here/r*"):
        assert (tmp_path / "out" / path.name).read_bytes() == path.read_bytes()


def test_workers_that_started_earlier_are_told_where_the_databases_are(client, tmp_path, monkeypatch):
    (tmp_path / "mitdb").mkdir()
    (tmp_path / "mitdb" / "100.hea").touch()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("EDGEECG_DATA", ".")
    found = parallel.parallel_map(database_folder, ["mitdb"], scheduler=client.scheduler.address)
    assert list(found) == [tmp_path / "mitdb"]


def test_an_item_that_kills_every_worker_does_not_take_those_behind_it(client):
    tasks = [partial(abs, -1), partial(os._exit, 1), partial(abs, -2), partial(abs, -3)]
    client.cluster.scale(1)  # so that they queue on one worker
    client.cluster.sync(client.cluster._correct_state)
    results = parallel.parallel_map(
        operator.call, tasks, scheduler=client.scheduler.address, if_lost=lambda _: "lost"
    )
    assert list(results) == [1, "lost", 2, 3]


def test_a_scheduler_that_does_not_answer(monkeypatch):
    monkeypatch.setattr(parallel, "CONNECT_TIMEOUT_S", 0.2)
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unanswered.getsockname()[1]}"
        with pytest.raises(InputError, match=f"no Dask scheduler answers at {address}"):
            list(parallel.parallel_map(abs, [1], scheduler=address))


def test_without_the_extra(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "distributed", None)
    status, _, err = run("classify", tmp_path / "a", "--scheduler", "unused")
    assert status == 1
    assert 'pip install ".[cluster]"' in err
