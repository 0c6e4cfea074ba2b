"""Writes the whole chain as an npm package: WebAssembly, an ES module, its types and an example page."""

import base64
import re
import tempfile
from importlib.util import find_spec
from pathlib import Path

from edgeecg.errors import InputError
from edgeecg.firmware.folder import check_folder, write_folder
from edgeecg.firmware.generate import library_files, render
from edgeecg.firmware.program import UnsupportedError
from edgeecg.results.classes import TABLE
from edgeecg.results.kinds import KINDS
from edgeecg.runtime.model import Model

_SCRIPTS = Path(__file__).with_name("javascript")
_MARK = "# edgeecg for browsers and Node"
_EDITABLE = ("README.md", "package.json", "index.html")
_FLAGS = ["-O2", "-mcpu=mvp+simd128+bulk_memory+sign_ext+nontrapping_fptoint"]
# Zig has C headers only for an operating system, so it compiles with WASI's, and links without.
_COMPILING = ["-target", "wasm32-wasi", "-std=c99", "-fno-math-errno", "-w", "-g0", "-c"]
_LINKING = ["-target", "wasm32-freestanding", "-s", "-Wl,--no-entry", "-Wl,-z,stack-size=65536"]


def write_web_package(model: Model, folder: Path) -> int:
    """Returns the size of edgeecg.wasm, in bytes."""
    if find_spec("ziglang") is None:
        raise InputError('--wasm needs the wasm extra. In the edgeecg folder, run: pip install ".[wasm]"')
    try:
        sources = library_files(model)
    except UnsupportedError as reason:
        raise InputError(
            f"--wasm cannot build this model, since {reason}: give an int8 export of tiny or dualchannel"
        ) from None
    check_folder(folder, _MARK, {"edgeecg.wasm", "edgeecg.js", "edgeecg.d.ts", *_EDITABLE})
    scripts = {path.stem: path.read_text(encoding="utf-8") for path in _SCRIPTS.glob("*.js")}
    wasm = _built(
        sources, exports=sorted({*re.findall(r"\b(?:c|exports)\.(edgeecg_\w+)", scripts["edgeecg"])})
    )
    facts = {"info": model.info, "mark": _MARK, "kinds": KINDS, "scripts": scripts}
    facts["wasm"] = base64.b64encode(wasm).decode()
    facts["words"] = {
        "classes": {row.name: {"meaning": row.meaning, "colour": row.colour} for row in TABLE},
        "kinds": {name: {"title": kind.title, "meaning": kind.meaning} for name, kind in KINDS.items()},
    }
    files = {name: render(f"web/{name}", **facts) for name in ("edgeecg.d.ts", *_EDITABLE)}
    files["edgeecg.js"] = scripts["edgeecg"]
    write_folder(folder, _MARK, {**files, "edgeecg.wasm": wasm}, _EDITABLE.__contains__)
    return len(wasm)


def _built(files: dict[str, str], exports: list[str]) -> bytes:
    from edgeecg.firmware.zig import compiled_together, zig_cc

    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "src").mkdir()
        for name, text in files.items():
            (folder / name).write_text(text, encoding="utf-8")
        sources = [folder / "edgeecg_lite.c", *sorted(folder.glob("src/*.c"))]
        objects = compiled_together(sources, [*_FLAGS, *_COMPILING])
        exporting = [f"-Wl,--export={name}" for name in exports]
        zig_cc([*_FLAGS, *_LINKING, *exporting, *objects, "-o", folder / "edgeecg.wasm"])
        return (folder / "edgeecg.wasm").read_bytes()
