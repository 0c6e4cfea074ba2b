"""Which builds of TFLite Micro give a model's known answers? This found the dates in tflite_micro.py.

    python firmware_bench/firmware/micro_versions.py 0.dev20250107191040 [VERSION...] --models export/*.tflite

`pip index versions --pre tflite-micro` lists the builds. They exist for x86-64 Linux only.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from edgeecg.firmware.graph import read_graph
from edgeecg.firmware.known_answer import known_answers
from edgeecg.firmware.tflite_micro import oldest_version

EXPORT = Path(__file__).resolve().parents[2] / "export"
# Each trial is a process, as an old build may crash. It goes round the package, which imports TensorFlow.
TRIAL = """
import json, sys, numpy, _runtime
content, (shapes, dtype, answers) = open(sys.argv[1], "rb").read(), json.load(sys.stdin)
arguments = [content, [], 1 << 22, 0]
if hasattr(_runtime, "PythonInterpreterConfig"):
    arguments.append(_runtime.PythonInterpreterConfig.kAllocationRecording)
try:
    interpreter = _runtime.InterpreterWrapper(*arguments)
except TypeError:  # later builds take one more
    interpreter = _runtime.InterpreterWrapper(*arguments, 0)
ends, right = numpy.cumsum([numpy.prod(shape) for shape in shapes]), True
for values, output, tolerance in answers:
    for place, part in enumerate(numpy.split(numpy.array(values, dtype), ends[:-1])):
        interpreter.SetInputTensor(part.reshape(shapes[place]), place)
    interpreter.Invoke()
    right &= abs(interpreter.GetOutputTensor(0)[0].astype(float) - output).max() <= tolerance
print("right" if right else "WRONG, with no error")
"""


def install(requirement: str, folder: Path) -> Path:
    if not folder.exists():
        options = ["--quiet", "--no-deps", "--no-compile", "--target", str(folder)]
        subprocess.run([sys.executable, "-m", "pip", "install", *options, requirement], check=True)
    return folder


def verdict(model: Path, trial_input: str, search_path: list[Path]) -> str:
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, search_path))}
    command = [sys.executable, "-c", TRIAL, str(model)]
    done = subprocess.run(command, input=trial_input, capture_output=True, text=True, env=environment)
    if done.returncode < 0:
        return "crashes"
    return f"fails: {done.stderr.strip().splitlines()[-1]}" if done.returncode else done.stdout.strip()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("versions", nargs="+")
    parser.add_argument("--models", nargs="+", type=Path, default=sorted(EXPORT.glob("*.tflite")))
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="where to keep the builds for next time")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.keep or Path(scratch)
        numpy = install("numpy<2", folder / "numpy")  # the old builds need it, and the new ones accept it
        builds = {name: install(f"tflite-micro=={name}", folder / name) for name in options.versions}
        for model in options.models:
            graph = read_graph(content := model.read_bytes())
            answers = known_answers(content, graph)
            rows = [(answer.input.tolist(), answer.output.tolist(), answer.tolerance) for answer in answers]
            shapes = [tensor.shape for tensor in graph.inputs.values()]
            trial_input = json.dumps([shapes, answers[0].input.dtype.name, rows])
            print(f"{model.name}: {oldest_version(graph)}")
            for name, build in builds.items():
                search_path = [build / "tflite_micro" / "python" / "tflite_micro", numpy]
                print(f"  {name}: {verdict(model, trial_input, search_path)}")


if __name__ == "__main__":
    main()
