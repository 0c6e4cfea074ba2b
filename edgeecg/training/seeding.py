"""Keeping a seed's meaning in a process whose other threads draw random numbers, as a Dask worker's do."""

import random
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any
from unittest.mock import patch

from edgeecg.base.backend import keras


class _OwnRandom(random.Random):
    """Gives what `random` would after the same seed, if nothing else drew from it."""

    def seed(self, *arguments: Any, **named: Any) -> None:
        super().seed(*arguments, **named)
        random.seed(*arguments, **named)  # a user's builder may count on that


@contextmanager
def undisturbed_seeds() -> Iterator[None]:
    """Keras takes each layer's seed from Python's one `random`. In the block, it has its own."""
    own = _OwnRandom()
    with ExitStack() as patches:
        for user in (keras.utils.set_random_seed, keras.random.SeedGenerator):
            module = sys.modules[user.__module__]
            for name in [name for name, value in vars(module).items() if value is random]:
                patches.enter_context(patch.object(module, name, own))
        yield
