"""How first-tiny/, format-2/ to format-4/ and own-recipe/ were written. It refuses to write over any.

PYTHONPATH=CHECKOUT_OF_0.1.0:tests python -P -m released.record_runs first-tiny
PYTHONPATH=.:tests python -m released.record_runs format-2    (or format-3, format-4, own-recipe)
"""

import json
import os
import shutil
import sys
import tempfile
from pathlib import Path

from released.stored import FORMAT_1, beside_made_up_mitdb, demo_labelled_by, output_of, write_wearer
from wearer_data import write_everything, write_holters

_OPENING = "from edgeecg.training import Recipe\n"
OWN_RECIPES = {
    "network": f"""{_OPENING}import keras
layers = lambda: [keras.layers.AveragePooling1D(10), keras.layers.Flatten(), keras.layers.Dense(4, "softmax")]
RECIPE = Recipe(name="mine", frontend="dualchannel", build=lambda shapes, classes: keras.Sequential(layers()),
    batch_size=8, learning_rate=0.05, epochs=4)
""",
    "baseline": f"""{_OPENING}from sklearn import neighbors, pipeline, preprocessing
RECIPE = Recipe(name="near", frontend="dualchannel", build=lambda shapes, classes: pipeline.make_pipeline(
    preprocessing.StandardScaler(), neighbors.KNeighborsClassifier(3)))
""",
}


def record_first_tiny(folder):
    """A cross-validation that was stopped after the first epoch of its first fold."""
    with beside_made_up_mitdb(Path.cwd()):
        output_of("train --model tiny --db mitdb --epochs 1 --folds 2 --out folds")
    (folder / "fold-1").mkdir(parents=True)
    for name in ("run.json", "checkpoint.npz"):
        shutil.copy(f"folds/fold-1/{name}", folder / "fold-1")


def record_format_2(folder):
    os.environ["EDGEECG_DATA"] = str(write_everything(Path.cwd()))
    output_of("train --model tiny --epochs 30 --out run")
    _keep_run_and_model(folder)


def record_format_3(folder):
    """The bundled model, tuned to a wearer."""
    output_of("train --from tiny --out run --db", write_wearer())
    _keep_run_and_model(folder)


def record_format_4(folder):
    """A small network beside the bundled view of the wearer."""
    write_holters(Path.cwd())
    os.environ["EDGEECG_DATA"] = str(Path.cwd())
    output_of("train --model cnn --option filters=4 --option depth=2 --option dense=4 --out run")
    _keep_run_and_model(folder)


def record_own_recipe(folder):
    """A network and a baseline from files, which are not kept."""
    with beside_made_up_mitdb(Path.cwd()):
        for name, source in OWN_RECIPES.items():
            Path("mine.py").write_text(source)
            output_of(f"train --model mine.py --out {name}")
            shutil.copytree(name, folder / name, ignore=shutil.ignore_patterns("checkpoint.npz"))
            without_scratch_folder(folder / name / "run.json")


def without_scratch_folder(plan):
    plan.write_text(plan.read_text().replace(f"{Path.cwd()}/", ""))


def _keep_run_and_model(folder):
    shutil.copytree("run", folder / "run", ignore=shutil.ignore_patterns("checkpoint.npz"))
    without_scratch_folder(folder / "run" / "run.json")
    output_of("export run --out", folder / "tiny.tflite")
    keep_labels(folder, folder / "tiny.tflite")


def keep_labels(folder, model):
    peaks = json.loads((FORMAT_1 / "expected.json").read_text())["peaks"]
    beats = demo_labelled_by(model, peaks)
    confidence = beats.confidence.astype(float).round(3).tolist()
    expected = {"peaks": peaks, "labels": "".join(beats.label), "confidence": confidence}
    (folder / "expected.json").write_text(json.dumps(expected) + "\n")


def main(name):
    folder = Path(__file__).resolve().with_name(name)
    if folder.exists():
        sys.exit(f"{folder} is already recorded")
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        os.environ["EDGEECG_CACHE"] = scratch
        globals()[f"record_{name.replace('-', '_')}"](folder)


if __name__ == "__main__":
    main(sys.argv[1])
