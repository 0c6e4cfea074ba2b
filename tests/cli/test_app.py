import subprocess
import sys

import pytest
from command_line import run

import edgeecg
from edgeecg.cli import COMMANDS
from edgeecg.runtime import model


@pytest.mark.parametrize("command", [[], *([name] for name in COMMANDS)], ids=str)
def test_help_has_an_example(command):
    status, out, _ = run(*command, "--help")
    assert status == 0
    assert " ".join(["edgeecg", *command]) in out.partition("Example")[2]
    assert "<bool>" not in out


def test_version():
    assert run("--version") == (0, f"edgeecg {edgeecg.__version__}\n", "")


@pytest.mark.parametrize("arguments", [["dance"], ["classify"], ["stream"], ["classify", "a", "--fs", "x"]])
def test_a_wrong_call_exits_with_2(arguments):
    status, _, err = run(*arguments)
    assert status == 2
    assert "Usage" in err


@pytest.mark.parametrize(
    ("failure", "status", "message"),
    [
        (KeyboardInterrupt(), 130, ""),
        (edgeecg.InputError("two\nlines\x1b"), 1, "error: two lines \n"),
        (OSError(28, "No space left on device", "a"), 1, "error: a: No space left on device\n"),
        (
            ModuleNotFoundError(name="keras"),
            1,
            "error: this needs the train extra (keras is not installed). "
            'In the edgeecg folder, run: pip install ".[train]"\n',
        ),
    ],
)
def test_failures_end_plainly(monkeypatch, failure, status, message):
    def fail(_):
        raise failure

    monkeypatch.setattr(model, "load_model", fail)
    assert run("info") == (status, "", message)


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "edgeecg", "--help"]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    loaded = {line.rpartition("|")[2].strip() for line in imports.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numba", "pandas", "scipy", "wfdb", "keras", "tensorflow", "matplotlib"}


def test_a_notice_stays_plain_after_a_library_sets_up_logging():
    notice = "logging.basicConfig() or logging.getLogger('edgeecg').warning('a notice')"
    program = f"import atexit, logging, edgeecg.cli; atexit.register(lambda: {notice}); edgeecg.cli.main()"
    done = subprocess.run([sys.executable, "-c", program, "--version"], capture_output=True, text=True)
    assert done.stderr == "a notice\n"
