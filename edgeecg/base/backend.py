"""TensorFlow and Keras, imported quietly. Take both from here, so that this runs before they load."""

import logging
import os
import platform
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

__all__ = ["keras", "quiet", "tf"]


@contextmanager
def quiet() -> Iterator[None]:
    """Hold back what native code writes to stderr, which no setting silences. Show it if the block fails."""
    sys.stderr.flush()
    screen = os.dup(2)
    with tempfile.TemporaryFile() as held:
        os.dup2(held.fileno(), 2)
        try:
            yield
        except Exception as error:
            held.seek(0)
            error.add_note(held.read().decode(errors="replace"))
            raise
        finally:
            sys.stderr.flush()
            os.dup2(screen, 2)
            os.close(screen)


os.environ["KERAS_BACKEND"] = "tensorflow"
os.environ.setdefault("TF_CPP_MIN_LOG_LEVEL", "3")
if platform.machine().lower() in ("x86_64", "amd64"):
    # Off by default on some processors where it trains half as fast again.
    os.environ.setdefault("TF_ENABLE_ONEDNN_OPTS", "1")
with quiet():
    import keras
    import tensorflow as tf

    # Looking for GPUs logs too, the first time.
    tf.config.list_physical_devices()
for _logger in ("tensorflow", "absl"):
    logging.getLogger(_logger).setLevel(logging.ERROR)
