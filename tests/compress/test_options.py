"""What `export` settles without TensorFlow: its arguments, and the file that it writes."""

import subprocess
import sys
from pathlib import Path

import pytest
from command_line import run

from edgeecg.compress import options
from edgeecg.compress.saving import save_model
from edgeecg.runtime.model import load_model

A, B, C = (b"\0\0\0\0TFL3" + name for name in (b"a", b"b", b"c"))


@pytest.fixture(autouse=True)
def _emulator_taken_as_installed(monkeypatch):
    monkeypatch.setattr(options, "require_emulator", lambda: None)


@pytest.mark.parametrize("size", ["128KB", "128 kb", "128k", "128KiB", "128", "131072", "0.125MB"])
def test_a_size_has_its_usual_spellings(size):
    budget = options.choose_budget(max_flash=size)
    assert (budget.max_flash_bytes, budget.max_ms, budget.target.name) == (131072, 2, "cortex-m4")


def test_each_model_that_is_replaced_is_kept_once():
    out = Path("model.tflite")
    kept = [save_model(content, out) for content in (A, A, B, A, C)]
    assert [path and path.name for path in kept] == [
        None,
        None,
        "model.1.tflite",
        "model.2.tflite",
        "model.1.tflite",
    ]
    assert [path.read_bytes() for path in sorted(Path().glob("*.tflite"))] == [A, B, C]
    assert save_model(A, out, overwrite=True) is None
    assert len([*Path().iterdir()]) == 3


def test_the_command_says_where_the_earlier_model_is():
    Path("model.tflite").write_bytes(A)
    status, _, err = run("export", "tiny", "--json")
    assert (status, "kept as model.1.tflite" in err) == (0, True)
    assert (Path("model.1.tflite").read_bytes(), Path("model.tflite").read_bytes()) == (
        A,
        load_model().content,
    )


WRONG = {
    "tiny --target z80": "there is no target 'z80'",
    "tiny --max-ms 0": "give --max-ms a time",
    "tiny --max-flash lots": "give --max-flash one such as 128KB",
    "tiny --prune 50": "give a fraction below 1",
    "tiny --tflite float16 --qat": "leave one of them out",
    "tiny --out notes/model.tflite": "notes is no writable folder",
    "nowhere": "nowhere is not a run",
    "unfinished": "has not finished training",
    "unfinished --model gone.py": "there is no file gone.py",
    "unfinished --model notes": "notes is no .py file",
    "tiny --data nowhere": "nowhere is no folder",
    "svm": "svm is not a network",
    "newer": "written by a newer edgeecg",
    "": "there is no run in",
}


def test_wrong_arguments_are_refused_before_tensorflow_loads():
    Path("notes").write_text("mine")
    Path("unfinished").mkdir()
    Path("unfinished/run.json").write_text("{}")
    for name, version in (("svm", 4), ("newer", 99)):
        Path(name).mkdir()
        Path(name, "results.json").touch()
        Path(name, "run.json").write_text(f'{{"format_version": {version}, "settings": {{"model": "svm"}}}}')
    script = f"""
import contextlib, sys
from edgeecg.cli import main
for arguments in {[*WRONG]!r}:
    with contextlib.suppress(SystemExit):
        main(["export", *arguments.split()])
assert not {{"tensorflow", "keras", "numba"}} & {{*sys.modules}}
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    for line, message in zip(done.stderr.splitlines(), WRONG.values(), strict=True):
        assert message in line


def test_help_leads_with_a_target():
    out = run("export", "--help").out
    assert out.index("--target cortex-m4") < out.index("--prune-channels") < out.index("--prune ")
