"""Running a file that the user named, to get its `RECIPE`."""

import hashlib
import sys
import traceback
from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType

from edgeecg.base.recipe import Recipe
from edgeecg.errors import InputError, describe_os_error

_HOW = "write RECIPE = Recipe(name=..., frontend=..., build=...), with Recipe from edgeecg.training"


def read_source(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot open {path}: {describe_os_error(error, path)}. Check the path") from error


@cache
def recipe_in(path: Path, source: bytes) -> Recipe:
    """Run `source` as the module at the absolute `path`, once in each process."""
    import_module("edgeecg.base.backend")  # before the file's own `import keras`, so that it loads quietly
    # Named after all that it is, since prepared beats are cached under the module of a recipe's views.
    module = ModuleType(f"edgeecg_recipe_{hashlib.sha256(bytes(path) + source).hexdigest()[:12]}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    # Last, so that it can import its neighbours, and a file called keras.py hides nothing.
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    try:
        exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        raise InputError(f"{path} failed to run: {describe_failure(error, str(path))}") from error
    if not hasattr(module, "RECIPE"):
        raise InputError(f"{path} defines no RECIPE: {_HOW}")
    if not isinstance(module.RECIPE, Recipe):
        raise InputError(f"RECIPE in {path} is a {type(module.RECIPE).__name__}, not a Recipe: {_HOW}")
    return module.RECIPE


def describe_failure(error: BaseException, file: str | None = None) -> str:
    """An exception on one line, with the last line of `file` that it passed through."""
    lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == file]
    text = str(error)
    if isinstance(error, SyntaxError) and error.filename == file:
        lines, text = [error.lineno], error.msg
    # Keras sets its messages in bold, and may add a whole network's configuration.
    text = " ".join(text.replace("\x1b[1m", "").replace("\x1b[0m", "").split())
    place = f"line {lines[-1]}: " if lines else ""
    return f"{place}{type(error).__name__}: {text[:400]}{'...' * (len(text) > 400)}"
