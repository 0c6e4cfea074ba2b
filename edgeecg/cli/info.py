"""`edgeecg info`."""

import json
import textwrap
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from edgeecg.cli.failures import printable
from edgeecg.cli.options import JsonOption


def info(
    model: Annotated[
        Path | None, typer.Argument(help="A .tflite model.", show_default="the bundled one", readable=False)
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Describe a model: its classes, its size and cost, and the records it was trained on.

    Example: `edgeecg info model.tflite`
    """
    from edgeecg.runtime.inspection import PER_CHANNEL_CAUTION, inspect_network
    from edgeecg.runtime.model import load_model

    loaded = load_model(model)
    about, network, size = loaded.info, inspect_network(loaded.content), len(loaded.content)
    if as_json:
        file = {"format_version": about.format_version, "file": str(loaded.path), "size_bytes": size}
        print(json.dumps(file | asdict(about) | asdict(network)))
        return
    rows = [
        ("model", f"{about.recipe}, {about.precision}"),
        ("classes", " ".join(about.classes)),
        ("flags", " ".join(about.flags) or "none"),
        ("front end", ", ".join([about.frontend, *(f"{k}={v}" for k, v in about.frontend_settings.items())])),
        ("size", f"{size / 1024:.1f} KB, {network.parameters:,} parameters, {network.sparsity:.0%} sparse"),
        ("cost", f"{network.macs:,} MACs a beat"),
        ("ops", ", ".join(network.ops)),
        ("in float", ", ".join(network.float_ops) or "none"),
        *([("dense", f"per channel: {PER_CHANNEL_CAUTION}")] if network.dense_per_channel else []),
        ("protocol", about.protocol),
        ("trained on", "; ".join(_by_database(about.trained_on))),
    ]
    print(printable(str(loaded.path)))
    for title, text in rows:
        print(textwrap.fill(printable(text), 80, initial_indent=f"  {title:<12}", subsequent_indent=" " * 14))


def _by_database(records: Iterable[str]) -> list[str]:
    names: dict[str, list[str]] = {}
    for record in records:
        database, _, name = record.rpartition("/")
        names.setdefault(database, []).append(name)
    return [" ".join([database, *sorted(listed)]) for database, listed in names.items()]
