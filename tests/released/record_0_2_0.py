"""How 0.2.0/ was written: the formats of that release that no other folder holds. It writes over nothing.

PYTHONPATH=CHECKOUT_OF_0.2.0:tests python -P -m released.record_0_2_0
"""

import os
import shutil
import sys
import tempfile
from pathlib import Path

from released.record_runs import keep_labels, without_scratch_folder
from released.stored import SECOND_RELEASE, beside_made_up_mitdb, output_of
from wearer_data import write_everything

_SMALL_CNN = {"filters": 4, "depth": 2, "dense": 4}


def record_context(folder):
    """A network beside a view of the wearer, with its checkpoint and its export."""
    os.environ["EDGEECG_DATA"] = str(write_everything(Path.cwd() / "everything"))
    options = [f"--option={name}={value}" for name, value in _SMALL_CNN.items()]
    output_of("train --model cnn --context wearer --epochs 20 --out context", *options)
    output_of("export context --out context.tflite")
    Path("context/wearer-view/checkpoint.npz").unlink()
    shutil.copytree("context", folder / "run")
    for plan in folder.rglob("run.json"):
        without_scratch_folder(plan)
    keep_labels(folder, Path(shutil.copy("context.tflite", folder / "model.tflite")))


def record_revised(folder):
    """A recipe's second revision, on a paper's full budget, and with no context, which was the default."""
    from edgeecg.training.train import train

    train("cnn", "revised", epochs=2, exhaustive=True, weight_decay=0.1, options=_SMALL_CNN)
    shutil.copytree("revised", folder)


def record_results(folder):
    """What the bundled model of the time wrote for a cohort."""
    output_of("classify mitdb/100.hea mitdb/101.hea --out results")
    shutil.copytree("results", folder)
    for file in (*folder.rglob("*.json"), folder / "cohort.summary.csv"):
        file.write_text(file.read_text().replace(str(Path.cwd()), "/recordings"))


def main():
    if SECOND_RELEASE.exists():
        sys.exit(f"{SECOND_RELEASE} is already recorded")
    with tempfile.TemporaryDirectory() as name, beside_made_up_mitdb(Path(name).resolve()):
        os.environ["EDGEECG_CACHE"] = name
        record_revised(SECOND_RELEASE / "revised")
        record_results(SECOND_RELEASE / "results")
        record_context(SECOND_RELEASE / "context")


if __name__ == "__main__":
    main()
