"""`edgeecg score`."""

from pathlib import Path
from typing import Annotated

import typer

from edgeecg.cli.common import (
    GROUPING_MEANS,
    NO_RHYTHM_MARKS,
    DataOption,
    Grouping,
    print_blocks,
    print_json,
)
from edgeecg.cli.options import JsonOption


def score(
    context: typer.Context,
    record: Annotated[
        Path,
        typer.Argument(
            metavar="RECORD",
            help="A WFDB record's path, a name such as mitdb/100, or a corrected STEM.beats.csv.",
        ),
    ],
    test: Annotated[Path, typer.Option(metavar="FILE", help="The WFDB annotations or beats.csv to score.")],
    reference: Annotated[str, typer.Option(metavar="EXT", help="The reference file's extension.")] = "atr",
    start: Annotated[
        float,
        typer.Option(
            metavar="SECONDS", min=0, help="Where scoring starts.", show_default="300, or 0 for a beats.csv"
        ),
    ] = 300,
    grouping: Annotated[Grouping, typer.Option(help="How beat symbols become classes.")] = Grouping.ec57,
    data: DataOption = None,
    json: JsonOption = False,
) -> None:
    """Score anyone's annotation file by ANSI/AAMI EC57: its beats, its runs and its episodes.

    Example: `edgeecg score mitdb/100 --test out/100.edge`
    """
    from edgeecg.datasets.unpacked import database_name
    from edgeecg.results.kinds import EPISODE_KINDS
    from edgeecg.scoring import ec57
    from edgeecg.scoring.pairs import open_pair
    from edgeecg.scoring.rhythms import score_rhythms
    from edgeecg.scoring.tables import ec57_matrix_table, ec57_table, rhythm_tables

    path, truth, marked, classed = open_pair(record, test, reference, data)
    has_beats = len(truth.sample) > 0
    classed &= has_beats
    source = context.get_parameter_source("start")
    if not truth.marks_rhythms and source and source.name == "DEFAULT":
        start = 0.0  # a table may well label only the five minutes that EC57 leaves out
    tally = (
        ec57.score_annotations(truth, marked, start_s=start, grouping=grouping) if has_beats else ec57.Tally()
    )
    if not (truth.rhythms and truth.length > start * truth.fs):
        ec57.check_something_scored(tally, start)
    rhythms = score_rhythms(
        truth, marked, start_s=start, grouping=grouping, kinds=EPISODE_KINDS, runs=classed
    )
    if json:
        protocol = {"test": str(test), "scoring": "EC57", "start_s": start, "grouping": grouping}
        figures = tally.to_dict() | rhythms.to_dict() | {"rhythms_marked": bool(marked.rhythms)}
        print_json({"database": database_name(path.parent), "record": path.name, **protocol, **figures})
    else:
        method = "beat by beat" if has_beats else "episode by episode"
        heading = f"Record {path.name}, EC57 {method} from {start:g} s, grouping {GROUPING_MEANS[grouping]}"
        beats = [ec57_matrix_table(tally), ec57_table(tally)] * has_beats
        unmarked = ["The test file marks no rhythm, so any episode counts as missed."] * (not marked.rhythms)
        unmarked = unmarked if truth.marks_rhythms else [NO_RHYTHM_MARKS]
        print_blocks(heading, *beats, *rhythm_tables(rhythms), *unmarked)
