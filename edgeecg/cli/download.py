"""`edgeecg download`."""

from typing import Annotated

import typer

from edgeecg.cli.common import DataOption


def download(
    databases: Annotated[
        list[str],
        typer.Argument(
            metavar="DB...",
            help="Any of mitdb, svdb, incartdb, nstdb, ludb, nsrdb, qtdb, cudb, vfdb, cinc2017, ptbxl "
            "and chapman, or the annotations of ltafdb, nsr2db and afdb.",
        ),
    ],
    data: DataOption = None,
    mirror: Annotated[
        str | None,
        typer.Option(
            metavar="URL", help="The base URL to fetch from.", show_default="EDGEECG_MIRROR, or PhysioNet"
        ),
    ] = None,
) -> None:
    """Fetch PhysioNet databases, checking each file.

    Run it again to finish an interrupted download or to mend a damaged copy.

    Example: `edgeecg download mitdb svdb`
    """
    from edgeecg.datasets.catalogue import known_database
    from edgeecg.datasets.download import download_database
    from edgeecg.datasets.folders import chosen_data_folder, list_records
    from edgeecg.files import cache_folder

    root = chosen_data_folder(data) or cache_folder()
    for database in [known_database(name) for name in databases]:
        folder = root / database.name
        fetched = download_database(database, folder, mirror)
        print(f"{database.name}: {len(list_records(folder))} records in {folder} ({fetched} files fetched)")
