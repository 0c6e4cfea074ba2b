"""Holding back what native libraries write to stderr, for which they have no switch."""

import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import IO


@contextmanager
def stderr_held_back() -> Iterator[None]:
    """Divert file descriptor 2. If the block fails, what was written there becomes a note on its error."""
    with ExitStack() as undo:
        held = _divert(undo)
        try:
            yield
        except Exception as error:
            if held:
                sys.stderr.flush()
                held.seek(0)
                if text := held.read().decode(errors="replace"):
                    error.add_note(text)
            raise


def _divert(undo: ExitStack) -> IO[bytes] | None:
    """The file that stderr now goes to, or None if there is no stderr or nowhere to divert it."""
    try:
        sys.stderr.flush()
        screen = os.dup(2)
        undo.callback(os.close, screen)
        held = undo.enter_context(tempfile.TemporaryFile())  # noqa: SIM115 (`undo` closes it)
    except (AttributeError, OSError, ValueError):
        return None
    os.dup2(held.fileno(), 2)
    undo.callback(os.dup2, screen, 2)
    undo.callback(sys.stderr.flush)
    return held
