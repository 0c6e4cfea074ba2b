"""The keys and columns of all that the commands print and store."""

import io
import json
import runpy
from dataclasses import replace
from pathlib import Path
from unittest import mock

import numpy as np
from device_files import withings
from released.stored import CHECKOUT, MODEL, output_of
from synthetic import make_ecg

from edgeecg.reproduce.papers import PAPERS

# A network of a few hundred weights, three of whose layers are our own.
TRAIN = "train --model lstm --clsm --option units=4 --option depth=1 --option dense=4 --protocol intra"


def all_outputs():
    """Run each command beside the made-up database. Returns its output, or its file's content, by name."""
    return _labelling() | _judging() | _training()


def _labelling():
    Path("two.csv").write_bytes(withings(recordings=2))
    samples = "".join(f"{sample:.3f}\n" for sample in make_ecg(15, 250)[0])
    with mock.patch("sys.stdin", io.TextIOWrapper(io.BytesIO(samples.encode()))):
        streamed = output_of("stream --fs 250 --model", MODEL)
    output_of("classify mitdb/100.hea mitdb/101.hea --out results --model", MODEL)
    return {
        "classify": _lines(output_of("classify mitdb/100.hea --json --model", MODEL)),
        "classify, several recordings": _lines(output_of("classify two.csv --json --model", MODEL)),
        "stream": _lines(streamed),
        "STEM.beats.csv": _columns("results/100.beats.csv"),
        "cohort.summary.csv": _columns("results/cohort.summary.csv"),
        "receipt": _file("results/.finished/100.json"),
    }


def _judging():
    board = runpy.run_path(str(CHECKOUT / "firmware_bench" / "board.py"))
    board["main"]([str(MODEL), "--beats", "50", "--name", "desk", "--out", "board.json"])
    return {
        "info": json.loads(output_of("info --json", MODEL)),
        "evaluate": json.loads(output_of("evaluate --json --start 0", MODEL)),
        "evaluate --peaks reference": json.loads(output_of("evaluate --json --peaks reference", MODEL)),
        "score": json.loads(output_of("score mitdb/100 --test results/100.edge --start 0 --json")),
        "bench": json.loads(output_of("bench --beats 50 --json", MODEL)),
        "board.json": _file("board.json"),
    }


def _training():
    output_of(f"{TRAIN} --epochs 1 --out run")
    output_of("train --model svm --search --folds 2 --limit 100 --out baseline")
    exported = output_of("export run --out model.tflite --json")
    reproduced = output_of("reproduce shchetinin --only svm-original --limit 100 --out paper --json")
    with np.load("run/checkpoint.npz") as checkpoint, np.load("run/test.npz") as test:
        state, arrays = json.loads(str(checkpoint["state"])), {name: test[name].tolist() for name in test}
    return {
        "export": json.loads(exported),
        # Which ops it has is the converter's choice.
        "info of an export": json.loads(output_of("info model.tflite --json")) | {"ops": {}},
        "bench RUN": json.loads(output_of("bench run --beats 50 --device cpu --json")),
        "reproduce": json.loads(reproduced),
        "run.json": _file("run/run.json"),
        "results.json": _file("run/results.json"),
        "checkpoint.npz": state,
        "test.npz": arrays,
        "search.json": _file("baseline/search.json"),
        "folds.json": _file("baseline/search/trial-1/folds.json"),
        "figures.json": _file("paper/figures.json"),
    }


def delineation(data, folder):
    """What `reproduce boulif` prints of the real LUDB, with its experiments left out."""
    with mock.patch.dict(PAPERS, boulif=replace(PAPERS["boulif"], experiments=())):
        return json.loads(output_of("reproduce boulif --json --data", data, "--out", folder))


def _lines(text):
    return [json.loads(line) for line in text.splitlines()]


def _file(path):
    return json.loads(Path(path).read_text())


def _columns(path):
    return dict.fromkeys(Path(path).read_text().partition("\n")[0].split(","))


def outline(value):
    """The value with each leaf replaced by its type's name, and each list cut to its first item."""
    if isinstance(value, dict):
        return {key: outline(each) for key, each in value.items()}
    if isinstance(value, list):
        return [outline(each) for each in value[:1]]
    return {bool: "boolean", int: "number", float: "number", str: "text"}.get(type(value))


def breaches(released, today, path=""):
    """The keys of the released outline that today's lacks, or fills with another type. Null fits any."""
    if isinstance(released, dict) and isinstance(today, dict):
        for key, inner in released.items():
            yield from (
                breaches(inner, today[key], f"{path}.{key}") if key in today else [f"{path}.{key} is gone"]
            )
    elif isinstance(released, list) and isinstance(today, list):
        for before, now in zip(released, today, strict=False):
            yield from breaches(before, now, f"{path}[0]")
    elif released != today and released is not None and (today is not None or not isinstance(released, str)):
        yield f"{path} was {released}, and is {today}"
