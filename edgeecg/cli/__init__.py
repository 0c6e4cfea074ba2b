"""The `edgeecg` command. Each subcommand is the function `NAME` in `cli/NAME.py`: parse, call, print."""

import atexit
import gc
import logging
import sys
from collections.abc import Iterable, Sequence
from importlib import import_module
from typing import Annotated, Any, NoReturn

import typer
from typer.core import TyperCommand, TyperGroup

from edgeecg.cli.failures import ending_plainly
from edgeecg.version import __version__

# In the order of --help, each with the heading it stands under.
COMMANDS = {
    "demo": "Label recordings",
    "classify": "Label recordings",
    "view": "Label recordings",
    "stream": "Label recordings",
    "download": "Make models",
    "train": "Make models",
    "export": "Make models",
    "firmware": "Make models",
    "reproduce": "Make models",
    "info": "Judge models",
    "evaluate": "Judge models",
    "score": "Judge models",
    "bench": "Judge models",
}


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run one command, and exit with 0, with 1 for input that cannot be used, or 2 for a wrong call."""
    if arguments is None:
        arguments = sys.argv[1:]
        # Importing numba makes very many objects that live for good. Searching them for garbage, then
        # and again at exit, would take a third of a short run.
        gc.set_threshold(200_000)
        atexit.register(gc.freeze)
        # Or TensorFlow's logger would set a format, and our notices would start with "WARNING:edgeecg:".
        logging.basicConfig(format="%(message)s")
    # Only the command that was asked for is imported, so that none slows another's start.
    asked_for = [name for name in arguments[:1] if name in COMMANDS]
    _make_app(asked_for or COMMANDS)(list(arguments), prog_name="edgeecg")
    sys.exit(0)


def _without_types_on_flags(parameters: list[Any]) -> list[Any]:
    """Typer's help would show `<bool>` after a flag, as if it took a value."""
    for parameter in parameters:
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""
    return parameters


class _Group(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _without_types_on_flags(super().get_params(ctx))


class _Command(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _without_types_on_flags(super().get_params(ctx))


def _make_app(names: Iterable[str]) -> typer.Typer:
    app = typer.Typer(
        cls=_Group,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode="markdown",
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_edgeecg)
    for name in names:
        command = getattr(import_module(f"edgeecg.cli.{name}"), name)
        app.command(name, cls=_Command, rich_help_panel=COMMANDS[name])(ending_plainly()(command))
    return app


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"edgeecg {__version__}")
        raise typer.Exit


def _edgeecg(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Label the heartbeats of a single-lead ECG, and take classifiers from paper to wearable.

    Example: `edgeecg demo`
    """
