"""A wrong argument to `train` is refused before TensorFlow loads."""

import inspect
import json
import os
import subprocess
import sys

import pytest

from edgeecg.base.recipe import frontend_of
from edgeecg.models import RECIPES, is_bundled, load_recipe
from edgeecg.models.outlines import OUTLINES, Outline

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
    "--model cnn --option filters=many": "filters takes a whole number",
    "--model cnn --option depth=0": "depth takes a whole number above 0",
    "--model dualchannel --option variant=big": "give one of full, unweighted",
    "--model dualchannel --option local_weight=NaN": "give 0 or more",
    "--model ddcnn --option dropout=1.5": "give a share from 0 to below 1",
    "--model svm --option c=0": "give a number above 0",
    "--model tiny --balance dtw-smote": "dtw-smote does not suit tiny",
    "--model cnn --balance rr-rules": "Add --clsm",
    "--model svm --balance translate": "follows a network's gradient",
    "--model focal --context none --balance translate-rr": "7 classes at most",
    "--model twostep --clsm": "has one already",
    "--model cnn --protocol intra --view fresh": "gets no view of the wearer here",
    "--model tiny --context wearer --view bundled": "tiny is the view itself",
    "--model tiny --search": "no option left to search",
    "--model dualchannel --search --option patch=10": "no option left to search",
    "--model cnn --device tpu": "there is no device 'tpu'",
    "--model cnn --device cpu:1": "there is no device 'cpu:1' here",
    "--model cnn --db used": "holds no annotated WFDB record",
    "--model focal --db beats.csv": "which focal does not read",
    "--model cnn --db beats.csv --protocol inter": "name no patients",
    "--model cnn --out beats.csv/run": "is no writable folder",
    "--resume --out svm --seed 3": "was started with seed 0, not 3",
    "--resume --out svm --model cnn": "was started with model svm, not cnn",
    "--resume --out svm --from tiny": "was not started from tiny",
    "--resume --out damaged": "run.json is damaged",
    "--from svm --db used": "svm has no weights to carry on from",
    "--from damaged --db used": "has not finished training",
    "--from tiny --db used --model cnn": "is a tiny, not cnn",
    "--model cnn --folds 2 --scheduler no-such-protocol://": "no Dask scheduler answers",
    "--from tiny --db used --folds 2": "it has no folds",
}
if sys.platform == "linux" and not any(map(os.path.exists, ("/dev/kfd", "/dev/dxg"))):
    WRONG["--model cnn --device gpu"] = "there is no device 'gpu' here"
_PROGRAM = """
import sys
from edgeecg.cli import main
for arguments in sys.argv[1:]:
    try:
        main(["train", *arguments.split()])
    except SystemExit as ending:
        print(ending.code, "tensorflow" in sys.modules)
"""


def test_each_gets_one_line_without_tensorflow(tmp_path, monkeypatch):
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "")
    (tmp_path / "beats.csv").touch()
    plan = json.dumps({"format_version": 4, "settings": {"model": "svm", "seed": 0}})
    for name, text in (("svm/run.json", plan), ("svm/results.json", "{}"), ("damaged/run.json", plan[:20])):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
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
    options = {each.name: each.default for each in parameters if each.kind is each.KEYWORD_ONLY}
    inputs = tuple(frontend_of(recipe).shapes)
    assert OUTLINES[name] == Outline(
        recipe.frontend, options, tuple(recipe.search), len(recipe.classes), inputs, recipe.network
    )
