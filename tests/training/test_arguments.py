"""A wrong argument to `train` is refused before TensorFlow loads."""

import inspect
import subprocess
import sys

import pytest

from edgeecg.models import OPTIONS, RECIPES, is_baseline, is_bundled, load_recipe

WRONG = {
    "--model dualchanel": "there is no model 'dualchanel'",
    "--model absent.py": "cannot open absent.py",
    "--model cnn --option filter=3": "cnn has no option 'filter'",
    "--model cnn --balance smoke": "there is no balancing method 'smoke'",
    "--model cnn --oversample 2": "give a share up to 1",
    "--model cnn --protocol wearer": "name one with --from",
    "--model cnn --context none --view fresh": "leave out --view",
    "--model svm --context wearer": "svm is no network",
    "--model cnn --device card": "there is no device 'card'",
    "--model cnn --db mitbd": "'mitbd' is neither a folder",
    "--model cnn --db svdb --data used": "used has no folder svdb",
    "--model cnn --out used": "used is already there",
    "--resume": "there is no run in",
    "--resume --out used": "used is not a run",
    "--from cnn --db used": "its weights are not bundled",
}
_PROGRAM = """
import sys
from edgeecg.cli import main
for arguments in sys.argv[1:]:
    try:
        main(["train", *arguments.split()])
    except SystemExit as ending:
        print(ending.code, "tensorflow" in sys.modules)
"""


def test_each_gets_one_line_without_tensorflow(tmp_path):
    (tmp_path / "used").mkdir()
    (tmp_path / "used" / "notes.txt").touch()
    done = subprocess.run(
        [sys.executable, "-c", _PROGRAM, *WRONG], capture_output=True, text=True, cwd=tmp_path
    )
    assert done.stdout.splitlines() == ["1 False"] * len(WRONG)
    for line, message in zip(done.stderr.splitlines(), WRONG.values(), strict=True):
        assert message in line


@pytest.mark.trains
@pytest.mark.parametrize("name", [name for name in RECIPES if is_bundled(name)])
def test_what_is_known_without_tensorflow_is_true(name):
    recipe = load_recipe(name)
    parameters = inspect.signature(recipe.build).parameters.values()
    assert OPTIONS[name] == tuple(each.name for each in parameters if each.kind is each.KEYWORD_ONLY)
    assert is_baseline(name) != recipe.network
