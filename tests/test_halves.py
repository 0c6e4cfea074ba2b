"""The device half must install and run without the training half.

`lint-imports` reads the source. These watch what the command line, which serves both halves, really loads.
"""

import subprocess
import sys

TRAINING_PACKAGES = ("base", "fitting", "synthesis", "models", "balance", "training", "compress", "reproduce")
TRAINING_LIBRARIES = (
    "tensorflow",
    "tensorflow_model_optimization",
    "keras",
    "tf_keras",
    "sklearn",
    "imblearn",
)
FORBIDDEN = (*TRAINING_LIBRARIES, *(f"edgeecg.{name}" for name in TRAINING_PACKAGES))


def forbidden_among(modules):
    return sorted(name for name in modules if any(f"{name}.".startswith(f"{each}.") for each in FORBIDDEN))


def modules_loaded_by(commands, folder):
    script = f"""
import sys
from pathlib import Path
from edgeecg.cli import main

for command in {commands!r}:
    try:
        main(command)
    except SystemExit as ending:
        assert not ending.code, command
Path("modules.txt").write_text(" ".join(sys.modules))
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return (folder / "modules.txt").read_text().split()


def test_the_device_commands_load_nothing_of_the_training_half(tmp_path):
    from synthetic import write_record

    record = write_record(tmp_path / "db", "a")
    commands = [
        ["demo", "--out", "demo"],
        ["info"],
        ["classify", str(record), "--out", "out"],
        ["score", str(record), "--test", "out/a.edge", "--start", "0"],
        ["evaluate", "--db", str(record.parent), "--start", "0"],
        ["bench", "--beats", "50"],
        ["firmware", "--out", "c"],
    ]
    modules = modules_loaded_by(commands, tmp_path)
    assert "ai_edge_litert" in modules
    assert forbidden_among(modules) == []


def test_help_names_the_training_commands_without_loading_their_libraries(tmp_path):
    modules = modules_loaded_by([["--help"]], tmp_path)
    assert "edgeecg.cli.train" in modules
    assert set(modules) & set(TRAINING_LIBRARIES) == set()


def test_a_recipe_can_be_named_without_the_training_libraries():
    script = "import sys; from edgeecg.training import Recipe; print(Recipe.__name__, *sys.modules)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    name, *modules = done.stdout.split()
    assert (name, set(modules) & set(TRAINING_LIBRARIES)) == ("Recipe", set())
