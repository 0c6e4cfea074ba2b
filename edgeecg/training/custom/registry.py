"""The layers and functions of a saved network that neither Keras nor edgeecg provides."""

import json
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from edgeecg.base.backend import keras

REGISTER = "put @keras.saving.register_keras_serializable() above it"


def users_objects() -> dict[str, Any]:
    """What code outside edgeecg has registered with Keras in this process, by registered name."""
    return {
        name: thing
        for name, thing in keras.saving.get_custom_objects().items()
        if thing.__module__.partition(".")[0] not in ("edgeecg", "keras")
    }


def unknown_objects(path: Path) -> list[str]:
    """The names in a `.keras` file that nothing here has registered. Nothing is imported to find them."""
    try:
        with zipfile.ZipFile(path) as archive:
            config = json.loads(archive.read("config.json"))
    except (OSError, KeyError, ValueError, zipfile.BadZipFile):
        return []
    return sorted({name for name in _foreign(config) if name not in keras.saving.get_custom_objects()})


def _foreign(config: Any) -> Iterator[str]:
    if isinstance(config, dict):
        kind, module = config.get("class_name"), str(config.get("module"))
        if kind == "__lambda__":
            yield "<lambda>"
        elif "registered_name" in config and module.partition(".")[0] != "keras":
            name = config["config"] if kind == "function" else config["registered_name"]
            if isinstance(name, str) and name not in ("Functional", "Sequential"):
                yield name
    for part in config.values() if isinstance(config, dict) else config if isinstance(config, list) else ():
        yield from _foreign(part)
