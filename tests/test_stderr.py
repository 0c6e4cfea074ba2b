import os
import subprocess
import sys

import pytest

from edgeecg.stderr import stderr_held_back


def complain_and_fail():
    with stderr_held_back():
        os.write(2, b"the cause \xff")
        raise KeyError


def test_only_what_the_block_writes_is_held_back(capfd):
    os.write(2, b"before ")
    with stderr_held_back():
        os.write(2, b"chatter ")
    os.write(2, b"after")
    assert capfd.readouterr().err == "before after"


def test_a_failure_carries_what_was_held_back(capfd):
    with pytest.raises(KeyError) as failure:
        complain_and_fail()
    os.write(2, b"after")
    assert (failure.value.__notes__, capfd.readouterr().err) == (["the cause \ufffd"], "after")


def test_with_nowhere_to_divert_it_stderr_is_left_alone(capfd, monkeypatch, tmp_path):
    with monkeypatch.context() as patch:
        patch.setattr("tempfile.tempdir", str(tmp_path / "absent"))
        with pytest.raises(KeyError) as failure:
            complain_and_fail()
    assert not hasattr(failure.value, "__notes__")
    assert capfd.readouterr().err.startswith("the cause")


@pytest.mark.parametrize("loss", ["sys.stderr = None", "sys.stderr.close()", "os.close(2)"])
def test_the_block_runs_where_there_is_no_stderr(loss):
    script = f"""
import os, sys
from edgeecg.stderr import stderr_held_back
{loss}
with stderr_held_back():
    print("ran")
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "ran\n")
