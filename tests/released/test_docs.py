"""The examples in today's docs run, so that a program which follows them works.

Each page's examples run in order, in a folder of made-up recordings and databases. Training is cut short.
A command that needs a cluster, a browser, a device or hours is only parsed.
"""

import io
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import typer
from command_line import run
from labelled_files import FS, beat_rows, write_labelled, write_recording
from released.stored import CHECKOUT
from synthetic import make_ecg, write_record
from wearer_data import write_holters

from edgeecg import cli

_BLOCK = re.compile(r"(?ms)^```(\w*)\n(.*?)^```")
_ONLY_PARSED = re.compile(
    r"--scheduler|--search|--wasm|--model rhythm|"
    r"^edgeecg export rhythm|^edgeecg (reproduce|download|view)|--out edgeecg/"
)
_PLACEHOLDER = re.compile(r"\[[^]]*\]")  # an optional part of a synopsis
_SIGNAL, _SAMPLES, _SYMBOLS = make_ecg(100, FS)


def examples(page):
    """(language, text) of each Python block, and of each `edgeecg` or `make` command."""
    for language, block in _BLOCK.findall(page.read_text(encoding="utf-8")):
        if language == "python":
            yield language, block
        elif language in ("", "sh"):
            commands = re.findall(r"(?m)(?:^|&& )((?:edgeecg|make) [^#&\n]*)", block)
            yield from (("sh", _PLACEHOLDER.sub("", command)) for command in commands)


def marks_of(page):
    text = "\n".join(example for _, example in examples(page))
    trains = re.search(r"edgeecg (train|export)|keras|edgeecg\.(training|balance)", text)
    return [pytest.mark.trains] * bool(trains) + [pytest.mark.toolchain] * (
        "make " in text or "_lite" in text
    )


PAGES = [
    pytest.param(page, id=page.relative_to(CHECKOUT).as_posix(), marks=marks_of(page))
    for page in sorted(
        [CHECKOUT / "README.md", CHECKOUT / "export/README.md", *CHECKOUT.glob("docs/**/*.md")]
    )
    if any(examples(page))
]


@pytest.fixture
def _users_files(tmp_path, monkeypatch):
    write_holters(data := tmp_path / "data", seconds=60)
    write_record(data / "mitdb", "100", seconds=330)  # EC57 scores from five minutes on
    write_record(data / "svdb", "800", seconds=330, fs=128)
    write_record(tmp_path, "100")
    for number in range(1, 6):
        signal, samples, symbols = make_ecg(30, FS, seed=number)
        write_labelled(tmp_path / "mine", f"p{number}", beat_rows(samples, symbols), signal=signal)
    shutil.copytree(tmp_path / "mine", tmp_path / "recordings", ignore=shutil.ignore_patterns("*.beats.csv"))
    (tmp_path / "export").symlink_to(CHECKOUT / "export")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("EDGEECG_DATA", str(data))
    monkeypatch.syspath_prepend(tmp_path / "ecg")
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(_one_sample_a_line().encode())))
    yield
    sys.modules.pop("edgeecg_lite", None)


def _one_sample_a_line():
    return "".join(f"{sample:.3f}\n" for sample in _SIGNAL)


def _write_recordings_named_in(example):
    for path in map(Path, re.findall(r"[\w/]+(?<!beats)\.(?:csv|txt|edf)\b", example)):
        path.parent.mkdir(exist_ok=True)
        if path.exists():
            continue
        if path.suffix == ".csv":
            write_recording(path, _SIGNAL)
        elif path.suffix == ".txt":
            path.write_text(_one_sample_a_line())
        else:
            import edfio

            edfio.Edf([edfio.EdfSignal(_SIGNAL, FS, label="ECG", physical_dimension="mV")]).write(path)


def _shortened(arguments):
    """With the least training, and the smallest of `dualchannel`'s variants, which converts quickly."""
    if arguments[0] == "train":
        return [*arguments, "--epochs", "1", *["--option", "variant=cnn"] * ("dualchannel" in arguments)]
    return [*arguments, "--beats", "50"] if arguments[0] == "bench" else arguments


def _run_command(command, data):
    program, *arguments = shlex.split(command.partition("<")[0].replace("$EDGEECG_DATA", str(data)))
    if program == "make":
        subprocess.run([program, *arguments], check=True, capture_output=True)
    elif _ONLY_PARSED.search(command):
        app = typer.main.get_command(cli._make_app(cli.COMMANDS))
        app.commands[arguments[0]].make_context(arguments[0], arguments[1:])
    else:
        status, _, err = run(*_shortened(arguments))
        assert status == 0, f"{command}\n{err}"


@pytest.mark.usefixtures("_users_files")
@pytest.mark.parametrize("page", PAGES)
def test_a_pages_examples_run(page, tmp_path):
    import edgeecg

    recording = edgeecg.read("100.hea")
    # What a page's first example may take from the text before it.
    names = {"edgeecg": edgeecg, "recording": recording, "chunks": [_SIGNAL.tolist()]}
    for language, example in examples(page):
        _write_recordings_named_in(example)
        if language == "sh":
            _run_command(example, tmp_path / "data")
            continue
        if "import edgeecg_lite" in example:  # the page builds it on another machine
            _run_command("make -C ecg", tmp_path)
        if "RECIPE =" in example:
            Path("mine.py").write_text(example)
        exec(compile(example, page.name, "exec"), names)
