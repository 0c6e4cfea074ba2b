"""`edgeecg score`."""

from pathlib import Path
from typing import Annotated

import typer

from edgeecg.cli.judging import GROUPING_MEANS, DataOption, Grouping, print_blocks, print_json
from edgeecg.cli.options import JsonOption


def score(
    record: Annotated[
        Path, typer.Argument(metavar="RECORD", help="A WFDB record's path, or a name such as mitdb/100.")
    ],
    test: Annotated[Path, typer.Option(metavar="FILE", help="The WFDB annotation file to score.")],
    reference: Annotated[str, typer.Option(metavar="EXT", help="The reference file's extension.")] = "atr",
    start: Annotated[float, typer.Option(metavar="SECONDS", min=0, help="Where scoring starts.")] = 300,
    grouping: Annotated[Grouping, typer.Option(help="How beat symbols become classes.")] = Grouping.ec57,
    data: DataOption = None,
    json: JsonOption = False,
) -> None:
    """Score anyone's annotation file beat by beat, by ANSI/AAMI EC57.

    Example: `edgeecg score mitdb/100 --test out/100.edge`
    """
    from edgeecg.datasets.folders import find_record
    from edgeecg.scoring.ec57 import score_files
    from edgeecg.scoring.tables import ec57_matrix_table, ec57_table

    path = find_record(record, data)
    tally = score_files(path, test, reference=reference, start_s=start, grouping=grouping)
    if json:
        protocol = {"test": str(test), "scoring": "EC57", "start_s": start, "grouping": grouping}
        print_json({"database": path.parent.name, "record": path.name, **protocol, **tally.to_dict()})
    else:
        heading = (
            f"Record {path.name}, EC57 beat by beat from {start:g} s, grouping {GROUPING_MEANS[grouping]}"
        )
        print_blocks(heading, ec57_matrix_table(tally), ec57_table(tally))
