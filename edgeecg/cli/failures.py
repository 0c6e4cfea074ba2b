"""How a command ends when it cannot finish: one plain line and an exit status, never a traceback."""

import os
import signal
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache, partial

import typer

from edgeecg.errors import InputError, InputWarning, describe_os_error

# The shell's convention for a program ended by Ctrl-C, and by a reader that went away.
INTERRUPTED = 128 + signal.SIGINT
PIPE_CLOSED = 141

EXTRA_OF_MODULE = {
    "dask": "cluster",
    "distributed": "cluster",
    "keras": "train",
    "lightgbm": "train",
    "sklearn": "train",
    "imblearn": "train",
    "tensorflow": "train",
    "tensorflow_model_optimization": "train",
}


def complain(kind: str, message: object) -> None:
    """Write one line to stderr. `kind` is "error" or "warning"."""
    print(f"{kind}: {printable(str(message))}", file=sys.stderr, flush=True)


def printable(text: str) -> str:
    """`text` on one line, and without the control characters that a file could steer a terminal with."""
    return "".join(character if character.isprintable() else " " for character in text)


@contextmanager
def ending_plainly() -> Iterator[None]:
    """Show warnings as single lines, and turn the failures that are not bugs into an exit status."""
    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        # Training reads each file more than once.
        warn_once = lru_cache(maxsize=4096)(partial(complain, "warning"))
        warnings.showwarning = lambda message, *_, **__: warn_once(str(message))
        try:
            yield
            sys.stdout.flush()
        except (KeyboardInterrupt, SystemError) as error:
            if not _comes_from_ctrl_c(error):
                raise
            raise typer.Exit(INTERRUPTED) from None
        except BrokenPipeError:
            # Python flushes stdout once more on its way out, and would complain of the pipe then.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            raise typer.Exit(PIPE_CLOSED) from None
        except InputError as error:
            raise _failure(error) from None
        except OSError as error:
            raise _failure(describe_os_error(error)) from None
        except ModuleNotFoundError as error:
            extra = EXTRA_OF_MODULE.get((error.name or "").partition(".")[0])
            if extra is None:
                raise
            raise _failure(
                f"this needs the {extra} extra ({error.name} is not installed). "
                f'In the edgeecg folder, run: pip install ".[{extra}]"'
            ) from None


def _comes_from_ctrl_c(error: BaseException | None) -> bool:
    """Ctrl-C in a compiled function comes out of numba wrapped in one or more SystemErrors."""
    while isinstance(error, SystemError):
        error = error.__cause__
    return isinstance(error, KeyboardInterrupt)


def _failure(message: object) -> typer.Exit:
    complain("error", message)
    return typer.Exit(1)
