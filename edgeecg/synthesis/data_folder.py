"""Where augmentation finds its recorded noise and real beat times."""

from enum import Enum
from pathlib import Path
from typing import Final


class _Absent(Enum):
    NO_DATABASES = "no databases"


#: In place of a folder: make up all noise and beat times, and look for no database.
NO_DATABASES: Final = _Absent.NO_DATABASES
#: None is the usual folder of databases.
DataFolder = Path | _Absent | None
