"""Writes generated files into a folder without losing what its user has changed there."""

import hashlib
import json
import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path

from edgeecg.errors import InputError, InputWarning
from edgeecg.files import written_whole

#: Holds the checksum of each file as it was written, by which an edit is told.
RECEIPT = ".edgeecg-written.json"
_RECEIPT_VERSION = 1
# Releases up to 0.2.0 left no receipt. These are the checksums of what they wrote for users to edit.
_RELEASED = {
    "Makefile": "5f5105c833235049 74b173b28d37f1c5",
    "CMakeLists.txt": "7d3286eef1f8b6bb 9b5fb9bce02be980 aa31a30a578efc2b c70b9486a8e42e0e",
    "idf_component.yml": "6c7628e3f72f6d99",
    "library.json": "14ab04513da88865",
    "library.properties": "d1c1a559f3d24754",
    "examples/AD8232/AD8232.ino": "ee59182579d65a5c",
    "zephyr/CMakeLists.txt": "63757b5f2343848e a1d3f03bc2d92eb6 b832e827b04d8afc cb5d3eb4d662fc5e",
    "zephyr/Kconfig": "e3ded3186062e10d",
    "zephyr/module.yml": "4c6f0951941febe5",
}


def is_ours(folder: Path, mark: str) -> bool:
    """Whether edgeecg wrote this kind of folder here. `mark` is the first line of its README.md."""
    readme = folder / "README.md"
    written_as = _read_receipt(folder).get("kind")
    return written_as == mark or (readme.is_file() and readme.read_bytes().startswith(mark.encode()))


def check_folder(folder: Path, mark: str, names: set[str]) -> None:
    """Refuse a folder of the user's that has any of these names in it."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file: give --out a folder")
    taken = sorted(name for name in {name.split("/")[0] for name in names} if (folder / name).exists())
    if taken and not is_ours(folder, mark):
        raise InputError(f"{folder} already has a {taken[0]} of its own: give --out a new folder")


def write_folder(
    folder: Path, mark: str, files: Mapping[str, str | bytes], is_editable: Callable[[str], bool]
) -> None:
    """An edited file stays if it `is_editable`. Any other must match the rest, so the edit is moved aside."""
    contents = {name: text.encode() if isinstance(text, str) else text for name, text in files.items()}
    receipt = _read_receipt(folder)
    checksums, writing, notes = dict(receipt.get("files", {})), {}, []
    for name, content in contents.items():
        path, before, now = folder / name, checksums.get(name), _checksum(content)
        if path.is_dir() or any((folder / parent).is_file() for parent in Path(name).parents):
            notes.append(
                f"did not write {name} in {folder}, where a file of yours is in the way: move it away"
            )
            continue
        checksums[name] = now
        unedited = (before, now, *_RELEASED.get(name, "").split())
        if not path.exists() or _checksum(path.read_bytes()) in unedited:
            writing[path] = content
        elif is_editable(name) and (before or name != "README.md"):
            advice = "to get edgeecg's, delete yours and run this again"
            if now != before:
                writing[path.with_name(f"{path.name}.new")] = content
                advice = f"edgeecg's has changed, so merge {path.name}.new into yours"
            notes.append(f"kept your {name} in {folder}: {advice}")
        else:
            if before:
                notes.append(f"{name} in {folder} must match the rest: yours is now {_set_aside(path).name}")
            elif is_editable(name):  # a release's README varied too much to tell an edit
                _set_aside(path)
            writing[path] = content
    # First with the old checksums too, so that a folder left half written is still known.
    _write_receipt(folder, mark, checksums | receipt.get("files", {}))
    for path, content in writing.items():
        with written_whole(path) as scratch:
            scratch.write_bytes(content)
    _write_receipt(folder, mark, checksums)
    for note in notes:
        warnings.warn(note, InputWarning, stacklevel=3)


def _checksum(content: bytes) -> str:
    """Git may change the line ends, which is no edit."""
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()[:16]


def _set_aside(path: Path) -> Path:
    copies = (path.with_name(f"{path.name}.old{number or ''}") for number in count())
    return path.rename(next(copy for copy in copies if not copy.exists()))


def _read_receipt(folder: Path) -> dict:
    with suppress(OSError, ValueError, TypeError, KeyError):  # absent or damaged
        receipt = json.loads((folder / RECEIPT).read_bytes())
        return {"kind": receipt["kind"], "files": dict(receipt["files"])}
    return {}


def _write_receipt(folder: Path, mark: str, checksums: dict[str, str]) -> None:
    receipt = {"version": _RECEIPT_VERSION, "kind": mark, "files": dict(sorted(checksums.items()))}
    with written_whole(folder / RECEIPT) as scratch:
        scratch.write_text(json.dumps(receipt, indent=1) + "\n", encoding="utf-8")
