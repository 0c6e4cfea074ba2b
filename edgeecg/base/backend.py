"""TensorFlow and Keras, imported quietly. Take both from here, so that this runs before they load."""

import logging
import os
import platform

from edgeecg.stderr import stderr_held_back

__all__ = ["keras", "tf"]

os.environ["KERAS_BACKEND"] = "tensorflow"
os.environ.setdefault("TF_CPP_MIN_LOG_LEVEL", "3")
# Or the first process would take all the memory of every card. Unlike TensorFlow's function for this, the
# variable leaves a program free to split a GPU into logical ones.
os.environ.setdefault("TF_FORCE_GPU_ALLOW_GROWTH", "true")
if platform.machine().lower() in ("x86_64", "amd64"):
    # Off by default on some processors where it trains half as fast again.
    os.environ.setdefault("TF_ENABLE_ONEDNN_OPTS", "1")
with stderr_held_back():
    import keras
    import tensorflow as tf

    # Looking for GPUs logs too, the first time. It starts none of them.
    tf.config.list_physical_devices()
for _logger in ("tensorflow", "absl"):
    logging.getLogger(_logger).setLevel(logging.ERROR)
