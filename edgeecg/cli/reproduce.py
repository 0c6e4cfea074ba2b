"""`edgeecg reproduce`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, BadParameter, Option

from edgeecg.cli.common import DataOption, print_blocks, print_json
from edgeecg.cli.options import JsonOption
from edgeecg.cli.train import DeviceOption, MixedPrecisionOption
from edgeecg.fitting.progress import loading_tensorflow
from edgeecg.reproduce.papers import PAPERS
from edgeecg.training.arguments import check_device

_BUDGET = "the budget's"


def reproduce(
    paper: Annotated[str, Argument(metavar="PAPER", help=f"One of {', '.join(PAPERS)}.")],
    full: Annotated[
        bool, Option("--full", help="Use the paper's budget, and not one for two CPU cores.")
    ] = False,
    only: Annotated[
        list[str] | None, Option(metavar="NAME", help="Run this experiment alone. Repeat for more.")
    ] = None,
    epochs: Annotated[
        int | None, Option(min=1, metavar="N", help="The most to run.", show_default=_BUDGET)
    ] = None,
    limit: Annotated[
        int | None, Option(min=2, metavar="BEATS", help="The most to train on.", show_default=_BUDGET)
    ] = None,
    seeds: Annotated[int, Option(min=1, metavar="N", help="Run each this often, and give the mean.")] = 1,
    out: Annotated[
        Path | None,
        Option(metavar="DIR", help="For runs, pictures and figures.", show_default="runs/reproduce-PAPER"),
    ] = None,
    device: DeviceOption = "auto",
    mixed_precision: MixedPrecisionOption = False,
    as_json: JsonOption = False,
    data: DataOption = None,
) -> None:
    """Run a paper's experiments, and print its figures beside ours. A second call carries on from the first.

    Example: `edgeecg reproduce zubair`
    """
    if paper not in PAPERS:
        raise BadParameter(f"choose one of {', '.join(PAPERS)}, not {paper!r}", param_hint="PAPER")
    check_device(device)
    with loading_tensorflow():
        from edgeecg.reproduce.running import comparison, reproduce_paper
        from edgeecg.training.devices import keep_to

    keep_to(device)
    folder = out or Path("runs", f"reproduce-{paper}{'-full' if full else ''}")
    choices = {"epochs": epochs, "limit": limit, "mixed_precision": mixed_precision, "data": data}
    results = reproduce_paper(
        PAPERS[paper], folder, full=full, only=only or (), device=device, seeds=seeds, **choices
    )
    if as_json:
        print_json(results)
    else:
        print_blocks(*comparison(results), f"Pictures, runs and figures.json are in {folder}")
