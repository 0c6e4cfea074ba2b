"""Writing a model's file, without losing the model that was there."""

import os
import shutil
from itertools import count
from pathlib import Path

from edgeecg.errors import InputError
from edgeecg.files import written_whole


def check_out(out: Path) -> None:
    """Refuse a path that cannot take a model, before the work of making one."""
    if out.is_dir():
        raise InputError(f"{out} is a folder: give --out a file name, such as {out / 'model.tflite'}")
    if out.is_file() and out.stat().st_size:
        with out.open("rb") as file:
            if file.read(8)[4:] != b"TFL3":
                raise InputError(f"{out} is already there and is no .tflite model: choose another --out")
    folder = next(parent for parent in out.absolute().parents if parent.exists())
    if not (folder.is_dir() and os.access(folder, os.W_OK)):
        raise InputError(f"cannot write {out}, since {folder} is no writable folder: choose another --out")


def save_model(content: bytes, out: Path, *, overwrite: bool = False) -> Path | None:
    """Write `out`. Returns where a different model that was there is now kept, such as `model.1.tflite`."""
    check_out(out)
    earlier = out.read_bytes() if out.is_file() and not overwrite else b""
    kept = None if earlier in (b"", content) else _keep_copy(out, earlier)
    with written_whole(out) as scratch:
        scratch.write_bytes(content)
    return kept


def _keep_copy(out: Path, content: bytes) -> Path:
    names = (out.with_stem(f"{out.stem}.{number}") for number in count(1))
    kept = next(
        path
        for path in names
        if not os.path.lexists(path) or (path.is_file() and path.read_bytes() == content)
    )
    with written_whole(kept) as scratch:
        shutil.copy2(out, scratch)
    return kept
