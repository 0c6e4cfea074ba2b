"""How the folder 0.1.0/ was written. It refuses to write over it, since a release's files never change.

EDGEECG_DATA=DIR PYTHONPATH=CHECKOUT_OF_THE_RELEASE:tests python -P -m released.record
"""

import json
import os
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
from released import c_program, flags, outputs, python_names
from released.stored import MODEL, RELEASE, beside_made_up_mitdb

from edgeecg.models import layers
from edgeecg.models.blocks import keras


def write(name, content):
    """One entry a line."""
    lines = ",\n".join(f" {json.dumps(key)}: {json.dumps(value)}" for key, value in content.items())
    (RELEASE / f"{name}.json").write_text(f"{{\n{lines}\n}}\n")


def network_of_every_layer():
    keras.utils.set_random_seed(0)
    tokens, interval = keras.Input((5, 4), name="tokens"), keras.Input((1,), name="interval")
    x = layers.PositionalEncoding()(layers.RRAttention(0.5)([tokens, interval]))
    x = layers.FocalModulation(1)(layers.SelfAttention(2)(layers.IntegerLayerNorm()(x)))
    x = layers.WeightedFusion(0.7)([layers.UnrolledLSTM(2, backwards=True)(x), layers.CentralLSTM(2)(x)])
    steps = [keras.layers.Dense(2, "softmax")(x) for _ in range(2)]
    output = layers.SecondStep(("N", "S+V"), ("S", "V"), ("N", "S", "V"))(steps)
    return keras.Model([tokens, interval], output)


def record_stored_files(scratch):
    shutil.copytree("run", RELEASE / "run")
    shutil.copy("board.json", RELEASE)
    (RELEASE / "baseline").mkdir()
    for name in ("run.json", "results.json"):
        shutil.copy(f"baseline/{name}", RELEASE / "baseline")
    shutil.copytree("results", RELEASE / "results", ignore=shutil.ignore_patterns("101.*", "cohort.*"))
    receipt = RELEASE / "results" / ".finished" / "100.json"
    receipt.write_text(receipt.read_text().replace(str(scratch), "/recordings"))

    network, random = network_of_every_layer(), np.random.default_rng(0)
    network.set_weights([random.normal(0, 0.7, each.shape) for each in network.get_weights()])
    network.save(RELEASE / "layers.keras")
    inputs = [random.normal(size=(3, *each.shape[1:])).round(2) for each in network.inputs]
    probabilities = network(inputs).numpy().tolist()
    write("layers", {"inputs": [each.tolist() for each in inputs], "probabilities": probabilities})


def main():
    if (RELEASE / "python.json").exists():
        sys.exit(f"{RELEASE} is already recorded")
    data = Path(os.environ["EDGEECG_DATA"]).resolve()
    with tempfile.TemporaryDirectory() as name, beside_made_up_mitdb(Path(name).resolve()) as scratch:
        write("flags", flags.all_flags())
        printed = outputs.all_outputs()
        write("outputs", outputs.outline(printed))
        write("delineation", outputs.outline(outputs.delineation(data, "boulif")))
        write("score", printed["score"])
        record_stored_files(scratch)
        write("c", {"relied_on": c_program.run_program(c_program.build_library(scratch / "c"))[0]})
        samples = python_names.samples("run", MODEL)
        names = python_names.all_names()
        write(
            "python",
            {each: python_names.describe(each, python_names.look_up(each, samples)) for each in names},
        )


if __name__ == "__main__":
    main()
