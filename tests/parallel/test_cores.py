import os
import subprocess
import sys
import warnings
from functools import partial
from subprocess import PIPE

import pytest

from edgeecg import InputError, InputWarning
from edgeecg.parallel import parallel_map
from edgeecg.parallel.gpu_slots import take_slot
from edgeecg.parallel.worker_call import run_worker_call


@pytest.mark.parametrize("jobs", [1, 2])
def test_results_come_in_order(jobs):
    results = list(parallel_map(lambda item: (-item, os.getpid()), range(9), jobs=jobs))
    assert [value for value, _ in results] == list(range(0, -9, -1))
    assert all((process == os.getpid()) == (jobs == 1) for _, process in results)


def test_a_worker_that_dies_is_a_plain_error():
    with pytest.raises(InputError, match="a worker was killed"):
        list(parallel_map(os._exit, [1, 1], jobs=2))


def test_workers_get_todays_variables_and_each_warning_comes_back_once(monkeypatch, tmp_path):
    def work(name):
        warnings.warn("look again", InputWarning, stacklevel=1)
        return os.environ[name]

    monkeypatch.chdir(tmp_path)
    (tmp_path / "databases").mkdir()
    monkeypatch.setenv("EDGEECG_DATA", "databases")
    with pytest.warns(InputWarning, match="look again") as caught:
        seen = list(parallel_map(work, ["EDGEECG_DATA", "EDGEECG_MIRROR"], jobs=2))
    assert (seen, len(caught)) == ([str(tmp_path / "databases"), "off"], 1)


def test_a_worker_keeps_its_own_folder_only_if_it_lacks_the_senders(monkeypatch, tmp_path):
    monkeypatch.setenv("EDGEECG_DATA", "own")
    for sent, used in ((str(tmp_path), str(tmp_path)), (str(tmp_path / "absent"), "own")):
        assert run_worker_call(partial(os.getenv, "EDGEECG_DATA"), {"EDGEECG_DATA": sent}).result == used
        assert os.environ["EDGEECG_DATA"] == "own"


@pytest.mark.skipif(sys.platform == "win32", reason="has no file locks")
def test_processes_spread_evenly_and_one_that_ends_frees_its_slot(monkeypatch, tmp_path):
    monkeypatch.setenv("EDGEECG_CACHE", str(tmp_path))
    script = "from edgeecg.parallel.gpu_slots import take_slot; print(take_slot('ab'), flush=True); input()"
    with subprocess.Popen([sys.executable, "-c", script], stdin=PIPE, stdout=PIPE) as other:
        assert (int(other.stdout.readline()), take_slot("ab")) == (0, 1)
        other.kill()
    assert [take_slot("ab") for _ in range(4)] == [0, 0, 1, 0]
