"""A share of a recipe's views, for a network that is too slow to train on them all."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import numpy as np

from edgeecg.datasets import AnnotatedRecord


def thinned(
    views: Callable[..., Iterable[AnnotatedRecord]],
    share: float,
    leads: list[AnnotatedRecord],
    rng: np.random.Generator,
    data: Path | None,
) -> Iterator[AnnotatedRecord]:
    """The first view, so that no record drops out, and `share` of the others."""
    chooser = rng.spawn(1)[0]  # its own numbers, so that the views stay what they are
    for number, view in enumerate(views(leads, rng, data)):
        if not number or chooser.random() < share:
            yield view
