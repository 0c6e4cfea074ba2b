"""Whether the `emulator` extra is installed."""

from importlib.util import find_spec

from edgeecg.errors import InputError

INSTALL_COMMAND = 'pip install ".[emulator]"'
_MODULES = ("ziglang", "unicorn", "elftools")


def missing_modules() -> list[str]:
    return [name for name in _MODULES if find_spec(name) is None]


def require_emulator() -> None:
    if missing := missing_modules():
        raise InputError(
            f"a target needs the emulator extra ({missing[0]} is not installed). "
            f"In the edgeecg folder, run: {INSTALL_COMMAND}"
        )
