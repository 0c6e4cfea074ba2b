"""The device half must install and run without the training half."""

import ast
import subprocess
import sys
from pathlib import Path

import edgeecg

PACKAGE = Path(edgeecg.__file__).parent
TRAINING_PACKAGES = ("models", "balance", "training", "compress", "reproduce")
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


def imports_of(source):
    """Every module named in an import, lazy ones included."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "use absolute imports, so that this check can follow them"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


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


def test_the_check_sees_lazy_imports():
    source = "def later():\n    from edgeecg import training\n    import keras.layers, numpy"
    assert forbidden_among(imports_of(source)) == ["edgeecg.training", "keras.layers"]


def test_no_file_of_the_device_half_names_the_training_half():
    # The command line serves both halves, so the next test watches what it really loads.
    files = [
        path
        for path in PACKAGE.rglob("*.py")
        if path.relative_to(PACKAGE).parts[0] not in (*TRAINING_PACKAGES, "cli")
    ]
    assert PACKAGE / "runtime" / "monitor.py" in files
    found = {path: forbidden_among(imports_of(path.read_text(encoding="utf-8"))) for path in files}
    assert {path: names for path, names in found.items() if names} == {}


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
