"""What can go wrong with a cluster. Here its scheduler never has edgeecg."""

import threading
import time
from dataclasses import replace

import pytest
from command_line import run
from loopback import threaded_cluster, without_edgeecg, worker_here
from synthetic import write_record

from edgeecg import InputError, InputWarning
from edgeecg.batch import remote
from edgeecg.parallel import cluster, dask_payload, parallel_map

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def address():
    with without_edgeecg("Scheduler", port=0, dashboard=False) as (address, _):
        yield address


def test_results_reach_a_folder_that_the_worker_never_touches(address, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in "ab":
        write_record(tmp_path / "in", name, leads=["II"])
    label_file = remote.label_file
    # The worker is given a folder that cannot be made.
    monkeypatch.setattr(remote, "label_file", lambda job: label_file(replace(job, out=job.path / "out")))
    command = ["classify", "in/a.hea", "absent.csv", "in/b.hea", "--json"]
    with worker_here(address):
        spread = run(*command, "--out", "out", "--scheduler", address)
        again = run(*command, "--out", "out", "--scheduler", address)
    assert spread.out == again.out == run(*command, "--out", "here").out
    assert "2 labelled, 0 finished before, 1 failed" in spread.err
    assert "0 labelled, 2 finished before, 1 failed" in again.err
    for name in ("a.beats.csv", "a.edge", "b.beats.csv", "b.edge", ".finished/a.json"):
        assert (tmp_path / "out" / name).read_bytes() == (tmp_path / "here" / name).read_bytes()


def test_a_corrected_table_is_kept_when_a_cluster_labels_its_recording_again(address, tmp_path):
    write_record(tmp_path, "a", leads=["II"])
    command = ["classify", tmp_path / "a.hea", "--out", tmp_path / "out", "--scheduler", address]
    table = tmp_path / "out" / "a.beats.csv"
    with worker_here(address):
        run(*command)
        table.write_text(corrected := table.read_text().replace(",N,", ",S,", 1))
        again = run(*command, "--lead", "II")
    assert "A person changed 1 label." in again.out
    assert table.read_text() == corrected


def test_a_worker_of_another_version_is_refused(address, monkeypatch):
    parcels = [dask_payload.pack(int)]
    monkeypatch.setattr(cluster, "pack", lambda call: parcels.pop())
    monkeypatch.setattr(dask_payload, "__version__", "0.0.1")
    with worker_here(address), pytest.raises(InputError, match=r"a Dask worker has edgeecg 0\.0\.1"):
        list(parallel_map(abs, [1], scheduler=address))


def test_a_worker_without_edgeecg_and_then_no_worker_at_all(address, monkeypatch):
    for name, seconds in (("POLL_S", 0.05), ("QUIET_S", 0.1), ("PATIENCE_S", 0.5)):
        monkeypatch.setattr(cluster, name, seconds)
    with without_edgeecg("Worker", address, nthreads=1) as (_, worker):
        with pytest.raises(InputError, match=r"a Dask worker lacks what the work needs.*edgeecg"):
            list(parallel_map(abs, [1], scheduler=address))
        pack = cluster.pack
        monkeypatch.setattr(cluster, "pack", lambda call: worker.kill() or pack(call))
        with (
            pytest.warns(InputWarning, match="the last worker has left"),
            pytest.raises(InputError, match=r"no worker for 0\.5 s"),
        ):
            list(parallel_map(abs, [1], scheduler=address))


def test_a_scheduler_that_goes_away_midway(monkeypatch):
    with without_edgeecg("Scheduler", port=0, dashboard=False) as (address, scheduler):
        killer = threading.Timer(0.2, scheduler.kill)
        monkeypatch.setattr(cluster._Cluster, "_warn", lambda *_: killer.start())  # "waiting for a worker"
        with pytest.raises(InputError, match="went away"):
            list(parallel_map(abs, [1, 2], scheduler=address))


def test_the_threads_of_a_worker_take_turns():
    def span(_):
        start = time.monotonic()
        time.sleep(0.05)
        return start, time.monotonic()

    with threaded_cluster(3) as threaded:
        spans = sorted(parallel_map(span, range(3), scheduler=threaded.scheduler_address))
    moments = [moment for each in spans for moment in each]
    assert moments == sorted(moments)
