"""`edgeecg train`."""

import json
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

from edgeecg.cli.judging import DataOption


class Protocol(StrEnum):
    inter = "inter"
    intra = "intra"


class Peaks(StrEnum):
    reference = "reference"
    detected = "detected"


_OWN = "the model's own"


def train(
    model: Annotated[str | None, Option(metavar="NAME", help="The recipe: tiny, dualchannel...")] = None,
    db: Annotated[
        list[str] | None,
        Option(
            "--db",
            metavar="DB",
            help="A database, or a folder of WFDB records. Repeat for more.",
            show_default=_OWN,
        ),
    ] = None,
    protocol: Annotated[
        Protocol | None, Option(help="Split by patient, or beats at random.", show_default="inter")
    ] = None,
    balance: Annotated[
        str | None, Option(metavar="METHOD", help="How to help rare classes.", show_default=_OWN)
    ] = None,
    peaks: Annotated[Peaks | None, Option(help="Who places the beats.", show_default=_OWN)] = None,
    epochs: Annotated[
        int | None, Option(min=1, metavar="N", help="The most to run.", show_default=_OWN)
    ] = None,
    limit: Annotated[
        int | None, Option(min=2, metavar="BEATS", help="Train on no more beats than this.")
    ] = None,
    seed: Annotated[
        int | None,
        Option(min=0, max=2**32 - 1, metavar="N", help="For the split and the weights.", show_default="0"),
    ] = None,
    option: Annotated[
        list[str] | None, Option(metavar="NAME=VALUE", help="An option of the network. Repeat for more.")
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="RUN", help="The run's folder.", show_default="a new one under runs/")
    ] = None,
    resume: Annotated[
        bool, Option("--resume", help="Carry on the run in --out, or the newest, from its last epoch.")
    ] = False,
    device: Annotated[str, Option(metavar="NAME", help="auto, cpu, gpu or gpu:N.")] = "auto",
    mixed_precision: Annotated[
        bool, Option("--mixed-precision", help="Compute in 16 bits, and keep the weights in 32.")
    ] = False,
    data: DataOption = None,
) -> None:
    """Train a model, and save it as a run.

    Example: `edgeecg train --model dualchannel`
    """
    if not (model or resume):
        raise typer.BadParameter("name the model to train, such as tiny or dualchannel", param_hint="--model")
    choices = {
        "databases": db or None,
        "protocol": protocol and protocol.value,
        "balance": balance,
        "peaks": peaks and peaks.value,
        "epochs": epochs,
        "limit": limit,
        "seed": seed,
        "options": dict(map(_parse_option, option)) if option else None,
        "mixed_precision": mixed_precision or None,
        "data": data,
    }
    from edgeecg.training import train as training
    from edgeecg.training.settings import choose_settings
    from edgeecg.training.summary import print_run

    if model and not resume:
        print_run(training.train(choose_settings(model, **choices), out, device))
    else:
        print_run(training.resume(out, device, model=model, **choices))


def _parse_option(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals:
        raise typer.BadParameter(f"write it as NAME=VALUE, not {text!r}", param_hint="--option")
    try:
        return name.replace("-", "_"), json.loads(value)
    except ValueError:
        return name.replace("-", "_"), value
